//! What can go wrong, and what to do about it.

use crate::limits;
use alloc::vec::Vec;
use core::{fmt, ops::RangeInclusive};

/// Why a source, a size or a code was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// No symbol has a probability above zero.
    EmptySource,
    /// A probability is negative, infinite or not a number.
    BadProbability {
        /// The symbol that has it.
        symbol: u32,
        /// The value given.
        value: f64,
    },
    /// The probabilities do not add up to 1.
    BadSum {
        /// What they add up to.
        sum: f64,
    },
    /// A source has more than [`Source::MAX_SYMBOLS`](crate::Source::MAX_SYMBOLS) symbols.
    TooManySymbols {
        /// How many it has.
        symbols: usize,
    },
    /// The digits of a size have a radix below 2.
    BadRadix {
        /// The radix given.
        radix: u32,
    },
    /// A size has fewer codewords than the code has words.
    SizeTooSmall {
        /// The size given.
        size: crate::Size,
        /// The fewest codewords that would do.
        needed: u64,
    },
    /// A size has more than [`Size::MAX_CODEWORDS`](crate::Size::MAX_CODEWORDS) codewords.
    SizeTooLarge,
    /// A code would hold more than [`Code::MAX_NODES`](crate::Code::MAX_NODES) internal nodes.
    TooManyNodes {
        /// How many it would hold.
        nodes: u64,
    },
    /// The allocator refused the memory.
    OutOfMemory {
        /// How much was asked for.
        bytes: u64,
    },
    /// The builder works on sources of two symbols only.
    NotBinary {
        /// How many symbols of the source can occur.
        symbols: usize,
    },
    /// The quadratic builder would take minutes or more.
    TooSlow {
        /// How many leaves were asked for.
        leaves: u64,
    },
    /// No [`Builder`](crate::Builder) has the name given.
    UnknownBuilder,
    /// A reused builder was given more symbols or leaves than it was made for.
    BuilderTooSmall {
        /// The most symbols it takes.
        symbols: usize,
        /// The most leaves it takes.
        leaves: u64,
    },
    /// The code was not built from a memoryless source, so there is no order to continue.
    NotGrowable,
    /// A word list leaves some input with no word.
    MissingWord {
        /// A word that would fill the gap.
        word: Vec<u32>,
    },
    /// In a word list, one word is the beginning of another, or is listed twice.
    OverlappingWords {
        /// The shorter word.
        prefix: Vec<u32>,
        /// The word that begins with it.
        word: Vec<u32>,
    },
    /// A word list holds a word with no symbols.
    EmptyWord,
    /// A symbol cannot occur at this point of a word or of the input.
    UnknownSymbol {
        /// The symbol.
        symbol: u32,
        /// How many symbols come before it.
        offset: usize,
    },
    /// The parts given for a [`Model`](crate::Model) or a [`Code`](crate::Code) do not fit together.
    Malformed {
        /// The rule that they break.
        rule: &'static str,
    },
    /// No [`CodeKind`](crate::CodeKind) has the name given.
    UnknownKind,
    /// [`Readings`](crate::Readings) have no bits, or more than 16.
    BadWidth {
        /// The width given.
        width: u32,
    },
    /// A reading does not fit its width.
    OutsideWidth {
        /// The reading.
        reading: i32,
        /// How many readings come before it.
        offset: usize,
        /// The readings that fit.
        range: RangeInclusive<i32>,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptySource => {
                write!(
                    f,
                    "no symbol can occur: give at least one a probability above 0"
                )
            }
            Self::BadProbability { symbol, value } => write!(
                f,
                "symbol {symbol} has probability {value}: use a number from 0 to 1"
            ),
            Self::BadSum { sum } => write!(
                f,
                "the probabilities add up to {}: make them add up to 1, or give counts",
                *sum as f32
            ),
            Self::TooManySymbols { symbols } => write!(
                f,
                "the source has {symbols} symbols: use at most {}",
                limits::MAX_SYMBOLS
            ),
            Self::BadRadix { radix } => {
                write!(f, "a radix of {radix} has too few digits: use 2 or more")
            }
            Self::SizeTooSmall { size, needed } => write!(
                f,
                "{size} cannot give {needed} codewords: at least {} needed",
                WithVerb(size.fitted_to(*needed))
            ),
            Self::SizeTooLarge => {
                write!(
                    f,
                    "the size is past the limit of 2^62 codewords: use a smaller one"
                )
            }
            Self::TooManyNodes { nodes } => write!(
                f,
                "the code would hold {nodes} internal nodes, past the limit of {}: use a smaller size",
                limits::MAX_NODES
            ),
            Self::OutOfMemory { bytes } => write!(
                f,
                "the code needs {} MiB of memory, which is not available: use a smaller size",
                bytes.div_ceil(1 << 20)
            ),
            Self::NotBinary { symbols } => write!(
                f,
                "this builder needs a source of 2 symbols, not {symbols}: use the default builder"
            ),
            Self::TooSlow { leaves } => write!(
                f,
                "the quadratic builder is too slow for {leaves} leaves: use a smaller size, or another builder"
            ),
            Self::UnknownBuilder => {
                write!(f, "no builder has that name: use one of")?;
                limits::BUILDER_NAMES
                    .iter()
                    .try_for_each(|builder| write!(f, " `{builder}`"))
            }
            Self::BuilderTooSmall { symbols, leaves } => write!(
                f,
                "this builder was made for at most {symbols} symbols and {leaves} leaves: make a larger one"
            ),
            Self::NotGrowable => write!(
                f,
                "only a code built from a memoryless source can grow: build it again at the new size"
            ),
            Self::MissingWord { word } => write!(
                f,
                "no word covers input that begins {}: add that word",
                Shown(word)
            ),
            Self::OverlappingWords { prefix, word } if prefix == word => {
                write!(f, "the word {} is listed twice: remove one", Shown(word))
            }
            Self::OverlappingWords { prefix, word } => write!(
                f,
                "the word {} is the beginning of the word {}: remove one of them",
                Shown(prefix),
                Shown(word)
            ),
            Self::EmptyWord => write!(f, "a word has no symbols: remove it"),
            Self::UnknownSymbol { symbol, offset } => write!(
                f,
                "symbol {symbol} at offset {offset} cannot occur there: use a source that gives it a probability"
            ),
            Self::Malformed { rule } => write!(f, "the code is malformed: {rule}"),
            Self::UnknownKind => write!(
                f,
                "no kind of code has that name: use tunstall, aivf or shifted"
            ),
            Self::BadWidth { width } => write!(
                f,
                "readings cannot have {width} bits: use a width from 1 to 16"
            ),
            Self::OutsideWidth {
                reading,
                offset,
                range,
            } => write!(
                f,
                "reading {reading} at offset {offset} is not from {} to {}: correct it, or build the code for another width",
                range.start(),
                range.end()
            ),
        }
    }
}

impl core::error::Error for Error {}

struct WithVerb(crate::Size);

impl fmt::Display for WithVerb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.0.count() == 1 { "is" } else { "are" };
        write!(f, "{} {verb}", self.0)
    }
}

/// A word cut short enough for a one-line message.
struct Shown<'a>(&'a [u32]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST: usize = 24;
        match self.0.len() {
            ..=MOST => write!(f, "{:?}", self.0),
            length => write!(f, "{:?}... ({length} symbols)", &self.0[..MOST]),
        }
    }
}

/// Fails with [`Error::Malformed`] unless `rule` holds.
pub(crate) fn require(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Malformed { rule })
    }
}
