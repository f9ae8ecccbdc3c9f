//! Mapping bytes, and turning what lanes leave into bytes, with byte shuffles.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use super::raw_bits::{self, GroupVectors, ROW};
use crate::lane::{Completion, Left};
use crate::table::ByteMap;
use crate::vector::Shuffles;
use std::mem;
use tunstall_format::plane::RAW_GROUP;

/// The vectors that are mapped together, so that each stretch of a map is loaded once for them all.
const TILE: usize = 4;

#[inline(always)]
fn look_up<V: Shuffles>(map: &ByteMap, keys: [V; TILE]) -> [V; TILE] {
    let mut values = [V::splat(0); TILE];
    for stretch in &map.stretches {
        let (first, table) = (V::splat(stretch.first), V::table(&stretch.values));
        for at in 0..TILE {
            values[at] = values[at].or(table.pick_or_zero(keys[at].sub(first)));
        }
    }
    values
}

/// Writes each byte's value to `out`. Both have the same multiple of 128 bytes.
pub(crate) fn map_into<V: Shuffles>(map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
    V::run(
        #[inline(always)]
        move || {
            let (len, ignored) = (TILE * V::LEN, map.ignored_bits);
            for (tile, out) in bytes.chunks_exact(len).zip(out.chunks_exact_mut(len)) {
                // The input comes from memory here, and lanes are too short for the processor to
                // see the pattern. So this asks for the bytes that the next call will map.
                for line in 0..len / 64 {
                    V::prefetch(tile.as_ptr().wrapping_add(bytes.len() + 64 * line));
                }
                let mut keys = [V::splat(0); TILE];
                for at in 0..TILE {
                    keys[at] = V::load(&tile[at * V::LEN..]);
                    if ignored > 0 {
                        keys[at] = keys[at]
                            .shift(-i32::from(ignored))
                            .and(V::splat(0xff >> ignored));
                    }
                }
                let values = look_up(map, keys);
                for at in 0..TILE {
                    values[at].store(&mut out[at * V::LEN..]);
                }
            }
        },
    );
}

/// Turns what lanes left in whole groups of `symbols` into bytes, in one pass.
pub(crate) fn complete<V: Shuffles>(steps: &Completion, symbols: &mut [u8]) {
    V::run(
        #[inline(always)]
        move || complete_inline::<V>(steps, symbols),
    );
}

#[inline(always)]
fn complete_inline<V: Shuffles>(steps: &Completion, symbols: &mut [u8]) {
    let low_half = V::splat(0x0f);
    match steps.left {
        Left::Nothing(symbol) => each_group(
            steps,
            symbols,
            #[inline(always)]
            |_, _, _| V::splat(symbol),
        ),
        Left::Symbols => each_group(
            steps,
            symbols,
            #[inline(always)]
            |_, group, at| V::load(&group[at..]),
        ),
        Left::Bundles(table, bundles) => {
            let (fields, of_field) = (V::table(&table.fields), V::table(&table.of_field));
            // The bundles of 16 symbols. With a known limit, a group needs only one bounds check.
            let (step, owners) = ((table.in_a_row / 2).min(8), V::load(&table.owners));
            each_group(
                steps,
                symbols,
                #[inline(always)]
                |number, _, at| {
                    let own = &bundles[number * 16 * step..][..15 * 8 + 16][at / 16 * step..];
                    let own = V::table(own.first_chunk().expect("16 bundles"));
                    let field = own.pick(owners).and(fields);
                    of_field.pick(field.or(field.shift(-4)).and(low_half))
                },
            );
        }
        Left::Nibbles(of_rank, mut last) => {
            let of_rank = V::table(of_rank);
            each_group(
                steps,
                symbols,
                #[inline(always)]
                |_, group, at| {
                    // The group before has been overwritten, so its last byte is kept.
                    let own = V::load(&group[at..]);
                    let before = match at {
                        0 => own.after(V::splat(mem::replace(&mut last, group[RAW_GROUP - 1]))),
                        _ => V::load(&group[at - 1..]),
                    };
                    of_rank.pick(own.add(before.shift(-4)).and(low_half))
                },
            );
        }
    }
}

/// Takes each group through registers: from `source`, to its raw bits, to any map, and back. `source`
/// gets the group's number, its bytes and a position in it, and gives the symbols from there on.
#[inline(always)]
fn each_group<V: Shuffles>(
    steps: &Completion,
    symbols: &mut [u8],
    mut source: impl FnMut(usize, &[u8; RAW_GROUP], usize) -> V,
) {
    let (bits, count) = (usize::from(steps.raw_bits), RAW_GROUP / V::LEN);
    let (packed, map) = (steps.packed, steps.map);
    let short_map = map.and_then(ByteMap::of_sixteen);
    for (number, group) in symbols.as_chunks_mut().0.iter_mut().enumerate() {
        let mut vectors: GroupVectors<V> = [V::splat(0); _];
        for at in 0..count {
            vectors[at] = source(number, group, at * V::LEN);
        }
        if bits > 0 {
            let packed = &packed[number * bits * ROW..][..bits * ROW];
            raw_bits::merge(bits, packed, &mut vectors);
        }
        if let Some(values) = short_map {
            for at in 0..count {
                vectors[at] = V::table(values).pick_or_zero(vectors[at]);
            }
        } else if let Some(map) = map {
            for tile in 0..count / TILE {
                let tile = &mut vectors.as_chunks_mut().0[tile];
                *tile = look_up(map, *tile);
            }
        }
        for at in 0..count {
            vectors[at].store(&mut group[at * V::LEN..]);
        }
    }
}
