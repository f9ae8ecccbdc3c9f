//! Counting the codewords of a size, which refuses a bad one.

use super::Size;
use crate::Error;

impl Size {
    /// How many codewords there are.
    ///
    /// # Errors
    /// If there are fewer than 2 or more than [`Size::MAX_CODEWORDS`], or the radix is below 2.
    pub fn codewords(self) -> Result<u64, Error> {
        self.at_least(2)
    }

    /// How many codewords there are, provided that they are enough for `words` words.
    ///
    /// # Errors
    /// As [`Size::codewords`], and if there are too few. That error names the size that would do.
    pub fn at_least(self, words: u64) -> Result<u64, Error> {
        let codewords = match self {
            Self::Leaves(leaves) => Some(leaves),
            Self::Bits(bits) => 1u64.checked_shl(bits),
            Self::Digits {
                radix: radix @ ..2, ..
            } => return Err(Error::BadRadix { radix }),
            Self::Digits { digits, radix } => u64::from(radix).checked_pow(digits),
        };
        let needed = words.max(2);
        match codewords {
            Some(few) if few < needed => Err(Error::SizeTooSmall { size: self, needed }),
            Some(codewords @ ..=Self::MAX_CODEWORDS) => Ok(codewords),
            _ => Err(Error::SizeTooLarge),
        }
    }
}
