//! A tree of pairs for the encoder. A node's children are in a row, cheapest first, so a symbol's
//! place among them depends only on the symbol before, and is known before the node is.

use super::byte_map::ByteMap;
use super::wide_encode::STARTS_WORD;
use tunstall_format::model::{Model, Paired, PairedTree, Successions};

/// In the sum of a node's cell and a pair's, the high half is a child, unless this bit is set.
const NO_CHILD: u32 = 1 << 15;

/// Every child is a node, every rank is below `ranks`, and each pair of ranks has a place.
#[derive(Debug)]
pub struct PairedEncodeTable {
    /// For each node, its first child above [`NO_CHILD`] less their number. A lane starts in the last.
    children: Vec<u32>,
    /// At `before * ranks + rank`, that rank's place in both halves.
    places: Vec<u32>,
    ranks: usize,
    bits: u8,
    positions: ByteMap,
}

impl PairedEncodeTable {
    pub fn new(model: &Model, paired: &Paired) -> Self {
        let successions = paired.successions();
        let tree = paired.tree(&successions, 1 << paired.bits);
        Self::of_tree(ByteMap::to_positions(model, 0), paired, &successions, &tree)
    }

    /// `positions` gives the rank of each byte.
    pub fn of_tree(
        positions: ByteMap,
        paired: &Paired,
        successions: &Successions,
        tree: &PairedTree,
    ) -> Self {
        let ranks = paired.ranks();
        let is_rank = |&value: &u8| usize::from(value) < ranks;
        assert!(positions.values.iter().all(is_rank) && tree.nodes.len() >= ranks);
        let mut children = vec![NO_CHILD; tree.nodes.len() + 1];
        let (mut parent, mut first) = (usize::MAX, 0);
        for (node, number) in tree.nodes.iter().zip(0u32..).skip(ranks) {
            if node.parent() != parent {
                (parent, first) = (node.parent(), number);
            }
            children[parent] = first << 16 | (NO_CHILD - (number + 1 - first));
        }
        let mut places = vec![0; ranks * ranks];
        for (before, row) in places.chunks_mut(ranks).enumerate() {
            row.fill(u32::from(u8::MAX) * 0x1_0001);
            successions
                .after(before)
                .zip(0..)
                .for_each(|(rank, place)| row[rank] = place * 0x1_0001);
        }
        Self {
            children,
            places,
            ranks,
            bits: paired.bits,
            positions,
        }
    }

    pub fn children(&self) -> &[u32] {
        &self.children
    }

    pub fn places(&self) -> &[u32] {
        &self.places
    }

    pub fn start(&self) -> usize {
        self.children.len() - 1
    }

    /// The node after `node`, whose last rank is `before`. It starts a word if it is below [`Self::ranks`].
    #[inline]
    pub fn next(&self, node: usize, before: u8, rank: u8) -> usize {
        let place = self.places[usize::from(before) * self.ranks + usize::from(rank)];
        Self::child_or(self.children[node] + place, rank)
    }

    /// The child that this `sum` names, or else the single symbol.
    #[inline(always)]
    pub(crate) fn child_or(sum: u32, rank: u8) -> usize {
        std::hint::select_unpredictable(sum & NO_CHILD == 0, sum >> 16, rank.into()) as usize
    }

    pub fn ranks(&self) -> usize {
        self.ranks
    }

    pub fn bits(&self) -> usize {
        self.bits.into()
    }

    pub(crate) fn positions(&self) -> &ByteMap {
        &self.positions
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.children()) + size_of_val(self.places())
    }
}

/// The move from one node to the `next`, in a tree of so many `ranks`.
#[inline(always)]
pub(crate) fn move_of(node: u16, next: u16, ranks: u16) -> u16 {
    if next < ranks {
        next | STARTS_WORD
    } else {
        next.wrapping_sub(node)
    }
}
