//! Making only the most promising of many codes whose costs can be estimated.

use super::candidate::{Candidate, Cost, Judge};
use arrayvec::ArrayVec;

pub(super) const LONGEST_SHORTLIST: usize = 5;

/// The sketches with the best estimates so far, and their scores.
pub(super) struct Shortlist<'a, S> {
    judge: Judge<'a>,
    len: usize,
    sketches: ArrayVec<(f64, S), LONGEST_SHORTLIST>,
}

impl<'a, S> Shortlist<'a, S> {
    /// It keeps `len` sketches, or as near to that as it can.
    pub(super) fn new(judge: Judge<'a>, len: usize) -> Self {
        Self {
            judge,
            len: len.clamp(1, LONGEST_SHORTLIST),
            sketches: ArrayVec::new(),
        }
    }

    pub(super) fn offer(&mut self, estimate: Cost, sketch: S) {
        let score = (self.judge.score)(estimate);
        let place = self
            .sketches
            .partition_point(|&(better, _)| better <= score);
        if place < self.len && score < self.judge.to_beat {
            self.sketches.truncate(self.len - 1);
            self.sketches.insert(place, (score, sketch));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sketches.is_empty()
    }

    /// Makes each sketch whose estimate beats all that were made before it, and returns the best.
    pub(super) fn best(
        mut self,
        mut make: impl FnMut(S) -> Option<Candidate>,
    ) -> Option<Candidate> {
        let mut best = None;
        for (hoped, sketch) in self.sketches {
            if hoped < self.judge.to_beat
                && let Some(candidate) = make(sketch)
                && self.judge.accepts(candidate.cost)
            {
                best = Some(candidate);
            }
        }
        best
    }
}
