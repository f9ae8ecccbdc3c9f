//! Memoryless sources.

use crate::{Branch, Error, Model, Size, cost};
use alloc::{vec, vec::Vec};

/// A memoryless source: each symbol is drawn with the same probabilities, whatever came before.
///
/// Symbols are numbered from 0 in the order given. One of probability 0 keeps its number, but
/// appears in no word.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    model: Model,
    /// The cost of each branch of the model's one state.
    costs: Vec<u64>,
    /// The branches by rising cost, then by rising symbol.
    by_cost: Vec<u32>,
    /// Branches of equal cost form a group. Group `g` is `by_cost[bounds[g]..bounds[g + 1]]`.
    bounds: Vec<u32>,
    group_of_branch: Vec<u32>,
    entropy: f64,
}

impl Source {
    /// The most symbols that a source can have: 2^24.
    pub const MAX_SYMBOLS: usize = crate::limits::MAX_SYMBOLS;

    /// A source with these probabilities, which must add up to 1 within 10^-6.
    ///
    /// # Errors
    /// If the sum is further off, and as [`Source::from_weights`].
    pub fn from_probabilities(probabilities: &[f64]) -> Result<Self, Error> {
        let source = Self::from_weights(probabilities)?;
        let sum: f64 = probabilities.iter().sum();
        if (sum - 1.0).abs() > 1e-6 {
            return Err(Error::BadSum { sum });
        }
        Ok(source)
    }

    /// A source whose probabilities are in proportion to these weights.
    ///
    /// # Errors
    /// If a weight is negative or not finite, and as [`Source::from_counts`].
    pub fn from_weights(weights: &[f64]) -> Result<Self, Error> {
        let mut largest = 0f64;
        for (&value, symbol) in weights.iter().zip(0..=u32::MAX) {
            if !(value.is_finite() && value >= 0.0) {
                return Err(Error::BadProbability { symbol, value });
            }
            largest = largest.max(value);
        }
        // Scaling by a power of two is exact, and keeps the sum finite.
        let exponent = libm::frexp(largest).1;
        let scale = |&weight: &f64| match libm::scalbn(weight, -exponent) {
            0.0 if weight > 0.0 => (1, f64::MIN_POSITIVE),
            scaled => (cost::weight_of(scaled), scaled),
        };
        Self::new(weights.iter().map(scale))
    }

    /// A source whose probabilities are in proportion to these counts.
    ///
    /// # Errors
    /// If no count is above 0, or there are more than [`Source::MAX_SYMBOLS`].
    pub fn from_counts(counts: &[u64]) -> Result<Self, Error> {
        Self::new(counts.iter().map(|&count| (count.into(), count as f64)))
    }

    /// Takes each weight as an integer, which shapes the tree, and as a float, which is reported.
    fn new(weights: impl ExactSizeIterator<Item = (u128, f64)> + Clone) -> Result<Self, Error> {
        let symbols = weights.len();
        if symbols > Self::MAX_SYMBOLS {
            return Err(Error::TooManySymbols { symbols });
        }
        let total: u128 = weights.clone().map(|(weight, _)| weight).sum();
        let sum: f64 = weights.clone().map(|(_, share)| share).sum();
        let (branches, costs): (Vec<_>, Vec<_>) = weights
            .zip(0..)
            .filter(|&((weight, _), _)| weight > 0)
            .map(|((weight, share), symbol)| {
                let branch = Branch {
                    symbol,
                    probability: share / sum,
                    next: 0,
                };
                (branch, cost::of_ratio(weight, total))
            })
            .unzip();
        Ok(Self::from_costs(
            Model::new(symbols as u64, 0, [branches])?,
            costs,
        ))
    }

    pub(crate) fn from_costs(model: Model, costs: Vec<u64>) -> Self {
        let mut by_cost: Vec<u32> = (0..costs.len() as u32).collect();
        by_cost.sort_by_key(|&branch| costs[branch as usize]);
        let (mut bounds, mut group_of_branch) = (vec![0], vec![0; costs.len()]);
        let groups = by_cost.chunk_by(|&a, &b| costs[a as usize] == costs[b as usize]);
        for (branches, group) in groups.zip(0..) {
            for &branch in branches {
                group_of_branch[branch as usize] = group;
            }
            bounds.push(bounds[group as usize] + branches.len() as u32);
        }
        let entropy = (model.branches(0).iter())
            .filter(|branch| branch.probability > 0.0)
            .fold(0.0, |sum, branch| {
                sum - branch.probability * libm::log2(branch.probability)
            });
        Self {
            model,
            costs,
            by_cost,
            bounds,
            group_of_branch,
            entropy,
        }
    }

    /// The number of symbols, with those that cannot occur.
    pub fn symbols(&self) -> usize {
        self.model.symbols() as usize
    }

    /// The probability of a symbol; 0 for one outside the alphabet.
    pub fn probability(&self, symbol: u32) -> f64 {
        let branches = self.model.branches(0);
        branches
            .binary_search_by_key(&symbol, |branch| branch.symbol)
            .map_or(0.0, |found| branches[found].probability)
    }

    /// The entropy, in bits a symbol: the rate that no code can beat.
    pub fn entropy(&self) -> f64 {
        self.entropy
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn costs(&self) -> &[u64] {
        &self.costs
    }

    pub(crate) fn binary_costs(&self) -> Option<[u64; 2]> {
        self.costs().try_into().ok()
    }

    /// The branches in groups of equal cost, the cheapest group first.
    pub(crate) fn groups(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.bounds.len() as u32 - 1).map(|group| self.group(group))
    }

    #[inline]
    pub(crate) fn group(&self, group: u32) -> &[u32] {
        let group = group as usize;
        &self.by_cost[self.bounds[group] as usize..self.bounds[group + 1] as usize]
    }

    #[inline]
    pub(crate) fn group_cost(&self, group: u32) -> u64 {
        self.costs[self.group(group)[0] as usize]
    }

    pub(crate) fn group_of_branch(&self) -> &[u32] {
        &self.group_of_branch
    }

    /// How many leaves a tree with this many internal nodes has.
    pub(crate) fn leaves_with(&self, nodes: u64) -> u64 {
        nodes * (self.costs.len() as u64 - 1) + 1
    }

    /// How many internal nodes, the root among them, the tree of this size has.
    pub(crate) fn nodes_at(&self, size: Size) -> Result<u64, Error> {
        let branches = self.costs.len() as u64;
        let codewords = size.at_least(branches)?;
        // With one symbol a split adds no leaf, so only the root is split.
        Ok((codewords - 1).checked_div(branches - 1).unwrap_or(1))
    }
}
