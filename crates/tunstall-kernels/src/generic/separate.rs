//! The writer's one pass, which mirrors the reader's. It takes each group of bytes through
//! registers: to their positions in the alphabet, and from those to raw bits and bundles of ranks.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use super::complete::load_group;
use super::numbers::{planes_of, rotate};
use super::raw_bits::{self, ROW};
use crate::pass::{Separated, Splitting};
use crate::shuffles::{GroupVectors, Shuffles, TILE};
use crate::table::{ByteMap, SeparationTable};
use tunstall_format::plane::RAW_GROUP;

/// How far ahead the input is asked for. It comes from memory, and this is the first to read it.
const AHEAD: usize = 2048;

/// Takes whole groups of `bytes` apart.
pub(crate) fn separate<V: Shuffles>(table: &SeparationTable, bytes: &[u8], out: Separated) {
    let groups = bytes.as_chunks().0;
    each_group::<V>(
        table,
        groups.len(),
        out,
        #[inline(always)]
        move |number| {
            fetch_ahead::<V>(&groups[number]);
            load_group(&groups[number])
        },
    );
}

/// Splits whole groups of numbers, and takes their last plane apart.
pub(crate) fn separate_numbers<V: Shuffles>(
    table: &SeparationTable,
    numbers: Splitting,
    out: Separated,
) {
    match numbers.planes.len() {
        1 => of_size::<V, 1>(table, numbers, out),
        2 => of_size::<V, 2>(table, numbers, out),
        _ => of_size::<V, 4>(table, numbers, out),
    }
}

fn of_size<V: Shuffles, const N: usize>(
    table: &SeparationTable,
    numbers: Splitting,
    out: Separated,
) {
    let groups = numbers
        .elements
        .as_chunks::<RAW_GROUP>()
        .0
        .as_chunks::<N>()
        .0;
    let planes = numbers
        .planes
        .first_chunk_mut::<N>()
        .expect("a plane for each byte");
    let mut planes = planes
        .each_mut()
        .map(|it| it.as_chunks_mut::<RAW_GROUP>().0);
    each_group::<V>(
        table,
        groups.len(),
        out,
        #[inline(always)]
        move |number| {
            let elements = groups[number].as_flattened();
            fetch_ahead::<V>(elements);
            let planes = planes.each_mut().map(
                #[inline(always)]
                |it| &mut it[number],
            );
            match numbers.is_rotated {
                true => split::<V, N, true>(elements, planes),
                false => split::<V, N, false>(elements, planes),
            }
        },
    );
}

/// Fills the `planes` of a group and returns the last. That is kept too, for its exceptions and in
/// case it does not shrink.
#[inline(always)]
fn split<V: Shuffles, const N: usize, const IS_ROTATED: bool>(
    elements: &[u8],
    planes: [&mut [u8; RAW_GROUP]; N],
) -> GroupVectors<V> {
    let mut group = [V::splat(0); _];
    for at in 0..RAW_GROUP / V::LEN {
        let mut rows = [V::splat(0); N];
        for row in 0..N {
            rows[row] = V::load(&elements[(at * N + row) * V::LEN..]);
            if IS_ROTATED && N == 2 {
                rows[row] = rows[row].rotate_pairs(1);
            }
        }
        rows = planes_of(rows);
        if IS_ROTATED && N != 2 {
            rotate(&mut rows);
        }
        for row in 0..N {
            rows[row].store(&mut planes[row][at * V::LEN..]);
        }
        group[at] = rows[N - 1];
    }
    group
}

#[inline(always)]
fn fetch_ahead<V: Shuffles>(input: &[u8]) {
    for line in 0..input.len() / 64 {
        V::prefetch_near(input.as_ptr().wrapping_add(AHEAD + 64 * line));
    }
}

/// `source` gives the bytes of each of so many `groups`.
#[inline(always)]
fn each_group<V: Shuffles>(
    table: &SeparationTable,
    groups: usize,
    out: Separated,
    mut source: impl FnMut(usize) -> GroupVectors<V>,
) {
    V::run(
        #[inline(always)]
        move || {
            let (bits, size) = (usize::from(table.raw_bits), table.size);
            let known = out.known.as_chunks_mut::<{ RAW_GROUP / 64 }>().0;
            for number in 0..groups {
                let mut group = source(number);
                let packed = &mut out.packed[number * bits * ROW..];
                if !table.is_mapped {
                    raw_bits::pack(bits, &group, packed);
                }
                for tile in 0..RAW_GROUP / V::LEN / TILE {
                    V::values_of(&table.positions, &mut group.as_chunks_mut().0[tile]);
                }
                for (line, known) in known[number].iter_mut().enumerate() {
                    *known = V::top_bits(
                        #[inline(always)]
                        |at| group[(64 * line + at) / V::LEN],
                    );
                }
                if table.is_mapped {
                    raw_bits::pack(bits, &group, packed);
                }
                match size {
                    0 => {}
                    1 => bundle::<V, 1>(table, group, out.bundles, number),
                    2 => bundle::<V, 2>(table, group, out.bundles, number),
                    4 => bundle::<V, 4>(table, group, out.bundles, number),
                    _ => bundle::<V, 8>(table, group, out.bundles, number),
                }
            }
        },
    );
}

/// Writes the ranks of a group of positions, `SIZE` to a byte.
#[inline(always)]
fn bundle<V: Shuffles, const SIZE: usize>(
    table: &SeparationTable,
    mut group: GroupVectors<V>,
    bundles: &mut [u8],
    number: usize,
) {
    let bundles = &mut bundles[number * (RAW_GROUP / SIZE)..][..RAW_GROUP / SIZE];
    let below = table.raw_position_bits() % 8;
    if SIZE == 8 {
        for (line, bundles) in bundles.as_chunks_mut().0.iter_mut().enumerate() {
            let ranks = V::top_bits(
                #[inline(always)]
                |at| group[(64 * line + at) / V::LEN].shift(7 - i32::from(below)),
            );
            *bundles = ranks.to_le_bytes();
        }
        return;
    }
    for at in 0..RAW_GROUP / V::LEN {
        group[at] = group[at]
            .shift(-i32::from(below))
            .and(V::splat(127 >> below));
    }
    for at in 0..RAW_GROUP / SIZE / V::LEN {
        let ranks = &group[at * SIZE..];
        let own = match SIZE {
            1 => ranks[0],
            2 => ranks[0].fold_parts(ranks[1], 4).collect::<2>(),
            _ => {
                let halves = [
                    ranks[0].fold_parts(ranks[1], 2),
                    ranks[2].fold_parts(ranks[3], 2),
                ];
                halves[0].fold_parts(halves[1], 4).collect::<4>()
            }
        };
        own.store(&mut bundles[at * V::LEN..]);
    }
}

/// Writes each byte's value to `out`. Both have the same multiple of 256 bytes.
pub(crate) fn map_into<V: Shuffles>(map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
    V::run(
        #[inline(always)]
        move || {
            let len = TILE * V::LEN;
            for (tile, out) in bytes.chunks_exact(len).zip(out.chunks_exact_mut(len)) {
                // The input comes from memory here, and lanes are too short for the processor to
                // see the pattern. So this asks for the bytes that the next call will map.
                for line in 0..len / 64 {
                    V::prefetch(tile.as_ptr().wrapping_add(bytes.len() + 64 * line));
                }
                let mut values = [V::splat(0); TILE];
                for at in 0..TILE {
                    values[at] = V::load(&tile[at * V::LEN..]);
                }
                V::values_of(map, &mut values);
                for at in 0..TILE {
                    values[at].store(&mut out[at * V::LEN..]);
                }
            }
        },
    );
}
