//! Reading a few symbols from the middle of a plane.
//!
//! Any codeword is a place to start, given its tree and its word's position. The first read in a
//! lane marks those for every 32nd codeword, so the file needs no fine index.

use super::decoder::{Method, PlaneDecoder};
use crate::error::{Error, Fault, Locate};
use crate::format::exceptions::{Run, read_runs};
use crate::format::plane::{RAW_GROUP, raw_bytes};
use crate::kernel::{Kernel, plain};
use crate::storage::{Storage, fetch};
use crate::table::DecodeTable;
use once_cell::race::OnceBox;
use std::sync::Arc;

/// The codewords from one mark to the next.
const MARK_SPACING: usize = 32;
/// A mark is a word's position in its lane, above this many bits for its tree.
const TREE_BITS: u32 = 12;

/// Where a lane's codewords lie in the file.
struct LaneMap {
    position: u64,
    size: usize,
    /// No thread waits for another to fill this cell, so a fork cannot leave it stuck.
    marks: OnceBox<Vec<u32>>,
}

/// Where the pieces of a checked plane lie in the file.
pub(crate) struct PlaneMap {
    decoder: Arc<PlaneDecoder>,
    lane_len: usize,
    lanes: Vec<LaneMap>,
    raw_position: u64,
    runs: Vec<Run>,
}

impl PlaneMap {
    /// The `decoder` [can seek](PlaneDecoder::can_seek). `position_of` gives the place in the file
    /// of any part of `data`.
    pub(crate) fn new(
        decoder: Arc<PlaneDecoder>,
        data: &[u8],
        len: usize,
        position_of: impl Fn(&[u8]) -> u64,
    ) -> Result<Self, Fault> {
        let plane = decoder.layout(data, len)?;
        let mut runs = Vec::new();
        read_runs(plane.exceptions, len, |run| runs.push(run))?;
        let lanes = plane.lanes.clone().map(|lane| LaneMap {
            position: position_of(lane),
            size: lane.len(),
            marks: OnceBox::new(),
        });
        let lane_len = len.div_ceil(plane.lanes.len().max(1));
        Ok(Self {
            lane_len,
            lanes: lanes.collect(),
            raw_position: position_of(plane.raw_bits),
            runs,
            decoder,
        })
    }

    /// The memory that it holds once every lane has been read.
    pub(crate) fn memory(&self) -> usize {
        let lane_memory = |lane: &LaneMap| {
            let marks = lane.size / MARK_SPACING + 1;
            size_of::<LaneMap>() + size_of::<Vec<u32>>() + marks * size_of::<u32>()
        };
        self.runs.capacity() * size_of::<Run>() + self.lanes.iter().map(lane_memory).sum::<usize>()
    }

    /// Fills `out` with the symbols from `start` on, which all lie in the plane.
    pub(crate) fn read(
        &self,
        storage: &impl Storage,
        kernel: Kernel,
        start: usize,
        out: &mut [u8],
    ) -> Result<(), Error> {
        match &self.decoder.method {
            Method::Constant(byte) => out.fill(*byte),
            Method::Table(table) => {
                for (lane, skip, part) in pieces(start, out, self.lane_len) {
                    self.lanes[lane].read(storage, table, self.lane_len, skip, part)?;
                }
            }
            _ => unreachable!("its decoder can seek"),
        }
        let end = start + out.len();
        let first = self.runs.partition_point(|run| run.end as usize <= start);
        for run in self.runs[first..]
            .iter()
            .take_while(|run| (run.start as usize) < end)
        {
            out[(run.start as usize).max(start) - start..(run.end as usize).min(end) - start]
                .fill(run.byte);
        }
        let bits = self.decoder.raw_bits;
        if bits > 0 {
            let (group_size, first) = (raw_bytes(bits, RAW_GROUP), start / RAW_GROUP);
            let packed = fetch(
                storage,
                self.raw_position + (first * group_size) as u64,
                raw_bytes(bits, end) - first * group_size,
            )?;
            for ((_, skip, part), packed) in
                pieces(start, out, RAW_GROUP).zip(packed.chunks(group_size))
            {
                let mut low = [0; RAW_GROUP];
                kernel.loops().merge_raw_bits(bits, packed, &mut low);
                part.iter_mut()
                    .zip(&low[skip..])
                    .for_each(|(symbol, low)| *symbol |= low);
            }
        }
        Ok(())
    }
}

/// Cuts `out`, which starts at `start`, at multiples of `size`. Gives each piece with the number
/// of its stretch and its distance from that stretch's start.
#[inline]
fn pieces(
    start: usize,
    mut out: &mut [u8],
    size: usize,
) -> impl Iterator<Item = (usize, usize, &mut [u8])> {
    let mut skip = start % size;
    (start / size..).map_while(move |stretch| {
        let skip = std::mem::take(&mut skip);
        let piece = out.split_off_mut(..out.len().min(size - skip))?;
        (!piece.is_empty()).then_some((stretch, skip, piece))
    })
}

impl LaneMap {
    fn read(
        &self,
        storage: &impl Storage,
        table: &DecodeTable,
        lane_len: usize,
        start: usize,
        out: &mut [u8],
    ) -> Result<(), Error> {
        let marks = match self.marks.get() {
            Some(marks) => marks,
            None => {
                let codewords = fetch(storage, self.position, self.size)?;
                self.marks
                    .get_or_init(|| Box::new(mark_lane(table, &codewords, lane_len)))
            }
        };
        let first = last_mark_up_to(marks, start, lane_len);
        let count = marks[first..]
            .iter()
            .take_while(|&&mark| position(mark) < start + out.len())
            .count();
        let from = first * MARK_SPACING;
        let codewords = fetch(
            storage,
            self.position + from as u64,
            (count * MARK_SPACING).min(self.size - from),
        )?;
        let tree = (marks[first] % (1 << TREE_BITS)) as usize;
        let decoded =
            plain::decode_part(table, &codewords, tree, start - position(marks[first]), out);
        decoded.map(drop).map_err(|fault| fault.at(self.position))
    }
}

/// The position in its lane of the word that `mark` stands for.
#[inline]
fn position(mark: u32) -> usize {
    (mark >> TREE_BITS) as usize
}

/// The number of the last mark at or before `start`, in a lane of `lane_len` symbols.
#[inline]
fn last_mark_up_to(marks: &[u32], start: usize, lane_len: usize) -> usize {
    // Marks are mostly spread evenly. A search near a guess has fewer cache misses than one of all.
    const MARGIN: usize = 8;
    let guess = (start as f32 / lane_len as f32 * marks.len() as f32) as usize;
    let is_reached = |&mark: &u32| position(mark) <= start;
    let near = guess.saturating_sub(MARGIN)..marks.len().min(guess + MARGIN);
    let is_near = marks.get(near.start).is_some_and(is_reached)
        && !marks.get(near.end).is_some_and(is_reached);
    let range = if is_near { near } else { 0..marks.len() };
    range.start + marks[range].partition_point(is_reached) - 1
}

fn mark_lane(table: &DecodeTable, codewords: &[u8], lane_len: usize) -> Vec<u32> {
    let mut marks = Vec::with_capacity(codewords.len() / MARK_SPACING + 1);
    marks.push(0);
    let (mut symbols, mut tree) = (0, 0);
    for stretch in codewords.as_chunks::<MARK_SPACING>().0 {
        for &codeword in stretch {
            let (word, next) = table.entry(tree, codeword);
            (symbols, tree) = (symbols + word.len(), next);
        }
        if symbols >= lane_len {
            break;
        }
        marks.push((symbols << TREE_BITS | tree) as u32);
    }
    marks
}
