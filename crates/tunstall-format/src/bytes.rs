//! Whole-byte fields.

use crate::fault::{Fault, require};

#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline]
pub(crate) fn varint_size(value: u64) -> usize {
    value.max(1).ilog2() as usize / 7 + 1
}

/// The bytes that a parser has yet to read.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        self.0
            .split_off(..len)
            .ok_or(Fault("a field runs past the end"))
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|at| bytes[at]))
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.take(1)?[0])
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_le_bytes)
    }

    /// A number below 2^56, so that sums of a few cannot overflow.
    #[inline(always)]
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
            shift += 7;
            require(shift < 56, "a number is too long")?;
        }
    }

    /// A varint of up to 64 bits.
    pub(crate) fn long(&mut self) -> Result<u64, Fault> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && (shift < 63 || byte < 2) {
                return Ok(value);
            }
        }
        Err(Fault("a number is too long"))
    }

    #[inline(always)]
    pub fn at_most(&mut self, limit: usize) -> Result<usize, Fault> {
        let value = self.varint()?;
        require(value <= limit as u64, "a size is past its limit")?;
        Ok(value as usize)
    }
}
