//! NEON, which every aarch64 processor has.

mod vector;
mod wide_encode;

use crate::generic::moves::Sums;
use crate::generic::selection;
use crate::generic::wide_decode::{self, Shifting};
use crate::instruction_set::{InstructionSet, passes_with_shuffles};
use crate::lane::Progress;
use crate::table::WideDecodeTable;
use vector::Quadword;

const _: () = assert!(cfg!(target_feature = "neon"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon;

impl InstructionSet for Neon {
    type Vector = Quadword;

    fn detect() -> Option<Self> {
        // Its loops take the bytes of a number to lie lowest first.
        cfg!(target_endian = "little").then_some(Self)
    }

    fn start_decoding_wide(self, table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Progress {
        wide_decode::start::<Quadword, Shifting<true>>(table, lane, out)
    }

    passes_with_shuffles!(Quadword);

    fn start_taking(self, selection: &[[u8; 8]], plane: &[u8], taken: &mut [u8]) -> (usize, usize) {
        selection::take::<Quadword>(selection, plane, taken)
    }

    fn start_putting(
        self,
        selection: &[[u8; 8]],
        taken: &[u8],
        plane: &mut [u8],
    ) -> (usize, usize) {
        selection::put::<Quadword>(selection, taken, plane)
    }

    fn sum_moves(self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        // SAFETY: the whole program is compiled for NEON.
        unsafe { wide_encode::sum_moves(moves, total, sums) }
    }

    fn start_packing(self, sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
        // SAFETY: the whole program is compiled for NEON.
        unsafe { wide_encode::pack(sums, bits, out) }
    }
}
