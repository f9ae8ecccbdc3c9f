//! The memory of the C header's tables.

use tunstall_core::{Child, Code, CodeKind, Indexing};

use crate::Error;

/// The most words whose lengths are added up one by one.
const MAX_MEASURED_WORDS: u64 = 1 << 22;

/// The bytes of the narrowest unsigned type that holds `largest`.
pub(crate) fn width(largest: u64) -> u64 {
    u64::from(largest.max(1).ilog2() / 8 + 1).next_power_of_two()
}

fn array(entries: u64, largest: u64) -> f64 {
    entries as f64 * width(largest) as f64
}

/// The tables that spell out every word.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    /// The symbols of all the words together.
    pub symbols: u64,
    pub bytes: f64,
    /// If not, the figures are lower bounds.
    pub is_exact: bool,
}

impl Footprint {
    pub(crate) fn of(code: &Code) -> Result<Self, Error> {
        let is_exact = code.leaves() <= MAX_MEASURED_WORDS;
        let symbols = if is_exact {
            total_length(code)?
        } else {
            least_total_length(code)
        };
        let (words, trees) = (code.leaves(), u64::from(code.trees()));
        let mut bytes = array(symbols, code.model().symbols() - 1) + array(words + 1, symbols);
        if follows_state(code) {
            bytes += array(words, trees - 1) + array(trees + 1, words);
        } else if code.kind() == CodeKind::Shifted {
            let ranks = code.model().branches(0).len() as u64;
            bytes += array(words + ranks, code.model().symbols() - 1);
        }
        Ok(Self {
            symbols,
            bytes,
            is_exact,
        })
    }
}

/// What the lengths and types of the tree's tables follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeShape {
    /// The inner nodes, with the roots. [Ranked](is_ranked) tables hold the leaves too.
    pub nodes: u64,
    /// The branches of all the states together.
    pub branches: u64,
    /// The highest number of a branch within its state, and of a leaf within its tree.
    pub last_branch: u64,
    pub last_leaf: u64,
    /// Whether some state lacks some symbol, so that a branch's number is not its symbol.
    pub has_gaps: bool,
}

impl TreeShape {
    pub(crate) fn of(code: &Code) -> Result<Self, Error> {
        let degrees =
            (0..code.model().states()).map(|state| code.model().branches(state).len() as u64);
        let widest = degrees.clone().max().unwrap_or(1);
        let sizes = (0..code.trees())
            .map(|tree| code.tree_leaves(tree))
            .map(|l| l.end - l.start);
        let nodes = if is_ranked(code) {
            count_with_leaves(code)?
        } else if widest > 1 && degrees.clone().all(|degree| degree == widest) {
            // Counting needs no walk where each split adds as many leaves, even of 2^62.
            (code.leaves() - u64::from(code.trees())) / (widest - 1)
        } else {
            count_nodes(code)?
        };
        Ok(Self {
            nodes,
            branches: degrees.clone().sum(),
            last_branch: widest - 1,
            last_leaf: sizes.max().unwrap_or(1) - 1,
            has_gaps: degrees.min() != Some(code.model().symbols()),
        })
    }

    pub(crate) fn bytes(&self, code: &Code) -> f64 {
        let trees = u64::from(code.trees());
        if is_ranked(code) {
            return self.ranked_bytes(code);
        }
        let mut bytes = array(self.nodes + 1, self.nodes)
            + array(self.nodes, self.last_branch)
            + array(self.nodes, self.last_leaf);
        if self.has_gaps {
            bytes +=
                array(trees + 1, self.branches) + array(self.branches, code.model().symbols() - 1);
        }
        if trees > 1 {
            bytes += array(self.branches, trees - 1) + array(trees + 1, code.leaves());
        }
        bytes
    }

    fn ranked_bytes(&self, code: &Code) -> f64 {
        let (trees, states) = (u64::from(code.trees()), u64::from(code.model().states()));
        let mut bytes = array(self.nodes + 1, self.nodes)
            + array(self.nodes, self.last_leaf)
            + array(self.branches, code.model().symbols() - 1);
        if states > 1 {
            bytes += array(states + 1, self.branches) + array(self.branches, states - 1);
        }
        if trees > 1 {
            bytes += array(self.branches, trees - 1);
        }
        bytes
    }
}

/// Whether the header's tree lists every node, with its children in the order of their codewords.
/// Words at inner nodes need that, and raw bits come only with it.
pub(crate) fn is_ranked(code: &Code) -> bool {
    code.kind() != CodeKind::Tunstall || code.readings().is_some()
}

fn count_with_leaves(code: &Code) -> Result<u64, Error> {
    let nodes = code.nodes()?;
    let mut waiting: Vec<_> = (0..code.trees())
        .map(|tree| Child::Node(nodes.root(tree)))
        .collect();
    let mut count = 0;
    while let Some(child) = waiting.pop() {
        if let Child::Node(node) = child {
            waiting.extend(nodes.edges(node).map(|edge| edge.child));
        }
        count += 1;
    }
    Ok(count)
}

fn count_nodes(code: &Code) -> Result<u64, Error> {
    let nodes = code.nodes()?;
    let mut waiting: Vec<_> = (0..code.trees()).map(|tree| nodes.root(tree)).collect();
    let mut count = 0;
    while let Some(node) = waiting.pop() {
        waiting.extend(nodes.subtrees(node).map(|(_, child)| child));
        count += 1;
    }
    Ok(count)
}

/// Whether a decoder must know the tree to make sense of a codeword.
pub(crate) fn follows_state(code: &Code) -> bool {
    code.trees() > 1 && code.indexing() == Indexing::PerTree
}

fn total_length(code: &Code) -> Result<u64, Error> {
    let mut words = code.words()?;
    Ok(std::iter::from_fn(|| Some(words.advance()?.symbols.len() as u64)).sum())
}

/// The words of a tree are shortest in all when it is balanced.
fn least_total_length(code: &Code) -> u64 {
    let degree = (0..code.model().states())
        .map(|state| code.model().branches(state).len())
        .max();
    let of_each_tree = code.leaves() / u64::from(code.trees());
    let depth = of_each_tree
        .max(2)
        .ilog(degree.unwrap_or(2).max(2) as u64)
        .max(1);
    code.leaves().saturating_mul(depth.into())
}
