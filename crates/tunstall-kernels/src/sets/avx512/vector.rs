//! The register of AVX-512, and steps on 64 bytes that several loops share.

use crate::shuffles::{Shuffles, TILE};
use crate::table::{ByteMap, PositionMap};
use crate::vector::{Register, intrinsics};
use std::arch::x86_64::*;

/// A constant vector, from an expression for the byte at each position.
macro_rules! bytes {
    ($at:ident => $byte:expr) => {
        $crate::sets::avx512::vector::load(
            &const {
                let (mut bytes, mut $at) = ([0; 64], 0);
                while $at < 64 {
                    bytes[$at] = $byte as u8;
                    $at += 1;
                }
                bytes
            },
        )
    };
}
pub(super) use bytes;

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn load(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: the array has the 64 bytes that are read, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn store(vector: __m512i, bytes: &mut [u8; 64]) {
    // SAFETY: the array has the 64 bytes that are written, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), vector) }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn load_table(table: &[u8; 256]) -> [__m512i; 4] {
    let quarters = table.as_chunks().0;
    [
        load(&quarters[0]),
        load(&quarters[1]),
        load(&quarters[2]),
        load(&quarters[3]),
    ]
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn look_up(table: [__m512i; 4], keys: __m512i) -> __m512i {
    let low = _mm512_permutex2var_epi8(table[0], keys, table[1]);
    let high = _mm512_permutex2var_epi8(table[2], keys, table[3]);
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high)
}

#[derive(Clone, Copy)]
pub(super) struct Zmm(__m512i);

impl Register for Zmm {
    const LEN: usize = 64;

    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,bmi1,bmi2,popcnt")]
        #[inline(never)]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: a loop gets this register only from the set that has found these instructions.
        unsafe { with_avx512(work) }
    }

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(_mm512_loadu_si512(bytes[..64].as_ptr().cast())) }
        fn store(self, bytes: &mut [u8]) { _mm512_storeu_si512(bytes[..64].as_mut_ptr().cast(), self.0) }
        fn splat(byte: u8) -> Self { Self(_mm512_set1_epi8(byte as i8)) }
        fn add(self, other: Self) -> Self { Self(_mm512_add_epi8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(_mm512_sub_epi8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm512_min_epu8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(_mm512_and_si512(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm512_or_si512(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm512_xor_si512(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(_mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self.0, other.0))) }
        fn is_negative(self) -> Self { Self(_mm512_movm_epi8(_mm512_movepi8_mask(self.0))) }
        fn shift(self, bits: i32) -> Self { Self(_mm512_rolv_epi32(self.0, _mm512_set1_epi32(bits))) }
        fn prefetch_near(address: *const u8) { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
        fn prefetch(address: *const u8) { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
        fn zip(self, other: Self) -> [Self; 2] {
            let low = _mm512_permutex2var_epi8(self.0, bytes!(at => at % 2 * 64 + at / 2), other.0);
            [Self(low), Self(_mm512_permutex2var_epi8(self.0, bytes!(at => at % 2 * 64 + 32 + at / 2), other.0))]
        }
        fn unzip(self, other: Self) -> [Self; 2] {
            let even = _mm512_permutex2var_epi8(self.0, bytes!(at => 2 * at), other.0);
            [Self(even), Self(_mm512_permutex2var_epi8(self.0, bytes!(at => 2 * at + 1), other.0))]
        }
    }
}

impl Shuffles for Zmm {
    intrinsics! {
        fn table(bytes: &[u8; 16]) -> Self { Self(_mm512_broadcast_i32x4(_mm_loadu_si128(bytes.as_ptr().cast()))) }
        fn pick(self, keys: Self) -> Self { Self(_mm512_shuffle_epi8(self.0, keys.0)) }
        fn pick_or_zero(self, keys: Self) -> Self { self.pick(Self(_mm512_adds_epu8(keys.0, _mm512_set1_epi8(0x70)))) }
        fn after(self, before: Self) -> Self { Self(_mm512_permutex2var_epi8(before.0, bytes!(at => 63 + at), self.0)) }
        fn top_bits(bytes_at: impl Fn(usize) -> Self) -> u64 { _mm512_movepi8_mask(bytes_at(0).0) }
        fn bytes_at(map: &PositionMap, positions: &mut [Self; TILE]) {
            let (low, high) = (Self::load(&map.bytes).0, Self::load(&map.bytes[64..]).0);
            for Self(at) in positions {
                *at = _mm512_permutex2var_epi8(low, *at, high);
            }
        }
        fn values_of(map: &ByteMap, bytes: &mut [Self; TILE]) {
            let table = load_table(&map.values);
            for Self(byte) in bytes {
                *byte = look_up(table, *byte);
            }
        }
        fn rotate_pairs(self, bits: i32) -> Self {
            let high = _mm512_sll_epi16(self.0, _mm_cvtsi32_si128(bits));
            Self(_mm512_or_si512(high, _mm512_srl_epi16(self.0, _mm_cvtsi32_si128(16 - bits))))
        }
        fn zip_parts(self, other: Self) -> [Self; 2] {
            [Self(_mm512_unpacklo_epi8(self.0, other.0)), Self(_mm512_unpackhi_epi8(self.0, other.0))]
        }
        fn fold_parts(self, other: Self, bits: u32) -> Self {
            let weights = _mm512_set1_epi16(256 << bits | 1);
            Self(_mm512_packus_epi16(_mm512_maddubs_epi16(self.0, weights), _mm512_maddubs_epi16(other.0, weights)))
        }
        fn load_row(bytes: &[u8]) -> Self { Self(_mm512_broadcast_i64x4(_mm256_loadu_si256(bytes[..32].as_ptr().cast()))) }
        fn store_row(self, bytes: &mut [u8]) {
            let both = _mm256_or_si256(_mm512_castsi512_si256(self.0), _mm512_extracti64x4_epi64::<1>(self.0));
            _mm256_storeu_si256(bytes[..32].as_mut_ptr().cast(), both)
        }
        fn shift_rows(self, bits: i32, more: i32) -> Self {
            let turns = _mm512_mask_set1_epi32(_mm512_set1_epi32(bits), 0xff00, bits + more);
            Self(_mm512_rolv_epi32(self.0, turns))
        }
    }

    #[inline(always)]
    fn deal<const N: usize>(self) -> Self {
        self.transposed(N, 4)
    }

    #[inline(always)]
    fn collect<const N: usize>(self) -> Self {
        self.transposed(4, N)
    }
}

impl Zmm {
    intrinsics! {
        fn transposed(self, rows: usize, columns: usize) -> Self {
            let (size, mut order) = (16 / (rows * columns), [0i32; 16]);
            for (at, from) in order.iter_mut().enumerate() {
                let cell = at / size;
                *from = ((cell % rows * columns + cell / rows) * size + at % size) as i32;
            }
            Self(_mm512_permutexvar_epi32(_mm512_loadu_si512(order.as_ptr().cast()), self.0))
        }
    }
}
