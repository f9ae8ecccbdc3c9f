//! A sign of life on standard error, for long work whose extent is unknown.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::stderr;

const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, with a spinner if it takes a while and standard error is a terminal.
pub fn with_spinner<T>(task: &str, work: impl FnOnce() -> T) -> T {
    if !stderr::is_terminal() {
        return work();
    }
    let style = ProgressStyle::with_template("{msg:.dim} {spinner:.cyan} {elapsed}");
    let spinner = ProgressBar::with_draw_target(None, stderr::draw_target())
        .with_style(style.expect("the template is valid"))
        .with_message(task.to_owned());
    thread::scope(|scope| {
        // Dropping the sender, after a panic too, ends the thread.
        let (_working, done) = mpsc::channel::<()>();
        // The work goes on without a spinner if no thread can be started.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let mut wait = DELAY;
            while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                spinner.tick();
                wait = TICK;
            }
            spinner.finish_and_clear();
        });
        work()
    })
}
