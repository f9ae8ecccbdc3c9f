//! The portable kernel on aarch64: NEON for the loops that no compiler turns into vectors.

mod exceptions;
mod wide;

use super::loops::Loops;
use super::portable::moves::Sums;
use crate::table::ByteSet;
use tunstall_format::exceptions::Run;

const _: () = assert!(cfg!(target_feature = "neon"));

pub(super) struct Neon;

impl Loops for Neon {
    fn find_exceptions(&self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
        // SAFETY: the whole program is compiled for NEON.
        unsafe { exceptions::find(known, mask, symbols, runs) }
    }

    fn sum_moves(&self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        // SAFETY: the whole program is compiled for NEON.
        unsafe { wide::sum_moves(moves, total, sums) }
    }

    fn start_packing(&self, sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
        // SAFETY: the whole program is compiled for NEON.
        unsafe { wide::pack(sums, bits, out) }
    }
}
