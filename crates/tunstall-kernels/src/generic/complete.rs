//! The reader's one pass. It takes each group of symbols through registers: from what its lanes
//! left, to its raw bits, through any map, and into the output, as bytes or as parts of numbers.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use super::numbers::{interleaved, unrotate};
use super::raw_bits::{self, ROW};
use crate::pass::{Completion, Joining, Left};
use crate::shuffles::{GroupVectors, Shuffles, TILE};
use crate::table::BundleTable;
use std::mem;
use tunstall_format::plane::RAW_GROUP;

/// Numbers are asked for about a page before they are written. A model is far larger than the cache,
/// and its stores would wait for memory.
const OUTPUT_AHEAD: usize = 8192;

/// Completes whole groups of `symbols`.
pub(crate) fn complete<V: Shuffles>(
    steps: &Completion,
    symbols: &mut [u8],
    joining: Option<Joining>,
) {
    match joining {
        None => from_any::<V, _>(steps, symbols, InPlace),
        Some(joining) => match joining.lower.len() {
            0 => from_any::<V, _>(steps, symbols, Numbers::<1>::new(joining)),
            1 => from_any::<V, _>(steps, symbols, Numbers::<2>::new(joining)),
            _ => from_any::<V, _>(steps, symbols, Numbers::<4>::new(joining)),
        },
    }
}

/// Each kind of source gets a loop of its own. Raw bits and maps are branches in that loop, which
/// always go the same way. They would take a third of the time of the quickest codes, which have two
/// raw bits behind a short map, so those get a loop too.
fn from_any<V: Shuffles, S: Sink>(steps: &Completion, symbols: &mut [u8], sink: S) {
    macro_rules! from {
        ($($is_quickest:literal,)? |$number:pat_param, $own:pat_param| $group:expr) => {
            V::run(
                #[inline(always)]
                move || {
                    each_group::<V, S, { false $(|| $is_quickest)? }>(
                        *steps,
                        symbols,
                        #[inline(always)]
                        move |$number, $own| $group,
                        sink,
                    )
                },
            )
        };
    }
    let is_quickest = steps.raw_bits == 2 && steps.map.is_some_and(|map| map.stretches == 1);
    match steps.left {
        Left::Nothing(0) if is_quickest => from!(true, |_, _| [V::splat(0); _]),
        Left::Nothing(symbol) => from!(|_, _| [V::splat(symbol); _]),
        Left::Symbols => from!(|_, own| load_group(own)),
        Left::Nibbles(&of_rank, mut last) => from!(|_, own| {
            let before = mem::replace(&mut last, own[RAW_GROUP - 1]);
            add_shifts(&of_rank, before, own)
        }),
        Left::Bundles(&table, bundles) => match table.size {
            2 => from!(|number, _| unbundle::<V, 2>(&table, bundles, number)),
            4 if is_quickest => from!(true, |number, _| unbundle::<V, 4>(&table, bundles, number)),
            4 => from!(|number, _| unbundle::<V, 4>(&table, bundles, number)),
            _ => from!(|number, _| unbundle_bits(&table, bundles, number)),
        },
    }
}

/// `source` gives a group's symbols, from its number and the bytes in its place.
#[inline(always)]
fn each_group<V: Shuffles, S: Sink, const IS_QUICKEST: bool>(
    steps: Completion,
    symbols: &mut [u8],
    mut source: impl FnMut(usize, &[u8; RAW_GROUP]) -> GroupVectors<V>,
    mut sink: S,
) {
    let bits = if IS_QUICKEST {
        2
    } else {
        usize::from(steps.raw_bits)
    };
    let (mut packed, mut upcoming) = (steps.packed, steps.upcoming);
    let first_stretch = steps
        .map
        .map_or(V::splat(0), |map| V::table(&map.changes[0]));
    for (number, own) in symbols.as_chunks_mut().0.iter_mut().enumerate() {
        upcoming.fetch_share::<V>(S::STORED_LINES + 2, bits > 3);
        let mut group = source(number, own);
        raw_bits::merge(bits, packed, &mut group);
        packed = &packed[bits * ROW..];
        if IS_QUICKEST {
            for at in 0..RAW_GROUP / V::LEN {
                group[at] = first_stretch.pick(group[at]);
            }
        } else if let Some(map) = steps.map {
            for tile in 0..RAW_GROUP / V::LEN / TILE {
                V::bytes_at(map, &mut group.as_chunks_mut().0[tile]);
            }
        }
        sink.take(number, &group, own);
    }
}

#[inline(always)]
pub(super) fn load_group<V: Shuffles>(bytes: &[u8; RAW_GROUP]) -> GroupVectors<V> {
    let mut group = [V::splat(0); _];
    for at in 0..RAW_GROUP / V::LEN {
        group[at] = V::load(&bytes[at * V::LEN..]);
    }
    group
}

/// The symbols of [nibbles](Left::Nibbles) that follow the byte `before`.
#[inline(always)]
fn add_shifts<V: Shuffles>(
    of_rank: &[u8; 16],
    before: u8,
    own: &[u8; RAW_GROUP],
) -> GroupVectors<V> {
    let mut group: GroupVectors<V> = load_group(own);
    for at in 0..RAW_GROUP / V::LEN {
        let earlier = match at {
            0 => group[0].after(V::splat(before)),
            _ => V::load(&own[at * V::LEN - 1..]),
        };
        group[at] = V::table(of_rank).pick(group[at].add(earlier.shift(-4)).and(V::splat(15)));
    }
    group
}

