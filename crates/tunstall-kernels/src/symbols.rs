//! From bytes to what a code parses, and from what its lanes leave back to bytes.
#![forbid(unsafe_code)]

use crate::generic::{moves::UNIT, raw_bits};
use crate::lane::{Completion, Left};
use crate::plain;
use crate::sets::{Loops, dispatch};
use crate::table::{ByteMap, ByteSet};
use tunstall_format::exceptions::Run;
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

impl Loops {
    /// Replaces `runs` with the runs of equal bytes that are not in `known`. Bytes count as equal
    /// if they agree under `mask`, and `known` holds all or none of such bytes.
    pub fn find_exceptions(self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
        runs.clear();
        if !known.is_full() {
            dispatch!(self, set => set.find_exceptions(known, mask, symbols, runs));
        }
    }

    /// The value of each byte, in `room`.
    pub fn mapped<'a>(self, map: &ByteMap, bytes: &[u8], room: &'a mut Vec<u8>) -> &'a [u8] {
        room.resize(bytes.len(), 0);
        let whole = bytes.len() / UNIT * UNIT;
        dispatch!(self, set => set.map_into(map, &bytes[..whole], &mut room[..whole]));
        plain::symbols::map_into(map, &bytes[whole..], &mut room[whole..]);
        room
    }

    /// Appends the `bits` low bits of each symbol.
    pub fn pack_raw_bits(self, bits: u8, symbols: &[u8], out: &mut Vec<u8>) {
        if bits == 0 {
            return;
        }
        let start = out.len();
        out.resize(start + raw_bytes(bits, symbols.len()), 0);
        let (whole, rest) = symbols.split_at(symbols.len() / RAW_GROUP * RAW_GROUP);
        let (packed, last) = out[start..].split_at_mut(raw_bytes(bits, whole.len()));
        dispatch!(self, set => raw_bits::pack(set.vector(), bits.into(), whole, packed));
        if !rest.is_empty() {
            dispatch!(self, set => raw_bits::pack(set.vector(), bits.into(), &padded(rest), last));
        }
    }

    /// Turns what lanes left in `symbols` into bytes.
    #[inline]
    pub fn complete(self, steps: &Completion, symbols: &mut [u8]) {
        let (whole, rest) = symbols.split_at_mut(symbols.len() / RAW_GROUP * RAW_GROUP);
        // The last, partial group comes first, while the byte before it is as the lanes left it.
        if !rest.is_empty() {
            let (mut last_steps, mut group) = (*steps, padded(rest));
            last_steps.packed = &steps.packed[raw_bytes(steps.raw_bits, whole.len())..];
            match &mut last_steps.left {
                Left::Nibbles(_, before) => *before = *whole.last().unwrap_or(before),
                Left::Bundles(table, bundles) => *bundles = &bundles[whole.len() / table.size..],
                Left::Nothing(_) | Left::Symbols => {}
            }
            dispatch!(self, set => set.complete(&last_steps, &mut group));
            rest.copy_from_slice(&group[..rest.len()]);
        }
        dispatch!(self, set => set.complete(steps, whole));
    }
}

fn padded(symbols: &[u8]) -> [u8; RAW_GROUP] {
    let mut group = [0; RAW_GROUP];
    group[..symbols.len()].copy_from_slice(symbols);
    group
}
