//! Parsing with a tree of pairs.

use super::parser::{WideParser, WideRounds};
use crate::generic::moves::{ROUND, UNIT};
use crate::plain::wide::{self as plain, Parsing};
use crate::sets::dispatch;
use crate::table::{PairedEncodeTable, move_of};
use std::array;

/// A lane's value before a round, and then those of the round.
type Padded<T> = [T; 1 + ROUND];

impl WideParser for PairedEncodeTable {
    const UNIT: usize = UNIT;

    fn codeword_bits(&self) -> usize {
        self.bits()
    }

    fn first_row(&self) -> usize {
        self.start() << 8
    }

    #[inline(always)]
    fn take_rounds<const N: usize>(&self, rounds: &mut WideRounds) {
        let (width, mut moves) = (self.ranks() as u16, [0; ROUND]);
        let (mut ranks, mut pairs): ([Padded<u8>; N], _) = ([[0; _]; N], [[0; ROUND]; N]);
        let mut nodes: [Padded<u16>; N] = [[self.start() as u16; _]; N];
        for part in rounds.parts() {
            let len = part.len();
            for ((input, ranks), pairs) in rounds.inputs.iter().zip(&mut ranks).zip(&mut pairs) {
                let (input, out) = (&input[part.clone()], &mut ranks[1..][..len]);
                dispatch!(rounds.loops, set => set.map_into(self.positions(), input, out));
                for at in 0..len {
                    let row = u16::from(ranks[at]).wrapping_mul(width);
                    pairs[at] = row.wrapping_add(ranks[at + 1].into());
                }
            }
            // SAFETY: the ranks, pairs and first nodes are the table's. Those of a missing lane are zeros.
            unsafe { walk(self, &ranks, &pairs, len, &mut nodes) };
            for lane in 0..rounds.inputs.len() {
                let (nodes, ranks) = (&mut nodes[lane], &mut ranks[lane]);
                for at in 0..len {
                    moves[at] = move_of(nodes[at], nodes[at + 1], width);
                }
                rounds.add_moves(lane, &moves[..len]);
                (nodes[0], ranks[0]) = (nodes[len], ranks[len]);
                rounds.states[lane].row = usize::from(nodes[0]) << 8 | usize::from(ranks[0]);
            }
        }
    }

    fn finish_lane(&self, symbols: &[u8], from: Parsing, sums: &mut Vec<u16>) {
        plain::finish_paired_lane(self, symbols, from, sums);
    }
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
