//! Parsing with a tree of pairs, in the passes of [`wide_encode`](super::wide_encode).

use super::moves::{ROUND, Sums, UNIT, move_of};
use crate::lane::WIDE_LANES;
use crate::loops::Loops;
use crate::plain_wide::Parsing;
use crate::table::PairedEncodeTable;
use std::array;
use std::ops::Range;

/// A lane's value before a round, and then those of the round.
type Padded<T> = [T; 1 + ROUND];

/// As [`wide_encode::start`](super::wide_encode::start).
#[inline(always)]
pub(crate) fn start<const N: usize>(
    loops: &dyn Loops,
    table: &PairedEncodeTable,
    symbols: &[u8],
    lanes: &[Range<usize>],
    sums: &mut [Vec<u16>],
) -> (usize, [Parsing; WIDE_LANES]) {
    let common = lanes.iter().map(Range::len).min().unwrap_or(0) / UNIT * UNIT;
    let (width, mut totals) = (table.ranks() as u16, [0; N]);
    let (mut ranks, mut pairs): ([Padded<u8>; N], _) = ([[0; _]; N], [[0; ROUND]; N]);
    let mut nodes: [Padded<u16>; N] = [[table.start() as u16; _]; N];
    let (mut moves, mut found): (_, Sums) = ([0; ROUND], [0; _]);
    for done in (0..common).step_by(ROUND) {
        let len = ROUND.min(common - done);
        for ((lane, ranks), pairs) in lanes.iter().zip(&mut ranks).zip(&mut pairs) {
            loops.map_into(
                table.positions(),
                &symbols[lane.start + done..][..len],
                &mut ranks[1..][..len],
            );
            for at in 0..len {
                pairs[at] = u16::from(ranks[at])
                    .wrapping_mul(width)
                    .wrapping_add(ranks[at + 1].into());
            }
        }
        // SAFETY: the ranks, pairs and first nodes are the table's. Those of a missing lane are zeros.
        unsafe { walk(table, &ranks, &pairs, len, &mut nodes) };
        for (((nodes, ranks), total), sums) in nodes
            .iter_mut()
            .zip(&mut ranks)
            .zip(&mut totals)
            .zip(&mut *sums)
        {
            for at in 0..len {
                moves[at] = move_of(nodes[at], nodes[at + 1], width);
            }
            let count = loops.sum_moves(&moves[..len], total, &mut found);
            sums.extend_from_slice(&found[..count]);
            (nodes[0], ranks[0]) = (nodes[len], ranks[len]);
        }
    }
    let parsing = |lane: usize| Parsing {
        row: usize::from(nodes[lane % N][0]) << 8 | usize::from(ranks[lane % N][0]),
        sum: totals[lane % N],
    };
    (common, array::from_fn(parsing))
}

/// # Safety
/// Each lane's first node, and its first `len` pairs and the ranks that end them, are the table's.
#[inline(never)]
unsafe fn walk<const N: usize>(
    table: &PairedEncodeTable,
    ranks: &[Padded<u8>; N],
    pairs: &[[u16; ROUND]; N],
    len: usize,
    nodes: &mut [Padded<u16>; N],
) {
    let (children, places) = (table.children(), table.places());
    let mut last: [usize; N] = array::from_fn(|lane| nodes[lane][0].into());
    for at in 0..len.min(ROUND) {
        for lane in 0..N {
            // SAFETY: a pair has a place, and a child or a rank is a node.
            let sum = unsafe {
                places.get_unchecked(usize::from(pairs[lane][at]))
                    + children.get_unchecked(last[lane])
            };
            last[lane] = PairedEncodeTable::child_or(sum, ranks[lane][at + 1]);
            nodes[lane][at + 1] = last[lane] as u16;
        }
    }
}
