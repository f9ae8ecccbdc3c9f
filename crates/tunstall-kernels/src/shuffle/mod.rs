//! Mapping bytes and completing what lanes leave, with byte shuffles: one set of loops for AVX2, and
//! for the portable kernel wherever it has 16-byte shuffles.

#[cfg(target_arch = "aarch64")]
mod neon;
mod rows;
#[cfg(target_arch = "x86_64")]
pub(super) mod x86;

use super::lane::{Completion, Left};
use super::portable::raw_bits::{ROW, each_field, each_row};
use crate::table::ByteMap;
use rows::Rows;
use tunstall_format::plane::RAW_GROUP;

#[cfg(target_arch = "aarch64")]
pub(super) use neon::Narrow;
#[cfg(target_arch = "x86_64")]
pub(super) use x86::Narrow;

#[inline(always)]
fn look_up<R: Rows>(rows: R, map: &ByteMap, keys: [R::Row; 4]) -> [R::Row; 4] {
    let mut values = [rows.splat(0); 4];
    for stretch in &map.stretches {
        let (back, table) = (
            rows.splat(stretch.first.wrapping_neg()),
            rows.twice(&stretch.values),
        );
        for (value, key) in values.iter_mut().zip(keys) {
            *value = rows.or(*value, rows.pick_or_zero(table, rows.add(key, back)));
        }
    }
    values
}

/// The values of 128 bytes.
#[inline(always)]
fn map_tile<R: Rows>(rows: R, map: &ByteMap, tile: &[[u8; ROW]; 4]) -> [R::Row; 4] {
    let mut keys = [
        rows.load(&tile[0]),
        rows.load(&tile[1]),
        rows.load(&tile[2]),
        rows.load(&tile[3]),
    ];
    if map.ignored_bits > 0 {
        let (down, kept) = (
            -i32::from(map.ignored_bits),
            rows.splat(0xff >> map.ignored_bits),
        );
        for key in &mut keys {
            *key = rows.and(rows.shift(*key, down), kept);
        }
    }
    look_up(rows, map, keys)
}

/// Writes each byte's value to `out`. Both have the same multiple of 128 bytes.
pub(super) fn map_into<R: Rows>(rows: R, map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
    let tiles = bytes.as_chunks::<ROW>().0.as_chunks::<4>().0;
    let outs = out.as_chunks_mut::<ROW>().0.as_chunks_mut::<4>().0;
    rows.apart(
        #[inline(always)]
        move || {
            for (tile, out) in tiles.iter().zip(outs) {
                // The input comes from memory here, and lanes are too short for the processor to learn them.
                for half in [0, 2] {
                    rows.prefetch(tile[half].as_ptr().wrapping_add(bytes.len()));
                }
                for (out, values) in out.iter_mut().zip(map_tile(rows, map, tile)) {
                    rows.store(values, out);
                }
            }
        },
    );
}

/// Completes whole groups in one pass, or in two if a map has more than 16 bytes.
pub(super) fn complete<R: Rows>(rows: R, steps: Completion, symbols: &mut [u8]) {
    let few = steps.map.and_then(ByteMap::of_sixteen);
    // Each number of raw bits gets loops of its own, with no branch in them. A map of 16 bytes
    // leaves room for four.
    match (steps.raw_bits, few) {
        (0, Some(values)) => merge_any::<R, 0>(rows, steps, symbols, Sixteen(*values)),
        (1, Some(values)) => merge_any::<R, 1>(rows, steps, symbols, Sixteen(*values)),
        (2, Some(values)) => merge_any::<R, 2>(rows, steps, symbols, Sixteen(*values)),
        (3, Some(values)) => merge_any::<R, 3>(rows, steps, symbols, Sixteen(*values)),
        (4, Some(values)) => merge_any::<R, 4>(rows, steps, symbols, Sixteen(*values)),
        (bits, _) => {
            let merge = [
                merge_any::<R, 0>,
                merge_any::<R, 1>,
                merge_any::<R, 2>,
                merge_any::<R, 3>,
                merge_any::<R, 4>,
                merge_any::<R, 5>,
                merge_any::<R, 6>,
                merge_any::<R, 7>,
            ];
            merge[usize::from(bits)](rows, steps, symbols, Unmapped);
            if let Some(map) = steps.map {
                map_in_place(rows, map, symbols);
            }
        }
    }
}

fn map_in_place<R: Rows>(rows: R, map: &ByteMap, symbols: &mut [u8]) {
    rows.apart(
        #[inline(always)]
        move || {
            for tile in symbols.as_chunks_mut::<ROW>().0.as_chunks_mut::<4>().0 {
                let values = map_tile(rows, map, tile);
                for (row, values) in tile.iter_mut().zip(values) {
                    rows.store(values, row);
                }
            }
        },
    );
}

