//! The loops that an instruction set may replace with its own. The defaults are the portable ones.
#![forbid(unsafe_code)]

use super::lane::{Completion, LANES, Lane};
use super::portable::encode::{self, Job};
use super::portable::moves::{self, Sums};
use super::portable::wide_decode::{self, Progress};
use super::portable::{byte_map, exceptions};
use super::select::InstructionSet;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::shuffle;
use crate::table::{ByteMap, ByteSet, DecodeTable, WideDecodeTable};
use tunstall_format::exceptions::Run;

pub(super) trait Loops {
    /// Decodes as much of the lanes as it does faster than the portable loops, which go on from there.
    fn start_decoding(&self, _table: &DecodeTable, _lanes: &mut [Lane]) {}

    /// Decodes all but the end of a lane of wide codewords. `kernel` is the one that has these loops.
    fn start_decoding_wide(
        &self,
        kernel: InstructionSet,
        table: &WideDecodeTable,
        lane: &[u8],
        out: &mut [u8],
    ) -> Progress {
        wide_decode::start(kernel, table, lane, out)
    }

    /// Parses all but the end of each lane, and returns what [`Job::run`] does.
    fn start_parsing(
        &self,
        job: Job,
        outputs: &mut [Vec<u8>],
        misfits: &mut Vec<u32>,
    ) -> (usize, [usize; LANES]) {
        job.run(outputs, misfits, (&job.table.single, 1), |inputs, lanes| {
            encode::round(job.table, inputs, lanes)
        })
    }

    /// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
    fn find_exceptions(&self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
        exceptions::find(known, mask, symbols, runs);
    }

    /// Completes `symbols`, which are whole groups of raw bits. `kernel` is the one that has these loops.
    fn complete(&self, kernel: InstructionSet, steps: Completion, symbols: &mut [u8]) {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if let Some(rows) = shuffle::Narrow::detect() {
            return shuffle::complete(rows, steps, symbols);
        }
        byte_map::complete(kernel, steps, symbols);
    }

    /// Writes each byte's value to `out`. Both have the same number of whole [`moves::UNIT`]s.
    fn map_into(&self, map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if let Some(rows) = shuffle::Narrow::detect() {
            return shuffle::map_into(rows, map, bytes, out);
        }
        out.copy_from_slice(bytes);
        byte_map::map(map, out);
    }

    /// As [`moves::sum_moves`], for whole units.
    fn sum_moves(&self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        moves::sum_moves(moves, total, sums)
    }

    /// Appends some of the differences of `sums` as codewords that fill whole bytes, and counts them.
    fn start_packing(&self, _sums: &[u16], _bits: usize, _out: &mut Vec<u8>) -> usize {
        0
    }
}

pub(super) struct Portable;

impl Loops for Portable {}
