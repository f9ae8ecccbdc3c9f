//! How many leaves the trees may have, and how many nodes that takes.

use core::ops::Range;

use tunstall_core::{Code, Indexing, Size};

use crate::{Error, MarkovSource};

/// The size of a code with several trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Budget {
    /// The trees compete for this many leaves, and one index runs over them all. Every codeword
    /// then decodes alone.
    Total(Size),
    /// Each tree has this many leaves, and its own index. The rate is lower for the same width of
    /// codeword, and a decoder follows the state.
    PerTree(Size),
}

impl Budget {
    pub(crate) fn parts(self) -> (Size, Indexing) {
        match self {
            Self::Total(size) => (size, Indexing::Shared),
            Self::PerTree(size) => (size, Indexing::PerTree),
        }
    }
}

/// What a budget allows one *group*: the trees that compete for the same leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The trees in a group: all of them, or one.
    pub trees: u32,
    pub groups: u32,
    pub leaves: u64,
    /// The most internal nodes in a group, with its roots.
    pub nodes: u64,
    /// The most internal nodes in all groups together.
    pub all_nodes: u64,
}

impl Limits {
    /// Deterministic nodes add no leaves, so the budget does not bound them. This does.
    const SPARE_NODES: u64 = 1 << 24;
    const SPARE_NODES_PER_LEAF: u64 = 4;

    pub(crate) fn new(source: &MarkovSource, budget: Budget) -> Result<Self, Error> {
        let states = source.states();
        let (trees, groups, leaves) = match budget {
            Budget::Total(size) => (states, 1, size.at_least(source.branch_count() as u64)?),
            Budget::PerTree(size) => (
                1,
                states,
                size.at_least(source.widths().max().unwrap_or(0))?,
            ),
        };
        let narrowest = source.widths().filter(|&width| width > 1).min();
        let branching = u64::from(trees) + narrowest.map_or(0, |width| (leaves - 1) / (width - 1));
        let all_branching = branching.saturating_mul(groups.into());
        if all_branching > Code::MAX_NODES {
            return Err(tunstall_core::Error::TooManyNodes {
                nodes: all_branching,
            }
            .into());
        }

        // A run of deterministic nodes ends at a leaf or at a branching node.
        let run_ends = branching + narrowest.map_or(trees.into(), |_| leaves);
        let in_runs = run_ends.saturating_mul(source.longest_run().0);
        let spare = (run_ends * Self::SPARE_NODES_PER_LEAF).saturating_mul(groups.into());
        let all_in_runs = in_runs
            .saturating_mul(groups.into())
            .min(spare.max(Self::SPARE_NODES));
        let all_nodes = all_branching
            .saturating_add(all_in_runs)
            .min(Code::MAX_NODES);
        Ok(Self {
            trees,
            groups,
            leaves: narrowest.map_or(trees.into(), |_| leaves),
            nodes: branching.saturating_add(in_runs).min(all_nodes),
            all_nodes,
        })
    }

    /// The limits for the tree of state 0 alone, in a source with no deterministic state.
    pub(crate) fn first_tree(source: &MarkovSource, size: Size) -> Result<Self, Error> {
        let leaves = size.at_least(source.span(0).len() as u64)?;
        // The other states' roots are counted, though they are not grown.
        let all_nodes = leaves + u64::from(source.states());
        if all_nodes > Code::MAX_NODES {
            return Err(tunstall_core::Error::TooManyNodes { nodes: all_nodes }.into());
        }
        Ok(Self {
            trees: 1,
            groups: 1,
            leaves,
            nodes: leaves,
            all_nodes,
        })
    }

    /// About how many internal nodes a group has, if its splits have the widths that a stream meets.
    pub(crate) fn likely_nodes(self, source: &MarkovSource) -> u64 {
        let added = source.widths().zip(source.stationary());
        let mean: f64 = added.map(|(width, share)| (width - 1) as f64 * share).sum();
        let splits = (self.leaves as f64 / mean.max(1.0)) as u64;
        (u64::from(self.trees) + splits).min(self.nodes)
    }

    /// The trees of each group.
    pub(crate) fn roots(self) -> impl Iterator<Item = Range<u32>> {
        (0..self.groups).map(move |group| group * self.trees..(group + 1) * self.trees)
    }
}
