//! Rows as one AVX2 vector, or as two with SSSE3.

use super::rows::Rows;
use crate::portable::raw_bits::ROW;
use std::arch::x86_64::*;

/// Sets the top bit of any key from 16 on, which a shuffle then turns into zero.
const PAST_SIXTEEN: u8 = 0x70;

#[derive(Clone, Copy)]
pub(crate) struct Broad(());

impl Broad {
    #[target_feature(enable = "avx2")]
    pub(crate) fn new() -> Self {
        Self(())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Narrow(());

impl Narrow {
    pub(crate) fn detect() -> Option<Self> {
        is_x86_feature_detected!("ssse3").then_some(Self(()))
    }
}

impl Rows for Broad {
    type Row = __m256i;

    #[inline(always)]
    fn apart(self, work: impl FnOnce()) {
        #[target_feature(enable = "avx2")]
        #[inline(never)]
        fn with_avx2(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` proves AVX2.
        unsafe { with_avx2(work) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; ROW]) -> Self::Row {
        // SAFETY: `self` proves AVX2, and the array has these bytes.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn twice(self, bytes: &[u8; 16]) -> Self::Row {
        // SAFETY: `self` proves AVX2, and the array has these bytes.
        unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast())) }
    }

    #[inline(always)]
    fn store(self, row: Self::Row, bytes: &mut [u8; ROW]) {
        // SAFETY: `self` proves AVX2, and the array has these bytes.
        unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), row) }
    }

    #[inline(always)]
    fn and(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi8(a, b) }
    }

    #[inline(always)]
    fn shift(self, row: Self::Row, bits: i32) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe {
            match bits {
                1.. => _mm256_sll_epi16(row, _mm_cvtsi32_si128(bits)),
                _ => _mm256_srl_epi16(row, _mm_cvtsi32_si128(-bits)),
            }
        }
    }

    #[inline(always)]
    fn after(self, before: Self::Row, row: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_alignr_epi8::<15>(row, _mm256_permute2x128_si256::<0x21>(before, row)) }
    }

    #[inline(always)]
    fn pick(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_shuffle_epi8(values, keys) }
    }

    #[inline(always)]
    fn pick_or_zero(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        // SAFETY: `self` proves AVX2.
        unsafe { self.pick(values, _mm256_adds_epu8(keys, self.splat(PAST_SIXTEEN))) }
    }

    #[inline(always)]
    fn prefetch(self, address: *const u8) {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
    }
}

impl Rows for Narrow {
    type Row = [__m128i; 2];

    #[inline(always)]
    fn apart(self, work: impl FnOnce()) {
        #[target_feature(enable = "ssse3")]
        #[inline(never)]
        fn with_ssse3(work: impl FnOnce()) {
            work();
        }
        // SAFETY: `self` proves SSSE3.
        unsafe { with_ssse3(work) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; ROW]) -> Self::Row {
        // SAFETY: `self` proves SSSE3, and the array has these bytes.
        unsafe {
            [
                _mm_loadu_si128(bytes.as_ptr().cast()),
                _mm_loadu_si128(bytes[16..].as_ptr().cast()),
            ]
        }
    }

    #[inline(always)]
    fn twice(self, bytes: &[u8; 16]) -> Self::Row {
        // SAFETY: `self` proves SSSE3, and the array has these bytes.
        unsafe { [_mm_loadu_si128(bytes.as_ptr().cast()); 2] }
    }

    #[inline(always)]
    fn store(self, row: Self::Row, bytes: &mut [u8; ROW]) {
        // SAFETY: `self` proves SSSE3, and the array has these bytes.
        unsafe {
            _mm_storeu_si128(bytes.as_mut_ptr().cast(), row[0]);
            _mm_storeu_si128(bytes[16..].as_mut_ptr().cast(), row[1]);
        }
    }

    #[inline(always)]
    fn and(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe { [_mm_and_si128(a[0], b[0]), _mm_and_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn or(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe { [_mm_or_si128(a[0], b[0]), _mm_or_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn add(self, a: Self::Row, b: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe { [_mm_add_epi8(a[0], b[0]), _mm_add_epi8(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift(self, row: Self::Row, bits: i32) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe {
            let count = _mm_cvtsi32_si128(bits.abs());
            match bits {
                1.. => [_mm_sll_epi16(row[0], count), _mm_sll_epi16(row[1], count)],
                _ => [_mm_srl_epi16(row[0], count), _mm_srl_epi16(row[1], count)],
            }
        }
    }

    #[inline(always)]
    fn after(self, before: Self::Row, row: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe {
            [
                _mm_alignr_epi8::<15>(row[0], before[1]),
                _mm_alignr_epi8::<15>(row[1], row[0]),
            ]
        }
    }

    #[inline(always)]
    fn pick(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe {
            [
                _mm_shuffle_epi8(values[0], keys[0]),
                _mm_shuffle_epi8(values[1], keys[1]),
            ]
        }
    }

    #[inline(always)]
    fn pick_or_zero(self, values: Self::Row, keys: Self::Row) -> Self::Row {
        // SAFETY: `self` proves SSSE3.
        unsafe {
            let past = self.splat(PAST_SIXTEEN);
            self.pick(
                values,
                [
                    _mm_adds_epu8(keys[0], past[0]),
                    _mm_adds_epu8(keys[1], past[1]),
                ],
            )
        }
    }
}
