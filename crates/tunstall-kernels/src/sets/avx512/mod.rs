//! AVX-512 with VBMI2. The loops that gain nothing from it are those of AVX2.

mod selection;
mod vector;
mod wide_decode;
mod wide_encode;

use super::avx2::Avx2;
use crate::generic::chained_encode::{LaneGroup, Reached};
use crate::generic::moves::Sums;
use crate::instruction_set::{InstructionSet, passes_with_shuffles};
use crate::lane::{Lane, Progress};
use crate::table::{DecodeTable, WideDecodeTable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx512(Avx2);

impl InstructionSet for Avx512 {
    type Vector = <Avx2 as InstructionSet>::Vector;

    fn detect() -> Option<Self> {
        let is_present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2");
        Avx2::detect().filter(|_| is_present).map(Self)
    }

    fn name(self) -> &'static str {
        "avx512"
    }

    passes_with_shuffles!(vector::Zmm);

    fn start_decoding(self, table: &DecodeTable, lanes: &mut [Lane]) {
        self.0.start_decoding(table, lanes);
    }

    fn start_decoding_wide(self, table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Progress {
        // SAFETY: `self` proves AVX-512.
        let progress = unsafe { wide_decode::start(table, lane, out) };
        progress.unwrap_or_else(|| self.0.start_decoding_wide(table, lane, out))
    }

    fn start_parsing(self, group: LaneGroup) -> Reached {
        self.0.start_parsing(group)
    }

    fn start_taking(self, selection: &[[u8; 8]], plane: &[u8], taken: &mut [u8]) -> (usize, usize) {
        // SAFETY: `self` proves AVX-512 and POPCNT.
        unsafe { selection::take(selection, plane, taken) }
    }

    fn start_putting(
        self,
        selection: &[[u8; 8]],
        taken: &[u8],
        plane: &mut [u8],
    ) -> (usize, usize) {
        // SAFETY: `self` proves AVX-512 and POPCNT.
        unsafe { selection::put(selection, taken, plane) }
    }

    fn sum_moves(self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        // SAFETY: `self` proves AVX-512.
        unsafe { wide_encode::sum_moves(moves, total, sums) }
    }

    fn start_packing(self, sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
        self.0.start_packing(sums, bits, out)
    }
}
