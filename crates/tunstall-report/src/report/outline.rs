//! The part of a code's trees that a drawing has room for.

use std::collections::BinaryHeap;
use std::ops::Range;

use tunstall_core::{Child, Code, Node, Nodes};

use crate::{Error, Format};

/// What a drawing can hold. A tip is a leaf, or a subtree folded into one mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    /// The most tips of a code that is drawn whole, and the most that folding may leave.
    pub tips: u64,
    /// The tips to aim for once a code must be folded.
    pub folded_tips: u64,
    pub depth: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    /// An internal node, and where its children stand among the items.
    Open(Range<usize>),
    /// An internal node whose words, with these codewords, are not drawn.
    Folded(Range<u64>),
    Leaf(u64),
}

#[derive(Clone, Debug)]
pub(super) struct Item {
    /// The item above and the symbol that leads down from it. A root has none. The word of an
    /// inner node hangs from that node, on an edge with no symbol.
    pub parent: Option<(usize, Option<u32>)>,
    pub depth: usize,
    pub probability: f64,
    /// For a root its tree, and for a word the next tree.
    pub tree: u32,
    pub shape: Shape,
}

/// The nodes to draw. Item `j` is the root of tree `j`, and every item follows its parent.
#[derive(Debug)]
pub(super) struct Outline {
    pub items: Vec<Item>,
}

impl Outline {
    /// Opens the likeliest nodes first, so that what stays folded matters least.
    pub(super) fn new(code: &Code, room: Room, format: Format) -> Result<Self, Error> {
        let nodes = code.nodes()?;
        let degree =
            |node| nodes.edges(node).len() as u64 + u64::from(nodes.inner_word(node).is_some());
        let mut tips: u64 = (0..code.trees())
            .map(|tree| degree(nodes.root(tree)).max(1))
            .sum();
        if tips > room.tips {
            let fix = "use fewer symbols or states, or list the words as csv";
            return Err(Error::TooLarge {
                format,
                limit: room.tips,
                unit: "edges from the roots",
                fix,
            });
        }
        let budget = if code.leaves() <= room.tips {
            u64::MAX
        } else {
            room.folded_tips
        };
        let mut growth = Growth {
            nodes: &nodes,
            items: Vec::new(),
            handles: Vec::new(),
            folded: BinaryHeap::new(),
        };
        for tree in 0..code.trees() {
            growth.add(None, 1.0, tree, Child::Node(growth.nodes.root(tree)));
        }
        growth.folded.clear();
        (0..code.trees() as usize).for_each(|root| growth.open(root));
        while let Some((_, position)) = growth.folded.pop() {
            let item = &growth.items[position];
            let grown = tips + growth.handles[position].map_or(0, degree).saturating_sub(1);
            if grown <= budget && item.depth < room.depth {
                tips = grown;
                growth.open(position);
            }
        }
        Ok(Self {
            items: growth.items,
        })
    }

    pub(super) fn is_folded(&self) -> bool {
        self.items
            .iter()
            .any(|item| matches!(item.shape, Shape::Folded(_)))
    }

    /// The items of a tree, each before its children, in codeword order.
    pub(super) fn walk(&self, tree: u32) -> impl Iterator<Item = usize> {
        let mut pending = vec![tree as usize];
        std::iter::from_fn(move || {
            let position = pending.pop()?;
            if let Shape::Open(children) = &self.items[position].shape {
                pending.extend(children.clone().rev());
            }
            Some(position)
        })
    }

    /// The symbols from the root to an item.
    pub(super) fn path(&self, position: usize) -> Vec<u32> {
        let above = |&(position, _): &(usize, _)| self.items[position].parent;
        let steps = std::iter::successors(self.items[position].parent, above);
        let mut symbols: Vec<u32> = steps.filter_map(|(_, symbol)| symbol).collect();
        symbols.reverse();
        symbols
    }
}

struct Growth<'a> {
    nodes: &'a Nodes<'a>,
    items: Vec<Item>,
    /// The node of each item that is not a leaf.
    handles: Vec<Option<Node>>,
    /// The items still to open, by the bits of their probability, which rise with it.
    folded: BinaryHeap<(u64, usize)>,
}

impl Growth<'_> {
    fn add(
        &mut self,
        parent: Option<(usize, Option<u32>)>,
        probability: f64,
        tree: u32,
        child: Child,
    ) {
        let (shape, handle) = match child {
            Child::Leaf(index) => (Shape::Leaf(index), None),
            Child::Node(node) => {
                self.folded.push((probability.to_bits(), self.items.len()));
                (Shape::Folded(self.nodes.indices(node)), Some(node))
            }
        };
        let depth = parent.map_or(0, |(parent, _)| self.items[parent].depth + 1);
        self.items.push(Item {
            parent,
            depth,
            probability,
            tree,
            shape,
        });
        self.handles.push(handle);
    }

    fn open(&mut self, position: usize) {
        let Some(node) = self.handles[position] else {
            return;
        };
        let (first, probability) = (self.items.len(), self.items[position].probability);
        for edge in self.nodes.edges(node).collect::<Vec<_>>() {
            let parent = Some((position, Some(edge.symbol)));
            self.add(
                parent,
                probability * edge.probability,
                edge.next,
                edge.child,
            );
        }
        if let Some(own) = self.nodes.inner_word(node) {
            let word = Child::Leaf(own.index);
            self.add(
                Some((position, None)),
                probability * own.probability,
                own.next,
                word,
            );
        }
        self.items[position].shape = Shape::Open(first..self.items.len());
    }
}
