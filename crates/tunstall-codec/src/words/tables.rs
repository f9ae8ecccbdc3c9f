//! Flat tables that speed up codes of moderate size. Larger codes are walked node by node.
//!
//! Both tables number the leaves of all the trees together.

use super::{Error, Symbol};
use alloc::{vec, vec::Vec};
use tunstall_core::{Child, Code, CodeKind, Indexing, Node, Nodes};

/// The most leaves that a code with tables has.
pub(super) const MOST_LEAVES: u64 = 1 << 20;
/// The most steps in a parsing table, and the most symbols in a word table: 16 MiB of each.
const MOST_ENTRIES: usize = 1 << 22;
/// A word table has this many symbols to spare at its end, so short words copy in one piece.
pub(super) const SHORT_WORD: usize = 8;

/// What to add to the code's own index of a leaf to count the leaves of earlier trees too.
pub(super) fn index_offset(code: &Code, tree: u32) -> u64 {
    match code.indexing() {
        Indexing::Shared => 0,
        Indexing::PerTree => code.tree_leaves(stored_tree(code, tree)).start,
    }
}

/// The tree that holds the words of `tree`. All the shifts of a shifted code read the same one.
#[inline]
pub(super) fn stored_tree(code: &Code, tree: u32) -> u32 {
    tree.min(code.trees() - 1)
}

/// How far a parse has come: the tree of the word being read and, once that word is begun, its
/// place in the parsing table or, where there is no table, in the tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParseProgress {
    pub tree: u32,
    pub row: Option<usize>,
    pub node: Option<Node>,
}

impl ParseProgress {
    pub(super) fn start(code: &Code) -> Self {
        Self {
            tree: code.start_tree(),
            row: None,
            node: None,
        }
    }
}

/// Marks a step that ends a word; the other bits number the leaf.
const LEAF: u32 = 1 << 31;
const NO_STEP: u32 = u32::MAX;

/// One row for each internal node, the roots first, and one column for each symbol in use.
#[derive(Clone, Debug)]
pub(super) struct ParseTable {
    /// Column 0 is for the symbols that have no step anywhere.
    column_of: Vec<u32>,
    columns: usize,
    /// Where the child's row begins, or else the leaf, or else `NO_STEP`.
    steps: Vec<u32>,
    /// For each leaf, the tree of the next word.
    next_trees: Vec<u32>,
    /// For each row, the first leaf under its node.
    first_leaves: Vec<u32>,
}

impl ParseTable {
    pub(super) fn new(nodes: &Nodes, largest_symbol: u32) -> Option<Self> {
        let code = nodes.code();
        let is_plain = code.kind() == CodeKind::Tunstall && code.readings().is_none();
        if !is_plain || code.leaves() > MOST_LEAVES || u64::from(largest_symbol) >= MOST_LEAVES {
            return None;
        }
        let (mut column_of, mut columns) = (vec![0; largest_symbol as usize + 1], 1);
        for branch in (0..code.trees()).flat_map(|state| code.model().branches(state)) {
            if column_of[branch.symbol as usize] == 0 {
                column_of[branch.symbol as usize] = columns as u32;
                columns += 1;
            }
        }

        let mut rows: Vec<(Node, u32)> = (0..code.trees())
            .map(|tree| (nodes.root(tree), tree))
            .collect();
        let (mut steps, mut first_leaves) = (Vec::new(), Vec::new());
        let mut next_trees = vec![0; code.leaves() as usize];
        while let Some(&(node, tree)) = rows.get(first_leaves.len()) {
            if rows.len().checked_mul(columns)? > MOST_ENTRIES {
                return None;
            }
            let (row, offset) = (steps.len(), index_offset(code, tree));
            steps.resize(row + columns, NO_STEP);
            first_leaves.push((offset + nodes.indices(node).start) as u32);
            for edge in nodes.edges(node) {
                steps[row + column_of[edge.symbol as usize] as usize] = match edge.child {
                    Child::Node(child) => {
                        rows.push((child, tree));
                        (rows.len() - 1).checked_mul(columns)? as u32
                    }
                    Child::Leaf(index) => {
                        next_trees[(offset + index) as usize] = edge.next;
                        LEAF | (offset + index) as u32
                    }
                };
            }
        }
        Some(Self {
            column_of,
            columns,
            steps,
            next_trees,
            first_leaves,
        })
    }

    /// Gives `emit` the tree and the leaf of each word that ends in `input`, and moves `progress`
    /// on. `progress` is of no use after an error.
    #[inline]
    pub(super) fn parse<S: Symbol>(
        &self,
        progress: &mut ParseProgress,
        input: &[S],
        mut emit: impl FnMut(u32, u64),
    ) -> Result<(), Error> {
        let mut tree = progress.tree;
        let mut row = progress.row.unwrap_or(tree as usize * self.columns);
        for (offset, &symbol) in input.iter().enumerate() {
            let symbol: u32 = symbol.into();
            let column = self.column_of.get(symbol as usize).copied().unwrap_or(0);
            row = match self.steps[row + column as usize] {
                child @ ..LEAF => child as usize,
                NO_STEP => return Err(Error::UnknownSymbol { symbol, offset }),
                step => {
                    emit(tree, (step - LEAF).into());
                    tree = self.next_trees[(step - LEAF) as usize];
                    tree as usize * self.columns
                }
            };
        }
        progress.tree = tree;
        progress.row = (row != tree as usize * self.columns).then_some(row);
        Ok(())
    }

    /// The first leaf under the node whose row begins at `row`.
    pub(super) fn first_leaf(&self, row: usize) -> u64 {
        self.first_leaves[row / self.columns].into()
    }
}

#[derive(Clone, Copy, Debug)]
struct WordEntry {
    start: u32,
    length: u32,
    next_tree: u32,
}

/// Every word, spelled out.
#[derive(Clone, Debug)]
pub(super) struct WordTable {
    entries: Vec<WordEntry>,
    symbols: Vec<u32>,
}

impl WordTable {
    pub(super) fn new(code: &Code) -> Option<Self> {
        // A shift changes the first symbol of a word.
        if code.leaves() > MOST_LEAVES || code.kind() == CodeKind::Shifted {
            return None;
        }
        let (mut entries, mut symbols) = (Vec::with_capacity(code.leaves() as usize), Vec::new());
        let mut words = code.words().ok()?;
        while let Some(word) = words.advance() {
            if symbols.len() + word.symbols.len() + SHORT_WORD > MOST_ENTRIES {
                return None;
            }
            entries.push(WordEntry {
                start: symbols.len() as u32,
                length: word.symbols.len() as u32,
                next_tree: word.next,
            });
            symbols.extend(&word.symbols);
        }
        symbols.extend([0; SHORT_WORD]);
        Some(Self { entries, symbols })
    }

    /// The symbols from the start of a leaf's word on, the word's length, and the next tree.
    #[inline]
    pub(super) fn word(&self, leaf: u64) -> (&[u32], usize, u32) {
        let WordEntry {
            start,
            length,
            next_tree,
        } = self.entries[leaf as usize];
        (&self.symbols[start as usize..], length as usize, next_tree)
    }
}