/// The symbols of a group, from bundles of 2 or 4.
#[inline(always)]
fn unbundle<V: Shuffles, const SIZE: usize>(
    table: &BundleTable,
    bundles: &[u8],
    number: usize,
) -> GroupVectors<V> {
    let bundles = &bundles[number * (RAW_GROUP / SIZE)..][..RAW_GROUP / SIZE];
    let (first, second) = (V::table(&table.of_half[0]), V::table(&table.of_half[1]));
    let mut group = [V::splat(0); _];
    for at in 0..RAW_GROUP / SIZE / V::LEN {
        let own = V::load(&bundles[at * V::LEN..]).deal::<SIZE>();
        let halves = own
            .and(V::splat(15))
            .zip_parts(own.shift(-4).and(V::splat(15)));
        for part in 0..2 {
            let (halves, to) = (halves[part], at * SIZE + part * SIZE / 2);
            match SIZE {
                2 => group[to] = first.pick(halves),
                _ => [group[to], group[to + 1]] = first.pick(halves).zip_parts(second.pick(halves)),
            }
        }
    }
    group
}

/// The same from bundles of 8.
#[inline(always)]
fn unbundle_bits<V: Shuffles>(
    table: &BundleTable,
    bundles: &[u8],
    number: usize,
) -> GroupVectors<V> {
    const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
    const OWNERS: [u8; 128] = {
        let (mut owners, mut at) = ([0; _], 0);
        while at < owners.len() {
            (owners[at], at) = (at as u8 / 8, at + 1);
        }
        owners
    };
    let bundles = bundles[number * (RAW_GROUP / 8)..][..RAW_GROUP / 8]
        .as_chunks()
        .0;
    let mut group = [V::splat(0); _];
    for at in 0..RAW_GROUP / V::LEN {
        let (half, first) = (at * V::LEN / 128, at * V::LEN % 128);
        let own = V::table(&bundles[half]).pick(V::load(&OWNERS[first..]));
        group[at] = V::table(&table.of_half[0]).pick(own.and(V::table(&BITS)).min(V::splat(1)));
    }
    group
}

/// Where the bytes of each group go.
trait Sink {
    /// The cache lines that a group takes in the other planes of its page.
    const STORED_LINES: usize;

    fn take<V: Shuffles>(
        &mut self,
        number: usize,
        group: &GroupVectors<V>,
        own: &mut [u8; RAW_GROUP],
    );
}

struct InPlace;

impl Sink for InPlace {
    const STORED_LINES: usize = 0;

    #[inline(always)]
    fn take<V: Shuffles>(&mut self, _: usize, group: &GroupVectors<V>, own: &mut [u8; RAW_GROUP]) {
        for at in 0..RAW_GROUP / V::LEN {
            group[at].store(&mut own[at * V::LEN..]);
        }
    }
}

/// Numbers of `N` bytes, whose last plane is the one that is completed.
struct Numbers<'a, const N: usize> {
    lower: [&'a [[u8; RAW_GROUP]]; N],
    is_rotated: bool,
    out: &'a mut [[[u8; RAW_GROUP]; N]],
}

impl<'a, const N: usize> Numbers<'a, N> {
    fn new(joining: Joining<'a>) -> Self {
        let plane = |at| {
            joining
                .lower
                .get(at)
                .map_or(&[][..], |it: &&[u8]| it.as_chunks().0)
        };
        Self {
            lower: std::array::from_fn(plane),
            is_rotated: joining.is_rotated,
            out: joining.elements.as_chunks_mut().0.as_chunks_mut().0,
        }
    }
}

impl<const N: usize> Sink for Numbers<'_, N> {
    const STORED_LINES: usize = (N - 1) * RAW_GROUP / 64;

    #[inline(always)]
    fn take<V: Shuffles>(
        &mut self,
        number: usize,
        group: &GroupVectors<V>,
        _: &mut [u8; RAW_GROUP],
    ) {
        match self.is_rotated {
            true => self.join::<V, true>(number, group),
            false => self.join::<V, false>(number, group),
        }
    }
}

impl<const N: usize> Numbers<'_, N> {
    #[inline(always)]
    fn join<V: Shuffles, const IS_ROTATED: bool>(
        &mut self,
        number: usize,
        group: &GroupVectors<V>,
    ) {
        let out = self.out[number].as_flattened_mut();
        for line in 0..out.len() / 64 {
            V::prefetch(out.as_ptr().wrapping_add(OUTPUT_AHEAD + 64 * line));
        }
        for at in 0..RAW_GROUP / V::LEN {
            let mut rows = [group[at]; N];
            for plane in 0..N - 1 {
                rows[plane] = V::load(&self.lower[plane][number][at * V::LEN..]);
            }
            // Whole numbers of two bytes rotate in fewer steps than their planes.
            if IS_ROTATED && N != 2 {
                unrotate(&mut rows);
            }
            let rows = interleaved(rows);
            for row in 0..N {
                let numbers = if IS_ROTATED && N == 2 {
                    rows[row].rotate_pairs(15)
                } else {
                    rows[row]
                };
                numbers.store(&mut out[(at * N + row) * V::LEN..]);
            }
        }
    }
}
