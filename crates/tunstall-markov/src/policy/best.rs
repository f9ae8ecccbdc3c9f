//! The search for offsets that give long words.
//!
//! The expected length depends on the trees in two ways: through the words in each tree, and
//! through the trees that those words lead to. Policy iteration accounts for both, to first order.
//! Small codes are too lumpy for that, but are cheap, so they also get random steps.

use alloc::{vec, vec::Vec};

use tunstall_core::Split;

use super::{Offsets, polish};
use crate::budget::Limits;
use crate::builder::Measured;
use crate::word_ends::{Length, WordEnds};
use crate::{Budget, Builder, Error, MarkovSource};

/// Rounds of policy iteration that a code of any size gets.
const LEAST_ROUNDS: u64 = 4;
/// The most rounds of policy iteration in a row. Any further ones begin from random offsets.
pub(crate) const ITERATIONS: u64 = 12;
const MOST_ROUNDS: u64 = 600;
/// Further rounds are taken while the leaves of all rounds stay below this.
const LEAVES_TO_SPEND: u64 = 1 << 17;
/// How many levels below a leaf are weighed in deciding what its split is worth.
const LOOKAHEAD: usize = 8;
/// How many different codes are polished, when they are small enough for that.
const FINALISTS: usize = 6;

/// Some offsets, and the trees they give.
struct Candidate {
    offsets: Offsets,
    splits: Vec<Split>,
    length: Length,
}

struct Search<'a> {
    source: &'a MarkovSource,
    budget: Budget,
    /// The best candidates so far, the best first, and how many of them to keep.
    leaders: Vec<Candidate>,
    places: usize,
    operations: u64,
}

impl Offsets {
    /// The offsets that give the longest expected word among all that a short search tries.
    ///
    /// The search begins with [`Offsets::plain`] and [`Offsets::entropy`], so the result is never
    /// worse than either. It is deterministic.
    ///
    /// # Errors
    /// As [`Builder::build`].
    pub fn best(source: &MarkovSource, budget: Budget) -> Result<Self, Error> {
        Ok(search(source, budget, 1)?.leaders.swap_remove(0).offsets)
    }
}

/// The best trees found, their expected length, and the operations that the search took.
pub(crate) fn trees(source: &MarkovSource, budget: Budget) -> Result<Measured, Error> {
    let limits = Limits::new(source, budget)?;
    let polished = polish::applies(source, limits);
    let Search {
        mut leaders,
        mut operations,
        ..
    } = search(source, budget, if polished { FINALISTS } else { 1 })?;
    if polished {
        for Candidate { splits, length, .. } in &mut leaders {
            *length = polish::improve(source, limits, splits, *length, &mut operations);
        }
        leaders.sort_by(|a, b| b.length.symbols.total_cmp(&a.length.symbols));
    }
    let Candidate { splits, length, .. } = leaders.swap_remove(0);
    Ok(Measured {
        splits,
        length,
        operations,
    })
}

/// Ends with at least one and at most `places` leaders.
fn search(source: &MarkovSource, budget: Budget, places: usize) -> Result<Search<'_>, Error> {
    let limits = Limits::new(source, budget)?;
    let mut search = Search {
        source,
        budget,
        leaders: Vec::new(),
        places,
        operations: 0,
    };
    let plain = search.attempt(Offsets::plain(source));
    // One tree has nothing to trade off: its likeliest leaves are the optimum.
    if source.states() == 1 {
        return plain.map(|_| search);
    }
    // The chain of word ends can outweigh the trees, so only one is held at a time.
    let plain = plain.map(|ends| search.estimates(ends));
    let entropy = search.attempt(Offsets::entropy(source));
    let start = plain.or_else(|_| entropy.map(|ends| search.estimates(ends)))?;
    let size = (limits.leaves * u64::from(limits.groups)).max(limits.all_nodes);
    // Questions differ far more in worth than states do, so their values take longer to settle.
    let least = if source.asks_questions() {
        ITERATIONS
    } else {
        LEAST_ROUNDS
    };
    let rounds = (LEAVES_TO_SPEND / size).clamp(least, MOST_ROUNDS);
    let iterations = rounds.min(ITERATIONS);
    search.iterate(start, iterations);
    search.wander(rounds - iterations);
    Ok(search)
}

