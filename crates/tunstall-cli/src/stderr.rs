//! The user's standard error, which a supervised worker holds under another file descriptor.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, OnceLock};

use indicatif::{ProgressBar, ProgressDrawTarget, WeakProgressBar};

static MOVED: OnceLock<File> = OnceLock::new();
static SHOWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

/// Sends all later messages and progress to `file`.
#[cfg(target_os = "linux")]
pub fn move_to(file: File) {
    let _ = MOVED.set(file);
}

pub fn is_terminal() -> bool {
    (MOVED.get()).map_or_else(|| io::stderr().is_terminal(), File::is_terminal)
}

/// Writes `text`, without its colours where they are not wanted.
pub fn write(text: &str) -> io::Result<()> {
    let write = || match MOVED.get() {
        Some(file) => anstream::AutoStream::auto(file.try_clone()?).write_all(text.as_bytes()),
        None => anstream::stderr().write_all(text.as_bytes()),
    };
    match SHOWN
        .lock()
        .ok()
        .and_then(|shown| shown.as_ref()?.upgrade())
    {
        Some(bar) if !bar.is_finished() => bar.suspend(write),
        _ => write(),
    }
}

/// Starts to draw a bar, which then makes way for each message.
pub fn show(bar: &ProgressBar) {
    bar.set_draw_target(draw_target());
    if let Ok(mut shown) = SHOWN.lock() {
        *shown = Some(bar.downgrade());
    }
}

/// Where a progress bar or a spinner is drawn.
pub fn draw_target() -> ProgressDrawTarget {
    #[cfg(target_os = "linux")]
    if let Some(file) = MOVED.get()
        && let (Ok(read), Ok(write)) = (file.try_clone(), file.try_clone())
    {
        const DRAWS_A_SECOND: u8 = 20;
        let terminal = console::Term::read_write_pair(read, write);
        return ProgressDrawTarget::term(terminal, DRAWS_A_SECOND);
    }
    ProgressDrawTarget::stderr()
}
