//! What the loops work on. A plane is cut into lanes that are coded apart, so that a loop can take
//! turns among them while each waits for its last look-up.

use crate::upcoming::Upcoming;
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

/// A plane cut into words.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Parse {
    /// The codewords of each lane, and then any spare buffers.
    pub lanes: Vec<Vec<u8>>,
    /// The positions of symbols so unlikely in their place that another was coded in their stead.
    pub misfits: Vec<u32>,
    /// What a wide parser asks for meanwhile, if its own symbols are in the cache already.
    pub later_input: Option<Upcoming>,
    /// Room for wide codewords that are not packed yet.
    pub(super) sums: [Vec<u16>; WIDE_LANES],
    /// And for their lanes, the longest first, and the number of each.
    pub(super) by_length: (Vec<Range<usize>>, Vec<usize>),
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
