//! The vector passes of the wide encoder: summing moves, and packing codewords.

use crate::generic::moves::{GATHERS, ROUND, Sums};
use std::arch::x86_64::*;

#[inline]
#[target_feature(enable = "avx2")]
fn load(values: &[u16]) -> __m256i {
    // SAFETY: the slice has the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(values[..16].as_ptr().cast()) }
}

/// As the generic `sum_moves`, for a multiple of 16 moves.
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn sum_moves(moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
    assert!(moves.len() <= ROUND && moves.len().is_multiple_of(16));
    let (last, mut count) = (_mm256_set1_epi16(0x0f0e), 0);
    let mut before = _mm256_set1_epi16(*total as i16);
    for moves in moves.chunks_exact(16) {
        let moves = load(moves);
        let mut sum = _mm256_add_epi16(moves, _mm256_slli_epi64::<16>(moves));
        sum = _mm256_add_epi16(sum, _mm256_slli_epi64::<32>(sum));
        let fourth = _mm256_set_epi64x(0x0706_0706_0706_0706, -1, 0x0706_0706_0706_0706, -1);
        sum = _mm256_add_epi16(sum, _mm256_shuffle_epi8(sum, fourth));
        let halves = _mm256_shuffle_epi8(sum, last);
        let swapped = _mm256_permute2x128_si256::<1>(halves, halves);
        sum = _mm256_add_epi16(
            sum,
            _mm256_blend_epi32::<0x0f>(swapped, _mm256_setzero_si256()),
        );
        let found = _mm256_add_epi16(_mm256_sub_epi16(sum, moves), before);
        before = _mm256_add_epi16(before, _mm256_add_epi16(halves, swapped));
        let starts =
            _mm256_movemask_epi8(_mm256_packs_epi16(moves, _mm256_setzero_si256())) as usize;
        let both = [
            (_mm256_castsi256_si128(found), starts % 256),
            (_mm256_extracti128_si256::<1>(found), (starts >> 16) % 256),
        ];
        for (found, starts) in both {
            // SAFETY: a shuffle has 16 bytes. No more words than moves have started, so `sums` has
            // room for eight more.
            unsafe {
                let gathered =
                    _mm_shuffle_epi8(found, _mm_loadu_si128(GATHERS[starts].as_ptr().cast()));
                _mm_storeu_si128(sums.as_mut_ptr().add(count).cast(), gathered);
            }
            count += starts.count_ones() as usize;
        }
    }
    *total = _mm256_extract_epi16::<0>(before) as u16;
    count
}

/// Appends the differences of `sums` as codewords of 8 to 14 `bits`, 16 at a time, and returns how many.
#[target_feature(enable = "avx2")]
pub(super) fn pack(sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
    let (start, groups) = (out.len(), sums.len().saturating_sub(1) / 16);
    out.resize(start + groups * 2 * bits + 16, 0);
    let (width, zero) = (bits as i64, _mm256_setzero_si256());
    let mask = _mm256_set1_epi16((1 << bits) - 1);
    let weights = _mm256_set1_epi32(1 << (16 + bits) | 1);
    for group in 0..groups {
        let sums = &sums[16 * group..][..17];
        let out = &mut out[start + group * 2 * bits..][..bits + 16];
        let ones = _mm256_and_si256(_mm256_sub_epi16(load(&sums[1..]), load(sums)), mask);
        let twos = _mm256_madd_epi16(ones, weights);
        let high = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(twos), _mm256_set1_epi64x(2 * width));
        let fours = _mm256_or_si256(_mm256_blend_epi32::<0xaa>(twos, zero), high);
        // The second four of each half go partly above the first, and partly stay where they are.
        let kept = _mm256_srlv_epi64(
            fours,
            _mm256_set_epi64x(64 - 4 * width, 0, 64 - 4 * width, 0),
        );
        let moved = _mm256_sllv_epi64(_mm256_srli_si256::<8>(fours), _mm256_set1_epi64x(4 * width));
        let eights = _mm256_or_si256(kept, moved);
        // SAFETY: `out` has `bits + 16` bytes.
        unsafe {
            _mm_storeu_si128(out.as_mut_ptr().cast(), _mm256_castsi256_si128(eights));
            _mm_storeu_si128(
                out.as_mut_ptr().add(bits).cast(),
                _mm256_extracti128_si256::<1>(eights),
            );
        }
    }
    out.truncate(start + groups * 2 * bits);
    16 * groups
}
