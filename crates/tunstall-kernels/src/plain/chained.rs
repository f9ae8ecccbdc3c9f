//! The safe decoder and encoder for byte codewords.

use crate::lane::{Lane, WRONG_LENGTH};
use crate::table::{DecodeTable, EncodeTable, Step};
use std::ops::Range;
use tunstall_format::fault::{Fault, require};

/// Decodes a lane to its end. The last word may be cut short.
pub(crate) fn decode(table: &DecodeTable, lane: &mut Lane) -> Result<(), Fault> {
    let (mut tree, mut out) = (lane.tree, &mut *lane.out);
    for &codeword in lane.codewords {
        require(!out.is_empty(), WRONG_LENGTH)?;
        let (word, next) = table.entry(tree, codeword);
        let (filled, rest) = out.split_at_mut(word.len().min(out.len()));
        filled.copy_from_slice(&word[..filled.len()]);
        (tree, out) = (next, rest);
    }
    require(out.is_empty(), WRONG_LENGTH)
}

/// Parses `symbols[range]` from `row` on, and returns the row that it ends in.
pub(crate) fn parse(
    table: &EncodeTable,
    symbols: &[u8],
    range: Range<usize>,
    mut row: usize,
    codewords: &mut Vec<u8>,
    misfits: &mut Vec<u32>,
) -> usize {
    let passable = |step: &&Step| step.next() != table.single.trap();
    for position in range {
        let steps = table.single.row(row);
        let mut step = &steps[usize::from(table.ranks.values[usize::from(symbols[position])])];
        if !passable(&step) {
            // The symbol is too unlikely here to fit in a step, and another stands in for it.
            misfits.push(position as u32);
            step = steps.iter().find(passable).expect("every row has a step");
        }
        let end = codewords.len() + step.count();
        codewords.extend_from_slice(&step.codewords());
        codewords.truncate(end);
        row = step.next();
    }
    row
}
