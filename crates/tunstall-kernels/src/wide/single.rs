//! Parsing with a wide tree that does not look at the symbol before.

use super::parser::{WideParser, WideRounds};
use crate::generic::moves::{ROUND, SUMMED};
use crate::plain::wide::{self as plain, Parsing};
use crate::table::WideEncodeTable;

impl WideParser for WideEncodeTable {
    const UNIT: usize = SUMMED;

    fn codeword_bits(&self) -> usize {
        self.bits()
    }

    fn first_row(&self) -> usize {
        self.start()
    }

    #[inline(always)]
    fn take_rounds<const N: usize>(&self, rounds: &mut WideRounds) {
        let is_paired = !self.paired().is_empty();
        let scale = if is_paired { self.columns() } else { 1 };
        let (mut columns, mut moves) = ([[0; ROUND]; N], [[0; ROUND]; N]);
        let mut rows = [self.start() * scale; N];
        for part in rounds.parts() {
            let len = part.len();
            for (input, columns) in rounds.inputs.iter().zip(&mut columns) {
                let input = &input[part.clone()];
                match &mut rounds.later_input {
                    Some(later) => rounds.loops.prefetch(later.take(len)),
                    // Lanes are too short for the processor to see the pattern.
                    None => rounds.loops.prefetch_after(input, 0..len),
                }
                to_columns(self, input, columns);
            }
            // SAFETY: the rows are the table's, and each column lies within a row. The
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

/// A column for each byte, or one in two bytes for each pair of them.
#[inline(always)]
fn to_columns(table: &WideEncodeTable, bytes: &[u8], columns: &mut [u8]) {
    for (column, &byte) in columns.iter_mut().zip(bytes) {
        *column = table.column(byte);
    }
    if !table.paired().is_empty() {
        let width = table.columns() as u16;
        for pair in columns[..bytes.len()].as_chunks_mut::<2>().0 {
            let both = u16::from_le_bytes(*pair);
            *pair = (both & 0xff)
                .wrapping_mul(width)
                .wrapping_add(both >> 8)
                .to_ne_bytes();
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
