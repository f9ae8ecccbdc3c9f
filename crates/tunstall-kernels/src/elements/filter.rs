//! Filtering one channel and undoing that, each in one pass over its planes, the lowest first.
#![forbid(unsafe_code)]

use super::vector::{Job, LONGEST, Vector};
use crate::InstructionSet;
use tunstall_format::layout::{Filter, SHORTEST_ROW};

/// A plane of unfiltered numbers starts with this many zeros, and has as many spare bytes after it.
pub const MARGIN: usize = LONGEST;
// The row above must be complete for a whole vector before that vector is undone.
const _: () = assert!(SHORTEST_ROW >= LONGEST);

impl InstructionSet {
    /// The planes of `numbers` have margins, and those of `filtered` have none.
    pub fn filter(
        self,
        filter: Filter,
        count: usize,
        numbers: &[&mut [u8]],
        filtered: &mut [&mut [u8]],
    ) {
        self.with_vectors(Apply(filter, count, numbers, filtered));
    }

    /// Undoes [`Self::filter`].
    pub fn unfilter(
        self,
        filter: Filter,
        count: usize,
        filtered: &[&[u8]],
        numbers: &mut [&mut [u8]],
    ) {
        self.with_vectors(Undo(filter, count, filtered, numbers));
    }
}

pub(super) struct Apply<'a, 'b>(
    pub Filter,
    pub usize,
    pub &'a [&'a mut [u8]],
    pub &'a mut [&'b mut [u8]],
);
pub(super) struct Undo<'a, 'b>(
    pub Filter,
    pub usize,
    pub &'a [&'a [u8]],
    pub &'a mut [&'b mut [u8]],
);

macro_rules! for_each_width {
    ($job:ident, $run:ident) => {
        impl Job for $job<'_, '_> {
            #[inline(always)]
            fn run<V: Vector>(self) {
                let Self(filter, count, from, to) = self;
                match from.len() {
                    1 => $run::<V, 1>(filter, count, from, to),
                    2 => $run::<V, 2>(filter, count, from, to),
                    3 => $run::<V, 3>(filter, count, from, to),
                    4 => $run::<V, 4>(filter, count, from, to),
                    _ => $run::<V, 8>(filter, count, from, to),
                }
            }
        }
    };
}
for_each_width!(Apply, apply);
for_each_width!(Undo, undo);

#[inline(always)]
fn apply<V: Vector, const W: usize>(
    filter: Filter,
    count: usize,
    numbers: &[&mut [u8]],
    filtered: &mut [&mut [u8]],
) {
    let (numbers, filtered) = (&numbers[..W], &mut filtered[..W]);
    let mut at = 0;
    while at < count {
        let mut value: [V; W] = earlier(numbers, at, 0);
        if let Some(near) = filter.near() {
            value = subtract(value, earlier(numbers, at, near));
            if let Some(far) = filter.far() {
                let before = subtract(earlier(numbers, at, far), earlier(numbers, at, far + near));
                value = subtract(value, before);
            }
        }
        match filter {
            Filter::None => {}
            Filter::Rotation => rotate(&mut value),
            _ => zigzag(&mut value),
        }
        for plane in 0..W {
            value[plane].write(&mut filtered[plane][..count], at);
        }
        at += V::LEN;
    }
}

#[inline(always)]
fn undo<V: Vector, const W: usize>(
    filter: Filter,
    count: usize,
    filtered: &[&[u8]],
    numbers: &mut [&mut [u8]],
) {
    let (filtered, numbers) = (&filtered[..W], &mut numbers[..W]);
    let mut at = 0;
    let (mut inner, mut outer) = ([V::splat(0); W], [V::splat(0); W]);
    while at < count {
        let mut value = [V::splat(0); W];
        for plane in 0..W {
            value[plane] = V::read(filtered[plane], at);
        }
        match filter {
            Filter::None => {}
            Filter::Rotation => unrotate(&mut value),
            _ => unzigzag(&mut value),
        }
        if filter.near() == Some(1) {
            sum_up(&mut value, &mut inner);
        }
        if filter == Filter::SecondDifferences {
            sum_up(&mut value, &mut outer);
        } else if let Some(row) = filter.row() {
            value = add(value, earlier(numbers, at, row));
        }
        for plane in 0..W {
            value[plane].store(&mut numbers[plane][MARGIN + at..]);
        }
        at += V::LEN;
    }
}

