//! The vector of AVX2.

use crate::shuffles::{Shuffles, TILE};
use crate::table::PositionMap;
use crate::vector::{Register, Vector, intrinsics};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Ymm(__m256i);

/// Swaps the two middle quarters, which undoes AVX2's way of working on each half apart.
const QUARTERS: i32 = 0b11_01_10_00;

impl Register for Ymm {
    const LEN: usize = 32;

    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[inline(never)]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: a loop gets this vector only from a set that has found these instructions.
        unsafe { with_avx2(work) }
    }

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(_mm256_loadu_si256(bytes[..32].as_ptr().cast())) }
        fn store(self, bytes: &mut [u8]) { _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), self.0) }
        fn splat(byte: u8) -> Self { Self(_mm256_set1_epi8(byte as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm256_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm256_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epu8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm256_and_si256(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm256_xor_si256(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm256_cmpeq_epi8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(_mm256_cmpgt_epi8(_mm256_setzero_si256(), self.0)) }
        fn shift(self, bits: i32) -> Self {
            let count = _mm_cvtsi32_si128(bits.abs());
            Self(if bits > 0 { _mm256_sll_epi16(self.0, count) } else { _mm256_srl_epi16(self.0, count) })
        }
        fn prefetch_near(address: *const u8) { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
        fn prefetch(address: *const u8) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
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
    }
}

impl Vector for Ymm {
    intrinsics! {
        fn saturating_sub(self, other: Self) -> Self { Self(_mm256_subs_epu8(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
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
        fn total(self) -> u32 {
            let quarters = _mm256_sad_epu8(self.0, _mm256_setzero_si256());
            let halves = _mm_add_epi32(_mm256_castsi256_si128(quarters), _mm256_extracti128_si256::<1>(quarters));
            _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_srli_si128::<8>(halves))) as u32
        }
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
    }
}

impl Shuffles for Ymm {
    intrinsics! {
        fn table(bytes: &[u8; 16]) -> Self { Self(_mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast()))) }
        fn pick(self, keys: Self) -> Self { Self(_mm256_shuffle_epi8(self.0, keys.0)) }
        // The sum sets the top bit of any key from 16 on.
        fn pick_or_zero(self, keys: Self) -> Self { self.pick(Self(_mm256_adds_epu8(keys.0, _mm256_set1_epi8(0x70)))) }
        fn after(self, before: Self) -> Self {
            Self(_mm256_alignr_epi8::<15>(self.0, _mm256_permute2x128_si256::<0x21>(before.0, self.0)))
        }
        fn top_bits(bytes_at: impl Fn(usize) -> Self) -> u64 {
            let (low, high) = (_mm256_movemask_epi8(bytes_at(0).0), _mm256_movemask_epi8(bytes_at(32).0));
            u64::from(low as u32) | u64::from(high as u32) << 32
        }
        fn rotate_pairs(self, bits: i32) -> Self {
            let high = _mm256_sll_epi16(self.0, _mm_cvtsi32_si128(bits));
            Self(_mm256_or_si256(high, _mm256_srl_epi16(self.0, _mm_cvtsi32_si128(16 - bits))))
        }
        fn zip_parts(self, other: Self) -> [Self; 2] {
            [Self(_mm256_unpacklo_epi8(self.0, other.0)), Self(_mm256_unpackhi_epi8(self.0, other.0))]
        }
        fn fold_parts(self, other: Self, bits: u32) -> Self {
            let weights = _mm256_set1_epi16(256 << bits | 1);
            Self(_mm256_packus_epi16(_mm256_maddubs_epi16(self.0, weights), _mm256_maddubs_epi16(other.0, weights)))
        }
    }

    #[inline(always)]
    fn deal<const N: usize>(self) -> Self {
        self.reordered(if N == 2 {
            [0, 1, 4, 5, 2, 3, 6, 7]
        } else {
            [0, 2, 4, 6, 1, 3, 5, 7]
        })
    }

    #[inline(always)]
    fn collect<const N: usize>(self) -> Self {
        self.reordered(if N == 2 {
            [0, 1, 4, 5, 2, 3, 6, 7]
        } else {
            [0, 4, 1, 5, 2, 6, 3, 7]
        })
    }

    /// A shuffle sees the low four bits of a key, and gives zero for a negative one. So a position
    /// picks from its own stretch and all those before, and their changes add up to its byte.
    #[inline(always)]
    fn bytes_at(map: &PositionMap, positions: &mut [Self; TILE]) {
        let (mut keys, first) = (*positions, Self::table(&map.changes[0]));
        for (byte, key) in positions.iter_mut().zip(keys) {
            *byte = first.pick(key);
        }
        for changes in &map.changes[1..map.stretches] {
            for (byte, key) in positions.iter_mut().zip(&mut keys) {
                *key = key.sub(Self::splat(16));
                *byte = byte.xor(Self::table(changes).pick(*key));
            }
        }
    }
}

impl Ymm {
    intrinsics! {
        fn reordered(self, fours: [i32; 8]) -> Self {
            Self(_mm256_permutevar8x32_epi32(self.0, _mm256_loadu_si256(fours.as_ptr().cast())))
        }
    }
}
