//! Why symbols or codewords were refused.

use core::fmt;

/// Why coding with a [`Coder`](super::Coder) or a [`Packing`](super::Packing) failed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The code or its size cannot be used.
    Code(tunstall_core::Error),
    /// The input holds a symbol that the code has no word for at that point.
    UnknownSymbol {
        /// The symbol.
        symbol: u32,
        /// How many symbols come before it.
        offset: usize,
    },
    /// A codeword stands for no word, or does not fit its packing.
    BadCodeword {
        /// The codeword.
        codeword: u64,
        /// How many codewords come before it.
        position: usize,
    },
    /// A digit is not below the radix, or the digits end inside a codeword.
    BadDigit {
        /// How many digits come before it.
        position: usize,
    },
    /// The data ends before the number of symbols or codewords asked for.
    Truncated {
        /// How many it holds.
        found: usize,
        /// How many were asked for.
        expected: usize,
    },
    /// The data goes on after the number of symbols asked for.
    TrailingBytes {
        /// How many bytes are left over.
        bytes: usize,
    },
    /// The code has a symbol too large for the type asked for.
    SymbolTooWide {
        /// The code's largest symbol.
        symbol: u32,
        /// The width of the type.
        bits: u32,
    },
    /// A code of symbols was given readings, or asked for them.
    NotForReadings,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(error) => error.fmt(f),
            &Self::UnknownSymbol { symbol, offset } => {
                tunstall_core::Error::UnknownSymbol { symbol, offset }.fmt(f)
            }
            Self::BadCodeword { codeword, position } => write!(
                f,
                "codeword {codeword} at position {position} is not in the code: the data is damaged, or needs another code"
            ),
            Self::BadDigit { position } => write!(
                f,
                "the digit at position {position} is missing or too large: give whole codewords of digits below the radix"
            ),
            Self::Truncated { found, expected } => write!(
                f,
                "the data ends after {found} of the {expected} items asked for: it is cut short, or the length is wrong"
            ),
            Self::TrailingBytes { bytes } => write!(
                f,
                "the data goes on for {bytes} more bytes: decode with the length that was encoded"
            ),
            Self::SymbolTooWide { symbol, bits } => write!(
                f,
                "the code has the symbol {symbol}, which does not fit in {bits} bits: decode into a wider type"
            ),
            Self::NotForReadings => write!(
                f,
                "this code is for symbols, not readings: build one from a log"
            ),
        }
    }
}

impl core::error::Error for Error {}

impl From<tunstall_core::Error> for Error {
    fn from(error: tunstall_core::Error) -> Self {
        Self::Code(error)
    }
}
