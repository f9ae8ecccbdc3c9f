//! Under a limit on memory, the work runs in a second process, so that running out is a plain failure.
//!
//! Rust meets a failed allocation by writing to file descriptor 2 and aborting, and safe code cannot
//! step in. So the *worker* points that descriptor at a pipe, and keeps the real standard error for
//! its own messages. The *supervisor* reads the pipe, removes any unfinished file, and says why.
//! With no limit the system seldom refuses memory, and there is no second process.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;

use rustix::fs::{MemfdFlags, memfd_create};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{self, Pid, Resource, Signal};
use signal_hook::consts::SIGABRT;

use crate::failure::{Failure, Outcome};
use crate::{output, signals, stderr};

/// Environment variables that tell a worker where to write its *last words*, which are all that goes
/// to file descriptor 2, and the name of its unfinished file.
const LAST_WORDS: &str = "TUNSTALL_WORKER_LAST_WORDS";
const UNFINISHED: &str = "TUNSTALL_WORKER_UNFINISHED";
/// The status of a worker that aborted.
const ABORTED: i32 = 128 + SIGABRT;

/// Returns the outcome of the command if a worker ran it, or `None` if this process is to run it.
pub fn delegate() -> Option<Outcome> {
    if let Some((last_words, unfinished)) = env::var_os(LAST_WORDS).zip(env::var_os(UNFINISHED)) {
        output::record_unfinished_in(unfinished.into());
        // The work can be done all the same.
        let _ = become_worker(last_words);
        return None;
    }
    let limits = [Resource::As, Resource::Data].map(|kind| process::getrlimit(kind).current);
    let limit = limits.into_iter().flatten().min()?;
    Some(Worker::start().ok()?.supervise(limit))
}

fn become_worker(last_words: OsString) -> io::Result<()> {
    process::set_parent_process_death_signal(Some(Signal::KILL))?;
    // An exit leaves no core dump.
    signal_hook::flag::register_conditional_shutdown(SIGABRT, ABORTED, Arc::new(true.into()))?;
    let pipe = File::options().write(true).open(last_words)?;
    stderr::move_to(io::stderr().as_fd().try_clone_to_owned()?.into());
    Ok(rustix::stdio::dup2_stderr(pipe)?)
}

struct Worker {
    process: Child,
    last_words: PipeReader,
    unfinished: File,
}

impl Worker {
    fn start() -> io::Result<Self> {
        let (last_words, pipe) = io::pipe()?;
        fcntl_setfd(&pipe, FdFlags::empty())?;
        let unfinished = File::from(memfd_create("unfinished", MemfdFlags::empty())?);
        let inherited = |descriptor| format!("/proc/self/fd/{descriptor}");
        let mut arguments = env::args_os();
        let process = Command::new(env::current_exe()?)
            .arg0(arguments.next().unwrap_or_default())
            .args(arguments)
            .env(LAST_WORDS, inherited(pipe.as_raw_fd()))
            .env(UNFINISHED, inherited(unfinished.as_raw_fd()))
            // Printing a backtrace with no memory left can deadlock.
            .env("RUST_BACKTRACE", "0")
            .spawn()?;
        Ok(Self {
            process,
            last_words,
            unfinished,
        })
    }

    /// Waits for the worker, and ends as it did, unless it ran out of `limit` bytes.
    fn supervise(mut self, limit: u64) -> Outcome {
        let mut last_words = Vec::new();
        let status = self.wait(&mut last_words);
        self.remove_unfinished();
        let status = status.map_err(Failure::new)?;
        if !status.success() && tells_of_memory(&last_words) {
            return Err(Failure::new(format!(
                "out of memory under a limit of {} MiB; raise it (ulimit), or ask for less: \
                 a smaller input, --order or size, or fewer --threads",
                limit >> 20
            )));
        }
        let _ = io::stderr().write_all(&last_words);
        if let Some(signal) = status.signal() {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        match status.code() {
            Some(0) => Ok(()),
            code => Err(Failure::Reported(code.unwrap_or(1) as u8)),
        }
    }

    fn wait(&mut self, last_words: &mut Vec<u8>) -> io::Result<ExitStatus> {
        let worker = Pid::from_child(&self.process);
        let ended = signals::on_fatal(move |signal| {
            if let Some(signal) = Signal::from_named_raw(signal) {
                let _ = process::kill_process(worker, signal);
            }
        })
        .and_then(|()| self.last_words.read_to_end(last_words));
        if ended.is_err() {
            self.process.kill()?;
        }
        ended.and(self.process.wait())
    }

    /// A file that was finished no longer has the recorded name.
    fn remove_unfinished(&mut self) {
        let mut name = Vec::new();
        if self.unfinished.read_to_end(&mut name).is_ok() {
            let _ = fs::remove_file(OsString::from_vec(name));
        }
    }
}

/// Rust and the C library word it in several ways, such as "memory allocation of 8 bytes failed",
/// "Cannot allocate memory" and "out of memory".
fn tells_of_memory(last_words: &[u8]) -> bool {
    String::from_utf8_lossy(last_words).contains("memory")
}
