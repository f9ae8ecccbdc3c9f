//! The safe steps between symbols and bytes: maps, bundles, nibbles and raw bits.

use crate::lane::{Completion, Left};
use crate::table::ByteMap;
use tunstall_format::plane::RAW_GROUP;

pub(crate) fn map_into(map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
    for (value, &byte) in out.iter_mut().zip(bytes) {
        *value = map.values[usize::from(byte)];
    }
}

/// Turns what lanes left in whole groups of `symbols` into bytes, in a pass for each step.
pub(crate) fn complete(steps: &Completion, symbols: &mut [u8]) {
    match steps.left {
        Left::Nothing(symbol) => symbols.fill(symbol),
        Left::Symbols => {}
        Left::Bundles(table, bundles) => {
            for (group, &bundle) in symbols.chunks_mut(table.size).zip(bundles) {
                for (symbol, mask) in group.iter_mut().zip(table.fields) {
                    let field = bundle & mask;
                    *symbol = table.of_field[usize::from(field % 16 + field / 16)];
                }
            }
        }
        Left::Nibbles(of_rank, mut before) => {
            for byte in &mut *symbols {
                let rank = byte.wrapping_add(std::mem::replace(&mut before, *byte) >> 4) % 16;
                *byte = of_rank[usize::from(rank)];
            }
        }
    }
    merge_raw_bits(steps.raw_bits.into(), steps.packed, symbols);
    if let Some(map) = steps.map {
        for byte in symbols {
            *byte = map.values[usize::from(*byte)];
        }
    }
}

/// [`raw_bits`](crate::generic::raw_bits) describes how they are packed.
fn merge_raw_bits(bits: usize, packed: &[u8], symbols: &mut [u8]) {
    let packed = packed.as_chunks::<{ RAW_GROUP / 8 }>().0;
    for width in [4, 2, 1].into_iter().filter(|width| bits & width != 0) {
        let (below, mask) = (bits & !(2 * width - 1), (1 << width) - 1);
        for (number, row) in symbols.chunks_exact_mut(RAW_GROUP / 8).enumerate() {
            let (group, first_bit) = (number / 8, number % 8 * width);
            let fields = &packed[group * bits + below + first_bit / 8];
            for (symbol, byte) in row.iter_mut().zip(fields) {
                *symbol |= (byte >> (first_bit % 8) & mask) << below;
            }
        }
    }
}
