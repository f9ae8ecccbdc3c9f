//! For each wide codeword, its word and the shift of the next.

use super::decode::CACHE_LINE;
use std::ops::Range;
use tunstall_format::model::{Model, Paired, PairedTree, WIDE_ENTRY_SIZES, Wide};
use tunstall_markov::wide::{Block, Parents};

/// Entries of 8 bytes are made this many at a time, past the end of a block if need be.
const BATCH: usize = 4;
/// One in the length of an entry's last part.
const ONE_SYMBOL: u64 = 1 << 56;
/// The most ranks of a code whose words can be [`Spelling::Nibbles`].
pub const NIBBLE_RANKS: usize = 16;

/// The memory of a table, to reuse.
pub type TableMemory = Vec<[u8; 8]>;

/// How an entry holds its word. A *symbol* is what [`Model::symbol`] gives for a rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// Symbols, for a code without shifts.
    Symbols,
    /// Symbols but for the first, which is looked up from its rank and the shift of the word before.
    /// A word's own shift comes before its length.
    LookedUp,
    /// Ranks, with the word's shift in the high half of its last byte. A later pass adds each shift
    /// to the next rank, so copying these words is as fast as without shifts.
    Nibbles,
}

/// An entry is a word, padding, and the word's length.
///
/// There is an entry for every codeword, and each word is shorter than its entry. An unused codeword
/// is rank 0 alone, with no shift.
#[derive(Debug)]
pub struct WideDecodeTable {
    /// The entries in little-endian parts, from `start` on. Before that lie the nodes that are no words.
    parts: TableMemory,
    start: usize,
    bits: u8,
    entry_size: usize,
    spelling: Spelling,
    symbols: [u8; 256],
}

impl WideDecodeTable {
    /// Words are [`Spelling::Nibbles`] only if the caller `can_shuffle`. `memory` is reused.
    #[inline(always)]
    pub(crate) fn new(model: &Model, wide: &Wide, can_shuffle: bool, memory: TableMemory) -> Self {
        let spelling = Spelling::of(wide.is_shifted(), model.ranks(), can_shuffle);
        let words = wide.tree().words();
        let mut table = Self::blank(model, (wide.bits(), spelling), words.clone(), memory);
        let first = table.start - words.start * table.entry_size / 8;
        match table.entry_size / 8 {
            1 => table.fill::<1>(wide, first),
            2 => table.fill::<2>(wide, first),
            4 => table.fill::<4>(wide, first),
            _ => table.fill::<8>(wide, first),
        }
        table.fill_unused(words.len());
        table
    }

    #[inline(always)]
    pub(crate) fn of_pairs(model: &Model, paired: &Paired) -> Self {
        let tree = paired.tree(&paired.successions(), 1 << paired.bits);
        let mut table = Self::blank(model, (paired.bits, Spelling::Symbols), 0..0, Vec::new());
        match table.entry_size / 8 {
            1 => table.fill_by_length::<1>(&tree),
            2 => table.fill_by_length::<2>(&tree),
            4 => table.fill_by_length::<4>(&tree),
            _ => table.fill_by_length::<8>(&tree),
        }
        table.fill_unused(tree.nodes.len());
        table
    }

    /// Room for the nodes before the `words` too. What `parts` held is still there.
    #[inline(always)]
    fn blank(
        model: &Model,
        (bits, spelling): (u8, Spelling),
        words: Range<usize>,
        mut parts: TableMemory,
    ) -> Self {
        let entry_size = spelling.entry_size(model.max_length().into());
        let size = entry_size / 8;
        let entries = words.start + (1 << bits) + BATCH;
        parts.resize(entries * size + CACHE_LINE / 8, [0; 8]);
        let padding = parts[words.start * size..].as_ptr().addr().wrapping_neg() % CACHE_LINE / 8;
        let mut symbols = [0; 256];
        for (rank, symbol) in symbols[..model.ranks()].iter_mut().enumerate() {
            *symbol = model.symbol(rank);
        }
        if model.ranks() <= NIBBLE_RANKS {
            symbols.copy_within(..NIBBLE_RANKS, NIBBLE_RANKS);
        }
        Self {
            parts,
            start: padding + words.start * size,
            bits,
            entry_size,
            spelling,
            symbols,
        }
    }

    /// Every spelling then reads forged codewords in the same way.
    fn fill_unused(&mut self, words: usize) {
        let entries =
            &mut self.parts[self.start..].as_flattened_mut()[..self.entry_size << self.bits];
        entries[words * self.entry_size..].fill(0);
        for entry in entries.chunks_mut(self.entry_size).skip(words) {
            entry[0] = self.symbols[0] * u8::from(self.spelling == Spelling::Symbols);
            entry[self.entry_size - 1] = 1;
        }
    }

    /// Entries of `N` parts, which are all zeros so far.
    #[inline(always)]
    fn fill_by_length<const N: usize>(&mut self, tree: &PairedTree) {
        assert!(tree.ends.len() < 8 * N);
        let (entries, mut start) = (self.parts[self.start..].as_chunks_mut::<N>().0, 0);
        for (length, &end) in tree.ends.iter().enumerate() {
            let (shorter, new) = entries[..end].split_at_mut(start);
            for (new, node) in new.iter_mut().zip(&tree.nodes[start..]) {
                let symbol = self.symbols[node.rank()];
                *new = shorter.get(node.parent()).copied().unwrap_or([[0; 8]; N]);
                if N == 1 {
                    new[0] = (u64::from_le_bytes(new[0])
                        + (ONE_SYMBOL | u64::from(symbol) << (8 * length)))
                        .to_le_bytes();
                } else {
                    new.as_flattened_mut()[length] = symbol;
                    new[N - 1][7] = length as u8 + 1;
                }
            }
            start = end;
        }
    }

