//! Mapping bytes, and completing what lanes leave, without shuffles.
#![forbid(unsafe_code)]

use super::bundles::unbundle;
use crate::lane::{Completion, Left};
use crate::select::InstructionSet;
use crate::table::ByteMap;

pub(crate) fn map(map: &ByteMap, bytes: &mut [u8]) {
    let (groups, rest) = bytes.as_chunks_mut::<8>();
    for group in groups {
        for byte in group {
            *byte = map.values[usize::from(*byte)];
        }
    }
    rest.iter_mut()
        .for_each(|byte| *byte = map.values[usize::from(*byte)]);
}

/// One step after another.
pub(crate) fn complete(kernel: InstructionSet, steps: Completion, symbols: &mut [u8]) {
    match steps.left {
        Left::Nothing(symbol) => symbols.fill(symbol),
        Left::Symbols => {}
        Left::Bundles(table, bundles) => unbundle(table, bundles, symbols),
        Left::Nibbles(of_rank, mut before) => {
            for byte in &mut *symbols {
                let rank = byte.wrapping_add(std::mem::replace(&mut before, *byte) >> 4) % 16;
                *byte = of_rank[usize::from(rank)];
            }
        }
    }
    kernel.merge_raw_bits(steps.raw_bits, steps.packed, symbols);
    if let Some(values) = steps.map {
        map(values, symbols);
    }
}
