//! Parsing with a wide tree that does not look at the symbol before.

use super::parser::{WideParser, WideRounds};
use crate::generic::moves::ROUND;
use crate::plain::wide::{self as plain, Parsing};
use crate::sets::dispatch;
use crate::table::WideEncodeTable;

impl WideParser for WideEncodeTable {
    fn codeword_bits(&self) -> usize {
        self.bits()
    }

    fn first_row(&self) -> usize {
        self.start()
    }

    #[inline(always)]
    fn take_rounds<const N: usize>(&self, rounds: &mut WideRounds) {
        let (ranks, is_paired) = (self.ranks(), !self.paired().is_empty());
        let scale = if is_paired { ranks } else { 1 };
        let (mut columns, mut moves) = ([[0; ROUND]; N], [[0; ROUND]; N]);
        let mut rows = [self.start() * scale; N];
        for part in rounds.parts() {
            let len = part.len();
            for (input, columns) in rounds.inputs.iter().zip(&mut columns) {
                let (input, columns) = (&input[part.clone()], &mut columns[..len]);
                dispatch!(rounds.loops, set => set.map_into(self.positions(), input, columns));
                let paired_ranks = is_paired.then_some(ranks as u16);
                to_columns(columns, self.raw_position_bits(), paired_ranks);
            }
            // SAFETY: the rows are the table's, and each column is a rank or a pair of them. The
            // columns of a missing lane are zeros.
            unsafe {
                match is_paired {
                    true => walk_paired(self.paired(), &columns, len, &mut rows, &mut moves),
                    false => walk_single(self.single(), &columns, len, &mut rows, &mut moves),
                }
            }
            for (lane, moves) in moves.iter().enumerate().take(rounds.inputs.len()) {
                rounds.add_moves(lane, &moves[..len]);
            }
        }
        for (state, row) in rounds.states.iter_mut().zip(rows) {
            state.row = row / scale;
        }
    }

    fn finish_lane(&self, symbols: &[u8], from: Parsing, sums: &mut Vec<u16>) {
        plain::finish_lane(self, symbols, from, sums);
    }
}

/// From positions in the alphabet to ranks, or to one column in two bytes for each pair of them.
#[inline(always)]
fn to_columns(positions: &mut [u8], raw_bits: u8, paired_ranks: Option<u16>) {
    let (raw_bits, pairs) = (raw_bits % 8, positions.as_chunks_mut::<2>().0);
    let kept = u16::from_le_bytes([0xff >> raw_bits; 2]);
    let ranks = |pair: [u8; 2]| u16::from_le_bytes(pair) >> raw_bits & kept;
    if let Some(width) = paired_ranks {
        for pair in pairs {
            let (first, second) = (ranks(*pair) & 0xff, ranks(*pair) >> 8);
            *pair = first.wrapping_mul(width).wrapping_add(second).to_ne_bytes();
        }
    } else if raw_bits > 0 {
        for pair in pairs {
            *pair = ranks(*pair).to_le_bytes();
        }
    }
}

/// # Safety
/// The rows are those of `steps`, and the first `len` columns of each lane lie within a row.
#[inline(never)]
unsafe fn walk_single<const N: usize>(
    steps: &[u32],
    columns: &[[u8; ROUND]; N],
    len: usize,
    lane_rows: &mut [usize; N],
    moves: &mut [[u16; ROUND]; N],
) {
    let mut rows = *lane_rows;
    for at in 0..len.min(ROUND) {
        for lane in 0..N {
            // SAFETY: a step names a row of its table.
            let step = unsafe { *steps.get_unchecked(rows[lane] + usize::from(columns[lane][at])) };
            (moves[lane][at], rows[lane]) = (step as u16, step as usize >> 16);
        }
    }
    *lane_rows = rows;
}

/// # Safety
/// As for [`walk_single`], with columns of two bytes.
#[inline(never)]
unsafe fn walk_paired<const N: usize>(
    steps: &[u64],
    columns: &[[u8; ROUND]; N],
    len: usize,
    lane_rows: &mut [usize; N],
    moves: &mut [[u16; ROUND]; N],
) {
    let mut rows = *lane_rows;
    for at in 0..len.min(ROUND) / 2 {
        for lane in 0..N {
            let column = u16::from_ne_bytes(columns[lane].as_chunks().0[at]);
            // SAFETY: a step names a row of its table.
            let step = unsafe { *steps.get_unchecked(rows[lane] + usize::from(column)) };
            // One store for both moves.
            let both = (step as u32).rotate_left(16 * u32::from(cfg!(target_endian = "big")));
            let place = moves[lane].as_mut_ptr().cast::<u32>();
            // SAFETY: `at` is below half of `ROUND`.
            unsafe { place.add(at).write_unaligned(both) };
            rows[lane] = (step >> 32) as usize;
        }
    }
    *lane_rows = rows;
}
