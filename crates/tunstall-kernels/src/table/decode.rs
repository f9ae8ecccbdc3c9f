//! For each tree and codeword, the word and the next tree.

use tunstall_format::model::{Model, entry_size};
use tunstall_markov::bounded::Node;

pub(super) const CACHE_LINE: usize = 64;

/// An entry is a word, padding, and three bytes: the word's length and the next tree.
///
/// Every entry names a tree below `trees` and has a length of at most `max_length`. An unused
/// codeword is an empty word that names tree 0.
#[derive(Debug)]
pub struct DecodeTable {
    bytes: Vec<u8>,
    /// Where the entries start, so that none straddles two cache lines needlessly.
    start: usize,
    entry_size: usize,
    trees: usize,
    max_length: usize,
}

impl DecodeTable {
    pub fn new(model: &Model) -> Self {
        let (entry_size, trees) = (entry_size(model.max_length()), model.tree_count());
        let max_length = usize::from(model.max_length());
        assert!(trees > 0 && max_length + 3 <= entry_size);
        let bytes = vec![0; model.table_bytes() + CACHE_LINE];
        let start = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        let mut table = Self {
            bytes,
            start,
            entry_size,
            trees,
            max_length,
        };
        match entry_size {
            8 => table.fill::<1>(model),
            16 => table.fill::<2>(model),
            32 => table.fill::<4>(model),
            64 => table.fill::<8>(model),
            _ => table.fill::<32>(model),
        }
        table
    }

    /// Entries of `N` 64-bit parts.
    fn fill<const N: usize>(&mut self, model: &Model) {
        let mut alphabet = [0; 256];
        alphabet[..model.alphabet.len()].copy_from_slice(&model.alphabet);
        let (trees, max_length) = (self.trees, self.max_length);
        let mut tables = self.bytes[self.start..].chunks_exact_mut(256 * 8 * N);
        let mut words = Vec::<[u64; N]>::new();
        model.for_each_tree(|nodes: &[Node]| {
            let table = tables.next().expect("a table for each tree");
            let entries = table.as_chunks_mut::<8>().0;
            words.resize(nodes.len().max(words.len()), [0; N]);
            let mut codeword = 0;
            for (at, node) in nodes.iter().enumerate().skip(1) {
                let length = usize::from(node.length);
                assert!(length <= max_length && usize::from(node.state) < trees);
                let mut word = words[usize::from(node.parent)];
                let symbol = node.symbol.map_or(0, |rank| alphabet[usize::from(rank)]);
                let last = length.saturating_sub(1);
                word[last / 8] |= u64::from(symbol) << (last % 8 * 8);
                words[at] = word;
                word[N - 1] |= (u64::from(node.state) << 8 | length as u64) << 40;
                // Whether a node is a leaf is hard to predict. The last node is one, so whatever
                // an inner node writes here is overwritten.
                entries[codeword * N..][..N].copy_from_slice(&word.map(u64::to_le_bytes));
                codeword += usize::from(node.is_leaf);
            }
        });
    }

    /// The entries, tree by tree.
    pub fn entries(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub fn entry_size(&self) -> usize {
        self.entry_size
    }

    pub fn max_length(&self) -> usize {
        self.max_length
    }

    pub fn trees(&self) -> usize {
        self.trees
    }

    /// The word and the next tree.
    #[inline]
    pub fn entry(&self, tree: usize, codeword: u8) -> (&[u8], usize) {
        let size = self.entry_size;
        let entry = &self.entries()[(tree * 256 + usize::from(codeword)) * size..][..size];
        (
            &entry[..entry[size - 3].into()],
            u16::from_le_bytes([entry[size - 2], entry[size - 1]]).into(),
        )
    }
}
