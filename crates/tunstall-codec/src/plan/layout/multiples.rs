//! Finding numbers that are evenly spaced: integers, or floats that are decimal or binary fractions.
//!
//! A sample suggests the spacing. The few numbers that do not fit it, such as NaNs, are *strays*,
//! and go into a list.

use super::distinct::Distinct;
use super::indices::{Indices, PART, for_parts, make_room, map_all};
use crate::format::layout::{Index, Multiples, Scale};
use crate::format::list::gcd;
use crate::kernel::elements::Number;
use crate::workers::Workers;
use arrayvec::ArrayVec;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Decimal places, and the full scale of sound with 24 bits, which holds that with 16.
const DIVISORS: [u32; 11] = [
    1,
    10,
    100,
    1000,
    10_000,
    100_000,
    1_000_000,
    1 << 23,
    10_000_000,
    100_000_000,
    1_000_000_000,
];
/// A spacing is judged by about this many numbers, among which chance rarely leaves a common factor.
const JUDGED: usize = 128;
/// The different strays that those may hold: a NaN, a negative zero and an infinity.
const JUDGED_STRAYS: usize = 3;
/// There may be a different stray for each so many numbers, where they take about a bit of each.
const NUMBERS_FOR_STRAY: usize = 64;
/// A multiple is a stray if it lies this many times further out than the sample reaches.
const REACH: u64 = 1 << 10;
/// Marks a stray among the drafts of indices, none of which is this high.
const STRAY: u32 = u32::MAX;

/// Division of a step's multiples, as a shift and a multiplication.
#[derive(Clone, Copy)]
struct ExactDivisor {
    twos: u32,
    inverse: u64,
}

impl ExactDivisor {
    fn new(step: u64) -> Self {
        let twos = step.trailing_zeros();
        let odd = step >> twos;
        // An odd number is its own inverse to three bits, and Newton's method doubles them.
        let refine = |it: u64, _| it.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(it)));
        Self {
            twos,
            inverse: (0..5).fold(odd, refine),
        }
    }

    /// Anything but a multiple gives more than `u64::MAX / step`.
    #[inline(always)]
    fn quotient(self, multiple: u64) -> u64 {
        multiple.wrapping_mul(self.inverse).rotate_right(self.twos)
    }
}

/// A value for each number that is judged.
type Judged<T> = ArrayVec<T, { 2 * JUDGED }>;

/// The memory for making indices.
#[derive(Debug, Default)]
pub(super) struct SpacingMemory {
    /// Each number's index, before the least is known.
    drafts: Vec<u32>,
    distinct: Distinct,
    /// Where each stray lies, and its position among the distinct ones.
    strays: Vec<(u32, u16)>,
}

/// The multiples that a sample suggests, up to the index `highest`.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    number: Number,
    multiples: Multiples,
    highest: u32,
}

#[inline(always)]
fn signed(value: u64, width: usize) -> i64 {
    (value << (64 - 8 * width)) as i64 >> (64 - 8 * width)
}

/// The integer that gives the float with these `bits` under a `scale`, if there is one that has
/// fewer bits than the float's mantissa. `inverse` is [that of the scale](inverse).
#[inline(always)]
fn numerator(bits: u64, (scale, inverse): (Scale, f64), width: usize) -> Option<i64> {
    /// Adding this rounds to an integer, and leaves that in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let (value, limit) = match width {
        4 => (f32::from_bits(bits as u32).into(), 1 << 23),
        _ => (f64::from_bits(bits), 1 << 50),
    };
    let rounded = (value * inverse + ROUNDER)
        .to_bits()
        .wrapping_sub(ROUNDER.to_bits()) as i64;
    (rounded.unsigned_abs() <= limit && scale.float(rounded as f64, width) == bits)
        .then_some(rounded)
}

/// About what undoes a scale.
fn inverse(scale: Scale) -> f64 {
    match scale {
        Scale::Divisor(divisor) => divisor.into(),
        Scale::Multiplier(bits) => 1.0 / f64::from_le_bytes(bits),
    }
}

/// The scales that floats of `width` bytes may have. Divisors come first, since version 2 has them.
fn scales(width: usize) -> impl Iterator<Item = Scale> {
    // Singles may have been multiplied as doubles or as singles.
    let multipliers = move |divisor: u32| {
        let double = 1.0 / f64::from(divisor);
        [double, (double as f32).into()].into_iter().take(8 / width)
    };
    let decimal = DIVISORS.into_iter().filter(|it| !it.is_power_of_two());
    let multipliers = decimal
        .flat_map(multipliers)
        .map(|it: f64| Scale::Multiplier(it.to_le_bytes()));
    DIVISORS
        .into_iter()
        .map(Scale::Divisor)
        .chain(multipliers)
        .take_while(move |_| width > 2)
}

