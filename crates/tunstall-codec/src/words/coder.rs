//! Symbols to codewords, and back.

use super::packing::Unpacker;
use super::tables::{
    MOST_LEAVES, ParseProgress, ParseTable, SHORT_WORD, WordTable, index_offset, stored_tree,
};
use super::{Error, Packing, Symbol};
use alloc::vec::Vec;
use tunstall_core::{Child, Code, CodeKind, Indexing, Nodes};

/// Encodes and decodes with one code. It can be kept, and shared between threads.
///
/// Input begins in the [start state](tunstall_core::Model::start) of the code's model. A code of
/// up to 2^20 leaves gets tables, of at most 64 MiB. A larger one is walked node by node, so even
/// a binary code of 2^62 leaves works. AIVF and shifted codes are parsed node by node at any size.
#[derive(Clone)]
pub struct Coder {
    pub(super) nodes: Nodes<'static>,
    parse_table: Option<ParseTable>,
    word_table: Option<WordTable>,
    indexing: Indexing,
    packing: Packing,
    /// The number of leaves before each tree, and then that of them all.
    tree_bounds: Vec<u64>,
    largest_symbol: u32,
}

impl core::fmt::Debug for Coder {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter
            .debug_struct("Coder")
            .field("leaves", &self.code().leaves())
            .field("indexing", &self.indexing)
            .finish_non_exhaustive()
    }
}

impl Coder {
    /// A coder that writes the code's own codewords.
    ///
    /// # Errors
    /// If memory is short.
    pub fn new(code: &Code) -> Result<Self, Error> {
        Self::with_indexing(code, code.indexing())
    }

    /// A coder that numbers the words of several trees in the given way.
    ///
    /// With [`Indexing::Shared`] every codeword decodes alone, and a damaged one gives one wrong
    /// word. That word may have another length, which shifts all later symbols. With
    /// [`Indexing::PerTree`] codewords are smaller, but the later words can be wrong too, as they
    /// can under a shifted code with either indexing. If this is not the code's own indexing,
    /// codewords get the fewest bits or digits that hold them, at a different [rate](Coder::rate).
    ///
    /// # Errors
    /// If memory is short, or the codewords would pass their largest size.
    pub fn with_indexing(code: &Code, indexing: Indexing) -> Result<Self, Error> {
        let trees = || (0..code.trees()).map(|tree| code.tree_leaves(tree));
        let size = match indexing {
            own if own == code.indexing() || code.trees() == 1 => code.size(),
            Indexing::Shared => code.size().fitted_to(code.leaves().max(2)),
            Indexing::PerTree => code.size().fitted_to(
                trees()
                    .map(|leaves| leaves.end - leaves.start)
                    .fold(2, u64::max),
            ),
        };
        let last_branches =
            (0..code.model().states()).filter_map(|state| code.model().branches(state).last());
        let largest_symbol = last_branches.map(|branch| branch.symbol).max().unwrap_or(0);
        let nodes = match code.leaves() {
            ..=MOST_LEAVES => code.listed()?.into_owned().into_nodes()?,
            _ => code.clone().into_nodes()?,
        };
        Ok(Self {
            parse_table: ParseTable::new(&nodes, largest_symbol),
            word_table: WordTable::new(nodes.code()),
            nodes,
            indexing,
            packing: Packing::new(size)?,
            tree_bounds: trees()
                .map(|leaves| leaves.start)
                .chain([code.leaves()])
                .collect(),
            largest_symbol,
        })
    }

    /// The code.
    pub fn code(&self) -> &Code {
        self.nodes.code()
    }

    /// The bits that this coder writes for each symbol. Unlike [`Code::rate`], that follows its
    /// indexing and its packing.
    pub fn rate(&self) -> f64 {
        self.packing.bits_per_codeword() / self.code().expected_length()
    }

    /// How this coder lays its codewords out in bytes.
    pub fn packing(&self) -> Packing {
        self.packing
    }

    /// Cuts the input into words, and returns their codewords.
    ///
    /// If the input ends inside a word, the last codeword is that of a word that would
    /// [complete it](Nodes::closing_index).
    ///
    /// # Errors
    /// If a symbol cannot occur where it stands.
    pub fn parse<S: Symbol>(&self, input: &[S]) -> Result<Vec<u64>, Error> {
        let mut codewords = Vec::new();
        self.read_words(input, |codeword| codewords.push(codeword))?;
        Ok(codewords)
    }

