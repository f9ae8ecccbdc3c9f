//! The chain of word ends, which gives a code's expected length.
//!
//! Each word names the tree of the next, so the trees are the states of a Markov chain. It is not
//! the source's own chain: words may never end in some states, or end in them only in turn.

mod by_tree;
mod tally;

use alloc::vec::Vec;

use tunstall_core::{Analysis, Code, Model, Split};

use crate::chain::{Chain, Effort};
use crate::{Error, MarkovSource};

/// Relative values only steer a search, so a few digits are enough.
const VALUE_SWEEPS: usize = 24;
const VALUE_TOLERANCE: f64 = 2e-3;

/// The mean number of symbols in a word, over a long stream.
#[derive(Clone, Copy)]
pub(crate) struct Length {
    pub symbols: f64,
    pub approximate: bool,
}

impl Length {
    /// The code that `assemble` makes of trees whose words have this length. It is marked as
    /// approximate if the length or the source's entropy is.
    pub(crate) fn into_code(
        self,
        source: &MarkovSource,
        assemble: impl FnOnce(Model, Analysis) -> Result<Code, tunstall_core::Error>,
    ) -> Result<Code, Error> {
        let analysis = Analysis {
            expected_length: self.symbols,
            entropy: source.entropy_rate(),
        };
        let code = assemble(source.model().clone(), analysis)?;
        Ok(match self.approximate || source.is_approximate() {
            true => code.marked_approximate(),
            false => code,
        })
    }
}

pub(crate) struct WordEnds {
    chain: Chain,
    /// The expected length of a word of each tree.
    lengths: Vec<f64>,
    /// The share of words that begin in each tree.
    shares: Vec<f64>,
    effort: Effort,
}

impl WordEnds {
    pub(crate) fn new(source: &MarkovSource, splits: &[Split]) -> Result<Self, Error> {
        let cells = source
            .branch_count()
            .saturating_mul(source.states() as usize);
        let tally = if cells <= source.states() as usize + splits.len() {
            tally::by_branch
        } else {
            tally::by_leaf
        };
        let mut effort = Effort::default();
        let (mut chain, lengths) = tally(source, splits, &mut effort)?;
        chain.origin = source.model().start();
        Ok(Self::of_chain(chain, lengths, source.places(), effort))
    }

    /// `chain` leads from tree to tree, and `lengths` are the expected lengths of their words.
    pub(crate) fn of_chain(
        chain: Chain,
        lengths: Vec<f64>,
        places: &[u32],
        mut effort: Effort,
    ) -> Self {
        let shares = chain.long_run(places, &mut effort);
        Self {
            chain,
            lengths,
            shares,
            effort,
        }
    }

    pub(crate) fn shares(&self) -> &[f64] {
        &self.shares
    }

    pub(crate) fn length(&self) -> Length {
        let weighted = self.shares.iter().zip(&self.lengths);
        Length {
            symbols: weighted.map(|(share, length)| share * length).sum(),
            approximate: self.effort.approximate,
        }
    }

    /// The nodes, leaves and edges that were handled.
    pub(crate) fn operations(&self) -> u64 {
        self.effort.operations
    }

    /// How many more symbols than usual the words ahead hold in all, if the next is from each tree.
    pub(crate) fn relative_values(&self, operations: &mut u64) -> Vec<f64> {
        let mean = self.length().symbols;
        let mut values: Vec<f64> = self.lengths.iter().map(|length| length - mean).collect();
        for _ in 0..VALUE_SWEEPS {
            let mut largest_change = 0f64;
            for tree in 0..values.len() {
                let row = self.chain.row(tree).iter();
                *operations += row.len() as u64;
                let ahead: f64 = row
                    .map(|&(next, probability)| probability * values[next as usize])
                    .sum();
                let change = self.lengths[tree] - mean + ahead - values[tree];
                values[tree] += change;
                largest_change = largest_change.max(change.abs());
            }
            if largest_change < VALUE_TOLERANCE {
                break;
            }
        }
        values
    }
}
