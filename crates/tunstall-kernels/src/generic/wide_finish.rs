//! The end of a lane of wide codewords, where a burst no longer fits. It comes once in each page, so
//! what counts is how few of its branches can be mispredicted.
#![forbid(unsafe_code)]

use crate::lane::{Progress, WRONG_LENGTH};
use crate::table::{Spelling, WideDecodeTable};
use tunstall_format::fault::{Fault, require};

/// The symbols that are gathered at a time, before they are copied to the output.
const GATHERED: usize = 256;

/// Fills the rest of `out`, and returns how many codewords the lane took so far.
#[inline(always)]
pub(crate) fn finish(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
    from: Progress,
) -> Result<usize, Fault> {
    let mut padded = [0; 4];
    let readable = if lane.len() < padded.len() {
        padded
            .iter_mut()
            .zip(lane)
            .for_each(|(to, &byte)| *to = byte);
        &padded
    } else {
        lane
    };
    let codewords = match table.entry_size() {
        8 => finish_sized::<8>(table, readable, out, from),
        16 => finish_sized::<16>(table, readable, out, from),
        32 => finish_sized::<32>(table, readable, out, from),
        _ => finish_sized::<64>(table, readable, out, from),
    };
    require(codewords * table.bits() <= 8 * lane.len(), WRONG_LENGTH).map(|()| codewords)
}

/// Codewords past the end of the `lane`, which has four bytes or more, may be anything.
#[inline(always)]
fn finish_sized<const SIZE: usize>(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
    from: Progress,
) -> usize {
    let (entries, bits) = (table.entries().as_chunks::<SIZE>().0, table.bits());
    let (mut codewords, mut shift, mut gathered) = (from.codewords, from.shift, [0; GATHERED + 64]);
    let (mut rest, looks_up) = (
        &mut out[from.symbols..],
        table.spelling() == Spelling::LookedUp,
    );
    while !rest.is_empty() {
        let (mut len, wanted) = (0, rest.len().min(GATHERED));
        while len < wanted {
            let first = (codewords * bits / 8).min(lane.len() - 4);
            let window = u32::from_le_bytes(*lane[first..].first_chunk().expect("four bytes"));
            let codeword = window.wrapping_shr((codewords * bits - 8 * first) as u32) % (1 << bits);
            let entry = &entries[codeword as usize];
            gathered[len..][..SIZE].copy_from_slice(entry);
            if looks_up {
                gathered[len] = table.symbols()[usize::from(entry[0].wrapping_add(shift))];
            }
            (codewords, shift) = (codewords + 1, entry[SIZE - 2]);
            len += usize::from(entry[SIZE - 1]);
        }
        let own;
        (own, rest) = rest.split_at_mut(len.min(rest.len()));
        own.copy_from_slice(&gathered[..own.len()]);
    }
    codewords
}