    /// [Parses](Coder::parse) the input and [packs](Packing) the codewords.
    ///
    /// # Errors
    /// If a symbol cannot occur where it stands.
    pub fn encode<S: Symbol>(&self, input: &[S]) -> Result<Vec<u8>, Error> {
        let mut packer = self.packing.packer();
        self.read_words(input, |codeword| packer.put(codeword))?;
        Ok(packer.finish())
    }

    /// Joins the words of these codewords, and stops after `limit` symbols if there are more.
    ///
    /// # Errors
    /// If a codeword stands for no word, or the code's symbols do not fit in `S`.
    pub fn expand<S: Symbol>(&self, codewords: &[u64], limit: usize) -> Result<Vec<S>, Error> {
        self.collect_words(&mut codewords.iter().copied(), limit)
    }

    /// Decodes what [`Coder::encode`] made of `length` symbols.
    ///
    /// # Errors
    /// As [`Coder::decode_into`].
    pub fn decode<S: Symbol>(&self, bytes: &[u8], length: usize) -> Result<Vec<S>, Error> {
        let mut codewords = self.packing.unpacker(bytes);
        let output = self.collect_words(&mut codewords, length)?;
        check_end(&codewords, output.len(), length)?;
        Ok(output)
    }

    /// Decodes what [`Coder::encode`] made of `output.len()` symbols, with no allocation.
    ///
    /// # Errors
    /// If the bytes end too soon or go on too long, a codeword stands for no word, or the code's
    /// symbols do not fit in `S`. A length that is wrong by less than a byte's words goes unnoticed.
    pub fn decode_into<S: Symbol>(&self, bytes: &[u8], output: &mut [S]) -> Result<(), Error> {
        let mut codewords = self.packing.unpacker(bytes);
        let length = output.len();
        let found = self.write_words::<S, _>(&mut codewords, length, |at, symbols, count| {
            match (
                output[at..].first_chunk_mut::<SHORT_WORD>(),
                symbols.first_chunk(),
            ) {
                // The words that follow overwrite the excess.
                (Some(room), Some(short)) if count <= SHORT_WORD => *room = short.map(S::narrow),
                _ => {
                    for (slot, &symbol) in output[at..].iter_mut().zip(&symbols[..count]) {
                        *slot = S::narrow(symbol);
                    }
                }
            }
            Ok::<_, Error>(())
        })?;
        check_end(&codewords, found, length)
    }

    #[inline]
    fn read_words<S: Symbol>(&self, input: &[S], mut put: impl FnMut(u64)) -> Result<(), Error> {
        let mut progress = ParseProgress::start(self.code());
        self.advance(&mut progress, input, &mut put)?;
        self.unfinished(&progress).into_iter().for_each(put);
        Ok(())
    }

    /// Gives `put` the codeword of each word that ends in `input`.
    #[inline]
    pub(super) fn advance<S: Symbol>(
        &self,
        progress: &mut ParseProgress,
        input: &[S],
        mut put: impl FnMut(u64),
    ) -> Result<(), Error> {
        let mut emit = |tree: u32, leaf: u64| put(self.codeword_of(tree, leaf));
        if let Some(table) = &self.parse_table {
            return table.parse(progress, input, emit);
        }
        for (offset, &symbol) in input.iter().enumerate() {
            let symbol = symbol.into();
            let (tree, edge) = loop {
                let tree = progress.tree;
                let node = progress
                    .node
                    .take()
                    .unwrap_or_else(|| self.nodes.root(tree));
                if let Some(edge) = self.nodes.step(node, symbol) {
                    break (tree, edge);
                }
                // The word ends before this symbol, which the next tree is asked for.
                let own = self.nodes.inner_word(node);
                let own = own.ok_or(Error::UnknownSymbol { symbol, offset })?;
                emit(tree, index_offset(self.code(), tree) + own.index);
                progress.tree = own.next;
            };
            match edge.child {
                Child::Node(child) => progress.node = Some(child),
                Child::Leaf(index) => {
                    emit(tree, index_offset(self.code(), tree) + index);
                    progress.tree = edge.next;
                }
            }
        }
        Ok(())
    }

