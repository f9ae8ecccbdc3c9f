//! Walking a code's trees, to parse, to decode or to draw.

use super::links::Links;
use super::{Code, Shape, Word};
use crate::classes::ClassWalk;
use crate::place::Place;
use crate::{Branch, Error};
use alloc::borrow::Cow;
use core::ops::Range;

/// An internal node. It has meaning only for the [`Nodes`] that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    place: Place,
    state: u32,
    first_index: u64,
}

#[derive(Clone, Debug)]
enum Walk {
    Links(Links),
    Classes(ClassWalk),
}

impl Node {
    /// The state of the source once the symbols that lead here are read.
    pub fn state(self) -> u32 {
        self.state
    }
}

/// What an edge leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    /// An internal node: the word goes on.
    Node(Node),
    /// A leaf, with its codeword: the word ends.
    Leaf(u64),
}

/// The step from an internal node to one of its children.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// The symbol read.
    pub symbol: u32,
    /// The symbol's probability at this node.
    pub probability: f64,
    /// The state after the symbol. After a leaf, the next word comes from that tree.
    pub next: u32,
    /// The child reached.
    pub child: Child,
}

/// A code's trees, ready to be walked from their roots. Made by [`Code::nodes`].
///
/// ```
/// use tunstall_core::{Code, Size, Source};
///
/// let code = Code::build(&Source::from_counts(&[1, 2, 2])?, Size::Bits(3))?;
/// let nodes = code.nodes()?;
/// assert_eq!(nodes.first_word(0, &[1, 2, 1, 0, 0])?.index, 3);
/// assert_eq!(nodes.word(0, 3).unwrap().symbols, [1, 2]);
/// # Ok::<(), tunstall_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nodes<'a> {
    code: Cow<'a, Code>,
    walk: Walk,
}

impl Code {
    /// Prepares the trees for walking, in time and memory that follow the internal nodes at most.
    ///
    /// # Errors
    /// If that memory is not available.
    pub fn nodes(&self) -> Result<Nodes<'_>, Error> {
        Nodes::new(Cow::Borrowed(self))
    }

    /// As [`Code::nodes`], for a walker that owns its code.
    ///
    /// # Errors
    /// If memory is short.
    pub fn into_nodes(self) -> Result<Nodes<'static>, Error> {
        Nodes::new(Cow::Owned(self))
    }
}

impl<'a> Nodes<'a> {
    fn new(code: Cow<'a, Code>) -> Result<Self, Error> {
        let walk = match &code.shape {
            Shape::Splits(splits) => Walk::Links(Links::new(&code, splits)?),
            Shape::Classes(classes) => Walk::Classes(ClassWalk::new(*classes)),
        };
        Ok(Self { code, walk })
    }

    /// The code that the nodes belong to.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The root of a tree.
    ///
    /// # Panics
    /// If there is no such tree.
    #[inline]
    pub fn root(&self, tree: u32) -> Node {
        Node {
            place: Place::numbered(tree),
            state: tree,
            first_index: self.code.first_index(tree),
        }
    }

    /// The edges from a node, in rising order of symbol.
    pub fn edges(&self, node: Node) -> impl DoubleEndedIterator<Item = Edge> + ExactSizeIterator {
        (0..self.branches(node).len() as u32).map(move |branch| self.edge(node, branch))
    }

    /// The children that are internal nodes, each with its branch, in rising order. Unlike
    /// [`Nodes::edges`], this spends no time on the leaves of a wide node.
    pub fn subtrees(&self, node: Node) -> impl Iterator<Item = (u32, Node)> {
        let (listed, unlisted) = match &self.walk {
            Walk::Links(links) => {
                let branches = self.branches(node).len() as u32;
                (Some(links.candidates(node.place.id as u32, branches)), 0..0)
            }
            Walk::Classes(_) => (None, 0..2),
        };
        let branches = listed.into_iter().flatten().chain(unlisted);
        branches.filter_map(move |branch| match self.edge(node, branch).child {
            Child::Node(child) => Some((branch, child)),
            Child::Leaf(_) => None,
        })
    }

