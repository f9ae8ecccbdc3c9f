//! The safe encoders for wide codewords.

use crate::table::{PairedEncodeTable, STARTS_WORD, WideEncodeTable, move_of};

/// How far a lane has been parsed.
#[derive(Clone, Copy)]
pub(crate) struct Parsing {
    pub(crate) row: usize,
    /// The sum of all the moves so far.
    pub(crate) sum: u16,
}

/// Parses the rest of a lane, and ends its last word. Appends the sum of the moves before each word,
/// and then that of all, so that each codeword is the difference of two.
pub(crate) fn finish_lane(
    table: &WideEncodeTable,
    symbols: &[u8],
    from: Parsing,
    sums: &mut Vec<u16>,
) {
    let (steps, Parsing { mut row, mut sum }) = (table.single(), from);
    let mut count = sums.len();
    sums.resize(count + symbols.len() + 1, 0);
    let mut take = |byte: u8| {
        // Each step waits for the row before it, so the column is added first.
        let step = steps[usize::from(table.column(byte))..][row];
        let starts_word = step as u16 & STARTS_WORD != 0;
        sums[count] = sum;
        count += usize::from(starts_word);
        (row, sum) = (step as usize >> 16, sum.wrapping_add(step as u16));
        starts_word
    };
    for &byte in symbols {
        take(byte);
    }
    // Only a node that is no word has a child for the last rank.
    while !take(table.rarest()) {}
    sums.truncate(count);
}

/// As [`finish_lane`], with a tree of pairs. A row is a node, above a byte for its last rank.
pub(crate) fn finish_paired_lane(
    table: &PairedEncodeTable,
    symbols: &[u8],
    from: Parsing,
    sums: &mut Vec<u16>,
) {
    let (mut node, mut before, mut sum, mut count) =
        (from.row >> 8, from.row as u8, from.sum, sums.len());
    sums.resize(count + symbols.len() + 1, 0);
    for &byte in symbols {
        let rank = table.positions().values[usize::from(byte)];
        let next = table.next(node, before, rank);
        sums[count] = sum;
        count += usize::from(next < table.ranks());
        sum = sum.wrapping_add(move_of(node as u16, next as u16, table.ranks() as u16));
        (node, before) = (next, rank);
    }
    sums[count] = sum;
    sums.truncate(count + 1);
}

/// Appends the differences of `sums` as codewords of so many `bits`.
pub(crate) fn pack(sums: &[u16], bits: usize, out: &mut Vec<u8>) {
    let (mut pending, mut filled) = (0u64, 0);
    for pair in sums.windows(2) {
        pending |= u64::from(pair[1].wrapping_sub(pair[0]) & ((1 << bits) - 1)) << filled;
        filled += bits;
        if filled >= 48 {
            out.extend_from_slice(&pending.to_le_bytes()[..6]);
            (pending, filled) = (pending >> 48, filled - 48);
        }
    }
    out.extend_from_slice(&pending.to_le_bytes()[..filled.div_ceil(8)]);
}
