//! Fields of a few bits, packed from the lowest bit of each byte.

use crate::fault::{Fault, require};

/// The bits that hold any number below `count`.
pub fn width_for(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

/// The most fields in a [batch](BitWriter::batch).
pub(crate) const BATCH: usize = 64;

/// Appends to a buffer, and pads the last byte with zeros when dropped.
pub struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    filled: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self {
            out,
            pending: 0,
            filled: 0,
        }
    }

    /// Writes the low `width` bits of `value`, 32 at most.
    #[inline]
    pub fn bits(&mut self, value: u32, width: u32) {
        self.pending |= (u64::from(value) & ((1 << width) - 1)) << self.filled;
        self.filled += width;
        // Every write keeps the whole bytes, since a branch on their number would be hard to predict.
        let end = self.out.len() + (self.filled / 8) as usize;
        self.out.extend_from_slice(&self.pending.to_le_bytes());
        self.out.truncate(end);
        self.pending >>= self.filled / 8 * 8;
        self.filled %= 8;
    }

    /// As [`Self::bits`] for each value, with the state in registers. No value has more bits than its width.
    #[inline(always)]
    pub(crate) fn batch(&mut self, values: &[u32], widths: &[u32]) {
        let (mut bytes, mut len) = ([0; 4 * BATCH + 8], 0);
        let (mut pending, mut filled) = (self.pending, self.filled);
        for (&value, &width) in values.iter().zip(widths) {
            pending |= u64::from(value) << filled;
            filled += width;
            bytes[len..][..8].copy_from_slice(&pending.to_le_bytes());
            len += (filled / 8) as usize;
            (pending, filled) = (pending >> (filled / 8 * 8), filled % 8);
        }
        (self.pending, self.filled) = (pending, filled);
        self.out.extend_from_slice(&bytes[..len]);
    }

    pub fn unary(&mut self, value: u32) {
        (0..value / 32).for_each(|_| self.bits(0, 32));
        self.bits(1 << (value % 32), value % 32 + 1);
    }

    /// `zeros` in unary, and then the low `width` bits of `value`.
    #[inline(always)]
    fn prefixed(&mut self, zeros: u32, value: u32, width: u32) {
        if zeros + width < 32 {
            self.bits((value << 1 | 1) << zeros, zeros + 1 + width);
        } else {
            self.unary(zeros);
            self.bits(value, width);
        }
    }

    #[inline]
    pub fn rice(&mut self, value: u32, order: u32) {
        self.prefixed(value >> order, value, order);
    }

    /// The exponential Golomb code.
    #[inline]
    pub fn golomb(&mut self, value: u32, order: u32) {
        let shifted = value + (1 << order);
        self.prefixed(shifted.ilog2() - order, shifted, shifted.ilog2());
    }
}

impl Drop for BitWriter<'_> {
    fn drop(&mut self) {
        self.out
            .extend_from_slice(&self.pending.to_le_bytes()[..self.filled.div_ceil(8) as usize]);
    }
}

const TOO_LARGE: &str = "a number is too large";
const PAST_THE_END: &str = "a bit field runs past the end";

/// Reads numbers below 2^25.
#[derive(Clone)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    /// Up to eight of their last.
    last: u64,
    position: usize,
}

impl<'a> BitReader<'a> {
    pub const WINDOW: u32 = 57;

    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let last = if let Some(last) = bytes.last_chunk() {
            u64::from_le_bytes(*last)
        } else if let Some((low, high)) = bytes.first_chunk().zip(bytes.last_chunk()) {
            let [low, high] = [low, high].map(|half| u64::from(u32::from_le_bytes(*half)));
            low | high << (8 * bytes.len() - 32)
        } else {
            bytes.iter().rfold(0, |high, &it| high << 8 | u64::from(it))
        };
        Self {
            bytes,
            last,
            position: 0,
        }
    }

    /// The next 32 bits.
    #[inline(always)]
    fn peek(&self) -> u32 {
        self.window() as u32
    }

    /// The next [`Self::WINDOW`] bits or more, with zeros past the end.
    #[inline(always)]
    pub(crate) fn window(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..);
        if let Some(bytes) = rest.and_then(<[u8]>::first_chunk) {
            return u64::from_le_bytes(*bytes) >> (self.position % 8);
        }
        let passed = self.position - 8 * self.bytes.len().saturating_sub(8);
        self.last.checked_shr(passed as u32).unwrap_or(0)
    }

    #[inline]
    pub fn skip(&mut self, width: u32) -> Result<(), Fault> {
        let end = self.position + width as usize;
        require(end <= self.bytes.len() * 8, PAST_THE_END)?;
        self.position = end;
        Ok(())
    }

    #[inline]
    pub fn bits(&mut self, width: u32) -> Result<u32, Fault> {
        require(width <= 24, TOO_LARGE)?;
        let value = self.peek() & ((1 << width) - 1);
        self.skip(width)?;
        Ok(value)
    }

    #[inline]
    pub fn unary(&mut self) -> Result<u32, Fault> {
        let mut zeros = 0;
        while self.peek() == 0 {
            self.skip(32)?;
            zeros += 32;
            require(zeros < 1 << 24, TOO_LARGE)?;
        }
        let last = self.peek().trailing_zeros();
        self.skip(last + 1)?;
        Ok(zeros + last)
    }

    pub fn rice(&mut self, order: u32) -> Result<u32, Fault> {
        let (high, low) = (self.unary()?, self.bits(order)?);
        require(high < 1 << (25 - order), TOO_LARGE)?;
        Ok(high << order | low)
    }

    #[inline(always)]
    pub fn golomb(&mut self, order: u32) -> Result<u32, Fault> {
        let (next, zeros) = (self.peek(), self.peek().trailing_zeros());
        let width = zeros + order;
        if zeros + width < 24 {
            self.skip(zeros + 1 + width)?;
            return Ok((1 << width | next >> (zeros + 1) & ((1 << width) - 1)) - (1 << order));
        }
        self.long_golomb(order)
    }

    #[cold]
    fn long_golomb(&mut self, order: u32) -> Result<u32, Fault> {
        let width = self.unary()? + order;
        let low = self.bits(width)?;
        Ok((1 << width | low) - (1 << order))
    }

    #[inline]
    pub fn finish(self) -> Result<(), Fault> {
        require(
            self.position.div_ceil(8) == self.bytes.len(),
            "bytes follow the last bit field",
        )
    }
}
