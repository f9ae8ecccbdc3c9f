//! Input cut into a code's words.

use tunstall_core::{Code, Indexing, Word};

use crate::names::Spelling;
use crate::{Error, Names};

#[derive(Clone, Debug)]
pub(super) struct Parse {
    pub input: Vec<u32>,
    /// If the input ends inside a word, the last is a word that begins that way.
    pub words: Vec<Word>,
    /// Whether the codewords were given, and the input found from them.
    pub is_decoded: bool,
}

impl Parse {
    pub(super) fn new(code: &Code, names: &Names, input: Vec<u32>) -> Result<Self, Error> {
        let nodes = code.nodes()?;
        let mut state = code.model().start();
        for (offset, &symbol) in input.iter().enumerate() {
            let impossible = || Error::ImpossibleSymbol {
                name: names.symbol(symbol).into_owned(),
                offset,
                state: (code.model().states() > 1).then(|| names.state(state).into_owned()),
            };
            let branches = code.model().branches(state);
            let found = branches.binary_search_by_key(&symbol, |branch| branch.symbol);
            state = branches[found.map_err(|_| impossible())?].next;
        }
        let (mut tree, mut offset, mut words) = (code.start_tree(), 0, Vec::new());
        while offset < input.len() {
            let word = nodes.first_word(tree, &input[offset..])?;
            (tree, offset) = (word.next, offset + word.symbols.len());
            words.push(word);
        }
        Ok(Self {
            input,
            words,
            is_decoded: false,
        })
    }

    /// The words of these codewords. `length` says where the input ended inside the last.
    pub(super) fn of_codewords(
        code: &Code,
        spelling: &Spelling,
        codewords: &[u64],
        length: Option<usize>,
    ) -> Result<Self, Error> {
        let nodes = code.nodes()?;
        let firsts: Vec<u64> = (0..code.trees())
            .map(|tree| code.tree_leaves(tree).start)
            .collect();
        let (mut tree, mut input, mut words) = (code.start_tree(), Vec::new(), Vec::new());
        let mut least = 0;
        for (offset, &index) in codewords.iter().enumerate() {
            if code.indexing() == Indexing::Shared {
                tree = firsts.partition_point(|&first| first <= index) as u32 - 1;
            }
            let word = nodes
                .word(tree, index)
                .ok_or_else(|| Error::UnusedCodeword {
                    codeword: spelling.codeword(index),
                    offset,
                })?;
            (tree, least) = (word.next, input.len() + word.symbols.len().min(1));
            input.extend(&word.symbols);
            words.push(word);
        }
        let most = input.len();
        match length {
            Some(length) if !(least..=most).contains(&length) => {
                Err(Error::WrongLength { least, most })
            }
            _ => {
                input.truncate(length.unwrap_or(most));
                Ok(Self {
                    input,
                    words,
                    is_decoded: true,
                })
            }
        }
    }

    /// How many symbols of the last word are not input.
    pub(super) fn padding(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.symbols.len())
            .sum::<usize>()
            - self.input.len()
    }
}