/// The numbers `lag` places before those at `at`. Those before the page's start are zeros.
#[inline(always)]
fn earlier<V: Vector, const W: usize>(planes: &[&mut [u8]], at: usize, lag: usize) -> [V; W] {
    let (mut value, from) = ([V::splat(0); W], (MARGIN + at).saturating_sub(lag));
    for plane in 0..W {
        value[plane] = V::load(&planes[plane][from..]);
    }
    value
}

/// Adds a mask of carries to `bytes`, and returns the mask of those that it carries on.
#[inline(always)]
fn take_carry<V: Vector>(bytes: &mut V, carry: V) -> V {
    *bytes = bytes.sub(carry);
    carry.and(bytes.equals(V::splat(0)))
}

#[inline(always)]
fn add<V: Vector, const W: usize>(mut value: [V; W], other: [V; W]) -> [V; W] {
    let mut carry = V::splat(0);
    for plane in 0..W {
        carry = take_carry(&mut value[plane], carry);
        value[plane] = value[plane].add(other[plane]);
        carry = carry.or(value[plane].is_below(other[plane]));
    }
    value
}

#[inline(always)]
fn subtract<V: Vector, const W: usize>(mut value: [V; W], mut other: [V; W]) -> [V; W] {
    let mut borrow = V::splat(0);
    for plane in 0..W {
        borrow = take_carry(&mut other[plane], borrow);
        borrow = borrow.or(value[plane].is_below(other[plane]));
        value[plane] = value[plane].sub(other[plane]);
    }
    value
}

/// Turns differences into running sums that go on from `before`, which it moves to their end.
/// A step carried exactly if its sum came out below what was added.
#[inline(always)]
fn sum_up<V: Vector, const W: usize>(value: &mut [V; W], before: &mut [V; W]) {
    let mut carry = V::splat(0);
    for plane in 0..W {
        carry = take_carry(&mut value[plane], carry);
        let (steps, sums) = (value[plane], value[plane].running_sum());
        value[plane] = sums.add(before[plane]);
        before[plane] = before[plane].add(sums.last());
        carry = carry.or(value[plane].is_below(steps));
    }
}

#[inline(always)]
fn zigzag<V: Vector, const W: usize>(value: &mut [V; W]) {
    let (sign, mut below) = (value[W - 1].is_negative(), V::splat(0));
    for bytes in value {
        (*bytes, below) = (bytes.double(below).xor(sign), *bytes);
    }
}

#[inline(always)]
fn unzigzag<V: Vector, const W: usize>(value: &mut [V; W]) {
    let sign = value[0].and(V::splat(1)).equals(V::splat(1));
    for plane in 0..W {
        let above = value.get(plane + 1).copied().unwrap_or(V::splat(0));
        value[plane] = value[plane].halve(above).xor(sign);
    }
}

/// Rotates the top two bytes, or the only one, left by a bit.
#[inline(always)]
pub(super) fn rotate<V: Vector, const W: usize>(value: &mut [V; W]) {
    let (low, high) = (value[W.saturating_sub(2)], value[W - 1]);
    (value[W.saturating_sub(2)], value[W - 1]) = (low.double(high), high.double(low));
}

#[inline(always)]
pub(super) fn unrotate<V: Vector, const W: usize>(value: &mut [V; W]) {
    let (low, high) = (value[W.saturating_sub(2)], value[W - 1]);
    (value[W.saturating_sub(2)], value[W - 1]) = (low.halve(high), high.halve(low));
}