impl Search<'_> {
    /// Builds and measures the trees for `offsets`, and keeps them if they are among the best.
    fn attempt(&mut self, offsets: Offsets) -> Result<WordEnds, Error> {
        let (splits, operations) = Builder::Auto
            .set_up(self.source, self.budget, &offsets)?
            .into_splits()?;
        let ends = WordEnds::new(self.source, &splits)?;
        self.operations += operations + ends.operations();
        let length = ends.length();
        let place = self
            .leaders
            .partition_point(|leader| leader.length.symbols >= length.symbols);
        let alike = |leader: &Candidate| (leader.length.symbols - length.symbols).abs() < 1e-9;
        if place == 0 || !self.leaders.iter().any(alike) {
            self.leaders.retain(|leader| !alike(leader));
            self.leaders.insert(
                place,
                Candidate {
                    offsets,
                    splits,
                    length,
                },
            );
            self.leaders.truncate(self.places);
        }
        Ok(ends)
    }

    /// Each tree's share of the words, and its relative value.
    fn estimates(&mut self, ends: WordEnds) -> [Vec<f64>; 2] {
        [
            ends.shares().to_vec(),
            ends.relative_values(&mut self.operations),
        ]
    }

    /// Policy iteration. Each round moves part of the way, since a whole step tends to overshoot.
    fn iterate(&mut self, [mut shares, mut values]: [Vec<f64>; 2], rounds: u64) {
        for round in 1..=rounds {
            let worth = split_worth(self.source, &values);
            let Ok(ends) = self.attempt(Offsets::from_nats(penalties(&shares), penalties(&worth)))
            else {
                return;
            };
            if round < rounds {
                blend(&mut shares, ends.shares());
                blend(&mut values, &ends.relative_values(&mut self.operations));
            }
        }
    }

    /// Random offsets, in turn near the best so far and anywhere, each followed by an iteration.
    fn wander(&mut self, rounds: u64) {
        let mut noise = Noise(0);
        for round in 0..rounds / 2 {
            let (memory, reach) = match round % 2 {
                0 => (1.0, libm::exp2(2.5 * noise.next() - 1.0)),
                _ => (0.0, libm::exp2(1.5 * noise.next() + 1.5)),
            };
            let [trees, states] = self.leaders[0].offsets.nats().map(|mut offsets| {
                for offset in &mut offsets {
                    *offset = memory * *offset + reach * noise.next();
                }
                offsets.into_iter()
            });
            if let Ok(ends) = self.attempt(Offsets::from_nats(trees, states)) {
                let start = self.estimates(ends);
                self.iterate(start, 1);
            }
        }
    }
}

/// For each state, the symbols that splitting a certain leaf gains for each leaf that it adds.
///
/// A split gains one symbol, and trades the value of starting the next word in this state for that
/// of starting it in a child's. A poor split may open the way to a rich one, so each state takes in
/// those of its children that raise its ratio, as in a Gittins index.
pub(crate) fn split_worth(source: &MarkovSource, values: &[f64]) -> Vec<f64> {
    let alone: Vec<(f64, f64)> = (0..source.states())
        .map(|state| {
            let branches = source.model().branches(state);
            let after: f64 = branches
                .iter()
                .map(|branch| branch.probability * values[branch.next as usize])
                .sum();
            // A deterministic split is free, but a small price keeps the ratio finite.
            (
                source.yield_of(state) + after - values[state as usize],
                (branches.len() as f64 - 1.0).max(1e-3),
            )
        })
        .collect();
    let mut subtrees = alone.clone();
    let mut deeper = vec![(0.0, 0.0); alone.len()];
    for _ in 0..LOOKAHEAD {
        for (state, (gain, leaves)) in deeper.iter_mut().enumerate() {
            let ratio = subtrees[state].0 / subtrees[state].1;
            (*gain, *leaves) = alone[state];
            for branch in source.model().branches(state as u32) {
                let (child_gain, child_leaves) = subtrees[branch.next as usize];
                if branch.probability * child_gain > ratio * child_leaves
                    && !source.ends_words(branch.next)
                {
                    *gain += branch.probability * child_gain;
                    *leaves += child_leaves;
                }
            }
        }
        core::mem::swap(&mut subtrees, &mut deeper);
    }
    subtrees
        .into_iter()
        .map(|(gain, leaves)| gain / leaves)
        .collect()
}

/// The offsets that rank by `weights`. Nothing is ruled out: the weights are only estimates.
pub(crate) fn penalties(weights: &[f64]) -> impl Iterator<Item = f64> {
    let positive = weights.iter().filter(|&&weight| weight > 0.0);
    let mean = positive.clone().sum::<f64>() / positive.count().max(1) as f64;
    weights
        .iter()
        .map(move |weight| -libm::log((weight / mean).max(1e-6)))
}

pub(crate) fn blend(estimates: &mut [f64], latest: &[f64]) {
    for (estimate, latest) in estimates.iter_mut().zip(latest) {
        *estimate = estimate.midpoint(*latest);
    }
}

/// A fixed sequence of numbers from -1 to 1, so that the search gives the same code everywhere.
struct Noise(u64);

impl Noise {
    fn next(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        self.0 as i64 as f64 / i64::MAX as f64
    }
}
