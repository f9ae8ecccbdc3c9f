//! Finite-state sources.

mod fit;
mod long_run;
mod questions;
mod runs;
#[cfg(feature = "rand")]
mod sample;
mod shapes;
mod start;

pub use fit::{Fit, Fitted};
pub(crate) use questions::QuestionSource;

use alloc::{vec, vec::Vec};
use core::ops::Range;

use tunstall_core::{Branch, Model, cost};

use crate::Error;
use long_run::LongRun;
use runs::Runs;

/// A finite-state source: each state gives every symbol a probability and a next state.
///
/// States are numbered from 0 in the order given, and a stream begins in state 0 unless
/// [told otherwise](Self::starting_in). States may have different symbols,
/// and the chain may be periodic or reducible.
///
/// A state with a single symbol is *deterministic*, and splitting it adds no leaf. A cycle of
/// them could be split forever, so words [end](Self::ends_words) at its lowest-numbered state.
///
/// ```
/// use tunstall_markov::{Branch, MarkovSource};
///
/// // No two ones in a row.
/// let branch = |symbol, probability, next| Branch { symbol, probability, next };
/// let source = MarkovSource::new([
///     vec![branch(0, 0.5, 0), branch(1, 0.5, 1)],
///     vec![branch(0, 1.0, 0)],
/// ])?;
/// assert!((source.entropy_rate() - 2.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), tunstall_markov::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MarkovSource {
    model: Model,
    /// Where each state's branches begin, when those of all states are counted in order.
    bounds: Vec<u32>,
    /// The fixed-point `-log2 p` of each branch, in that order.
    costs: Vec<u64>,
    ends_words: Vec<bool>,
    runs: Runs,
    entropies: Vec<f64>,
    long_run: LongRun,
    /// For a source of questions, the mean number of symbols that a step from each state finishes.
    /// It is empty for any other source, whose every step is a symbol.
    yields: Vec<f64>,
}

/// Whether a state's numbers must add up to 1.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Probabilities,
    Weights,
}

impl MarkovSource {
    /// The most branches that a source can have, over all its states: 2^26.
    pub const MAX_BRANCHES: usize = crate::limits::MAX_BRANCHES;

    /// A source with these branches for each state, listed in any order.
    ///
    /// Each state's probabilities must add up to 1 within 10^-6. A branch of probability 0 counts
    /// towards the size of the alphabet, and is otherwise dropped.
    ///
    /// # Errors
    /// If a sum is further off, and as [`MarkovSource::from_weights`].
    pub fn new<S>(states: S) -> Result<Self, Error>
    where
        S: IntoIterator<Item: IntoIterator<Item = Branch>>,
    {
        Self::assemble(collect(states)?, Scale::Probabilities, None)
    }

    /// As [`MarkovSource::new`], but each `probability` is a count or weight, on any scale.
    ///
    /// # Errors
    /// If there are no states, or a state has no successor, repeats a symbol, leads to an unknown
    /// state, or has a weight that is negative or not finite. The error names the state.
    pub fn from_weights<S>(states: S) -> Result<Self, Error>
    where
        S: IntoIterator<Item: IntoIterator<Item = Branch>>,
    {
        Self::assemble(collect(states)?, Scale::Weights, None)
    }

    /// Checks and analyses `states`. No word goes on past an arrival in the state `boundary`.
    fn assemble(
        mut states: Vec<Vec<Branch>>,
        scale: Scale,
        boundary: Option<u32>,
    ) -> Result<Self, Error> {
        let count = states.len();
        if count == 0 {
            return Err(Error::NoStates);
        }
        let highest = states.iter().flatten().map(|branch| branch.symbol).max();
        let (mut bounds, mut costs, mut entropies) = (vec![0], Vec::new(), Vec::new());
        for (branches, state) in states.iter_mut().zip(0..) {
            check(state, branches, count)?;
            normalise(state, branches, scale)?;
            // Only a certain symbol is free, however close to 1 another's probability rounds.
            let least = u64::from(branches.len() > 1);
            costs.extend(
                branches
                    .iter()
                    .map(|branch| cost::of_probability(branch.probability).max(least)),
            );
            bounds.push(costs.len() as u32);
            entropies.push(branches.iter().fold(0.0, |sum, branch| {
                sum - branch.probability * libm::log2(branch.probability)
            }));
        }

        let model = Model::new(u64::from(highest.unwrap_or(0)) + 1, 0, states)?;
        let mut ends_words: Vec<_> = (0..model.states())
            .map(|state| Some(state) == boundary)
            .collect();
        let runs = Runs::cut_cycles(&model, &mut ends_words);
        Ok(Self {
            long_run: LongRun::of(&model),
            model,
            bounds,
            costs,
            ends_words,
            runs,
            entropies,
            yields: Vec::new(),
        })
    }

    /// The number of states.
    pub fn states(&self) -> u32 {
        self.model.states()
    }

    /// The branches of every state, and the size of the alphabet.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The share of its time that a long stream spends in each state.
    ///
    /// For a periodic chain this is the average over a period. For a reducible one it is the
    /// expectation over streams that begin in the start state.
    pub fn stationary(&self) -> &[f64] {
        &self.long_run.shares
    }

