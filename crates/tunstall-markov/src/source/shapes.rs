//! Sources of familiar shapes: Markov chains, and distributions that change with time.

use alloc::vec::Vec;

use tunstall_core::{Branch, Source};

use super::{MarkovSource, Scale, collect};
use crate::Error;

impl MarkovSource {
    /// The Markov chain in which `matrix[i][j]` is the probability of symbol `j` after symbol `i`.
    ///
    /// The state is the previous symbol, and a stream begins as if after symbol 0.
    ///
    /// # Errors
    /// If the matrix is not square, and as [`MarkovSource::new`].
    pub fn from_matrix<R: AsRef<[f64]>>(matrix: &[R]) -> Result<Self, Error> {
        let states = matrix.len();
        for (row, state) in matrix.iter().zip(0..) {
            let length = row.as_ref().len();
            if length != states {
                return Err(Error::NotSquare {
                    state,
                    length,
                    states,
                });
            }
        }
        Self::new(
            matrix
                .iter()
                .map(|row| branches(row.as_ref(), |symbol| symbol)),
        )
    }

    /// The source that draws from each distribution of `phases` in turn, over and over.
    ///
    /// The state is the position in the period.
    ///
    /// # Errors
    /// As [`MarkovSource::new`].
    pub fn periodic<R: AsRef<[f64]>>(phases: &[R]) -> Result<Self, Error> {
        Self::in_turn(phases, None)
    }

    /// The source of records that have one symbol from each distribution of `steps`.
    ///
    /// The state is the position in the record. No word reaches past the horizon, so no codeword
    /// is spent on symbols that never come. A longer stream is a series of records, each of which
    /// begins a new word.
    ///
    /// # Errors
    /// As [`MarkovSource::new`].
    pub fn finite_horizon<R: AsRef<[f64]>>(steps: &[R]) -> Result<Self, Error> {
        Self::in_turn(steps, Some(0))
    }

    fn in_turn<R: AsRef<[f64]>>(steps: &[R], boundary: Option<u32>) -> Result<Self, Error> {
        let states = steps.iter().enumerate().map(|(step, probabilities)| {
            let next = ((step + 1) % steps.len()) as u32;
            branches(probabilities.as_ref(), move |_| next)
        });
        Self::assemble(collect(states)?, Scale::Probabilities, boundary)
    }
}

impl From<&Source> for MarkovSource {
    /// The same source, with one state.
    fn from(source: &Source) -> Self {
        let symbols = 0..source.symbols() as u32;
        let weights: Vec<f64> = symbols.map(|symbol| source.probability(symbol)).collect();
        Self::from_weights([branches(&weights, |_| 0)])
            .expect("a source has a possible symbol, and fewer symbols than the limit on branches")
    }
}

impl From<Source> for MarkovSource {
    fn from(source: Source) -> Self {
        Self::from(&source)
    }
}

fn branches(probabilities: &[f64], next: impl Fn(u32) -> u32) -> impl Iterator<Item = Branch> {
    (probabilities.iter().zip(0..)).map(move |(&probability, symbol)| Branch {
        symbol,
        probability,
        next: next(symbol),
    })
}
