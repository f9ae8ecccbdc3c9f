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
            8 => table.fill::<8>(model),
            16 => table.fill::<16>(model),
            32 => table.fill::<32>(model),
            64 => table.fill::<64>(model),
            _ => table.fill::<256>(model),
        }
        table
    }

    fn fill<const SIZE: usize>(&mut self, model: &Model) {
        let mut alphabet = [0; 256];
        alphabet[..model.alphabet.len()].copy_from_slice(&model.alphabet);
        let (trees, max_length) = (self.trees, self.max_length);
        let mut tables = self.bytes[self.start..]
            .as_chunks_mut::<SIZE>()
            .0
            .chunks_exact_mut(256);
        let mut words = Vec::<[u8; SIZE]>::new();
        model.for_each_tree(|nodes: &[Node]| {
            let entries = tables.next().expect("a table for each tree");
            words.resize(nodes.len().max(words.len()), [0; SIZE]);
            let (words, mut codeword) = (&mut words[..], 0);
            for (at, node) in nodes.iter().enumerate().skip(1) {
                let (parent, length) = (usize::from(node.parent), usize::from(node.length));
                assert!(length <= max_length && usize::from(node.state) < trees);
                let symbol = node.symbol.map_or(0, |rank| alphabet[usize::from(rank)]);
                let last = length.saturating_sub(1) % SIZE;
                let byte = words[parent][last] | symbol;
                // Whether a node is a leaf is hard to predict. The last node is one, so whatever
                // an inner node writes to its entry is overwritten.
                let entry = &mut entries[codeword];
                // Each copy gets the byte apart, since loading a word right after that would stall.
                (words[at], *entry) = (words[parent], words[parent]);
                (words[at][last], entry[last], entry[SIZE - 3]) = (byte, byte, node.length);
                entry[SIZE - 2..].copy_from_slice(&node.state.to_le_bytes());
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
