//! What both wide encoders make of symbols: *moves*, whose sum over a word is its codeword.

use crate::table::STARTS_WORD;

/// The most symbols that each lane takes at once.
pub(crate) const ROUND: usize = 512;
/// Symbols are mapped in multiples of this, and moves are summed in multiples of that.
pub(crate) const UNIT: usize = 256;
pub(crate) const SUMMED: usize = 32;

/// Room for the sums of a round, and for a store of 16 after the last.
pub(crate) type Sums = [u16; ROUND + 16];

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

/// For the vector forms of [`sum_moves`]: for each mask of eight sums, the byte shuffle that gathers
/// the chosen ones at the low end.
pub(crate) static GATHERS: [[u8; 16]; 256] = {
    let (mut gathers, mut mask) = ([[0; 16]; 256], 0);
    while mask < 256 {
        let (mut left, mut at) = (mask as u8, 0);
        while left != 0 {
            gathers[mask][at] = 2 * left.trailing_zeros() as u8;
            gathers[mask][at + 1] = gathers[mask][at] + 1;
            (left, at) = (left & (left - 1), at + 2);
        }
        mask += 1;
    }
    gathers
};
