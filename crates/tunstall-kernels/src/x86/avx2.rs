//! Looking bytes up 32 at a time, to prepare the encoder's input.

use crate::portable::exceptions::collect_runs;
use crate::table::ByteSet;
use std::arch::x86_64::*;
use tunstall_format::exceptions::Run;

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the array has the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load_twice(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: as in `load`.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn store(vector: __m256i, bytes: &mut [u8; 32]) {
    // SAFETY: the array has the 32 bytes that are written, and the store needs no alignment.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector) }
}

/// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
#[target_feature(enable = "avx2,bmi1")]
pub(crate) fn find_exceptions(known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
    let (low_half, high_half) = (load_twice(&known.0[0]), load_twice(&known.0[1]));
    let bit_of = _mm256_set1_epi64x(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
    let unknown = |bytes: &[u8; 32]| {
        // A shuffle gives zero where the top bit is set, so each half answers only for itself.
        let bytes = load(bytes);
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let place = _mm256_or_si256(
            _mm256_shuffle_epi8(low_half, bytes),
            _mm256_shuffle_epi8(high_half, flipped),
        );
        let bit = _mm256_shuffle_epi8(
            bit_of,
            _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7)),
        );
        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(
            _mm256_and_si256(place, bit),
            _mm256_setzero_si256(),
        )) as u32)
    };
    let kept = _mm256_set1_epi8(mask as i8);
    let repeated = |bytes: &[u8; 32], before: &[u8; 32]| {
        let changed = _mm256_and_si256(_mm256_xor_si256(load(bytes), load(before)), kept);
        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(changed, _mm256_setzero_si256())) as u32)
    };
    collect_runs(
        symbols,
        mask,
        runs,
        |bytes| {
            let halves = bytes.as_chunks().0;
            unknown(&halves[0]) | unknown(&halves[1]) << 32
        },
        |bytes, before| {
            let (halves, before) = (bytes.as_chunks().0, before.as_chunks().0);
            repeated(&halves[0], &before[0]) | repeated(&halves[1], &before[1]) << 32
        },
    );
}
