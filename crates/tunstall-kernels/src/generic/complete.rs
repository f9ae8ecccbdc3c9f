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
pub(crate) fn complete<V: Shuffles>(steps: Completion, symbols: &mut [u8]) {
    match steps.left {
        Left::Nothing(symbol) => each_group(
            steps,
            symbols,
            #[inline(always)]
            move |_, _, _| V::splat(symbol),
        ),
        Left::Symbols => each_group(
            steps,
            symbols,
            #[inline(always)]
            |_, group, at| V::load(&group[at..]),
        ),
        Left::Bundles(table, bundles) => {
            let (owners, fields, of_field) = (table.owners, table.fields, table.of_field);
            let step = table.in_a_row.min(16);
            each_group(
                steps,
                symbols,
                #[inline(always)]
                move |number, _, at| {
                    let own = &bundles[number * 8 * step..][..8 * 16 + 8][at * step / ROW..];
                    let own = V::table(own.first_chunk().expect("16 bundles"));
                    let field = own.pick(V::load(&owners)).and(V::table(&fields));
                    V::table(&of_field).pick(field.or(field.shift(-4)).and(V::splat(0x0f)))
                },
            );
        }
        Left::Nibbles(&of_rank, mut last) => each_group(
            steps,
            symbols,
            #[inline(always)]
            move |_, group, at| {
                // The group before has been overwritten, so its last byte is kept.
                let own = V::load(&group[at..]);
                let before = match at {
                    0 => own.after(V::splat(mem::replace(&mut last, group[RAW_GROUP - 1]))),
                    _ => V::load(&group[at - 1..]),
                };
                V::table(&of_rank).pick(own.add(before.shift(-4)).and(V::splat(0x0f)))
            },
        ),
    }
}

/// Takes each group through registers: from `source`, to its raw bits, to any map, and back. `source`
/// gets the group's number, its bytes and a position in it, and gives the symbols from there on.
fn each_group<V: Shuffles>(
    steps: Completion,
    symbols: &mut [u8],
    mut source: impl FnMut(usize, &[u8; RAW_GROUP], usize) -> V,
) {
    let (bits, count) = (usize::from(steps.raw_bits), RAW_GROUP / V::LEN);
    let short_map = steps.map.and_then(ByteMap::of_sixteen).copied();
    V::run(
        #[inline(always)]
        move || {
            for (number, group) in symbols.as_chunks_mut().0.iter_mut().enumerate() {
                let mut vectors: GroupVectors<V> = [V::splat(0); _];
                for at in 0..count {
                    vectors[at] = source(number, group, at * V::LEN);
                }
                raw_bits::merge(bits, &steps.packed[number * bits * ROW..], &mut vectors);
                if let Some(values) = &short_map {
                    for at in 0..count {
                        vectors[at] = V::table(values).pick_or_zero(vectors[at]);
                    }
                } else if let Some(map) = steps.map {
                    for tile in 0..count / TILE {
                        let tile = &mut vectors.as_chunks_mut().0[tile];
                        *tile = look_up(map, *tile);
                    }
                }
                for at in 0..count {
                    vectors[at].store(&mut group[at * V::LEN..]);
                }
            }
        },
    );
}
