//! How many codewords a code may use.

mod checked;

use core::fmt;

/// The number of codewords, from 2 to [`Size::MAX_CODEWORDS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    /// At most this many leaves.
    Leaves(u64),
    /// Codewords of this many bits.
    Bits(u32),
    /// Codewords of `digits` digits, each below `radix`.
    Digits {
        /// The digits in one codeword.
        digits: u32,
        /// The values that one digit can take.
        radix: u32,
    },
}

impl Size {
    /// The largest size: 2^62 codewords.
    pub const MAX_CODEWORDS: u64 = 1 << 62;

    /// The smallest size in the same unit that has `codewords` codewords.
    pub fn fitted_to(self, codewords: u64) -> Self {
        let digits = |radix: u32| (codewords.max(2) - 1).ilog(radix.max(2).into()) + 1;
        match self {
            Self::Leaves(_) => Self::Leaves(codewords),
            Self::Bits(_) => Self::Bits(digits(2)),
            Self::Digits { radix, .. } => Self::Digits {
                digits: digits(radix),
                radix,
            },
        }
    }

    /// The number of leaves, bits or digits.
    pub(crate) fn count(self) -> u64 {
        match self {
            Self::Leaves(leaves) => leaves,
            Self::Bits(count) | Self::Digits { digits: count, .. } => count.into(),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.count();
        let plural = if count == 1 { "" } else { "s" };
        match self {
            Self::Leaves(1) => write!(f, "1 leaf"),
            Self::Leaves(_) => write!(f, "{count} leaves"),
            Self::Bits(_) => write!(f, "{count} bit{plural}"),
            Self::Digits { radix, .. } => write!(f, "{count} digit{plural} of radix {radix}"),
        }
    }
}
