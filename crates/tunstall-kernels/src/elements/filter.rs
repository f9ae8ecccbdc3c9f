//! Filtering one channel and undoing that, each in one pass over its planes, the lowest first.

use crate::generic::numbers::{rotate, unrotate};
use crate::sets::{Loops, dispatch};
use crate::vector::{LONGEST, Using, Vector};
use tunstall_format::layout::{Filter, SHORTEST_ROW};

/// A plane of unfiltered numbers starts with this many zeros, and has as many spare bytes after it.
pub const MARGIN: usize = LONGEST;
// The row above must be complete for a whole vector before that vector is undone.
const _: () = assert!(SHORTEST_ROW >= LONGEST);

/// Runs `$function` with the number of planes as a constant.
macro_rules! for_width {
    ($width:expr, $loops:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            1 => dispatch!($loops, set => $function::<_, 1>(set.vector(), $($argument),*)),
            2 => dispatch!($loops, set => $function::<_, 2>(set.vector(), $($argument),*)),
            3 => dispatch!($loops, set => $function::<_, 3>(set.vector(), $($argument),*)),
            4 => dispatch!($loops, set => $function::<_, 4>(set.vector(), $($argument),*)),
            _ => dispatch!($loops, set => $function::<_, 8>(set.vector(), $($argument),*)),
        }
    };
}

impl Loops {
    /// The planes of `numbers` have margins, and those of `filtered` have none.
    pub fn filter(
        self,
        filter: Filter,
        count: usize,
        numbers: &[&mut [u8]],
        filtered: &mut [&mut [u8]],
    ) {
        for_width!(numbers.len(), self, apply(filter, count, numbers, filtered));
    }

    /// Undoes [`Self::filter`].
    pub fn unfilter(
        self,
        filter: Filter,
        count: usize,
        filtered: &[&[u8]],
        numbers: &mut [&mut [u8]],
    ) {
        for_width!(numbers.len(), self, undo(filter, count, filtered, numbers));
    }
}

fn apply<V: Vector, const W: usize>(
    _: Using<V>,
    filter: Filter,
    count: usize,
    numbers: &[&mut [u8]],
    filtered: &mut [&mut [u8]],
) {
    V::run(
        #[inline(always)]
        move || {
            let (numbers, filtered) = (&numbers[..W], &mut filtered[..W]);
            let mut at = 0;
            while at < count {
                let mut value: [V; W] = earlier(numbers, at, 0);
                if let Some(near) = filter.near() {
                    value = subtract(value, earlier(numbers, at, near));
                    if let Some(far) = filter.far() {
                        let before =
                            subtract(earlier(numbers, at, far), earlier(numbers, at, far + near));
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
        },
    );
}

fn undo<V: Vector, const W: usize>(
    _: Using<V>,
    filter: Filter,
    count: usize,
    filtered: &[&[u8]],
    numbers: &mut [&mut [u8]],
) {
    V::run(
        #[inline(always)]
        move || {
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
        },
    );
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
