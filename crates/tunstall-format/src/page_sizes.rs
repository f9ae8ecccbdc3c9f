//! The sizes of a block's pages. All but the last are about as large, so they are stored as a base
//! and an excess each. They are used as they lie, which makes a leaf cheap to load and to keep.

use super::bytes::{Fields, put_varint};
use super::chunk::MAX_CHUNK;
use crate::fault::{Fault, require};

/// The size of a page's checksum.
pub const PAGE_CHECK: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct PageSizes<'a> {
    /// The number of pages before the last.
    others: usize,
    base: usize,
    /// The bytes of each excess.
    width: usize,
    excesses: &'a [u8],
    last: usize,
}

impl<'a> PageSizes<'a> {
    /// `others` pages of one `size`, and then the `last`, all without their checksums.
    #[inline]
    pub(super) fn even(others: usize, size: usize, last: usize) -> Self {
        Self {
            others,
            base: size,
            width: 0,
            excesses: &[],
            last,
        }
    }

    /// Reads the sizes of `others` pages and the last.
    #[inline(always)]
    pub(super) fn read(fields: &mut Fields<'a>, others: usize) -> Result<Self, Fault> {
        let word = match others {
            0 => 0,
            _ => fields.at_most(MAX_CHUNK << 2)?,
        };
        Ok(Self {
            others,
            base: word >> 2,
            width: word & 3,
            excesses: fields.take(others * (word & 3))?,
            last: fields.at_most(MAX_CHUNK)?,
        })
    }

    /// Appends `sizes`, which leave out the checksums.
    pub(super) fn write(out: &mut Vec<u8>, sizes: &[usize]) {
        let (&last, others) = sizes.split_last().expect("a block has a page");
        if let Some((base, most)) = others.iter().min().zip(others.iter().max()) {
            let width = (usize::BITS - (most - base).leading_zeros()).div_ceil(8) as usize;
            put_varint(out, (base << 2 | width) as u64);
            for size in others {
                out.extend(&(size - base).to_le_bytes()[..width]);
            }
        }
        put_varint(out, last as u64);
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.others + 1
    }

    /// The size of a page, with its checksum.
    #[inline]
    pub fn of(&self, page: usize) -> usize {
        PAGE_CHECK
            + match page < self.others {
                true => self.base + number(&self.excesses[page * self.width..][..self.width]),
                false => self.last,
            }
    }

    /// Where a page starts, or the last ends, from the start of the first.
    #[inline]
    pub fn start(&self, page: usize) -> u64 {
        let others = page.min(self.others);
        let excesses = &self.excesses[..others * self.width];
        // Sums that stay within 32 bits are vectorised.
        let excess = match self.width {
            0 | 1 => excesses.iter().map(|&it| u32::from(it)).sum::<u32>().into(),
            2 => {
                let pairs = excesses.as_chunks().0.iter();
                let excesses = pairs.map(|&it| u32::from(u16::from_le_bytes(it)));
                excesses.sum::<u32>().into()
            }
            _ => excesses.chunks(3).map(|it| number(it) as u64).sum::<u64>(),
        };
        let last = if page > others { self.last } else { 0 };
        others as u64 * self.base as u64 + excess + (last + page * PAGE_CHECK) as u64
    }

    /// The bytes of all the pages, if they are within their limit.
    #[inline]
    pub(super) fn total(&self) -> Result<usize, Fault> {
        let total = self.start(self.count());
        require(total <= MAX_CHUNK as u64, "a size is past its limit")?;
        Ok(total as usize)
    }
}

#[inline]
fn number(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .rfold(0, |high, &byte| high << 8 | usize::from(byte))
}
