//! Asking for bytes before they are read, so that they come from memory while a loop works.
#![forbid(unsafe_code)]

use crate::vector::Register;
use std::ops::Range;
use std::ptr::without_provenance;
use tunstall_format::plane::RAW_GROUP;

const LINE: usize = 64;

/// Bytes that will soon be read, and the share of them that a loop asks for with each group of symbols.
/// Asking has no other effect, so they may be anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Upcoming {
    address: usize,
    share: usize,
}

impl Upcoming {
    /// No new bytes. The loop asks for those that it `has`, since an unmapped address would be slow.
    #[inline]
    pub fn none(has: &[u8]) -> Self {
        Self {
            address: has.as_ptr().addr(),
            share: 0,
        }
    }

    /// About the `len` bytes that follow `bytes`, for a loop over so many `symbols`.
    #[inline]
    pub fn after(bytes: &[u8], len: usize, symbols: usize) -> Self {
        let groups = (symbols / RAW_GROUP).next_power_of_two();
        Self {
            address: bytes.as_ptr_range().end.addr(),
            share: (len >> groups.ilog2()) + 1,
        }
    }

    /// The same, but so many `bytes` further on.
    #[inline]
    pub fn skipping(self, bytes: usize) -> Self {
        Self {
            address: self.address.wrapping_add(bytes),
            ..self
        }
    }

    /// Asks for a group's share with a fixed number of `lines`, which is quicker than counting them.
    /// A group that `is_dense` gets two more.
    #[inline(always)]
    pub(crate) fn fetch_share<V: Register>(&mut self, lines: usize, is_dense: bool) {
        fetch::<V>(self.address, 0..lines);
        if is_dense {
            fetch::<V>(self.address, lines..lines + 2);
        }
        self.address = self.address.wrapping_add(self.share);
    }

    /// Takes the share of so many `symbols`, and returns its address and its length.
    #[inline(always)]
    pub(crate) fn take(&mut self, symbols: usize) -> (usize, usize) {
        let (address, len) = (self.address, symbols / RAW_GROUP * self.share);
        self.address = address.wrapping_add(len);
        (address, len)
    }
}

/// Starts to bring the `len` bytes at `address` into the second-level cache.
#[inline(always)]
pub(crate) fn fetch_bytes<V: Register>(address: usize, len: usize) {
    fetch::<V>(address, 0..len.div_ceil(LINE));
}

#[inline(always)]
fn fetch<V: Register>(address: usize, lines: Range<usize>) {
    lines.for_each(|line| V::prefetch(without_provenance(address.wrapping_add(LINE * line))));
}
