//! The vectors of x86-64. Their types are private, so only [`run`] can hand one to a loop.

use super::{Job, Vector};
use crate::InstructionSet;
use crate::select::Level;
use std::arch::x86_64::*;

pub(super) fn run(kernel: InstructionSet, job: impl Job) {
    if kernel.level() == Level::Portable {
        with_sse2(job);
    } else {
        // SAFETY: a `InstructionSet` of any other level exists only if the processor has AVX2.
        unsafe { with_avx2(job) }
    }
}

#[inline(never)]
fn with_sse2(job: impl Job) {
    job.run::<Sse2>();
}

#[target_feature(enable = "avx2")]
#[inline(never)]
fn with_avx2(job: impl Job) {
    job.run::<Avx2>();
}

#[derive(Clone, Copy)]
struct Sse2(__m128i);

#[derive(Clone, Copy)]
struct Avx2(__m256i);

/// Methods whose bodies are intrinsics of the vector's own instruction set.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: every x86-64 has SSE2, and `Avx2` is used only inside `with_avx2`. The only
            // pointers are those of slices that have just been cut to the vector's length.
            unsafe { $body }
        }
    )*};
}

impl Vector for Sse2 {
    const LEN: usize = 16;

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(_mm_loadu_si128(bytes[..16].as_ptr().cast())) }
        fn store(self, bytes: &mut [u8]) { _mm_storeu_si128(bytes[..16].as_mut_ptr().cast(), self.0) }
        fn splat(byte: u8) -> Self { Self(_mm_set1_epi8(byte as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm_sub_epi8(self.0, other.0)) }
        fn saturating_sub(self, other: Self) -> Self { Self(_mm_subs_epu8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm_min_epu8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm_and_si128(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm_andnot_si128(other.0, self.0)) }
        fn or(self, other: Self) -> Self { Self(_mm_or_si128(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm_xor_si128(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm_cmpeq_epi8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(_mm_cmpgt_epi8(_mm_setzero_si128(), self.0)) }
        fn halve(self, above: Self) -> Self {
            let (low, top) = (Self(_mm_srli_epi16::<1>(self.0)), Self(_mm_slli_epi16::<7>(above.0)));
            low.and(Self::splat(127)).or(top.and(Self::splat(128)))
        }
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
        fn zip(self, other: Self) -> [Self; 2] {
            [Self(_mm_unpacklo_epi8(self.0, other.0)), Self(_mm_unpackhi_epi8(self.0, other.0))]
        }
        fn unzip(self, other: Self) -> [Self; 2] {
            let low = Self(_mm_set1_epi16(255));
            let evens = _mm_packus_epi16(self.and(low).0, other.and(low).0);
            let odds = _mm_packus_epi16(_mm_srli_epi16::<8>(self.0), _mm_srli_epi16::<8>(other.0));
            [Self(evens), Self(odds)]
        }
        fn total(self) -> u32 {
            let halves = _mm_sad_epu8(self.0, _mm_setzero_si128());
            _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_srli_si128::<8>(halves))) as u32
        }
    }
}

/// Swaps the two middle quarters, which undoes AVX2's way of working on each half apart.
const QUARTERS: i32 = 0b11_01_10_00;

impl Vector for Avx2 {
    const LEN: usize = 32;

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(_mm256_loadu_si256(bytes[..32].as_ptr().cast())) }
        fn store(self, bytes: &mut [u8]) { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), self.0) }
        fn load_triples(bytes: &[u8]) -> Self {
            let halves = _mm256_permutevar8x32_epi32(Self::load(bytes).0, _mm256_setr_epi32(0, 1, 2, 0, 3, 4, 5, 0));
            let order = _mm_setr_epi8(0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0);
            Self(_mm256_shuffle_epi8(halves, _mm256_broadcastsi128_si256(order)))
        }
        fn store_triples(self, bytes: &mut [u8]) {
            let order = _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
            let halves = _mm256_shuffle_epi8(self.0, _mm256_broadcastsi128_si256(order));
            Self(_mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0))).store(bytes)
        }
        fn splat(byte: u8) -> Self { Self(_mm256_set1_epi8(byte as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_epi8(self.0, other.0)) }
        fn saturating_sub(self, other: Self) -> Self { Self(_mm256_subs_epu8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epu8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm256_and_si256(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm256_xor_si256(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm256_cmpeq_epi8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(_mm256_cmpgt_epi8(_mm256_setzero_si256(), self.0)) }
        fn halve(self, above: Self) -> Self {
            let (low, top) = (Self(_mm256_srli_epi16::<1>(self.0)), Self(_mm256_slli_epi16::<7>(above.0)));
            low.and(Self::splat(127)).or(top.and(Self::splat(128)))
        }
        fn running_sum(self) -> Self {
            let twos = self.add(Self(_mm256_slli_si256::<1>(self.0)));
            let fours = twos.add(Self(_mm256_slli_si256::<2>(twos.0)));
            let eights = fours.add(Self(_mm256_slli_si256::<4>(fours.0)));
            let halves = eights.add(Self(_mm256_slli_si256::<8>(eights.0)));
            let ends = _mm256_shuffle_epi8(halves.0, _mm256_set1_epi8(15));
            halves.add(Self(_mm256_permute2x128_si256::<0x08>(ends, ends)))
        }
        fn last(self) -> Self {
            let ends = _mm256_shuffle_epi8(self.0, _mm256_set1_epi8(15));
            Self(_mm256_permute2x128_si256::<0x11>(ends, ends))
        }
        fn zip(self, other: Self) -> [Self; 2] {
            let (low, high) = (_mm256_unpacklo_epi8(self.0, other.0), _mm256_unpackhi_epi8(self.0, other.0));
            [Self(_mm256_permute2x128_si256::<0x20>(low, high)), Self(_mm256_permute2x128_si256::<0x31>(low, high))]
        }
        fn unzip(self, other: Self) -> [Self; 2] {
            let low = Self(_mm256_set1_epi16(255));
            let evens = _mm256_packus_epi16(self.and(low).0, other.and(low).0);
            let odds = _mm256_packus_epi16(_mm256_srli_epi16::<8>(self.0), _mm256_srli_epi16::<8>(other.0));
            [Self(_mm256_permute4x64_epi64::<QUARTERS>(evens)), Self(_mm256_permute4x64_epi64::<QUARTERS>(odds))]
        }
        fn total(self) -> u32 {
            let quarters = _mm256_sad_epu8(self.0, _mm256_setzero_si256());
            let halves = _mm_add_epi32(_mm256_castsi256_si128(quarters), _mm256_extracti128_si256::<1>(quarters));
            _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_srli_si128::<8>(halves))) as u32
        }
    }
}