/// What happens to a row once it has its raw bits.
trait LastStep: Copy {
    fn take<R: Rows>(self, rows: R, row: R::Row) -> R::Row;
}

#[derive(Clone, Copy)]
struct Unmapped;

impl LastStep for Unmapped {
    #[inline(always)]
    fn take<R: Rows>(self, _: R, row: R::Row) -> R::Row {
        row
    }
}

#[derive(Clone, Copy)]
struct Sixteen([u8; 16]);

impl LastStep for Sixteen {
    #[inline(always)]
    fn take<R: Rows>(self, rows: R, row: R::Row) -> R::Row {
        rows.pick_or_zero(rows.twice(&self.0), row)
    }
}

/// Merges raw bits with whatever lanes left. Each loop is a function, since the compiler takes far
/// longer over one function that holds them all.
fn merge_any<R: Rows, const BITS: usize>(
    rows: R,
    Completion { left, packed, .. }: Completion,
    symbols: &mut [u8],
    last: impl LastStep,
) {
    match left {
        Left::Nothing(symbol) => rows.apart(
            #[inline(always)]
            move || {
                merge::<R, BITS>(
                    (rows, last),
                    packed,
                    symbols,
                    #[inline(always)]
                    |_, _, _| rows.splat(symbol),
                );
            },
        ),
        Left::Symbols => rows.apart(
            #[inline(always)]
            move || {
                merge::<R, BITS>(
                    (rows, last),
                    packed,
                    symbols,
                    #[inline(always)]
                    |_, group, row| rows.load(&group.as_chunks().0[row]),
                );
            },
        ),
        Left::Bundles(table, bundles) => rows.apart(
            #[inline(always)]
            move || {
                let (step, of_field) = (table.in_a_row.min(16), rows.twice(&table.of_field));
                let (owners, fields) = (rows.load(&table.owners), rows.twice(&table.fields));
                merge::<R, BITS>(
                    (rows, last),
                    packed,
                    symbols,
                    #[inline(always)]
                    |number, _, row| {
                        let own = &bundles[number * 8 * step..][..8 * 16][row * step..];
                        let own = rows.twice(own.first_chunk().expect("16 bundles"));
                        let field = rows.and(rows.pick(own, owners), fields);
                        let folded = rows.or(field, rows.shift(field, -4));
                        rows.pick(of_field, rows.and(folded, rows.splat(0x0f)))
                    },
                );
            },
        ),
        Left::Nibbles(of_rank, before) => rows.apart(
            #[inline(always)]
            move || {
                // The last row of this group and of the one before, as they were.
                let (of_rank, mut last_rows) = (rows.twice(of_rank), [rows.splat(before); 2]);
                merge::<R, BITS>(
                    (rows, last),
                    packed,
                    symbols,
                    #[inline(always)]
                    |_, group, row| {
                        let own = rows.load(&group.as_chunks().0[row]);
                        if row == 7 {
                            last_rows = [own, last_rows[0]];
                        }
                        let before = match (ROW * row).checked_sub(1) {
                            Some(start) => rows.load(group[start..].first_chunk().expect("a row")),
                            None => rows.after(last_rows[1], own),
                        };
                        let rank = rows.add(own, rows.shift(before, -4));
                        rows.pick(of_rank, rows.and(rank, rows.splat(0x0f)))
                    },
                );
            },
        ),
    }
}

/// Gives each row of each group what `source` makes of the group's number, the group and the row's
/// number, then its raw bits, and then stores what `last` makes of that. A group's last row comes first.
#[inline(always)]
fn merge<R: Rows, const BITS: usize>(
    (rows, last): (R, impl LastStep),
    packed: &[u8],
    symbols: &mut [u8],
    mut source: impl FnMut(usize, &[u8; RAW_GROUP], usize) -> R::Row,
) {
    for (number, group) in symbols
        .as_chunks_mut::<RAW_GROUP>()
        .0
        .iter_mut()
        .enumerate()
    {
        let packed = &packed.as_chunks::<ROW>().0[number * BITS..][..BITS];
        each_row!(FROM_LAST => {
            const AT: usize = 7 - FROM_LAST;
            let symbols = with_raw_bits::<R, BITS, AT>(rows, packed, source(number, group, AT));
            rows.store(last.take(rows, symbols), &mut group.as_chunks_mut().0[AT]);
        });
    }
}

/// Gives row `AT` of a group its raw bits. Every kind of source shares it, which is quicker to compile.
#[inline(always)]
fn with_raw_bits<R: Rows, const BITS: usize, const AT: usize>(
    rows: R,
    packed: &[[u8; ROW]],
    mut symbols: R::Row,
) -> R::Row {
    each_field!(BITS, AT, (at, width, from, to) => {
        let field = rows.shift(rows.load(&packed[at]), to as i32 - from as i32);
        symbols = rows.or(symbols, rows.and(field, rows.splat((((1 << width) - 1) << to) as u8)));
    });
    symbols
}
