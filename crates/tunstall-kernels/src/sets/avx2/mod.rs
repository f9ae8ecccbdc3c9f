//! AVX2, with BMI1, BMI2 and POPCNT.

mod chained_decode;
mod chained_encode;
mod lanes;
mod vector;
mod wide_decode;
mod wide_encode;

use crate::generic::chained_encode::{LaneGroup, Reached};
use crate::generic::selection;
use crate::generic::{self, moves::Sums};
use crate::instruction_set::{InstructionSet, passes_with_shuffles};
use crate::lane::{Lane, Progress};
use crate::table::{DecodeTable, WideDecodeTable};
use vector::Ymm;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

impl InstructionSet for Avx2 {
    type Vector = Ymm;

    fn detect() -> Option<Self> {
        let is_present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        is_present.then_some(Self(()))
    }

    fn name(self) -> &'static str {
        "avx2"
    }

    fn start_decoding(self, table: &DecodeTable, lanes: &mut [Lane]) {
        // SAFETY: `self` proves AVX2.
        unsafe { chained_decode::start(table, lanes) };
    }

    fn start_decoding_wide(self, table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Progress {
        generic::wide_decode::start::<Ymm, wide_decode::Extracting>(table, lane, out)
    }

    fn start_parsing(self, group: LaneGroup) -> Reached {
        // SAFETY: `self` proves AVX2.
        unsafe { chained_encode::start(group) }
    }

    passes_with_shuffles!(Ymm);

    fn start_taking(self, selection: &[[u8; 8]], plane: &[u8], taken: &mut [u8]) -> (usize, usize) {
        selection::take::<Ymm>(selection, plane, taken)
    }

    fn start_putting(
        self,
        selection: &[[u8; 8]],
        taken: &[u8],
        plane: &mut [u8],
    ) -> (usize, usize) {
        selection::put::<Ymm>(selection, taken, plane)
    }

    fn sum_moves(self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        // SAFETY: `self` proves AVX2 and POPCNT.
        unsafe { wide_encode::sum_moves(moves, total, sums) }
    }

    fn start_packing(self, sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
        // SAFETY: `self` proves AVX2 and POPCNT.
        unsafe { wide_encode::pack(sums, bits, out) }
    }
}
