//! One word of a code.

use alloc::vec::Vec;

/// A leaf of one of a code's trees, or an [inner node that is a word](crate::InnerWord).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Word {
    /// The tree. In a Tunstall code, that is the state in which the word begins.
    pub tree: u32,
    /// The codeword, under the code's [`Indexing`](crate::Indexing).
    pub index: u64,
    /// The symbols from the root to the leaf.
    pub symbols: Vec<u32>,
    /// The probability of the word, given its tree.
    pub probability: f64,
    /// The tree of the word after it.
    pub next: u32,
}

impl Word {
    pub(super) fn empty(tree: u32) -> Self {
        Self {
            tree,
            index: 0,
            symbols: Vec::new(),
            probability: 1.0,
            next: tree,
        }
    }
}
