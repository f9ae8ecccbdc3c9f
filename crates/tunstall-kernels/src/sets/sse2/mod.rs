//! SSE2, which every x86-64 processor has. It has no byte shuffles, and no loops of its own.

use crate::instruction_set::InstructionSet;
use crate::vector::{Register, Vector, intrinsics};
use std::arch::x86_64::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sse2;

impl InstructionSet for Sse2 {
    type Vector = Xmm;

    fn detect() -> Option<Self> {
        Some(Self)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Xmm(__m128i);

impl Register for Xmm {
    const LEN: usize = 16;

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(_mm_loadu_si128(bytes[..16].as_ptr().cast())) }
        fn store(self, bytes: &mut [u8]) { _mm_storeu_si128(bytes[..16].as_mut_ptr().cast(), self.0) }
        fn splat(byte: u8) -> Self { Self(_mm_set1_epi8(byte as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm_min_epu8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm_and_si128(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm_or_si128(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm_xor_si128(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm_cmpeq_epi8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(_mm_cmpgt_epi8(_mm_setzero_si128(), self.0)) }
        fn shift(self, bits: i32) -> Self {
            let count = _mm_cvtsi32_si128(bits.abs());
            Self(if bits > 0 { _mm_sll_epi16(self.0, count) } else { _mm_srl_epi16(self.0, count) })
        }
        fn prefetch(address: *const u8) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
        fn zip(self, other: Self) -> [Self; 2] {
            [Self(_mm_unpacklo_epi8(self.0, other.0)), Self(_mm_unpackhi_epi8(self.0, other.0))]
        }
        fn unzip(self, other: Self) -> [Self; 2] {
            let low = Self(_mm_set1_epi16(255));
            let evens = _mm_packus_epi16(self.and(low).0, other.and(low).0);
            let odds = _mm_packus_epi16(_mm_srli_epi16::<8>(self.0), _mm_srli_epi16::<8>(other.0));
            [Self(evens), Self(odds)]
        }
    }
}

impl Vector for Xmm {
    intrinsics! {
        fn saturating_sub(self, other: Self) -> Self { Self(_mm_subs_epu8(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm_andnot_si128(other.0, self.0)) }
        fn running_sum(self) -> Self {
            let twos = self.add(Self(_mm_slli_si128::<1>(self.0)));
            let fours = twos.add(Self(_mm_slli_si128::<2>(twos.0)));
            let eights = fours.add(Self(_mm_slli_si128::<4>(fours.0)));
            eights.add(Self(_mm_slli_si128::<8>(eights.0)))
        }
        fn last(self) -> Self {
            let doubled = _mm_unpackhi_epi8(self.0, self.0);
            Self(_mm_shuffle_epi32::<255>(_mm_shufflehi_epi16::<255>(doubled)))
        }
        fn total(self) -> u32 {
            let halves = _mm_sad_epu8(self.0, _mm_setzero_si128());
            _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_srli_si128::<8>(halves))) as u32
        }
    }
}
