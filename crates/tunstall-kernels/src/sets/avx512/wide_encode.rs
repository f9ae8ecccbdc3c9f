//! The vector pass of the wide encoder that sums moves.

use super::vector::bytes;
use crate::generic::moves::{ROUND, Sums};
use std::arch::x86_64::*;

/// As the generic `sum_moves`, for a multiple of 32 moves.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub(super) fn sum_moves(moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
    assert!(moves.len() <= ROUND && moves.len().is_multiple_of(32));
    let (mut before, mut count) = (_mm512_set1_epi16(*total as i16), 0);
    for moves in moves.as_chunks::<32>().0 {
        // SAFETY: the array has the 64 bytes that are read, and the load needs no alignment.
        let moves = unsafe { _mm512_loadu_si512(moves.as_ptr().cast()) };
        let mut sum = _mm512_add_epi16(moves, _mm512_slli_epi64::<16>(moves));
        sum = _mm512_add_epi16(sum, _mm512_slli_epi64::<32>(sum));
        sum = join::<8>(sum);
        sum = join::<16>(sum);
        sum = join::<32>(sum);
        let found = _mm512_add_epi16(_mm512_sub_epi16(sum, moves), before);
        let last = _mm512_permutexvar_epi8(bytes!(at => 62 + at % 2), sum);
        before = _mm512_add_epi16(before, last);
        let starts = _mm512_movepi16_mask(moves);
        let found = _mm512_mask_compress_epi16(found, starts, found);
        // SAFETY: no more words have started than the moves before these, which leaves room for 32.
        unsafe { _mm512_storeu_si512(sums.as_mut_ptr().add(count).cast(), found) };
        count += starts.count_ones() as usize;
    }
    *total = _mm_cvtsi128_si32(_mm512_castsi512_si128(before)) as u16;
    count
}

/// From running sums within each `BYTES` bytes to those within twice as many.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn join<const BYTES: usize>(sums: __m512i) -> __m512i {
    let ends = bytes!(at => at / (2 * BYTES) * (2 * BYTES) + BYTES - 2 + at % 2);
    let second_halves = !(u64::MAX / ((1 << BYTES) + 1));
    _mm512_add_epi16(
        sums,
        _mm512_maskz_permutexvar_epi8(second_halves, ends, sums),
    )
}
