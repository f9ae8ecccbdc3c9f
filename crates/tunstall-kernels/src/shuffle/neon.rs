//! Rows as two NEON vectors.

use super::rows::Rows;
use crate::portable::raw_bits::ROW;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub(crate) struct Narrow(());

impl Narrow {
    pub(crate) fn detect() -> Option<Self> {
        cfg!(target_feature = "neon").then_some(Self(()))
    }
}

impl Rows for Narrow {
    type Row = [uint8x16_t; 2];

    #[inline(always)]
    fn load(self, bytes: &[u8; ROW]) -> Self::Row {
        // SAFETY: `self` proves NEON, and the array has these bytes.
        unsafe { [vld1q_u8(bytes.as_ptr()), vld1q_u8(bytes[16..].as_ptr())] }
    }

    #[inline(always)]
    fn twice(self, bytes: &[u8; 16]) -> Self::Row {
        // SAFETY: `self` proves NEON, and the array has these bytes.
        unsafe { [vld1q_u8(bytes.as_ptr()); 2] }
    }

    #[inline(always)]
    fn store(self, row: Self::Row, bytes: &mut [u8; ROW]) {
        // SAFETY: `self` proves NEON, and the array has these bytes.
        unsafe {
            vst1q_u8(bytes.as_mut_ptr(), row[0]);
            vst1q_u8(bytes[16..].as_mut_ptr(), row[1]);
        }
    }

    #[inline(always)]
    fn and(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe { [vandq_u8(a[0], b[0]), vandq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn or(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe { [vorrq_u8(a[0], b[0]), vorrq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe { [vaddq_u8(a[0], b[0]), vaddq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift(self, row: Self::Row, bits: i32) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe {
            let count = vdupq_n_s8(bits as i8);
            [vshlq_u8(row[0], count), vshlq_u8(row[1], count)]
        }
    }

    #[inline(always)]
    fn after(self, before: Self::Row, row: Self::Row) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe {
            [
                vextq_u8::<15>(before[1], row[0]),
                vextq_u8::<15>(row[0], row[1]),
            ]
        }
    }

    #[inline(always)]
    fn pick(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        // SAFETY: `self` proves NEON.
        unsafe {
            [
                vqtbl1q_u8(values[0], keys[0]),
                vqtbl1q_u8(values[1], keys[1]),
            ]
        }
    }

    #[inline(always)]
    fn pick_or_zero(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        self.pick(values, keys)
    }
}
