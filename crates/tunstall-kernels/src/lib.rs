//! The inner loops, one set for each instruction set. All `unsafe` code lives below here.
//!
//! `plain` is the safe reference, which also finishes what a fast loop leaves. `portable` holds
//! fast loops in ordinary Rust, which are compiled a second time for AVX2. `shuffle` holds those
//! that need byte shuffles, `x86` and `neon` those that are written for one instruction set, and
//! `loops` says what an instruction set may replace.
//!
//! This crate is a part of `tunstall-codec`. Its own API can change in any release.
#![allow(unsafe_code)]
#![allow(missing_docs, reason = "only tunstall-codec uses these items")]

pub mod elements;
#[cfg(test)]
mod fenced;
mod floats;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod gathers;
mod lane;
mod loops;
mod mapping;
#[cfg(target_arch = "aarch64")]
mod neon;
pub mod plain;
mod plain_wide;
mod portable;
mod select;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffle;
pub mod table;
#[cfg(test)]
mod tests;
mod wide;
#[cfg(test)]
mod wide_tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use floats::{FloatMode, with_default_floats};
pub use lane::{Completion, LANES, Lane, Left, Parse, WIDE_LANES};
pub use select::InstructionSet;

use crate::table::{ByteSet, DecodeTable, EncodeTable};
use lane::together;
use loops::Loops;
use portable::encode::Job;
use select::Level;
use std::ops::Range;
use tunstall_format::exceptions::Run;
use tunstall_format::fault::Fault;

impl InstructionSet {
    fn loops(self) -> &'static dyn Loops {
        match self.level() {
            // SAFETY: a `InstructionSet` of this level exists only if the processor has it.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::Avx512::assume() },
            // SAFETY: a `InstructionSet` of this level exists only if the processor has it.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::Avx2::assume() },
            // Its loops take the bytes of a number to lie lowest first.
            #[cfg(target_arch = "aarch64")]
            Level::Portable if cfg!(target_endian = "little") => &neon::Neon,
            Level::Portable => &loops::Portable,
        }
    }

    /// Fills each lane's output, which its codewords must cover with no word to spare.
    pub fn decode(self, table: &DecodeTable, lanes: &mut [Lane]) -> Result<(), Fault> {
        for lanes in lanes.chunks_mut(LANES) {
            self.loops().start_decoding(table, lanes);
            portable::decode::decode(self, table, lanes);
        }
        lanes
            .iter_mut()
            .try_for_each(|lane| plain::decode(table, lane))
    }

    /// Replaces `runs` with the runs of equal bytes that are not in `known`. Bytes count as equal
    /// if they agree under `mask`, and `known` holds all or none of such bytes.
    pub fn find_exceptions(self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
        runs.clear();
        if !known.is_full() {
            self.loops().find_exceptions(known, mask, symbols, runs);
        }
    }

    /// Parses each of the `lanes` of `symbols` by itself.
    pub fn parse(
        self,
        table: &EncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        parse.reset(lanes.len());
        let mut first = 0;
        for group in together(lanes, LANES) {
            let outputs = &mut parse.lanes[first..][..group.len()];
            let job = Job {
                table,
                symbols,
                lanes: group,
            };
            let (done, rows) = match group.len() {
                1 => (0, [0; LANES]),
                _ => self.loops().start_parsing(job, outputs, &mut parse.misfits),
            };
            for ((lane, row), codewords) in group.iter().zip(rows).zip(outputs) {
                let rest = lane.start + done..lane.end;
                plain::finish_lane(table, symbols, rest, row, codewords, &mut parse.misfits);
            }
            first += group.len();
        }
        parse.misfits.sort_unstable();
    }
}
