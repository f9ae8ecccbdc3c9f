//! Fields of 1 to 64 bits in a byte stream, highest bit first.

use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct MsbWriter {
    bytes: Vec<u8>,
    /// The low `held` bits are not yet in `bytes`.
    pending: u128,
    held: u32,
}

impl MsbWriter {
    /// `value` must fit in `width` bits.
    #[inline]
    pub(super) fn put(&mut self, value: u64, width: u32) {
        self.pending = self.pending << width | u128::from(value);
        self.held += width;
        if self.held >= 64 {
            self.held -= 64;
            self.bytes
                .extend(((self.pending >> self.held) as u64).to_be_bytes());
        }
    }

    /// Hands over the bytes that are written so far. Up to 63 bits stay behind.
    pub(super) fn take_bytes(&mut self) -> Vec<u8> {
        core::mem::take(&mut self.bytes)
    }

    /// Fills the last byte with zeros.
    pub(super) fn finish(mut self) -> Vec<u8> {
        let last = ((self.pending << (64 - self.held)) as u64).to_be_bytes();
        self.bytes.extend(&last[..self.held.div_ceil(8) as usize]);
        self.bytes
    }
}

#[derive(Debug)]
pub(super) struct MsbReader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> MsbReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub(super) fn bits_left(&self) -> u64 {
        self.bytes.len() as u64 * 8 - self.position
    }

    #[inline]
    pub(super) fn take(&mut self, width: u32) -> Option<u64> {
        let rest = &self.bytes[(self.position / 8) as usize..];
        let window = match rest.first_chunk::<16>() {
            Some(&window) => window,
            None if u64::from(width) <= self.bits_left() => padded(rest),
            None => return None,
        };
        let aligned = (u128::from_be_bytes(window) << (self.position % 8) >> 64) as u64;
        self.position += u64::from(width);
        Some(aligned >> (64 - width))
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 16] {
    let mut window = [0; 16];
    window[..rest.len()].copy_from_slice(rest);
    window
}
