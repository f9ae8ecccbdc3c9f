//! The signals that would end the process.

use std::io;

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use crate::failure::no_thread;

/// The thread does little, and its stack counts against a limit on memory.
const STACK_BYTES: usize = 128 << 10;

/// Catches the signals that ask for an end, unless they are ignored, and calls `react` on a thread.
pub fn on_fatal(react: impl FnMut(i32) + Send + 'static) -> io::Result<()> {
    // Where the system does not say, assume `nohup`: a stray temporary file is a smaller harm
    // than a job that dies at logout.
    let ignored = ignored_signals().unwrap_or(1 << (SIGHUP - 1));
    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM]
        .into_iter()
        .filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = Signals::new(fatal.chain([SIGXFSZ]))?;
    let watch = move || {
        // Once SIGXFSZ is caught, the write past the size limit fails like any other.
        let fatal = signals.forever().filter(|&signal| signal != SIGXFSZ);
        fatal.for_each(react);
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(watch).map(drop).map_err(no_thread)
}

/// The signals that the parent asked to have ignored, with signal 1 in the lowest bit.
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}
