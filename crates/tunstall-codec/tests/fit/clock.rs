//! Timing calls by this thread's CPU time, which leaves out waiting for a core.

use rustix::time::{ClockId, clock_gettime};
use std::hint::black_box;

/// Short calls are repeated for this long, since reading the clock takes up to a microsecond.
const BATCH_NS: f64 = 200_000.0;
const BATCHES: usize = 3;

/// The best time so far of each measurement. Every pass makes the same ones in the same order.
#[derive(Default)]
pub struct Clock {
    best: Vec<f64>,
    next: usize,
}

impl Clock {
    /// Starts another pass.
    pub fn rewind(&mut self) {
        self.next = 0;
    }

    /// The nanoseconds that one `call` takes, at best.
    pub fn time<T>(&mut self, mut call: impl FnMut() -> T) -> f64 {
        let mut batch = |calls: f64| {
            let start = clock_gettime(ClockId::ThreadCPUTime);
            (0..calls as usize).for_each(|_| _ = black_box(black_box(&mut call)()));
            let taken = clock_gettime(ClockId::ThreadCPUTime) - start;
            (1e9 * taken.tv_sec as f64 + taken.tv_nsec as f64).max(1.0) / calls
        };
        let calls = (BATCH_NS / batch(1.0)).ceil();
        self.next += 1;
        self.best.resize(self.best.len().max(self.next), f64::MAX);
        let best = &mut self.best[self.next - 1];
        (0..BATCHES).for_each(|_| *best = best.min(batch(calls)));
        *best
    }
}
