//! The states and branches that a code's trees are made of.

use crate::Error;
use crate::error::require;
use alloc::{vec, vec::Vec};

/// One symbol that a state can emit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    /// The symbol.
    pub symbol: u32,
    /// Its probability, given the state.
    pub probability: f64,
    /// The state after it.
    pub next: u32,
}

/// What is known of the next symbol when a word begins in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Root {
    /// The source's state.
    pub state: u32,
    /// How many of that state's [likeliest](Model::ranked) symbols the word before has ruled out.
    pub skipped: u32,
}

/// What a [`Code`](crate::Code) remembers of its source: the branches of each state.
///
/// A code has one tree for each state, and a node has one child for each branch of its state. A
/// memoryless source has a single state.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The branches of state `k` are `branches[bounds[k]..bounds[k + 1]]`.
    bounds: Vec<u32>,
    branches: Vec<Branch>,
    symbols: u64,
    start: u32,
}

impl Model {
    /// A model over the symbols below `symbols`, in which input begins in state `start`.
    ///
    /// Each state lists its branches in rising order of symbol. A state may have none: input must
    /// end there, and its tree has no words.
    ///
    /// # Errors
    /// If a symbol or state is out of range or out of order, or a probability is not from 0 to 1.
    pub fn new<S>(symbols: u64, start: u32, states: S) -> Result<Self, Error>
    where
        S: IntoIterator<Item: IntoIterator<Item = Branch>>,
    {
        let (mut bounds, mut branches) = (vec![0], Vec::new());
        for state in states {
            let first = branches.len();
            branches.extend(state);
            let rising = branches[first..].is_sorted_by(|a, b| a.symbol < b.symbol);
            require(rising, "a state's symbols must be in rising order")?;
            let few = branches.len().max(bounds.len()) < 1 << 31;
            require(few, "there must be fewer than 2^31 states and branches")?;
            bounds.push(branches.len() as u32);
        }
        let states = bounds.len() as u32 - 1;
        require(start < states, "the start must be one of the states")?;
        require(symbols <= 1 << 32, "symbols must fit in 32 bits")?;
        for &Branch {
            symbol,
            probability: value,
            next,
        } in &branches
        {
            require(
                u64::from(symbol) < symbols,
                "every symbol must be in the alphabet",
            )?;
            require(next < states, "every branch must lead to a state")?;
            if !(0.0..=1.0).contains(&value) {
                return Err(Error::BadProbability { symbol, value });
            }
        }
        if branches.is_empty() {
            return Err(Error::EmptySource);
        }
        Ok(Self {
            bounds,
            branches,
            symbols,
            start,
        })
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.bounds.clone_from(&other.bounds);
        self.branches.clone_from(&other.branches);
        (self.symbols, self.start) = (other.symbols, other.start);
    }

    /// The number of states.
    pub fn states(&self) -> u32 {
        self.bounds.len() as u32 - 1
    }

    /// The state in which input begins.
    pub fn start(&self) -> u32 {
        self.start
    }

    /// The size of the alphabet, with the symbols that cannot occur.
    pub fn symbols(&self) -> u64 {
        self.symbols
    }

    /// The places of a state's [branches](Self::branches) by *rank*: the likeliest first, and of two
    /// equally likely ones the lower symbol.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn ranked(&self, state: u32) -> Vec<u32> {
        let branches = self.branches(state);
        let probability = |place: u32| branches[place as usize].probability;
        let mut places: Vec<u32> = (0..branches.len() as u32).collect();
        places.sort_by(|&a, &b| probability(b).total_cmp(&probability(a)));
        places
    }

    /// The branches of a state, in rising order of symbol.
    ///
    /// # Panics
    /// If there is no such state.
    #[inline]
    pub fn branches(&self, state: u32) -> &[Branch] {
        let state = state as usize;
        &self.branches[self.bounds[state] as usize..self.bounds[state + 1] as usize]
    }
}
