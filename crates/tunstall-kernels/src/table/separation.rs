//! How the writer takes the bytes of a plane apart.

use super::byte_map::ByteMap;
use tunstall_format::model::Model;

/// Marks the position of a byte that is no exception.
pub(crate) const KNOWN: u8 = 128;

#[derive(Debug)]
pub struct SeparationTable {
    /// Each byte's position with [`KNOWN`], or zero.
    pub(crate) positions: ByteMap,
    pub(crate) raw_bits: u8,
    /// Whether the raw bits are those of positions, and not of the bytes themselves.
    pub(crate) is_mapped: bool,
    /// The ranks in each byte of the result, or 0 if they are not wanted.
    pub(crate) size: usize,
    /// The byte at position 0, which pads the last group.
    pub(crate) filler: u8,
}

impl SeparationTable {
    /// The model lists at most 128 bytes, and has no more ranks than a bundle of this `size` holds.
    pub fn new(model: &Model, size: usize) -> Self {
        assert!(model.alphabet.len() <= KNOWN.into());
        Self {
            positions: ByteMap::to_positions(model, KNOWN),
            raw_bits: model.raw_bits,
            is_mapped: model.is_mapped,
            size,
            filler: model.alphabet[0],
        }
    }

    #[inline]
    pub fn raw_bits(&self) -> u8 {
        self.raw_bits
    }

    /// The bytes that the ranks of so many `symbols` take.
    #[inline]
    pub fn bundles(&self, symbols: usize) -> usize {
        self.size
            .checked_ilog2()
            .map_or(0, |halvings| (symbols + self.size - 1) >> halvings)
    }

    #[inline(always)]
    pub(crate) fn raw_position_bits(&self) -> u8 {
        self.raw_bits * u8::from(self.is_mapped)
    }
}
