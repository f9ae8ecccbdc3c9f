//! Parsing with a wide tree, in passes over a few hundred symbols of several lanes: from bytes to
//! columns, from columns to moves, and from moves to the sums at which words start. Only the second
//! has a chain of look-ups, and its stores are at fixed places.

use super::moves::{ROUND, Sums, UNIT};
use crate::lane::WIDE_LANES;
use crate::loops::Loops;
use crate::plain_wide::Parsing;
use crate::table::WideEncodeTable;
use std::array;
use std::ops::Range;

/// Parses as much of up to `N` lanes as the shortest has in whole units. Returns that number of
/// symbols and how far each lane is then, and appends to its `sums`.
#[inline(always)]
pub(crate) fn start<const N: usize>(
    loops: &dyn Loops,
    table: &WideEncodeTable,
    symbols: &[u8],
    lanes: &[Range<usize>],
    sums: &mut [Vec<u16>],
) -> (usize, [Parsing; WIDE_LANES]) {
    let common = lanes.iter().map(Range::len).min().unwrap_or(0) / UNIT * UNIT;
    let (ranks, is_paired) = (table.ranks(), !table.paired().is_empty());
    let scale = if is_paired { ranks } else { 1 };
    let (mut columns, mut moves) = ([[0; ROUND]; N], [[0; ROUND]; N]);
    let (mut rows, mut totals) = ([table.start() * scale; N], [0; N]);
    let mut found: Sums = [0; _];
    for done in (0..common).step_by(ROUND) {
        let len = ROUND.min(common - done);
        for (lane, columns) in lanes.iter().zip(&mut columns) {
            let (input, columns) = (&symbols[lane.start + done..][..len], &mut columns[..len]);
            loops.map_into(table.positions(), input, columns);
            to_columns(
                columns,
                table.raw_position_bits(),
                is_paired.then_some(ranks as u16),
            );
        }
        // SAFETY: the rows are the table's, and each column is a rank or a pair of them. The
        // columns of a missing lane are zeros.
        unsafe {
            match is_paired {
                true => walk_paired(table.paired(), &columns, len, &mut rows, &mut moves),
                false => walk_single(table.single(), &columns, len, &mut rows, &mut moves),
            }
        }
        for ((moves, total), sums) in moves.iter().zip(&mut totals).zip(&mut *sums) {
            let count = loops.sum_moves(&moves[..len], total, &mut found);
            sums.extend_from_slice(&found[..count]);
        }
    }
    let parsing = |lane: usize| Parsing {
        row: rows[lane % N] / scale,
        sum: totals[lane % N],
    };
    (common, array::from_fn(parsing))
}

/// From positions in the alphabet to ranks, or to one column in two bytes for each pair of them.
#[inline(always)]
fn to_columns(positions: &mut [u8], raw_bits: u8, paired_ranks: Option<u16>) {
    let (raw_bits, pairs) = (raw_bits % 8, positions.as_chunks_mut::<2>().0);
    let kept = u16::from_le_bytes([0xff >> raw_bits; 2]);
    let ranks = |pair: [u8; 2]| u16::from_le_bytes(pair) >> raw_bits & kept;
    if let Some(width) = paired_ranks {
        for pair in pairs {
            *pair = ((ranks(*pair) & 0xff)
                .wrapping_mul(width)
                .wrapping_add(ranks(*pair) >> 8))
            .to_ne_bytes();
        }
    } else if raw_bits > 0 {
        pairs
            .iter_mut()
            .for_each(|pair| *pair = ranks(*pair).to_le_bytes());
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
            let both = if cfg!(target_endian = "big") {
                (step as u32).rotate_left(16)
            } else {
                step as u32
            };
            // SAFETY: `2 * at + 1` is below `ROUND`.
            unsafe {
                moves[lane]
                    .as_mut_ptr()
                    .add(2 * at)
                    .cast::<u32>()
                    .write_unaligned(both)
            };
            rows[lane] = (step >> 32) as usize;
        }
    }
    *lane_rows = rows;
}