    /// Entries of `N` parts, with that of node 0 at `first`.
    #[inline(always)]
    fn fill<const N: usize>(&mut self, wide: &Wide, first: usize) {
        let (tree, entries) = (wide.tree(), self.parts[first..].as_chunks_mut::<N>().0);
        assert!(tree.longest() < 8 * N);
        let (symbols, spelling) = (&self.symbols, self.spelling);
        // What a longer word keeps of each part, and of the last.
        let kept = match spelling {
            Spelling::Symbols => [u64::MAX; 2],
            Spelling::LookedUp => [u64::MAX, !(0xff << 48)],
            Spelling::Nibbles => [0x0f0f_0f0f_0f0f_0f0f, 0xff0f_0f0f_0f0f_0f0f],
        };
        tree.for_each_block(
            #[inline(always)]
            |block: Block| {
                let shift = wide.shift(tree.children(block.class)) as u8;
                let byte = |rank: usize, is_first: bool| match spelling {
                    Spelling::Nibbles => rank as u8 | shift << 4,
                    Spelling::LookedUp if is_first => rank as u8,
                    _ => symbols[rank],
                };
                let tail = match spelling {
                    Spelling::LookedUp => ONE_SYMBOL | u64::from(shift) << 48,
                    Spelling::Symbols | Spelling::Nibbles => ONE_SYMBOL,
                };
                if let Parents::Class(class) = block.parents {
                    let (parents, byte) = (tree.nodes(class).start, byte(block.symbol, false));
                    return extend(entries, parents, block.nodes, byte, kept, tail);
                }
                for (entry, rank) in entries[block.nodes].iter_mut().zip(block.symbol..) {
                    *entry = [[0; 8]; N];
                    entry[N - 1] = tail.to_le_bytes();
                    entry[0][0] = byte(rank, true);
                }
            },
        );
    }

    pub fn entries(&self) -> &[u8] {
        &self.parts[self.start..].as_flattened()[..self.entry_size << self.bits]
    }

    pub fn bits(&self) -> usize {
        self.bits.into()
    }

    pub fn entry_size(&self) -> usize {
        self.entry_size
    }

    pub fn spelling(&self) -> Spelling {
        self.spelling
    }

    /// The symbol of each rank, and zero past the last. With few ranks, a forged shift wraps at 16.
    pub fn symbols(&self) -> &[u8; 256] {
        &self.symbols
    }

    /// The bytes of the entries and of the nodes before them, which can be nearly as many.
    pub fn memory(&self) -> usize {
        size_of_val(&self.parts[..])
    }

    pub fn into_memory(self) -> TableMemory {
        self.parts
    }
}

impl Spelling {
    pub fn of(is_shifted: bool, ranks: usize, can_shuffle: bool) -> Self {
        match is_shifted {
            false => Self::Symbols,
            true if can_shuffle && ranks <= NIBBLE_RANKS => Self::Nibbles,
            true => Self::LookedUp,
        }
    }

    /// The longest word in an entry of this `size`.
    pub fn word_limit(self, size: usize) -> usize {
        size - 1 - usize::from(self == Self::LookedUp)
    }

    /// The smallest entry for words of up to `longest` symbols, which a model allows.
    pub fn entry_size(self, longest: usize) -> usize {
        let mut sizes = WIDE_ENTRY_SIZES.into_iter();
        sizes
            .find(|&size| longest <= self.word_limit(size))
            .expect("a model's words fit")
    }
}

/// Makes the entries of `nodes` from those at `parents`, with `byte` appended. The bits of `kept`
/// stay, and `tail` is added to their last parts.
#[inline(always)]
fn extend<const N: usize>(
    entries: &mut [[[u8; 8]; N]],
    parents: usize,
    nodes: Range<usize>,
    byte: u8,
    kept: [u64; 2],
    tail: u64,
) {
    if N == 1 {
        let entries = entries.as_flattened_mut();
        for at in (0..nodes.len()).step_by(BATCH) {
            let old: [[u8; 8]; BATCH] = entries[parents + at..][..BATCH]
                .try_into()
                .expect("a batch");
            let new = old.map(|entry| {
                let entry = u64::from_le_bytes(entry);
                let longer = entry & kept[1] | u64::from(byte) << (entry >> 53 & 0x38);
                longer.wrapping_add(tail).to_le_bytes()
            });
            entries[nodes.start + at..][..BATCH].copy_from_slice(&new);
        }
        return;
    }
    let (old, new) = entries[..nodes.end].split_at_mut(nodes.start);
    let kept: [u64; N] = std::array::from_fn(|part| kept[usize::from(part == N - 1)]);
    let added: [u64; N] = std::array::from_fn(|part| if part == N - 1 { tail } else { 0 });
    for (new, old) in new.iter_mut().zip(&old[parents..]) {
        *new = std::array::from_fn(|part| {
            (u64::from_le_bytes(old[part]) & kept[part])
                .wrapping_add(added[part])
                .to_le_bytes()
        });
        new.as_flattened_mut()[usize::from(old[N - 1][7]) % (8 * N)] = byte;
    }
}
