//! The loops that x86-64 adds. A value of either type here proves that the processor can run them.

mod avx2;
mod avx512;
mod decode;
mod encode;
mod grouping;
mod lanes;
mod wide;

use super::lane::{Completion, LANES, Lane};
use super::loops::Loops;
use super::portable::encode::Job;
use super::portable::moves::Sums;
use super::portable::wide_decode::{self, Progress};
use super::select::InstructionSet;
use super::shuffle::{self, x86::Broad};
use crate::table::{ByteMap, ByteSet, DecodeTable, WideDecodeTable};
use tunstall_format::exceptions::Run;

/// The AVX2 loops, and those in 512-bit registers if `AVX512`.
pub(super) struct X86<const AVX512: bool>(());
pub(super) type Avx2 = X86<false>;
pub(super) type Avx512 = X86<true>;

impl<const AVX512: bool> X86<AVX512> {
    /// # Safety
    /// The processor has AVX2, BMI1, BMI2 and POPCNT, and if `AVX512` also its F, BW, VL, VBMI and VBMI2.
    pub(super) unsafe fn assume() -> &'static Self {
        &Self(())
    }
}

impl<const AVX512: bool> Loops for X86<AVX512> {
    fn start_decoding(&self, table: &DecodeTable, lanes: &mut [Lane]) {
        if let (true, Some(tables)) = (AVX512, table.byte_tables()) {
            for lane in &mut *lanes {
                // SAFETY: `self` proves AVX-512 here.
                unsafe { avx512::lone_tree::decode_in_registers(tables, lane) };
            }
        }
        // SAFETY: `self` proves AVX2.
        unsafe { decode::decode_six_lanes(table, lanes) };
    }

    fn start_decoding_wide(
        &self,
        kernel: InstructionSet,
        table: &WideDecodeTable,
        lane: &[u8],
        out: &mut [u8],
    ) -> Progress {
        // SAFETY: `self` proves AVX-512 here.
        if AVX512 && let Some(progress) = unsafe { avx512::wide_decode::start(table, lane, out) } {
            return progress;
        }
        wide_decode::start(kernel, table, lane, out)
    }

    fn start_parsing(
        &self,
        job: Job,
        outputs: &mut [Vec<u8>],
        misfits: &mut Vec<u32>,
    ) -> (usize, [usize; LANES]) {
        // SAFETY: `self` proves AVX2.
        unsafe { encode::parse(job, outputs, misfits) }
    }

    fn find_exceptions(&self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
        // SAFETY: `self` proves AVX2 and BMI1.
        unsafe { avx2::find_exceptions(known, mask, symbols, runs) };
    }

    fn complete(&self, _: InstructionSet, steps: Completion, symbols: &mut [u8]) {
        if AVX512 {
            // SAFETY: `self` proves AVX-512 here.
            return unsafe { avx512::complete::complete(steps, symbols) };
        }
        // SAFETY: `self` proves AVX2.
        shuffle::complete(unsafe { Broad::new() }, steps, symbols);
    }

    fn map_into(&self, map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
        if AVX512 {
            // SAFETY: `self` proves AVX-512 here.
            return unsafe { avx512::encode::map_into(map, bytes, out) };
        }
        // SAFETY: `self` proves AVX2.
        shuffle::map_into(unsafe { Broad::new() }, map, bytes, out);
    }

    fn sum_moves(&self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        if AVX512 {
            // SAFETY: `self` proves AVX-512 here.
            return unsafe { avx512::encode::sum_moves(moves, total, sums) };
        }
        // SAFETY: `self` proves AVX2 and POPCNT.
        unsafe { wide::sum_moves(moves, total, sums) }
    }

    fn start_packing(&self, sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
        // SAFETY: `self` proves AVX2.
        unsafe { wide::pack(sums, bits, out) }
    }
}
