//! The modes by name. `plan/choose/goal.rs` holds what each one means.

use crate::error::Error;
use std::{fmt, str::FromStr};

/// The trade between size and speed. Every mode is read by the same decoder.
///
/// The sizes below are promised for inputs of 1 MiB or more, with 0.01 bit a byte added to each,
/// unless an element size or a saved code is given. `H` is the order-0 entropy, counted for
/// each 128 KiB apart. `Balanced` can pass its bounds by a few percent on sparse bytes whose alphabet
/// keeps changing, and on long periods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The fastest decoding. At most 1.15 `H`.
    Fast,
    /// About the size of a Huffman code. At most 1.06 `H`, and 1.02 times `Fast`.
    #[default]
    Balanced,
    /// The smallest files, by coding symbols in context where that pays. At most 1.01 times `Balanced`.
    Small,
}

impl Mode {
    /// Every mode, from the fastest to the smallest.
    pub const ALL: &[Self] = &[Self::Fast, Self::Balanced, Self::Small];

    /// `fast`, `balanced` or `small`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Balanced => "balanced",
            Self::Small => "small",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|mode| mode.name() == name);
        found.ok_or_else(|| {
            Error::InvalidOption(format!(
                "unknown mode {name:?}; choose fast, balanced or small"
            ))
        })
    }
}
