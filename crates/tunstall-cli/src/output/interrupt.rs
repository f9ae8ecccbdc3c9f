//! Removes the unfinished file when a signal ends the process, or lets a supervisor do so.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);
static RECORD: OnceLock<PathBuf> = OnceLock::new();

/// The file to remove. A signal waits while the guard is held.
pub fn unfinished() -> io::Result<MutexGuard<'static, Option<PathBuf>>> {
    static WATCHING: AtomicBool = AtomicBool::new(false);
    if !WATCHING.swap(true, Ordering::Relaxed) {
        #[cfg(unix)]
        crate::signals::on_fatal(remove_and_die)?;
    }
    Ok(UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner))
}

#[cfg(unix)]
fn remove_and_die(signal: i32) {
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(path) = &*unfinished {
        let _ = std::fs::remove_file(path);
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// From now on, the name of each unfinished file is written to `record`, which outlives an abort.
#[cfg(target_os = "linux")]
pub fn record_unfinished_in(record: PathBuf) {
    let _ = RECORD.set(record);
}

/// Tells the supervisor, if there is one, of a new unfinished file.
pub fn record(unfinished: &Path) {
    if let Some(record) = RECORD.get() {
        let _ = std::fs::write(record, unfinished.as_os_str().as_encoded_bytes());
    }
}
