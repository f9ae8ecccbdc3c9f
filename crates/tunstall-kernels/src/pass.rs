//! What the two passes between symbols and bytes take and give.

use crate::table::{BundleTable, PositionMap};
use crate::upcoming::Upcoming;

/// What is in a stretch of a page once its lanes have been decoded.
#[derive(Clone, Copy)]
pub enum Left<'a> {
    /// Nothing, since there is only this symbol.
    Nothing(u8),
    Symbols,
    /// [Ranks and shifts](crate::table::Spelling::Nibbles): the symbol of each rank, and the byte
    /// before the stretch.
    Nibbles(&'a [u8; 16], u8),
    /// Nothing there, but these bundles elsewhere, which cover whole groups of raw bits.
    Bundles(&'a BundleTable, &'a [u8]),
}

/// The steps from there to bytes: to symbols, then their raw bits, and then any map.
#[derive(Clone, Copy)]
pub struct Completion<'a> {
    pub left: Left<'a>,
    pub raw_bits: u8,
    pub packed: &'a [u8],
    pub map: Option<&'a PositionMap>,
    pub upcoming: Upcoming,
}

/// Little-endian numbers of 1, 2 or 4 bytes, whose last plane is being completed.
pub struct Joining<'a> {
    /// The other planes.
    pub lower: &'a [&'a [u8]],
    pub is_rotated: bool,
    pub elements: &'a mut [u8],
}

impl Joining<'_> {
    #[inline]
    pub fn reborrowed(&mut self) -> Joining<'_> {
        Joining {
            elements: self.elements,
            ..*self
        }
    }
}

/// The same numbers in the writer, and room for all their planes.
pub struct Splitting<'a, 'p> {
    pub elements: &'a [u8],
    pub is_rotated: bool,
    pub planes: &'a mut [&'p mut [u8]],
}

/// Room for what the bytes of a page are taken apart into. Each part covers whole groups of raw bits.
pub struct Separated<'a> {
    pub packed: &'a mut [u8],
    pub bundles: &'a mut [u8],
    /// A bit for each byte, which is set unless it is an exception.
    pub known: &'a mut [u64],
}
