//! The classes of a tree, and the blocks of nodes that they are made of.

use core::ops::Range;

use crate::error::Error;

/// A class for each cost up to 127, and one for the single symbols that cost more than the last.
pub const MAX_CLASSES: usize = 129;
const MAX_SYMBOLS: usize = 256;
const MAX_CODEWORDS: u32 = 1 << 30;

/// Nodes are numbered by class. Within one, the single symbols come first, and then for each symbol
/// in turn the nodes of an earlier class followed by it. The children of any node are the first so
/// many symbols.
#[derive(Clone, Debug)]
pub struct Tree {
    symbols: usize,
    costs: [u8; MAX_SYMBOLS],
    first_costs: [u8; MAX_SYMBOLS],
    classes: usize,
    /// The first node of each class, and then the number of nodes.
    starts: [u32; MAX_CLASSES + 1],
    children: [u16; MAX_CLASSES],
    words: u32,
    longest: usize,
}

/// What the nodes of a block are made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parents {
    /// Each node is one symbol: the block's, and those after it.
    Root,
    /// The nodes are those of this class, in order, each followed by the block's symbol.
    Class(usize),
}

/// Nodes in a row that are made in the same way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The class that they belong to.
    pub class: usize,
    /// Their numbers.
    pub nodes: Range<usize>,
    /// What they extend.
    pub parents: Parents,
    /// What they extend it with.
    pub symbol: usize,
}

impl Tree {
    /// The tree of at most `codewords` words. A symbol costs its entry of `first_costs` at the start
    /// of a word, and that of `costs` later. Every symbol is a node, whatever it costs.
    ///
    /// # Errors
    ///
    /// Unless both lists have the same 2 to 256 entries and never fall, `costs` has no zero, and
    /// `codewords` is from the number of symbols to 2^30.
    pub fn new(costs: &[u8], first_costs: &[u8], codewords: u32) -> Result<Self, Error> {
        let symbols = costs.len();
        let are_costs_valid = (2..=MAX_SYMBOLS).contains(&symbols)
            && first_costs.len() == symbols
            && costs.is_sorted()
            && first_costs.is_sorted()
            && costs[0] > 0;
        if !are_costs_valid {
            return Err(Error::BadCosts);
        }
        if !(symbols as u32..=MAX_CODEWORDS).contains(&codewords) {
            return Err(Error::BadCodewords { codewords, symbols });
        }
        let mut tree = Self {
            symbols,
            costs: [0; MAX_SYMBOLS],
            first_costs: [0; MAX_SYMBOLS],
            classes: 0,
            starts: [0; MAX_CLASSES + 1],
            children: [0; MAX_CLASSES],
            words: symbols as u32,
            longest: 1,
        };
        tree.costs[..symbols].copy_from_slice(costs);
        tree.first_costs[..symbols].copy_from_slice(first_costs);
        tree.grow(codewords);
        Ok(tree)
    }

    /// Adds classes by rising cost, up to the first that does not fit whole.
    fn grow(&mut self, codewords: u32) {
        let (costs, last_symbol) = (&self.costs[..self.symbols], self.symbols - 1);
        let mut longest = [0u16; MAX_CLASSES];
        let (mut singles, mut is_full) = (0, false);
        while !is_full && self.classes < MAX_CLASSES - 1 {
            let class = self.classes;
            let later = &self.first_costs[singles..self.symbols];
            let own = later
                .iter()
                .take_while(|&&cost| usize::from(cost) == class)
                .count();
            let (mut size, mut length) = (own as u32, u16::from(own > 0));
            singles += own;
            // The cursor of a symbol is at the class that costs less than this one by its own cost.
            let cursors = costs
                .iter()
                .map_while(|&cost| class.checked_sub(cost.into()));
            for (symbol, parents) in cursors.enumerate() {
                let count = self.starts[parents + 1] - self.starts[parents];
                // A node that gets its last child hands its codeword on to it.
                let needed = if symbol == last_symbol { 0 } else { count };
                if usize::from(self.children[parents]) != symbol || self.words + needed > codewords
                {
                    is_full = true;
                    continue;
                }
                self.children[parents] += 1;
                self.words += needed;
                size += count;
                length = length.max(longest[parents] + u16::from(count > 0));
            }
            longest[class] = length;
            self.longest = self.longest.max(length.into());
            self.starts[class + 1] = self.starts[class] + size;
            self.classes += 1;
        }
        self.starts[self.classes + 1] = self.starts[self.classes] + (self.symbols - singles) as u32;
        self.classes += 1;
    }

    /// What each symbol costs, but at the start of a word.
    #[inline]
    pub fn costs(&self) -> &[u8] {
        &self.costs[..self.symbols]
    }

    /// What each symbol costs at the start of a word.
    #[inline]
    pub fn first_costs(&self) -> &[u8] {
        &self.first_costs[..self.symbols]
    }

    /// The number of classes, some of which may be empty. The nodes of the last have no children.
    pub fn classes(&self) -> usize {
        self.classes
    }

    /// The nodes of a class.
    ///
    /// # Panics
    /// It may, unless `class` is below [`Self::classes`].
    #[inline]
    pub fn nodes(&self, class: usize) -> Range<usize> {
        self.starts[class] as usize..self.starts[class + 1] as usize
    }

    /// How many children each node of a class has.
    ///
    /// # Panics
    /// As [`Self::nodes`].
    #[inline]
    pub fn children(&self, class: usize) -> usize {
        self.children[class].into()
    }

    /// The nodes that are words, in the order of their codewords. Earlier nodes have every child.
    pub fn words(&self) -> Range<usize> {
        let nodes = self.starts[self.classes] as usize;
        nodes - self.words as usize..nodes
    }

    /// The length of the longest word.
    pub fn longest(&self) -> usize {
        self.longest
    }

    /// Visits all the nodes in order, a block at a time. No block is empty.
    #[inline(always)]
    pub fn for_each_block(&self, mut visit: impl FnMut(Block)) {
        let mut singles = 0;
        for class in 0..self.classes {
            singles = self.blocks_of(class, singles, &mut visit);
        }
    }

    /// `singles` symbols are in earlier classes. Returns how many are in this one too.
    #[inline(always)]
    fn blocks_of(&self, class: usize, singles: usize, visit: &mut impl FnMut(Block)) -> usize {
        let is_last = class + 1 == self.classes;
        let later = self.first_costs()[singles..].iter();
        let own = later
            .take_while(|&&cost| is_last || usize::from(cost) == class)
            .count();
        let (mut start, end) = (self.nodes(class).start, self.nodes(class).end);
        if own > 0 {
            visit(Block {
                class,
                nodes: start..start + own,
                parents: Parents::Root,
                symbol: singles,
            });
            start += own;
        }
        for (symbol, &cost) in self.costs().iter().enumerate() {
            let Some(parents) = class.checked_sub(cost.into()).filter(|_| start < end) else {
                break;
            };
            let count = self.nodes(parents).len();
            if count > 0 && symbol < self.children(parents) {
                let nodes = start..start + count;
                visit(Block {
                    class,
                    nodes,
                    parents: Parents::Class(parents),
                    symbol,
                });
                start += count;
            }
        }
        singles + own
    }
}
