//! Words, states and codewords as people read them.

use tunstall_core::{Code, CodeKind, Size};

use super::Names;
use crate::Error;
use crate::escape::{shortened, visible};
use crate::figure::grouped;
use crate::packing::packed_bits;

/// The longest word, in symbols, that a table or a picture shows whole.
const LONGEST_WORD: usize = 40;
/// The longest name, in characters, that a picture shows whole.
const LONGEST_LABEL: usize = 24;

/// Spells the parts of one code. All its text is free of hidden characters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling<'a> {
    code: &'a Code,
    pub names: &'a Names,
    /// Whether each symbol is one character, so that a word needs no spaces.
    compact: bool,
    digits: u32,
    radix: u32,
}

impl<'a> Spelling<'a> {
    pub(crate) fn new(code: &'a Code, names: &'a Names) -> Self {
        let all_named = names.symbols.len() as u64 >= code.model().symbols();
        let one_character = |name: &String| name.chars().count() == 1;
        let compact = names.is_fitted
            || (names.symbols.iter().all(one_character)
                && (all_named || code.model().symbols() <= 10));
        let (digits, radix) = match code.size() {
            Size::Digits { digits, radix } => (digits, radix),
            _ => (packed_bits(code), 2),
        };
        Self {
            code,
            names,
            compact,
            digits,
            radix,
        }
    }

    pub(crate) fn symbol(&self, symbol: u32) -> String {
        match &*self.names.symbol(symbol) {
            " " => "␣".into(),
            // Among escapes such as \n, a backslash of its own would be misread.
            "\\" if self.compact => "\\\\".into(),
            name if name.contains(' ') || name.is_empty() => format!("\"{}\"", visible(name)),
            name => visible(name),
        }
    }

    pub(crate) fn state(&self, state: u32) -> String {
        state_as_shown(&self.names.state(state))
    }

    /// A tree goes by its state, and by how many symbols its root skips.
    pub(crate) fn tree(&self, tree: u32) -> String {
        let root = self.code.root(tree);
        match (self.code.kind(), self.code.model().states(), root.skipped) {
            (CodeKind::Tunstall, ..) | (_, 2.., 0) => self.state(root.state),
            (_, 1, skipped) => skipped.to_string(),
            (_, _, skipped) => format!("{}+{skipped}", self.state(root.state)),
        }
    }

    /// What the number that one word hands to the next is called.
    pub(crate) fn tree_noun(&self) -> &'static str {
        match self.code.kind() {
            CodeKind::Shifted => "shift",
            _ => "tree",
        }
    }

    pub(crate) fn word(&self, symbols: &[u32]) -> String {
        let symbols: Vec<String> = symbols.iter().map(|&symbol| self.symbol(symbol)).collect();
        symbols.join(self.gap())
    }

    /// A word with its middle left out if it is long.
    pub(crate) fn short_word(&self, symbols: &[u32]) -> String {
        if symbols.is_empty() && self.code.kind() == CodeKind::Aivf {
            return "(empty)".into();
        }
        if symbols.len() <= LONGEST_WORD {
            return self.word(symbols);
        }
        let kept = LONGEST_WORD / 4;
        let (head, tail) = (
            self.word(&symbols[..kept]),
            self.word(&symbols[symbols.len() - kept..]),
        );
        let (gap, length) = (self.gap(), grouped(symbols.len() as u64));
        format!("{head}{gap}…{gap}{tail} ({length} symbols)")
    }

    /// A symbol or a state cut to fit a picture.
    pub(crate) fn label(name: &str) -> String {
        shortened(name, LONGEST_LABEL)
    }

    /// A codeword's digits, the most significant first.
    pub(crate) fn codeword(&self, index: u64) -> String {
        let radix = u64::from(self.radix);
        let digits = (0..self.digits)
            .rev()
            .map(|place| (index / radix.pow(place) % radix) as u32);
        if self.radix <= 36 {
            digits
                .filter_map(|digit| char::from_digit(digit, self.radix))
                .collect()
        } else {
            digits
                .map(|digit| digit.to_string())
                .collect::<Vec<_>>()
                .join(":")
        }
    }

    /// Reads codewords as [`Spelling::codeword`] writes them: run together, or with commas or spaces
    /// between them.
    pub(crate) fn read_codewords(&self, text: &str) -> Result<Vec<u64>, Error> {
        let (digits, radix) = (self.digits, self.radix);
        let mut codewords = Vec::new();
        for piece in text.split(|c: char| c == ',' || c == '|' || c.is_whitespace()) {
            let values: Vec<Option<u32>> = match radix {
                ..=36 => piece.chars().map(|c| c.to_digit(radix)).collect(),
                _ => (piece.split_terminator(':'))
                    .map(|digit| digit.parse().ok().filter(|&digit| digit < radix))
                    .collect(),
            };
            for group in values.chunks(digits as usize) {
                let join = |high, digit: &Option<u32>| {
                    Some(high * u64::from(radix) + u64::from((*digit)?))
                };
                let codeword = group
                    .iter()
                    .try_fold(0, join)
                    .filter(|_| group.len() == digits as usize);
                codewords.push(codeword.ok_or_else(|| Error::BadCodeword {
                    text: piece.into(),
                    offset: codewords.len(),
                    size: match radix {
                        2 => Size::Bits(digits),
                        _ => Size::Digits { digits, radix },
                    },
                })?);
            }
        }
        Ok(codewords)
    }

    fn gap(&self) -> &'static str {
        if self.compact { "" } else { " " }
    }
}

pub(crate) fn state_as_shown(name: &str) -> String {
    let name = visible(name);
    if name.trim() == name {
        name
    } else {
        name.replace(' ', "␣")
    }
}
