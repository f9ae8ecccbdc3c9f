//! How a sensor's readings become the symbols of a code.

use crate::Error;
use crate::error::require;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

/// How whole numbers of up to 16 bits become a few symbols and some raw bits.
///
/// A reading less its prediction wraps within the width, and 0, -1, 1, -2... are numbered 0, 1, 2,
/// 3...: that is the *residual*. Its low bits stay raw, and the rest is the symbol. The last symbol
/// is an *escape* for all larger residuals, which stay raw whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Readings {
    width: u32,
    signed: bool,
    differences: bool,
    origin: i32,
    raw_bits: u32,
    escape: u32,
}

impl Readings {
    /// The most bits in a reading.
    pub const MAX_WIDTH: u32 = 16;

    /// Readings of `width` bits. With `differences` each is predicted by the one before, and
    /// otherwise by the origin. Until it is [`cut`](Self::cut), every residual but 0 escapes.
    ///
    /// # Errors
    /// If the width is not from 1 to 16.
    pub fn new(width: u32, signed: bool, differences: bool) -> Result<Self, Error> {
        if !(1..=Self::MAX_WIDTH).contains(&width) {
            return Err(Error::BadWidth { width });
        }
        Ok(Self {
            width,
            signed,
            differences,
            origin: 0,
            raw_bits: 0,
            escape: 1,
        })
    }

    /// The same readings, with this origin, these raw bits, and this symbol as the escape.
    ///
    /// # Errors
    /// If the origin is no reading, or the symbols below the escape pass the width.
    pub fn cut(self, origin: i32, raw_bits: u32, escape: u32) -> Result<Self, Error> {
        let fits = raw_bits < self.width && (1..=1 << (self.width - raw_bits)).contains(&escape);
        let rule = "the origin, the raw bits and the symbols must fit the width";
        require(fits && self.range().contains(&origin), rule)?;
        Ok(Self {
            origin,
            raw_bits,
            escape,
            ..self
        })
    }

    /// The bits in a reading.
    pub fn width(self) -> u32 {
        self.width
    }

    /// Whether readings can be negative.
    pub fn is_signed(self) -> bool {
        self.signed
    }

    /// Whether each reading is the prediction of the next.
    pub fn takes_differences(self) -> bool {
        self.differences
    }

    /// The prediction of the first reading.
    pub fn origin(self) -> i32 {
        self.origin
    }

    /// The last symbol.
    pub fn escape(self) -> u32 {
        self.escape
    }

    /// The readings that the width holds.
    pub fn range(self) -> RangeInclusive<i32> {
        let least = -i32::from(self.signed) << (self.width - 1);
        least..=least + (1 << self.width) - 1
    }

    /// The symbol of a residual.
    pub fn symbol(self, residual: u16) -> u32 {
        (u32::from(residual) >> self.raw_bits).min(self.escape)
    }

    /// How many low bits of the residual go raw with this symbol.
    pub fn raw_bits(self, symbol: u32) -> u32 {
        if symbol < self.escape {
            self.raw_bits
        } else {
            self.width
        }
    }

    /// The residual of each reading of a stream.
    ///
    /// # Errors
    /// If a reading is outside the [range](Self::range).
    pub fn residuals(self, readings: &[i32]) -> Result<Vec<u16>, Error> {
        let (range, spare, mut prediction) = (self.range(), 32 - self.width, self.origin);
        let residual = |(offset, &reading): (usize, &i32)| {
            if !range.contains(&reading) {
                return Err(Error::OutsideWidth {
                    reading,
                    offset,
                    range: range.clone(),
                });
            }
            let step = (reading - prediction) << spare >> spare;
            if self.differences {
                prediction = reading;
            }
            Ok(((step << 1) ^ (step >> 31)) as u16)
        };
        readings.iter().enumerate().map(residual).collect()
    }

    /// The reading with this symbol and these raw bits. `before` is the reading before it, if any.
    pub fn restore(self, symbol: u32, raw: u16, before: Option<i32>) -> i32 {
        let high = if symbol < self.escape { symbol } else { 0 };
        let residual = (high << self.raw_bits) as i32 | i32::from(raw);
        let step = (residual >> 1) ^ -(residual & 1);
        let prediction = before.filter(|_| self.differences).unwrap_or(self.origin);
        let least = *self.range().start();
        least + (prediction.wrapping_add(step - least) & ((1 << self.width) - 1))
    }
}
