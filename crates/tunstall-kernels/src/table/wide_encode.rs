//! A wide tree as an automaton with a row for each class, not for each node.
//!
//! The nodes of a class have their children in the same order, so a symbol moves any of them on by
//! the same distance. A word's codeword is the sum of its symbols' *moves*.

use super::byte_map::ByteMap;
use tunstall_format::model::{Model, Wide};
use tunstall_markov::wide::{Block, Parents};

/// Marks the move of a symbol that starts a word. The bits below it hold the distance, and wrap.
pub(crate) const STARTS_WORD: u16 = 1 << 15;
/// The most steps for two symbols at once, whose busy part then stays in the first-level cache.
const MAX_PAIRED_STEPS: usize = 1 << 14;
/// About how many symbols repay the time that building one such step takes.
const SYMBOLS_PER_STEP_BUILT: usize = 16;

/// The memory of a table, to reuse.
#[derive(Debug, Default)]
pub struct WideSteps {
    single: Vec<u32>,
    paired: Vec<u64>,
}

/// A row is named by the position of its first step, and has a column for each rank, or each pair.
/// A step holds the move of each of its symbols, and above them the next row, which is the table's.
#[derive(Debug)]
pub struct WideEncodeTable {
    steps: WideSteps,
    ranks: usize,
    bits: u8,
    /// A byte's rank is its position without the `raw_position_bits`, and is below `ranks`.
    positions: ByteMap,
    raw_position_bits: u8,
}

impl WideEncodeTable {
    /// A table for about `len` symbols. `None` if a step could not name every row.
    pub fn new(model: &Model, wide: &Wide, len: usize, mut steps: WideSteps) -> Option<Self> {
        let (tree, ranks) = (wide.tree(), model.ranks());
        assert_eq!(ranks, tree.costs().len());
        u16::try_from(tree.classes() * ranks).ok()?;
        let WideSteps { single, paired } = &mut steps;
        single.clear();
        single.resize(tree.classes() * ranks, 0);
        let step = |distance: usize, class: usize| {
            u32::from(distance as u16 & !STARTS_WORD) | ((class * ranks) as u32) << 16
        };
        let mut from_root = [0; 256];
        tree.for_each_block(|block: Block| match block.parents {
            Parents::Root => {
                for (first, node) in from_root[block.symbol..].iter_mut().zip(block.nodes) {
                    let codeword = node.wrapping_sub(tree.words().start);
                    *first = step(codeword, block.class) | u32::from(STARTS_WORD);
                }
            }
            Parents::Class(parents) => {
                let distance = block.nodes.start - tree.nodes(parents).start;
                single[parents * ranks + block.symbol] = step(distance, block.class);
            }
        });
        for (class, row) in single.chunks_exact_mut(ranks).enumerate() {
            let children = tree.children(class);
            let skipped = children - wide.shift(children);
            row[children..].copy_from_slice(&from_root[skipped..][..ranks - children]);
        }
        paired.clear();
        if single.len() * ranks <= MAX_PAIRED_STEPS.min(len / SYMBOLS_PER_STEP_BUILT) {
            paired.reserve(single.len() * ranks);
            for &first in &*single {
                let both = |&second: &u32| {
                    let moves = first & 0xffff | second << 16;
                    u64::from(moves) | u64::from((second >> 16) * ranks as u32) << 32
                };
                paired.extend(single[first as usize >> 16..][..ranks].iter().map(both));
            }
        }
        let (positions, raw_position_bits) =
            (ByteMap::to_positions(model), model.raw_position_bits());
        let highest = positions.values.iter().fold(0, |most, &it| it.max(most));
        assert!(usize::from(highest >> raw_position_bits) < ranks);
        Some(Self {
            steps,
            ranks,
            bits: wide.bits(),
            positions,
            raw_position_bits,
        })
    }

    pub fn single(&self) -> &[u32] {
        &self.steps.single
    }

    /// Empty unless it pays. The column of two ranks is `first * ranks + second`.
    pub fn paired(&self) -> &[u64] {
        &self.steps.paired
    }

    /// The row of [`Self::single`] that a lane starts in: that of the last class, which has no children.
    pub fn start(&self) -> usize {
        self.single().len() - self.ranks
    }

    pub fn ranks(&self) -> usize {
        self.ranks
    }

    pub fn bits(&self) -> usize {
        self.bits.into()
    }

    pub fn positions(&self) -> &ByteMap {
        &self.positions
    }

    pub fn raw_position_bits(&self) -> u8 {
        self.raw_position_bits
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.single()) + size_of_val(self.paired())
    }

    pub fn into_memory(self) -> WideSteps {
        self.steps
    }
}
