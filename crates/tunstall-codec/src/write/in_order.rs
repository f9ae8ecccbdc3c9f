//! Taking results in the order of their jobs, whichever thread finishes first.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in a job reaches the caller anyway, so a lock that it poisoned needs no report of its own.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct InOrder<T>(Mutex<Waiting<T>>);

struct Waiting<T> {
    results: Vec<Option<T>>,
    next: usize,
    /// Whether some thread is taking results. The others then leave theirs to it, and do not wait.
    is_taking: bool,
}

impl<T> InOrder<T> {
    pub(super) fn new(jobs: usize) -> Self {
        let results = std::iter::repeat_with(|| None).take(jobs).collect();
        Self(Mutex::new(Waiting {
            results,
            next: 0,
            is_taking: false,
        }))
    }

    /// Whether the result of this `job` would be taken at once, by the thread that hands it in.
    pub(super) fn is_next(&self, job: usize) -> bool {
        let waiting = lock(&self.0);
        waiting.next == job && !waiting.is_taking
    }

    /// Hands in the result of a `job`. Unless another thread is at it, this one then passes each result
    /// whose turn has come to `take`.
    pub(super) fn hand_in(&self, job: usize, result: T, mut take: impl FnMut(usize, T)) {
        let mut waiting = lock(&self.0);
        waiting.results[job] = Some(result);
        if std::mem::replace(&mut waiting.is_taking, true) {
            return;
        }
        loop {
            let next = waiting.next;
            let Some(result) = waiting.results.get_mut(next).and_then(Option::take) else {
                waiting.is_taking = false;
                return;
            };
            waiting.next += 1;
            drop(waiting);
            take(next, result);
            waiting = lock(&self.0);
        }
    }
}
