//! What both wide encoders make of symbols: *moves*, whose sum over a word is its codeword.

use crate::table::STARTS_WORD;

/// The most symbols that each lane takes at once, and what their number is a multiple of.
pub(crate) const ROUND: usize = 512;
pub(crate) const UNIT: usize = 128;

/// Room for the sums of a round, and for a store of 16 after the last.
pub(crate) type Sums = [u16; ROUND + 16];

/// The move from one node to the `next`, in a tree of so many `ranks`.
#[inline(always)]
pub(crate) fn move_of(node: u16, next: u16, ranks: u16) -> u16 {
    if next < ranks {
        next | STARTS_WORD
    } else {
        next.wrapping_sub(node)
    }
}

/// Adds the moves to `total`, writes what that is before each one that starts a word, and counts those.
pub(crate) fn sum_moves(moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
    let (mut count, mut sum) = (0, *total);
    for &step in moves {
        sums[count % ROUND] = sum;
        count += usize::from(step / STARTS_WORD);
        sum = sum.wrapping_add(step);
    }
    *total = sum;
    count
}