    /// The codeword of a word that would complete the one being read, if one is begun.
    pub(super) fn unfinished(&self, progress: &ParseProgress) -> Option<u64> {
        let leaf = match &self.parse_table {
            Some(table) => table.first_leaf(progress.row?),
            None => {
                index_offset(self.code(), progress.tree) + self.nodes.closing_index(progress.node?)
            }
        };
        Some(self.codeword_of(progress.tree, leaf))
    }

    #[inline]
    fn codeword_of(&self, tree: u32, leaf: u64) -> u64 {
        match self.indexing {
            Indexing::Shared => leaf,
            Indexing::PerTree => leaf - self.tree_bounds[stored_tree(self.code(), tree) as usize],
        }
    }

    /// The output grows with the words found, so a wrong `limit` costs no memory.
    fn collect_words<S: Symbol>(
        &self,
        codewords: &mut impl Iterator<Item = u64>,
        limit: usize,
    ) -> Result<Vec<S>, Error> {
        let mut output = Vec::new();
        self.write_words::<S, _>(codewords, limit, |_, symbols, count| {
            output.extend(symbols[..count].iter().copied().map(S::narrow));
            Ok::<_, Error>(())
        })?;
        Ok(output)
    }

    /// Calls `put(at, symbols, count)` for each run of output, which is `symbols[..count]`, up to
    /// `limit` symbols in all. Returns their number.
    #[inline]
    pub(super) fn write_words<S: Symbol, E: From<Error>>(
        &self,
        codewords: &mut impl Iterator<Item = u64>,
        limit: usize,
        mut put: impl FnMut(usize, &[u32], usize) -> Result<(), E>,
    ) -> Result<usize, E> {
        if u64::from(self.largest_symbol) >> S::BITS != 0 {
            return Err(Error::SymbolTooWide {
                symbol: self.largest_symbol,
                bits: S::BITS,
            }
            .into());
        }
        let code = self.code();
        let (mut tree, mut at, mut position) = (code.start_tree(), 0, 0);
        while at < limit {
            let Some(codeword) = codewords.next() else {
                break;
            };
            let bad = || Error::BadCodeword { codeword, position };
            let leaf = self
                .leaf_of(stored_tree(code, tree), codeword)
                .ok_or_else(bad)?;
            if let Some(table) = &self.word_table {
                let (symbols, length, next_tree) = table.word(leaf);
                let count = length.min(limit - at);
                put(at, symbols, count)?;
                (at, tree) = (at + count, next_tree);
            } else {
                if code.kind() != CodeKind::Shifted {
                    tree = self.tree_bounds.partition_point(|&first| first <= leaf) as u32 - 1;
                }
                let index = leaf - index_offset(code, tree);
                let mut child = Child::Node(self.nodes.root(tree));
                while let Child::Node(node) = child
                    && at < limit
                {
                    let Some(edge) = self.nodes.toward(node, index) else {
                        let own = self.nodes.inner_word(node).filter(|own| own.index == index);
                        tree = own.ok_or_else(bad)?.next;
                        break;
                    };
                    put(at, &[edge.symbol], 1)?;
                    (at, tree, child) = (at + 1, edge.next, edge.child);
                }
            }
            position += 1;
        }
        Ok(at)
    }

    /// Where a codeword's leaf comes among the leaves of all the trees.
    #[inline]
    fn leaf_of(&self, tree: u32, codeword: u64) -> Option<u64> {
        let (first, end) = match self.indexing {
            Indexing::Shared => (0, *self.tree_bounds.last()?),
            Indexing::PerTree => (
                self.tree_bounds[tree as usize],
                self.tree_bounds[tree as usize + 1],
            ),
        };
        (codeword < end - first).then(|| first + codeword)
    }
}

pub(super) fn check_end(codewords: &Unpacker, found: usize, expected: usize) -> Result<(), Error> {
    match codewords.bytes_left() {
        _ if found < expected => Err(Error::Truncated { found, expected }),
        0 => Ok(()),
        bytes => Err(Error::TrailingBytes { bytes }),
    }
}
