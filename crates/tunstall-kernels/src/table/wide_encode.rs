//! A wide tree as an automaton with a row for each class, not for each node.
//!
//! The nodes of a class have their children in the same order, so a symbol moves any of them on by
//! the same distance. A word's codeword is the sum of its symbols' *moves*.

use tunstall_format::model::Wide;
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

/// A row is named by the position of its first step, and has a column for each byte, or each pair.
/// The last column also stands for all higher bytes.
/// A step holds the move of each of its symbols, and above them the next row, which is the table's.
#[derive(Debug)]
pub struct WideEncodeTable {
    steps: WideSteps,
    columns: usize,
    /// The column of the last rank.
    rarest: u8,
    bits: u8,
}

impl WideEncodeTable {
    /// A table for about `len` symbols, which are ranks unless an `alphabet` has the byte of each.
    /// Any other byte is then coded as the first.
    pub fn new(alphabet: Option<&[u8]>, wide: &Wide, len: usize, mut steps: WideSteps) -> Self {
        let (tree, ranks) = (wide.tree(), wide.tree().costs().len());
        let highest = |bytes: &[u8]| bytes.iter().fold(0, |most, &it| it.max(most));
        let columns = alphabet.map_or(ranks, |it| usize::from(highest(it).saturating_add(1)) + 1);
        let own_ranks: [u8; 256] = std::array::from_fn(|rank| rank as u8);
        let alphabet = alphabet.unwrap_or(&own_ranks[..ranks]);
        assert!(ranks == alphabet.len() && tree.classes() * columns <= 1 << 16);
        let WideSteps { single, paired } = &mut steps;
        single.clear();
        let step = |distance: usize, class: usize| {
            u32::from(distance as u16 & !STARTS_WORD) | ((class * columns) as u32) << 16
        };
        let mut from_root = [0; 256];
        tree.for_each_block(|block: Block| {
            if block.parents == Parents::Root {
                for (first, node) in from_root[block.symbol..].iter_mut().zip(block.nodes) {
                    let codeword = node.wrapping_sub(tree.words().start);
                    *first = step(codeword, block.class) | u32::from(STARTS_WORD);
                }
            }
        });
        // Every byte starts a word, but for the children. Classes with one shift start words alike.
        let (mut row, mut shifted_by) = ([from_root[0]; 256], None);
        for class in 0..tree.classes() {
            let shift = wide.shift(tree.children(class));
            if shifted_by.replace(shift) != Some(shift) {
                for (&byte, &first) in alphabet[shift..].iter().zip(&from_root) {
                    row[usize::from(byte)] = first;
                }
            }
            single.extend_from_slice(&row[..columns]);
        }
        tree.for_each_block(|block: Block| {
            if let Parents::Class(parents) = block.parents {
                let distance = block.nodes.start - tree.nodes(parents).start;
                let column = usize::from(alphabet[block.symbol]);
                single[parents * columns + column] = step(distance, block.class);
            }
        });
        if ranks < columns {
            let mut is_known = [false; 256];
            alphabet
                .iter()
                .for_each(|&byte| is_known[usize::from(byte)] = true);
            for row in single.chunks_exact_mut(columns) {
                let first = row[usize::from(alphabet[0])];
                for (step, is_known) in row.iter_mut().zip(is_known) {
                    *step = if is_known { *step } else { first };
                }
            }
        }
        paired.clear();
        if single.len() * columns <= MAX_PAIRED_STEPS.min(len / SYMBOLS_PER_STEP_BUILT) {
            paired.reserve(single.len() * columns);
            for &first in &*single {
                let both = |&second: &u32| {
                    let moves = first & 0xffff | second << 16;
                    u64::from(moves) | u64::from((second >> 16) * columns as u32) << 32
                };
                paired.extend(single[first as usize >> 16..][..columns].iter().map(both));
            }
        }
        Self {
            steps,
            columns,
            rarest: alphabet[ranks - 1],
            bits: wide.bits(),
        }
    }

    pub(crate) fn single(&self) -> &[u32] {
        &self.steps.single
    }

    /// Empty unless it pays. The column of two bytes is `first * columns + second`.
    pub(crate) fn paired(&self) -> &[u64] {
        &self.steps.paired
    }

    /// The row of `single` that a lane starts in: that of the last class, which has no children.
    pub fn start(&self) -> usize {
        self.single().len() - self.columns
    }

    pub(crate) fn columns(&self) -> usize {
        self.columns
    }

    /// The column of any byte.
    #[inline(always)]
    pub(crate) fn column(&self, byte: u8) -> u8 {
        byte.min((self.columns - 1) as u8)
    }

    /// The byte of the last rank.
    pub(crate) fn rarest(&self) -> u8 {
        self.rarest
    }

    pub fn bits(&self) -> usize {
        self.bits.into()
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.single()) + size_of_val(self.paired())
    }

    pub fn into_memory(self) -> WideSteps {
        self.steps
    }
}