    /// The edge that reads `symbol`, unless the symbol cannot occur at this node.
    #[inline]
    pub fn step(&self, node: Node, symbol: u32) -> Option<Edge> {
        let found = self
            .branches(node)
            .binary_search_by_key(&symbol, |branch| branch.symbol);
        found.ok().map(|branch| self.edge(node, branch as u32))
    }

    /// The edge on the way to the leaf with this codeword, unless that leaf is not under the node.
    #[inline]
    pub fn toward(&self, node: Node, index: u64) -> Option<Edge> {
        let offset = index.checked_sub(node.first_index)?;
        let branches = self.branches(node).len() as u32;
        let (mut low, mut high) = (0, branches);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.leaves_before(node.place, middle) <= offset {
                low = middle;
            } else {
                high = middle;
            }
        }
        let inside = high < branches || offset < self.leaves_before(node.place, branches);
        inside.then(|| self.edge(node, low))
    }

    /// The codewords of the leaves under a node.
    pub fn indices(&self, node: Node) -> Range<u64> {
        let leaves = self.leaves_before(node.place, self.branches(node).len() as u32);
        node.first_index..node.first_index + leaves
    }

    /// The word of `tree` that `input` begins with, and so its codeword: ranking.
    ///
    /// If the input ends inside a word, this is the first word that begins with the input.
    ///
    /// # Errors
    /// If a symbol cannot occur where it stands, or the tree has no words.
    ///
    /// # Panics
    /// If there is no such tree.
    pub fn first_word(&self, tree: u32, input: &[u32]) -> Result<Word, Error> {
        self.follow(tree, |node, offset| match input.get(offset) {
            Some(&symbol) => self
                .step(node, symbol)
                .ok_or(Error::UnknownSymbol { symbol, offset }),
            None => self.edges(node).next().ok_or(Error::EmptySource),
        })
    }

    /// The word of `tree` that has this codeword, if there is one: unranking.
    ///
    /// # Panics
    /// If there is no such tree.
    pub fn word(&self, tree: u32, index: u64) -> Option<Word> {
        self.follow(tree, |node, _| self.toward(node, index).ok_or(()))
            .ok()
    }

    /// Goes from a root to a leaf, asking `choose` for the edge at each node and depth.
    fn follow<E>(
        &self,
        tree: u32,
        choose: impl Fn(Node, usize) -> Result<Edge, E>,
    ) -> Result<Word, E> {
        let mut word = Word::empty(tree);
        let mut node = self.root(tree);
        loop {
            let edge = choose(node, word.symbols.len())?;
            word.symbols.push(edge.symbol);
            word.probability *= edge.probability;
            match edge.child {
                Child::Node(child) => node = child,
                Child::Leaf(index) => {
                    return Ok(Word {
                        index,
                        next: edge.next,
                        ..word
                    });
                }
            }
        }
    }

    fn branches(&self, node: Node) -> &[Branch] {
        self.code.model.branches(node.state)
    }

    fn edge(&self, node: Node, branch: u32) -> Edge {
        let Branch {
            symbol,
            probability,
            next,
        } = self.branches(node)[branch as usize];
        let first_index = node.first_index + self.leaves_before(node.place, branch);
        let child = match self.child(node.place, branch) {
            Some(place) => Child::Node(Node {
                place,
                state: next,
                first_index,
            }),
            None => Child::Leaf(first_index),
        };
        Edge {
            symbol,
            probability,
            next,
            child,
        }
    }

    pub(super) fn child(&self, place: Place, branch: u32) -> Option<Place> {
        match &self.walk {
            Walk::Links(links) => links.child(place.id as u32, branch).map(Place::numbered),
            Walk::Classes(classes) => classes.child(place, branch),
        }
    }

    fn leaves_before(&self, place: Place, branch: u32) -> u64 {
        match &self.walk {
            Walk::Links(links) => links.leaves_before(place.id as u32, branch),
            Walk::Classes(classes) => classes.leaves_before(place, branch),
        }
    }
}
