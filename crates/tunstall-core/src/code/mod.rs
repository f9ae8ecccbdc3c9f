//! A finished code: its trees, and what they achieve.

mod assemble;
mod build;
mod links;
mod nodes;
mod optimal;
mod ranked;
mod word;
mod word_list;
mod words;

pub use nodes::{Child, Edge, InnerWord, Node, Nodes};
pub use word::Word;
pub use words::Words;

use crate::classes::Classes;
use crate::{CodeKind, Model, Readings, Root, Size};
use alloc::{boxed::Box, vec::Vec};
use ranked::Ranked;

/// One step of a tree's growth: a leaf becomes an internal node.
///
/// Internal nodes are numbered in the order of their splits. The roots come first, so with `s`
/// trees the root of tree `j` is node `j`, and split `i` makes node `s + i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Split {
    /// The internal node that the leaf hangs from.
    pub parent: u32,
    /// The leaf's place among the [branches](Model::branches) of its parent's state.
    pub branch: u32,
}

/// What the size of a code with several trees counts, and how their words are numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Indexing {
    /// One index runs over the leaves of all the trees, so every codeword decodes alone.
    Shared,
    /// Each tree numbers its leaves from 0, so a decoder must follow the state.
    PerTree,
}

/// The long-run averages of a code on its source, which only its builder can know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Analysis {
    /// The mean number of symbols in a word.
    pub expected_length: f64,
    /// The source's entropy rate, in bits a symbol.
    pub entropy: f64,
}

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Splits(Vec<Split>),
    Classes(Classes),
    Ranked(Box<Ranked>),
}

/// A variable-to-fixed-length code: one parsing tree for each state of its source.
///
/// Words are numbered in lexicographic order. A code stores no leaves, so its memory follows the
/// number of internal nodes at most. Two codes are equal when they have the same model, size,
/// indexing and words, whichever builders made them.
///
/// That describes a Tunstall code. The other [kinds](CodeKind) also have words at inner nodes, and
/// trees for the symbols that those leave possible. They store every node, and number a node's
/// children [by rank](Model::ranked), with the node itself last. Their *leaves* count all the words.
#[derive(Clone, Debug)]
pub struct Code {
    model: Model,
    shape: Shape,
    size: Size,
    codewords: u64,
    indexing: Indexing,
    /// The number of leaves in each tree and those before it.
    leaf_ends: Vec<u64>,
    analysis: Analysis,
    approximate: bool,
    /// The branch costs that ordered the splits; empty unless a memoryless builder made the code.
    costs: Vec<u64>,
    readings: Option<Readings>,
}

impl Code {
    /// The most internal nodes that a code can store one by one: 2^31.
    pub const MAX_NODES: u64 = crate::limits::MAX_NODES;

    /// The states and branches that the trees are made of.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The kind of its trees.
    pub fn kind(&self) -> CodeKind {
        self.ranked()
            .map_or(CodeKind::Tunstall, |ranked| ranked.kind)
    }

    /// What its symbols stand for, if it is a code for a sensor's readings. Its rate and its entropy
    /// are those of the symbols, without the raw bits.
    pub fn readings(&self) -> Option<Readings> {
        self.readings
    }

    /// The number of trees. A Tunstall code has one for each state.
    ///
    /// A shifted code has one. Where a word or a walk names a tree of such a code, the number is
    /// the shift under which that one tree is read.
    pub fn trees(&self) -> u32 {
        self.leaf_ends.len() as u32
    }

    /// The tree of the first word.
    pub fn start_tree(&self) -> u32 {
        self.tree_after_leaf(self.model.start())
    }

    /// What is known when a word begins in a tree.
    ///
    /// # Panics
    /// It may, if there is no such tree.
    pub fn root(&self, tree: u32) -> Root {
        let (state, skipped) = (tree, 0);
        (self.ranked()).map_or(Root { state, skipped }, |ranked| ranked.root(tree).0)
    }

    /// The size that the code was made for.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether the size counts the leaves of all the trees or of each.
    pub fn indexing(&self) -> Indexing {
        self.indexing
    }

    /// The number of codewords that the size gives.
    pub fn codewords(&self) -> u64 {
        self.codewords
    }

    /// The number of leaves, or words, in all the trees.
    pub fn leaves(&self) -> u64 {
        self.leaf_ends.last().copied().unwrap_or(0)
    }

    /// Where the leaves of one tree lie when all the leaves are counted in order.
    ///
    /// # Panics
    /// If there is no such tree.
    pub fn tree_leaves(&self, tree: u32) -> core::ops::Range<u64> {
        let before = tree
            .checked_sub(1)
            .map_or(0, |tree| self.leaf_ends[tree as usize]);
        before..self.leaf_ends[tree as usize]
    }

    /// The number of codewords that stand for no word, summed over the trees if each has its own.
    pub fn unused(&self) -> u64 {
        match self.indexing {
            Indexing::Shared => self.codewords - self.leaves(),
            Indexing::PerTree => self.codewords.saturating_mul(self.trees().into()) - self.leaves(),
        }
    }

    /// The mean number of symbols in a word.
    pub fn expected_length(&self) -> f64 {
        self.analysis.expected_length
    }

    /// The source's entropy, in bits a symbol.
    pub fn entropy(&self) -> f64 {
        self.analysis.entropy
    }

    /// Whether the expected length or the entropy is only an estimate, and so the rate too. The
    /// words are exact either way.
    ///
    /// That takes a source with thousands of states that mix very slowly. A saved code keeps the
    /// figures, but not this mark.
    pub fn is_approximate(&self) -> bool {
        self.approximate
    }

    /// The bits written for each symbol, under the code's own indexing: `log2(codewords) / expected_length`.
    pub fn rate(&self) -> f64 {
        libm::log2(self.codewords as f64) / self.expected_length()
    }

    /// How far the rate is above the entropy, in bits a symbol.
    pub fn redundancy(&self) -> f64 {
        self.rate() - self.entropy()
    }

    /// Bits in over bits out, where a symbol of an alphabet of `D` takes `log2 D` bits.
    pub fn ratio(&self) -> f64 {
        libm::log2(self.model.symbols() as f64) / self.rate()
    }

    #[inline]
    fn ranked(&self) -> Option<&Ranked> {
        match &self.shape {
            Shape::Ranked(ranked) => Some(ranked),
            _ => None,
        }
    }

    /// The tree that follows a word which ends in `state` and rules nothing out.
    #[inline]
    fn tree_after_leaf(&self, state: u32) -> u32 {
        self.ranked().map_or(state, |ranked| ranked.tree(state, 0))
    }

    /// The codeword of a tree's first word.
    fn first_index(&self, tree: u32) -> u64 {
        match self.indexing {
            Indexing::Shared => self.tree_leaves(tree).start,
            Indexing::PerTree => 0,
        }
    }
}
