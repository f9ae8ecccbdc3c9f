//! What the loops work on. A plane is cut into lanes that are coded apart, so that a loop can take
//! turns among them while each waits for its last look-up.

use crate::table::{BundleTable, PositionMap};
use crate::vector::Register;
use std::ops::Range;

/// How many lanes the loops run at once: as many as x86-64 has registers for.
pub const LANES: usize = 6;
/// The same for the encoder of wide codewords, whose steps take about seven cycles and one register.
pub const WIDE_LANES: usize = 8;

pub const WRONG_LENGTH: &str = "the codewords do not match the block's length";

/// What is left to decode of one lane.
#[derive(Default)]
pub struct Lane<'a> {
    pub codewords: &'a [u8],
    pub out: &'a mut [u8],
    pub(crate) tree: usize,
}

impl<'a> Lane<'a> {
    #[inline]
    pub fn new(codewords: &'a [u8], out: &'a mut [u8]) -> Self {
        Self {
            codewords,
            out,
            tree: 0,
        }
    }
}

/// How far a lane of wide codewords has been decoded.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) codewords: usize,
    pub(crate) symbols: usize,
    /// What the last word adds to the first rank of the next.
    pub(crate) shift: u8,
}

/// What lanes leave in a stretch of a page.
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

/// Bytes that will soon be read. A pass asks for a share of them with each group, so that they come
/// from memory while it works.
#[derive(Clone, Copy)]
pub struct Upcoming {
    address: usize,
    share: usize,
}

impl Upcoming {
    /// No new bytes. The pass asks for those that it `has`, since an unmapped address would be slow.
    #[inline]
    pub fn none(has: &[u8]) -> Self {
        Self {
            address: has.as_ptr().addr(),
            share: 0,
        }
    }

    /// The `len` bytes that follow `bytes`, for a pass over so many `symbols`.
    #[inline]
    pub fn after(bytes: &[u8], len: usize, symbols: usize) -> Self {
        Self {
            address: bytes.as_ptr_range().end.addr(),
            share: (len >> symbols.next_power_of_two().ilog2().saturating_sub(8)) + 1,
        }
    }

    /// A share has so many `stored_lines` of other planes, and two of its own, or four if it `is_dense`.
    #[inline(always)]
    pub(crate) fn fetch_share<V: Register>(&mut self, stored_lines: usize, is_dense: bool) {
        let fetch = |line: usize| {
            V::prefetch(std::ptr::without_provenance(
                self.address.wrapping_add(64 * line),
            ))
        };
        (0..stored_lines + 2).for_each(fetch);
        if is_dense {
            (stored_lines + 2..stored_lines + 4).for_each(fetch);
        }
        self.address = self.address.wrapping_add(self.share);
    }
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

/// The input that follows that of a plane. Parsing leaves memory idle, and the next plane's
/// separation would wait for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LaterInput {
    pub(crate) address: usize,
    pub(crate) bytes_per_symbol: usize,
}

impl LaterInput {
    /// As many bytes again as the `input`, from which so many `symbols` were made.
    pub fn after(input: &[u8], symbols: usize) -> Self {
        Self {
            address: input.as_ptr_range().end.addr(),
            bytes_per_symbol: (input.len() + symbols / 2) / symbols.max(1),
        }
    }
}

/// A plane cut into words.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Parse {
    /// The codewords of each lane, and then any spare buffers.
    pub lanes: Vec<Vec<u8>>,
    /// The positions of symbols so unlikely in their place that another was coded in their stead.
    pub misfits: Vec<u32>,
    /// What a wide parser asks for meanwhile, if its own symbols are in the cache already.
    pub later_input: Option<LaterInput>,
    /// Room for wide codewords that are not packed yet.
    pub(super) sums: [Vec<u16>; WIDE_LANES],
}

impl Parse {
    /// Empties it, and keeps its memory.
    pub fn reset(&mut self, lanes: usize) -> &mut Self {
        self.lanes
            .resize_with(lanes.max(self.lanes.len()), Vec::new);
        self.lanes.iter_mut().for_each(Vec::clear);
        self.misfits.clear();
        self
    }
}

/// Groups of at most `most` lanes in a row. A loop stops where its shortest lane ends, so a lane that
/// is much shorter than the first starts another group.
pub(super) fn together(
    mut lanes: &[Range<usize>],
    most: usize,
) -> impl Iterator<Item = &[Range<usize>]> {
    std::iter::from_fn(move || {
        let least = lanes.first()?.len() / 4 * 3;
        let alike = lanes
            .iter()
            .take(most)
            .take_while(|lane| lane.len() >= least);
        lanes.split_off(..alike.count())
    })
}
