//! Listing a code's words without storing them.

use super::{Child, Code, Node, Nodes, Word};
use crate::Error;
use alloc::vec::Vec;

/// An internal node on the path to the current word.
#[derive(Clone, Debug)]
struct Visit {
    node: Node,
    next_branch: u32,
    probability: f64,
}

/// The words of a code, tree by tree in codeword order. Made by [`Code::words`].
///
/// As an iterator it copies each word's symbols. [`Words::advance`] lends them instead.
#[derive(Clone, Debug)]
pub struct Words<'a> {
    nodes: Nodes<'a>,
    path: Vec<Visit>,
    word: Word,
    next_tree: u32,
    next_index: u64,
}

impl Code {
    /// The words of every tree, in codeword order, made one at a time.
    ///
    /// # Errors
    /// As [`Code::nodes`].
    pub fn words(&self) -> Result<Words<'_>, Error> {
        Ok(Words::new(self.nodes()?))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        let same_words = || match (self.words(), other.words()) {
            (Ok(ours), Ok(theirs)) => ours.same_shape(theirs),
            _ => false,
        };
        // Ranked trees are stored in one way only.
        let are_complete = self.ranked().is_none() && other.ranked().is_none();
        (&self.model, self.size, self.indexing, &self.leaf_ends)
            == (&other.model, other.size, other.indexing, &other.leaf_ends)
            && self.readings == other.readings
            && (self.shape == other.shape || are_complete && same_words())
    }
}

impl<'a> Words<'a> {
    fn new(nodes: Nodes<'a>) -> Self {
        Self {
            nodes,
            path: Vec::new(),
            word: Word::empty(0),
            next_tree: 0,
            next_index: 0,
        }
    }

    /// Lends the next word. A whole pass takes time in proportion to the number of nodes, however
    /// long the words are.
    pub fn advance(&mut self) -> Option<&Word> {
        loop {
            let depth = self.path.len();
            let Some(visit) = self.path.last_mut() else {
                self.enter_next_tree()?;
                continue;
            };
            let Visit {
                node,
                next_branch,
                probability,
            } = *visit;
            visit.next_branch += 1;
            self.word.symbols.truncate(depth - 1);
            let (last_step, next) = if next_branch < self.nodes.degree(node) {
                let edge = self.nodes.edge_numbered(node, next_branch, self.next_index);
                self.word.symbols.push(edge.symbol);
                if let Child::Node(node) = edge.child {
                    self.path.push(Visit {
                        node,
                        next_branch: 0,
                        probability: probability * edge.probability,
                    });
                    continue;
                }
                (edge.probability, edge.next)
            } else {
                self.path.pop();
                match self.nodes.inner_word(node) {
                    Some(own) => (own.probability, own.next),
                    None => continue,
                }
            };
            self.word.index = self.next_index;
            self.word.probability = probability * last_step;
            self.word.next = next;
            self.next_index += 1;
            return Some(&self.word);
        }
    }

    fn enter_next_tree(&mut self) -> Option<()> {
        let (code, tree) = (self.nodes.code(), self.next_tree);
        (tree < code.trees()).then(|| {
            self.path.push(Visit {
                node: self.nodes.root(tree),
                next_branch: 0,
                probability: 1.0,
            });
            self.word.tree = tree;
            self.next_index = code.first_index(tree);
            self.next_tree += 1;
        })
    }

    /// Over one model, the lengths of the words in order determine the trees.
    fn same_shape(mut self, mut other: Self) -> bool {
        let length = |words: &mut Self| words.advance().map(|word| word.symbols.len());
        core::iter::from_fn(|| length(&mut self)).eq(core::iter::from_fn(|| length(&mut other)))
    }
}

impl Iterator for Words<'_> {
    type Item = Word;

    fn next(&mut self) -> Option<Word> {
        self.advance().cloned()
    }
}
