//! The safe decoder and encoder, one codeword or symbol at a time.
#![forbid(unsafe_code)]

use super::lane::Lane;
use crate::table::{DecodeTable, EncodeTable, Step};
use std::ops::Range;
use tunstall_format::fault::{Fault, require};

pub const WRONG_LENGTH: &str = "the codewords do not match the block's length";

/// Decodes a lane to its end. The last word may be cut short.
pub fn decode(table: &DecodeTable, lane: &mut Lane) -> Result<(), Fault> {
    let used = decode_part(table, lane.codewords, lane.tree, 0, lane.out)?;
    require(used == lane.codewords.len(), WRONG_LENGTH)
}

/// Passes over `skip` symbols, fills `out`, and returns how many codewords that took.
pub fn decode_part(
    table: &DecodeTable,
    codewords: &[u8],
    mut tree: usize,
    mut skip: usize,
    mut out: &mut [u8],
) -> Result<usize, Fault> {
    let mut used = 0;
    while !out.is_empty() {
        let (word, next) = table.entry(tree, *codewords.get(used).ok_or(Fault(WRONG_LENGTH))?);
        (tree, used) = (next, used + 1);
        let Some(word) = word.get(skip..) else {
            skip -= word.len();
            continue;
        };
        let (filled, rest) = out.split_at_mut(word.len().min(out.len()));
        filled.copy_from_slice(&word[..filled.len()]);
        (out, skip) = (rest, 0);
    }
    Ok(used)
}

/// Parses `symbols[range]` from `row` on, and returns the row that it ends in.
pub(super) fn parse(
    table: &EncodeTable,
    symbols: &[u8],
    range: Range<usize>,
    mut row: usize,
    codewords: &mut Vec<u8>,
    misfits: &mut Vec<u32>,
) -> usize {
    let passable = |step: &Step| step.next() != table.single.trap();
    for position in range {
        let steps = table.single.row(row);
        let mut step = steps[usize::from(table.ranks[usize::from(symbols[position])])];
        if !passable(&step) {
            // The symbol is too unlikely here to fit in a step, and another stands in for it.
            misfits.push(position as u32);
            step = steps
                .iter()
                .copied()
                .find(passable)
                .expect("every row has a step");
        }
        let end = codewords.len() + step.count();
        codewords.extend_from_slice(&step.codewords());
        codewords.truncate(end);
        row = step.next();
    }
    row
}

/// Parses `symbols[range]` from `row` on as the rest of a lane, and ends its last word.
pub(super) fn finish_lane(
    table: &EncodeTable,
    symbols: &[u8],
    range: Range<usize>,
    row: usize,
    codewords: &mut Vec<u8>,
    misfits: &mut Vec<u32>,
) {
    let row = parse(table, symbols, range, row, codewords, misfits);
    codewords.extend(table.ending(row));
}
