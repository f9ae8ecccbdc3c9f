//! Ctrl-C in a long call.
//!
//! Python runs signal handlers only on its main thread, and only with the GIL. Compressing asks for
//! them between spans, through [`Signals`]. A read is one call of the codec, so a long one runs on a
//! thread of its own while the main one watches: see [`interruptible`].

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use tunstall_codec::Storage;

use crate::errors::{Outcome, detached, guarded, lock};

/// The input that the codec plans together. A call on more than this is a long one.
pub(crate) const SPAN: usize = 8 << 20;
/// About the time that decoding a span takes.
const WATCH_INTERVAL: Duration = Duration::from_millis(1);
/// After waiting for the GIL, work goes on for this many times as long before it waits again.
const WORK_PER_WAIT: u32 = 20;

/// Runs signal handlers from inside [`detached`] work.
pub(crate) struct Signals {
    /// `None` on a thread that runs no handlers.
    next_check: Option<Instant>,
}

impl Signals {
    pub(crate) fn new(py: Python<'_>) -> Self {
        Self {
            next_check: runs_handlers(py).then(Instant::now),
        }
    }

    /// Fails with what a handler raises. Checks are skipped only if other threads keep the GIL busy.
    pub(crate) fn check(&mut self) -> Outcome<()> {
        let asked = Instant::now();
        if self.next_check.is_none_or(|next| asked < next) {
            return Ok(());
        }
        let handled = Python::try_attach(|py| {
            self.next_check = Some(asked + asked.elapsed() * WORK_PER_WAIT);
            py.check_signals()
        });
        Ok(handled.unwrap_or(Ok(()))?)
    }
}

/// Tells a read to end early. Once set, it stays set.
#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<AtomicBool>);

impl Stop {
    pub(crate) fn is_set(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Storage whose every fetch fails once its stop is set, which ends a read on all its threads.
pub(crate) struct Stoppable<S>(pub(crate) S, pub(crate) Stop);

impl<S: Storage> Storage for Stoppable<S> {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        match self.1.is_set() {
            true => Err(io::ErrorKind::Other.into()),
            false => self.0.fetch_into(position, out),
        }
    }

    fn in_memory(&self) -> Option<&[u8]> {
        self.0.in_memory().filter(|_| !self.1.is_set())
    }
}

/// As [`detached`], but if a signal's handler raises, sets `stop` and raises that once `work` ends.
pub(crate) fn interruptible<T: Send>(
    py: Python<'_>,
    stop: &Stop,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    if !runs_handlers(py) {
        return detached(py, work);
    }
    // A thread that cannot start drops its closure, so the work is kept outside it.
    let work = Mutex::new(Some(work));
    let run = || guarded(|| lock(&work).take().expect("the work runs once")());
    detached(py, || {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(1);
            // The send fails only if a signal has ended the wait.
            let worker = move || drop(sender.send(run()));
            let started = thread::Builder::new().spawn_scoped(scope, worker);
            if started.is_err() {
                return run();
            }
            loop {
                match receiver.recv_timeout(WATCH_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => {}
                    outcome => return outcome.expect("the worker sends before it ends"),
                }
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    stop.0.store(true, Relaxed);
                    return Err(raised.into());
                }
            }
        })
    })
}

fn runs_handlers(py: Python<'_>) -> bool {
    let is_main_thread = || {
        let threading = py.import("threading")?;
        let main = threading.call_method0("main_thread")?.getattr("ident")?;
        main.eq(threading.call_method0("get_ident")?)
    };
    // That fails while Python shuts down, when no handler would run anyway.
    is_main_thread().unwrap_or(false)
}
