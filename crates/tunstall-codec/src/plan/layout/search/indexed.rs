//! The candidates that have an index.

use super::{Search, SearchMemory};
use crate::format::layout::{Filter, Index};
use crate::format::list::MOST_VALUES;
use crate::plan::entropy::log;
use crate::plan::layout::choice::Choice;
use crate::plan::layout::distinct::Distinct;
use crate::plan::layout::multiples::Spacing;
use crate::plan::timing::INDEXING_NS;

/// A list or fractions must seem this much smaller on a sample to be worth a pass over all the numbers. Half
/// floats that were widened seem up to 2% smaller, and are not.
const DOUBT_OF_INDEX: f64 = 1.04;
/// So many numbers show where those with up to a thousand values start.
const NUMBERS_FOR_PHASE: usize = 384;
/// A value must stand for this many numbers on average to be worth listing.
const FEWEST_USES: usize = 4;
/// The least that a value takes in a list, from integers and decimal fractions.
const VALUE_BYTES: f64 = 1.5;

impl Search<'_> {
    /// The grid, shifted to where its numbers have the fewest values. One that is out of step has
    /// parts of two numbers in each, which filters hardly mind.
    fn most_repeating(&mut self, grid: Choice) -> Choice {
        let (number, size) = (grid.layout.number(), grid.layout.size);
        let elements = self.elements(grid);
        let sample = self.memory.estimator.sample(elements, size);
        let mut distinct = Distinct::default();
        let mut values = |shift: usize| {
            distinct.restart(usize::MAX);
            let numbers = sample
                .get(shift..)
                .unwrap_or_default()
                .chunks_exact(number.width);
            numbers
                .take(NUMBERS_FOR_PHASE)
                .for_each(|it| _ = distinct.position(number.read(it)));
            // A shift must gain more than chance does.
            distinct.values.len() * if shift == 0 { 15 } else { 16 }
        };
        let shift = (0..number.width)
            .min_by_key(|&shift| values(shift))
            .unwrap_or(0);
        Choice {
            phase: (grid.phase + shift) % size,
            ..grid
        }
    }

    /// Judges both kinds of index by a sample, and makes the better one for all the numbers.
    pub(super) fn try_indices(&mut self, grids: &[Choice]) {
        let (workers, budget) = (self.tools.workers, self.tools.budget);
        // A narrower number's values are parts of the wider one's, so the widest has most to gain.
        let suited = grids
            .iter()
            .filter(|it| [2, 4, 8].contains(&it.layout.width));
        let Some(&(mut grid)) = suited.rev().max_by_key(|it| it.layout.width) else {
            return;
        };
        if !self.brief.is_alone && self.brief.hint.number.is_none() {
            grid = self.most_repeating(grid);
        }

        let (number, all) = (grid.layout.number(), self.elements(grid));
        if self.brief.is_alone && all.len() < self.brief.bytes.len() {
            return;
        }
        let Some(plain) = self.offer(grid.with(None, Filter::Differences)) else {
            return;
        };
        let SearchMemory {
            estimator,
            drafts,
            indices,
            ..
        } = &mut *self.memory;
        let sample = estimator.sample(all, grid.layout.size);
        let (count, sampled) = (all.len() / number.width, sample.len() / number.width);
        let spacing = Spacing::of(number, sample);
        if let Some(index) = spacing.and_then(|it| it.indices(sample, drafts, (indices, workers))) {
            self.try_index(grid, index, 0.0);
        }
        // Two planes lose little by being coded apart, unless one could do.
        let is_narrow = plain.varying <= 2 * grid.layout.channels();
        let most = if is_narrow {
            256
        } else {
            sampled - sampled / 128
        };
        let SearchMemory {
            estimator,
            lister,
            indices,
            ..
        } = &mut *self.memory;
        let sample = estimator.sample(all, grid.layout.size);
        if let Some(index) = lister.indices(number, sample, most, (indices, workers))
            && lister.likely_values() <= 2 * MOST_VALUES
        {
            // The rarer repeats are, the more values the sample has missed.
            let (seen, sampled) = (indices.list.len() as f64, sampled as f64);
            let values = seen.max(seen * sampled / (2.0 * (sampled - seen) + 1.0));
            let added = VALUE_BYTES * values + log(values / seen) / 8.0 * count as f64;
            self.try_index(grid, index, added);
        }

        // Further filters need all the indices, but should gain on them what they did on the numbers.
        let further = self.least(|it| it.index.is_none() && it.looks_back())
            / self.least(|it| it.index.is_none() && it.filter == Filter::Differences);
        for (Choice { layout, .. }, estimate) in &mut self.memory.candidates {
            if layout.index.is_some() && layout.looks_back() {
                estimate.bytes *= further;
            }
        }
        let is_list =
            |choice: &Choice| choice.layout.index.is_some_and(|it| it.multiples.is_none());
        let is_dear = |index: Index| index.multiples.is_none_or(|it| it.scale.is_some());
        let dear = self
            .memory
            .candidates
            .iter_mut()
            .filter(|it| it.0.layout.index.is_some_and(is_dear));
        dear.for_each(|it| it.1.bytes *= DOUBT_OF_INDEX);
        if !self.brief.is_final {
            return;
        }
        // A list is the one that can turn out worse than it seemed.
        for wants_list in [true, false] {
            let best = self.best();
            if best.layout.index.is_none() || is_list(&best) != wants_list {
                continue;
            }
            let SearchMemory {
                candidates,
                lister,
                drafts,
                indices,
                ..
            } = &mut *self.memory;
            // A pass over all the numbers has a bound of its own, and leaves the budget as it was.
            budget.earn(INDEXING_NS * count as f64);
            budget.spend(INDEXING_NS * count as f64);
            let made = match wants_list {
                true => lister.indices(number, all, count / FEWEST_USES, (indices, workers)),
                false => spacing.and_then(|it| it.indices(all, drafts, (indices, workers))),
            };
            candidates.retain(|it| it.0.layout.index.is_none() || wants_list && !is_list(&it.0));
            if let Some(index) = made {
                self.try_index(grid, index, self.memory.indices.source.len() as f64);
                // These sample other numbers, so they need the indices of them all.
                self.try_further_filters(Some(index));
            }
        }
    }

    /// Offers the indices that were made last, which take `added` bytes besides their planes.
    fn try_index(&mut self, grid: Choice, index: Index, added: f64) {
        self.index_bytes = added;
        self.offer(grid.with(Some(index), Filter::None));
        self.offer(grid.with(Some(index), Filter::Differences));
    }
}