    /// The entropy of the next symbol in each state, in bits.
    pub fn entropies(&self) -> &[f64] {
        &self.entropies
    }

    /// The entropy rate, in bits a symbol: the rate that no code can beat.
    pub fn entropy_rate(&self) -> f64 {
        self.stationary()
            .iter()
            .zip(&self.entropies)
            .map(|(share, entropy)| share * entropy)
            .sum()
    }

    /// Whether the [stationary shares](Self::stationary) and the entropy rate are only estimates.
    /// That takes thousands of densely linked states that mix very slowly.
    pub fn is_approximate(&self) -> bool {
        self.long_run.approximate
    }

    /// Whether every word ends on reaching `state`, whatever the policy.
    ///
    /// This holds for one state on each cycle of deterministic states, and for the first state of
    /// a [finite horizon](Self::finite_horizon).
    pub fn ends_words(&self, state: u32) -> bool {
        self.ends_words.get(state as usize) == Some(&true)
    }

    /// Where the branches of `state` lie, when those of all states are counted in order.
    #[inline]
    pub(crate) fn span(&self, state: u32) -> Range<usize> {
        self.bounds[state as usize] as usize..self.bounds[state as usize + 1] as usize
    }

    #[inline]
    pub(crate) fn costs(&self, state: u32) -> &[u64] {
        &self.costs[self.span(state)]
    }

    /// What splitting a certain leaf in `state` adds to the mean length of a word.
    #[inline]
    pub(crate) fn yield_of(&self, state: u32) -> f64 {
        self.yields.get(state as usize).copied().unwrap_or(1.0)
    }

    pub(crate) fn asks_questions(&self) -> bool {
        !self.yields.is_empty()
    }

    pub(crate) fn places(&self) -> &[u32] {
        &self.long_run.places
    }

    pub(crate) fn branch_count(&self) -> usize {
        self.costs.len()
    }

    /// The number of branches of each state.
    pub(crate) fn widths(&self) -> impl Iterator<Item = u64> {
        self.bounds
            .windows(2)
            .map(|pair| u64::from(pair[1] - pair[0]))
    }

    /// The most deterministic nodes in a row that a tree can have, and the first one's state.
    pub(crate) fn longest_run(&self) -> (u64, u32) {
        (self.runs.longest.into(), self.runs.from)
    }
}

/// Gathers the branches, stopping at the limit even if the iterators never end.
fn collect<S>(states: S) -> Result<Vec<Vec<Branch>>, Error>
where
    S: IntoIterator<Item: IntoIterator<Item = Branch>>,
{
    let mut room = MarkovSource::MAX_BRANCHES;
    let gather = |state: S::Item| {
        let branches: Vec<_> = state.into_iter().take(room + 1).collect();
        room = room
            .checked_sub(branches.len().max(1))
            .ok_or(Error::TooManyBranches)?;
        Ok(branches)
    };
    states.into_iter().map(gather).collect()
}

/// Sorts a state's branches by symbol, and refuses any that make no sense.
fn check(state: u32, branches: &mut [Branch], states: usize) -> Result<(), Error> {
    branches.sort_unstable_by_key(|branch| branch.symbol);
    if let Some(pair) = branches
        .windows(2)
        .find(|pair| pair[0].symbol == pair[1].symbol)
    {
        return Err(Error::RepeatedSymbol {
            state,
            symbol: pair[0].symbol,
        });
    }
    for &Branch {
        symbol,
        probability: value,
        next,
    } in &*branches
    {
        if !(value.is_finite() && value >= 0.0) {
            return Err(Error::BadProbability {
                state,
                symbol,
                value,
            });
        }
        if next as usize >= states {
            return Err(Error::UnknownState {
                state,
                symbol,
                next,
            });
        }
    }
    Ok(())
}

/// Drops the branches that cannot occur, and makes the rest add up to 1.
fn normalise(state: u32, branches: &mut Vec<Branch>, scale: Scale) -> Result<(), Error> {
    branches.retain(|branch| branch.probability > 0.0);
    let weights = branches.iter().map(|branch| branch.probability);
    let largest = weights
        .clone()
        .reduce(f64::max)
        .ok_or(Error::DeadEnd { state })?;
    let sum: f64 = weights.clone().sum();
    if scale == Scale::Probabilities && (sum - 1.0).abs() > 1e-6 {
        return Err(Error::BadSum { state, sum });
    }
    // Dividing by a sum that only rounding keeps from 1 would part 0.3 here from 0.3 elsewhere.
    if (sum - 1.0).abs() < 1e-15 && largest < 1.0 && branches.len() > 1 {
        return Ok(());
    }
    // Scaling by a power of two is exact, and keeps the sum finite.
    let scaled = |weight| libm::scalbn(weight, -libm::frexp(largest).1);
    let total: f64 = weights.map(scaled).sum();
    for branch in branches {
        branch.probability = (scaled(branch.probability) / total).max(f64::MIN_POSITIVE);
    }
    Ok(())
}
