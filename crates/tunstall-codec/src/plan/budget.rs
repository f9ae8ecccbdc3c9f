//! The work that planning may do. It is counted, in the nanoseconds of the [cost
//! model](super::timing), and never timed: a clock would make the bytes differ from run to run.

use std::cell::Cell;

/// An allowance of work, and what has been spent of it. Jobs that run side by side each get their
/// own, so that no choice depends on which thread came first.
#[derive(Debug)]
pub(super) struct Budget {
    allowed: Cell<f64>,
    spent: Cell<f64>,
}

impl Budget {
    pub(super) fn of(allowed_ns: f64) -> Self {
        Self {
            allowed: allowed_ns.into(),
            spent: 0.0.into(),
        }
    }

    /// Whether a step that takes this long still fits. Ask before any step that is optional.
    pub(super) fn affords(&self, ns: f64) -> bool {
        ns <= self.left()
    }

    /// Counts a step that was taken. It may overdraw the budget, which then affords nothing more.
    pub(super) fn spend(&self, ns: f64) {
        self.spent.set(self.spent.get() + ns);
    }

    /// Raises the allowance.
    pub(super) fn earn(&self, ns: f64) {
        self.allowed.set(self.allowed.get() + ns);
    }

    /// Makes sure that so much is left, however far the budget is overdrawn.
    pub(super) fn top_up(&self, ns: f64) {
        self.allowed
            .set(self.allowed.get().max(self.spent.get() + ns));
    }

    pub(super) fn left(&self) -> f64 {
        (self.allowed.get() - self.spent.get()).max(0.0)
    }

    pub(super) fn spent(&self) -> f64 {
        self.spent.get()
    }
}
