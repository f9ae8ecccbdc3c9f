//! Any processor. Its vector is an array, for which the compiler finds the instructions.
#![forbid(unsafe_code)]

use crate::instruction_set::InstructionSet;
use crate::vector::{Register, Vector};
use std::array::from_fn;

const LEN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arrays;

impl InstructionSet for Arrays {
    type Vector = Array;

    fn detect() -> Option<Self> {
        Some(Self)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Array([u8; LEN]);

impl Array {
    #[inline(always)]
    fn each(self, other: Self, apply: impl Fn(u8, u8) -> u8) -> Self {
        Self(from_fn(|at| apply(self.0[at], other.0[at])))
    }

    #[inline(always)]
    fn later_by(self, places: usize) -> Self {
        Self(from_fn(|at| {
            at.checked_sub(places).map_or(0, |from| self.0[from])
        }))
    }
}

macro_rules! bytewise {
    ($($name:ident: $apply:expr),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.each(other, $apply)
        }
    )*};
}

impl Register for Array {
    const LEN: usize = LEN;

    bytewise! {
        add: u8::wrapping_add,
        sub: u8::wrapping_sub,
        min: u8::min,
        and: |a, b| a & b,
        or: |a, b| a | b,
        xor: |a, b| a ^ b,
        equals: |a, b| u8::from(a == b).wrapping_neg()
    }

    #[inline(always)]
    fn load(bytes: &[u8]) -> Self {
        let bytes = &bytes[..LEN];
        Self(from_fn(|at| bytes[at]))
    }

    #[inline(always)]
    fn store(self, bytes: &mut [u8]) {
        bytes[..LEN].copy_from_slice(&self.0);
    }

    #[inline(always)]
    fn splat(byte: u8) -> Self {
        Self([byte; LEN])
    }

    #[inline(always)]
    fn shift(self, bits: i32) -> Self {
        Self(self.0.map(|byte| byte << bits.max(0) >> (-bits).max(0)))
    }

    #[inline(always)]
    fn is_negative(self) -> Self {
        Self(self.0.map(|byte| (byte >> 7).wrapping_neg()))
    }

    #[inline(always)]
    fn zip(self, other: Self) -> [Self; 2] {
        let both = [self.0, other.0];
        [0, LEN / 2].map(|from| Self(from_fn(|at| both[at % 2][from + at / 2])))
    }

    #[inline(always)]
    fn unzip(self, other: Self) -> [Self; 2] {
        let both = [self.0, other.0];
        [0, 1].map(|from| Self(from_fn(|at| both.as_flattened()[from + 2 * at])))
    }
}

impl Vector for Array {
    bytewise! {
        saturating_sub: u8::saturating_sub,
        and_not: |a, b| a & !b
    }

    #[inline(always)]
    fn running_sum(self) -> Self {
        let twos = self.add(self.later_by(1));
        let fours = twos.add(twos.later_by(2));
        let eights = fours.add(fours.later_by(4));
        eights.add(eights.later_by(8))
    }

    #[inline(always)]
    fn last(self) -> Self {
        Self::splat(self.0[LEN - 1])
    }

    #[inline(always)]
    fn total(self) -> u32 {
        self.0.iter().map(|&byte| u32::from(byte)).sum()
    }
}
