//! The safe steps between symbols and bytes, in a pass for each: maps, bundles, nibbles and raw bits.

use crate::pass::{Completion, Joining, Left, Separated};
use crate::table::{ByteMap, KNOWN, SeparationTable};
use std::array::from_fn;
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

const ROW: usize = RAW_GROUP / 8;

pub(crate) fn map_into(map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
    for (value, &byte) in out.iter_mut().zip(bytes) {
        *value = map.values[usize::from(byte)];
    }
}

/// Turns what lanes left in whole groups of `symbols` into bytes.
pub(crate) fn complete(steps: &Completion, symbols: &mut [u8], joining: Option<Joining>) {
    match steps.left {
        Left::Nothing(symbol) => symbols.fill(symbol),
        Left::Symbols => {}
        Left::Bundles(table, bundles) => match table.size {
            2 => unbundle::<2>(&table.of_half[0], bundles, symbols),
            4 => unbundle::<4>(&table.of_half[0], bundles, symbols),
            _ => unbundle::<8>(&table.of_half[0], bundles, symbols),
        },
        Left::Nibbles(of_rank, mut before) => {
            for byte in &mut *symbols {
                let rank = byte.wrapping_add(std::mem::replace(&mut before, *byte) >> 4) % 16;
                *byte = of_rank[usize::from(rank)];
            }
        }
    }
    each_field(steps.raw_bits, symbols.len(), |field| {
        let pairs = symbols[field.symbols..][..ROW]
            .iter_mut()
            .zip(&steps.packed[field.packed..]);
        pairs.for_each(|(symbol, byte)| {
            *symbol |= (byte >> field.first_bit & field.mask) << field.below
        });
    });
    if let Some(map) = steps.map {
        for byte in &mut *symbols {
            *byte = map.bytes[usize::from(*byte) % map.bytes.len()];
        }
    }
    if let Some(joining) = joining {
        join(symbols, joining);
    }
}

fn unbundle<const SIZE: usize>(of_rank: &[u8; 16], bundles: &[u8], symbols: &mut [u8]) {
    let symbol = |bundle: usize, at: usize| of_rank[bundle >> (at * 8 / SIZE) & 15];
    let of_bundle: [[u8; SIZE]; 256] = from_fn(|bundle| from_fn(|at| symbol(bundle, at)));
    for (own, &bundle) in symbols.as_chunks_mut().0.iter_mut().zip(bundles) {
        *own = of_bundle[usize::from(bundle)];
    }
}

fn join(last: &[u8], joining: Joining) {
    let size = joining.lower.len() + 1;
    for (at, number) in joining
        .elements
        .chunks_exact_mut(size)
        .take(last.len())
        .enumerate()
    {
        for (byte, plane) in number.iter_mut().zip(joining.lower.iter().chain([&last])) {
            *byte = plane[at];
        }
        if joining.is_rotated {
            let (low, high) = (number[size.saturating_sub(2)], number[size - 1]);
            [number[size.saturating_sub(2)], number[size - 1]] = u16::from_le_bytes([low, high])
                .rotate_right(1)
                .to_le_bytes();
        }
    }
}

/// Takes whole groups of `bytes` apart.
pub(crate) fn separate(table: &SeparationTable, bytes: &[u8], out: Separated) {
    let (size, below) = (table.size, table.raw_position_bits());
    for (number, group) in bytes.as_chunks::<RAW_GROUP>().0.iter().enumerate() {
        let positions = group.map(|byte| table.positions.values[usize::from(byte)]);
        let lines = positions.as_chunks::<64>().0;
        for (known, line) in out.known[number * lines.len()..].iter_mut().zip(lines) {
            *known = line
                .iter()
                .rfold(0, |later, it| later << 1 | u64::from(it / KNOWN));
        }
        let raw = if table.is_mapped { &positions } else { group };
        let group_size = raw_bytes(table.raw_bits, RAW_GROUP);
        let packed = &mut out.packed[number * group_size..][..group_size];
        packed.fill(0);
        each_field(table.raw_bits, RAW_GROUP, |field| {
            let pairs = packed[field.packed..][..ROW]
                .iter_mut()
                .zip(&raw[field.symbols..]);
            pairs.for_each(|(byte, symbol)| {
                *byte |= (symbol >> field.below & field.mask) << field.first_bit
            });
        });
        let ranks = positions.map(|position| (position % KNOWN) >> below);
        let bundles = &mut out.bundles[table.bundles(number * RAW_GROUP)..];
        match size {
            0 => {}
            1 => bundles[..RAW_GROUP].copy_from_slice(&ranks),
            2 => bundle::<2>(&ranks, bundles),
            4 => bundle::<4>(&ranks, bundles),
            _ => bundle::<8>(&ranks, bundles),
        }
    }
}

fn bundle<const SIZE: usize>(ranks: &[u8], bundles: &mut [u8]) {
    for (bundle, own) in bundles.iter_mut().zip(ranks.as_chunks::<SIZE>().0) {
        *bundle = own
            .iter()
            .rfold(0, |later, rank| later << (8 / SIZE) | rank);
    }
}

/// Some raw bits of a row of symbols: where the row starts, where its packed bytes do, and the
/// first bit in each of those.
struct RawField {
    symbols: usize,
    below: usize,
    packed: usize,
    first_bit: usize,
    mask: u8,
}

/// Visits the fields of `len` symbols. `generic::raw_bits` describes how they are packed.
#[inline(always)]
fn each_field(bits: u8, len: usize, mut visit: impl FnMut(RawField)) {
    let bits = usize::from(bits);
    for width in [4, 2, 1].into_iter().filter(|width| bits & width != 0) {
        let below = bits & !(2 * width - 1);
        for row in 0..len / ROW {
            let first_bit = row % 8 * width;
            visit(RawField {
                symbols: row * ROW,
                below,
                packed: (row / 8 * bits + below + first_bit / 8) * ROW,
                first_bit: first_bit % 8,
                mask: (1 << width) - 1,
            });
        }
    }
}
