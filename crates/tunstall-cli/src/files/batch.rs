//! Several files in one call: one that fails does not stop the rest.

use crate::failure::{Failure, Outcome};
use crate::terminal;

/// Runs `job` on each file, reporting failures as they come.
pub fn each<T>(files: impl IntoIterator<Item = T>, mut job: impl FnMut(T) -> Outcome) -> Outcome {
    let mut status = 0;
    for file in files {
        match job(file) {
            Ok(()) => {}
            Err(Failure::ClosedPipe) => break,
            Err(failure) => status = status.max(terminal::report(failure)),
        }
    }
    match status {
        0 => Ok(()),
        _ => Err(Failure::Reported(status)),
    }
}