impl Spacing {
    /// `None` unless indices would be narrower than the numbers, or leave out a factor.
    pub(super) fn of(number: Number, sample: &[u8]) -> Option<Self> {
        let width = number.width;
        // Neighbours come together, since every so many of a steady rise have a factor of their own.
        let stride = (sample.len() / width / JUDGED).max(1) * 4 * width;
        let judged = sample
            .chunks(stride)
            .flat_map(|it| it.chunks_exact(width).take(4));
        let values: Judged<_> = judged.map(|it| number.read(it)).collect();
        let fractions = |scale: Scale| {
            let scaling = (scale, inverse(scale));
            let (mut numerators, mut strays) = (Judged::new(), ArrayVec::<_, JUDGED_STRAYS>::new());
            for &value in &values {
                match numerator(value, scaling, width) {
                    Some(found) => numerators.push(found),
                    None if strays.contains(&value) => {}
                    None => strays.try_push(value).ok()?,
                }
            }
            // Finite strays may be the few numbers that need another place.
            let exponent =
                |value: u64| value << (65 - 8 * width) >> if width == 4 { 56 } else { 53 };
            let is_odd =
                |&value: &u64| [0, if width == 4 { 255 } else { 2047 }].contains(&exponent(value));
            let are_floats = numerators.iter().any(|&it| it != 0) && strays.iter().all(is_odd);
            are_floats.then(|| Self::among(number, &numerators, Some(scale)))?
        };
        if let Some(found) = scales(width).find_map(fractions) {
            return Some(found);
        }
        let integers: Judged<_> = values.iter().map(|&it| signed(it, width)).collect();
        Self::among(number, &integers, None)
    }

    fn among(number: Number, integers: &[i64], scale: Option<Scale>) -> Option<Self> {
        let (&least, &most) = integers.iter().min().zip(integers.iter().max())?;
        let step = integers
            .iter()
            .fold(0, |step, it| {
                if step == 1 {
                    1
                } else {
                    gcd(it.abs_diff(least), step)
                }
            })
            .max(1);
        let spread = u32::try_from(most.abs_diff(least) / step).ok()?;
        if scale.is_none() && step == 1 && Indices::width_for(spread) >= number.width {
            return None;
        }
        let room = (u64::MAX / step)
            .min(u32::MAX.into())
            .checked_sub(u64::from(spread) + 1)?;
        let margin = (room / 2).min(REACH * (u64::from(spread) + 1));
        let base = (least as u64).wrapping_sub(margin * step);
        Some(Self {
            number,
            multiples: Multiples { base, step, scale },
            highest: spread + 2 * margin as u32,
        })
    }

    /// Fills `out`, unless the strays are too many or the indices wider than the numbers.
    pub(super) fn indices(
        self,
        bytes: &[u8],
        memory: &mut SpacingMemory,
        (out, workers): (&mut Indices, &Workers),
    ) -> Option<Index> {
        let (number, highest, width) = (self.number, self.highest, self.number.width);
        let Multiples { base, step, scale } = self.multiples;
        let (count, division) = (bytes.len() / width, ExactDivisor::new(step));
        let quotient = move |integer: i64| {
            let found = division.quotient((integer as u64).wrapping_sub(base));
            (found <= highest.into()).then_some(found as u32)
        };
        let SpacingMemory {
            drafts,
            distinct,
            strays,
        } = memory;
        make_room(drafts, count);
        let (range, has_strays) = (Mutex::new((u32::MAX, 0)), AtomicBool::new(false));
        let parts = bytes.chunks(PART * width).zip(drafts.chunks_mut(PART));
        for_parts(workers, parts, |(bytes, drafts)| {
            let stray = |_, _| {
                has_strays.store(true, Relaxed);
                Some(STRAY)
            };
            match scale.map(|it| (it, inverse(it))) {
                None => map_all(
                    number,
                    bytes,
                    drafts,
                    |it| quotient(signed(it, width)),
                    stray,
                ),
                Some(scaling) => map_all(
                    number,
                    bytes,
                    drafts,
                    |it| quotient(numerator(it, scaling, width)?),
                    stray,
                ),
            };
            // Adding 1 wraps a stray to 0, so that it is neither the least nor the most.
            let (least, end) = drafts.iter().fold((u32::MAX, 0), |(low, high), &it| {
                (it.min(low), it.wrapping_add(1).max(high))
            });
            let mut range = range.lock().unwrap_or_else(PoisonError::into_inner);
            *range = (range.0.min(least), range.1.max(end));
        });
        distinct.restart(JUDGED_STRAYS + count / NUMBERS_FOR_STRAY);
        strays.clear();
        if has_strays.into_inner() {
            for at in (0..count).filter(|&at| drafts[at] == STRAY) {
                strays.push((
                    at as u32,
                    distinct.position(number.read(&bytes[at * width..]))?,
                ));
            }
        }
        let (least, end) = range.into_inner().unwrap_or_else(PoisonError::into_inner);
        let most = end.checked_sub(1)?;
        let listed = distinct.values.len() as u32;
        let shift = i64::from(least) - i64::from(listed);
        let index = Index {
            width: Indices::width_for(most.checked_sub(least)?.checked_add(listed)?),
            has_list: listed > 0,
            multiples: Some(Multiples {
                base: base.wrapping_add((shift as u64).wrapping_mul(step)),
                ..self.multiples
            }),
        };
        for &(at, position) in &*strays {
            drafts[at as usize] = u32::from(position).wrapping_add(shift as u32);
        }
        (index.width <= width).then(|| {
            let list = distinct.values.iter().copied();
            out.fill((index, workers), list, drafts, move |it| {
                it.wrapping_sub(shift as u32)
            });
            index
        })
    }
}
