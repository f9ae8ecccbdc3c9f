//! Walking a code's trees, to parse, to decode or to draw.

use super::links::Links;
use super::{Code, Ranked, Shape, Word};
use crate::classes::ClassWalk;
use crate::place::Place;
use crate::{Branch, Error, Root};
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
    /// The code holds its own links.
    Ranked,
}

impl Node {
    /// The state of the source once the symbols that lead here are read.
    pub fn state(self) -> u32 {
        self.state
    }

    /// The node's number in ranked trees, and what is known there.
    fn in_ranked(self) -> (u32, Root) {
        let (state, skipped) = (self.state, self.place.lag as u32);
        (self.place.id as u32, Root { state, skipped })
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
    /// The state after the symbol or, after a leaf, the tree of the next word.
    pub next: u32,
    /// The child reached.
    pub child: Child,
}

/// The word that ends at an internal node, when the next symbol is none of its children. Only AIVF
/// and shifted codes have them. That of a root has no symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InnerWord {
    /// Its codeword, which is the last under the node.
    pub index: u64,
    /// The probability that the word ends here, once it has come here.
    pub probability: f64,
    /// The tree of the next word.
    pub next: u32,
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
            Shape::Ranked(_) => Walk::Ranked,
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
        let ranked = self.code.ranked().map(|ranked| ranked.root(tree));
        let (Root { state, skipped }, id) = ranked.unwrap_or((self.code.root(tree), tree));
        Node {
            place: Place {
                id: id.into(),
                lag: skipped.into(),
            },
            state,
            first_index: self.code.first_index(tree),
        }
    }

    /// The edges from a node, in the order of their codewords.
    pub fn edges(&self, node: Node) -> impl DoubleEndedIterator<Item = Edge> + ExactSizeIterator {
        (0..self.degree(node)).map(move |branch| self.edge(node, branch))
    }

    /// The word that ends at a node, if the node lacks a child.
    #[inline]
    pub fn inner_word(&self, node: Node) -> Option<InnerWord> {
        let (id, at) = node.in_ranked();
        let (probability, next) = self.code.ranked()?.inner_word(id, at)?;
        Some(InnerWord {
            index: node.first_index + self.leaves_before(node.place, self.degree(node)),
            probability,
            next,
        })
    }

    /// The children that are internal nodes, each with its branch, in rising order. Unlike
    /// [`Nodes::edges`], this spends no time on the leaves of a wide node.
    pub fn subtrees(&self, node: Node) -> impl Iterator<Item = (u32, Node)> {
        let (listed, unlisted) = match &self.walk {
            Walk::Links(links) => {
                let branches = self.degree(node);
                (Some(links.candidates(node.place.id as u32, branches)), 0..0)
            }
            Walk::Classes(_) | Walk::Ranked => (None, 0..self.degree(node)),
        };
        let branches = listed.into_iter().flatten().chain(unlisted);
        branches.filter_map(move |branch| match self.edge(node, branch).child {
            Child::Node(child) => Some((branch, child)),
            Child::Leaf(_) => None,
        })
    }

    /// The edge that reads `symbol`, unless the node has no child for it.
    #[inline]
    pub fn step(&self, node: Node, symbol: u32) -> Option<Edge> {
        let branch = self.branch_for(node, symbol)?;
        (branch < self.degree(node)).then(|| self.edge(node, branch))
    }

    /// The edge on the way to the leaf with this codeword, unless that leaf is not under the node.
    #[inline]
    pub fn toward(&self, node: Node, index: u64) -> Option<Edge> {
        let offset = index.checked_sub(node.first_index)?;
        let branches = self.degree(node);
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

    /// The codewords of the words under a node, with its own.
    pub fn indices(&self, node: Node) -> Range<u64> {
        let leaves = self.leaves_before(node.place, self.degree(node));
        let own = u64::from(self.inner_word(node).is_some());
        node.first_index..node.first_index + leaves + own
    }

    /// The codeword for input that ends at a node: the first under it in a Tunstall code of
    /// symbols. In any other it is the last, which is the node's own if it is a word.
    pub fn closing_index(&self, node: Node) -> u64 {
        match (&self.walk, self.code.readings) {
            (Walk::Ranked, _) | (_, Some(_)) => self.indices(node).end - 1,
            _ => node.first_index,
        }
    }

    /// The word of `tree` that `input` begins with, and so its codeword: ranking.
    ///
    /// If the input ends inside a word, this is the word with the [closing codeword](Self::closing_index).
    ///
    /// # Errors
    /// If a symbol cannot occur where it stands, or the tree has no words.
    ///
    /// # Panics
    /// If there is no such tree.
    pub fn first_word(&self, tree: u32, input: &[u32]) -> Result<Word, Error> {
        self.follow(tree, |node, offset| match input.get(offset) {
            Some(&symbol) => match self.branch_for(node, symbol) {
                Some(branch) => Ok((branch < self.degree(node)).then(|| self.edge(node, branch))),
                None => Err(Error::UnknownSymbol { symbol, offset }),
            },
            None if self.degree(node) == 0 => Ok(None),
            None => Ok(self.toward(node, self.closing_index(node))),
        })
    }

    /// The word of `tree` that has this codeword, if there is one: unranking.
    ///
    /// # Panics
    /// If there is no such tree.
    pub fn word(&self, tree: u32, index: u64) -> Option<Word> {
        let word = self.follow(tree, |node, _| Ok(self.toward(node, index)));
        word.ok().filter(|word| word.index == index)
    }

    /// Goes down from a root, asking `choose` for the edge at each node and depth. The word ends at
    /// a leaf, or where there is no edge to take.
    fn follow(
        &self,
        tree: u32,
        choose: impl Fn(Node, usize) -> Result<Option<Edge>, Error>,
    ) -> Result<Word, Error> {
        let mut word = Word::empty(tree);
        let mut node = self.root(tree);
        (word.index, word.next) = loop {
            let Some(edge) = choose(node, word.symbols.len())? else {
                let own = self.inner_word(node).ok_or(Error::EmptySource)?;
                word.probability *= own.probability;
                break (own.index, own.next);
            };
            word.symbols.push(edge.symbol);
            word.probability *= edge.probability;
            match edge.child {
                Child::Node(child) => node = child,
                Child::Leaf(index) => break (index, edge.next),
            }
        };
        Ok(word)
    }

    /// The number of children.
    #[inline]
    pub(super) fn degree(&self, node: Node) -> u32 {
        let (id, at) = node.in_ranked();
        match self.code.ranked() {
            Some(ranked) => ranked.degree(id, at),
            None => self.code.model.branches(node.state).len() as u32,
        }
    }

    /// Which child the symbol is or would be, unless it cannot occur at the node.
    #[inline]
    fn branch_for(&self, node: Node, symbol: u32) -> Option<u32> {
        let branches = self.code.model.branches(node.state);
        let found = branches.binary_search_by_key(&symbol, |branch| branch.symbol);
        let found = found.ok()?;
        match self.code.ranked() {
            Some(ranked) => ranked.place_of(node.in_ranked().1, found),
            None => Some(found as u32),
        }
    }

    #[inline]
    fn edge(&self, node: Node, branch: u32) -> Edge {
        let first_index = node.first_index + self.leaves_before(node.place, branch);
        self.edge_numbered(node, branch, first_index)
    }

    /// An edge whose first codeword the caller knows, since counting it can be slow.
    #[inline]
    pub(super) fn edge_numbered(&self, node: Node, branch: u32, first_index: u64) -> Edge {
        let branches = self.code.model.branches(node.state);
        let Branch {
            symbol,
            probability,
            next: state,
        } = match self.code.ranked() {
            Some(ranked) => {
                let (place, possible) = ranked.branch(node.in_ranked().1, branch);
                let probability = branches[place].probability / possible;
                Branch {
                    probability,
                    ..branches[place]
                }
            }
            None => branches[branch as usize],
        };
        let (child, next) = match self.child(node.place, branch) {
            Some(place) => (
                Child::Node(Node {
                    place,
                    state,
                    first_index,
                }),
                state,
            ),
            None => (Child::Leaf(first_index), self.code.tree_after_leaf(state)),
        };
        Edge {
            symbol,
            probability,
            next,
            child,
        }
    }

    #[inline]
    fn child(&self, place: Place, branch: u32) -> Option<Place> {
        match &self.walk {
            Walk::Links(links) => links.child(place.id as u32, branch).map(Place::numbered),
            Walk::Classes(classes) => classes.child(place, branch),
            Walk::Ranked => {
                (self.code.ranked()?.child(place.id as u32, branch)).map(Place::numbered)
            }
        }
    }

    #[inline]
    fn leaves_before(&self, place: Place, branch: u32) -> u64 {
        let in_ranked = |ranked: &Ranked| ranked.words_before(place.id as u32, branch);
        match &self.walk {
            Walk::Links(links) => links.leaves_before(place.id as u32, branch),
            Walk::Classes(classes) => classes.leaves_before(place, branch),
            Walk::Ranked => self.code.ranked().map_or(0, in_ranked),
        }
    }
}
