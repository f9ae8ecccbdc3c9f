//! The vector passes of the wide encoder: summing moves, and packing codewords.

use crate::generic::moves::{GATHERS, ROUND, Sums};
use crate::table::STARTS_WORD;
use std::arch::aarch64::*;

#[inline]
#[target_feature(enable = "neon")]
fn load(values: &[u16]) -> uint16x8_t {
    // SAFETY: the slice has the eight values that are read.
    unsafe { vld1q_u16(values[..8].as_ptr()) }
}

/// As the generic `sum_moves`, for a multiple of 8 moves.
#[target_feature(enable = "neon")]
pub(super) fn sum_moves(moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
    assert!(moves.len() <= ROUND && moves.len().is_multiple_of(8));
    // Those of the moves that start a word add up to their mask, and above it their number.
    let weights = load(&[0x101, 0x102, 0x104, 0x108, 0x110, 0x120, 0x140, 0x180]);
    let (zero, mut before, mut count) = (vdupq_n_u16(0), vdupq_n_u16(*total), 0);
    for moves in moves.chunks_exact(8) {
        let moves = load(moves);
        let mut sum = vaddq_u16(moves, vextq_u16::<7>(zero, moves));
        sum = vaddq_u16(sum, vextq_u16::<6>(zero, sum));
        sum = vaddq_u16(sum, vextq_u16::<4>(zero, sum));
        let found = vreinterpretq_u8_u16(vaddq_u16(vsubq_u16(sum, moves), before));
        before = vaddq_u16(before, vdupq_laneq_u16::<7>(sum));
        let starts = vtstq_u16(moves, vdupq_n_u16(STARTS_WORD));
        let starts = usize::from(vaddvq_u16(vandq_u16(starts, weights)));
        // SAFETY: a shuffle has 16 bytes. No more words than moves have started, so `sums` has room
        // for eight more.
        unsafe {
            let gathered = vqtbl1q_u8(found, vld1q_u8(GATHERS[starts % 256].as_ptr()));
            vst1q_u8(sums.as_mut_ptr().add(count).cast(), gathered);
        }
        count += starts / 256;
    }
    *total = vgetq_lane_u16::<0>(before);
    count
}

/// Appends the differences of `sums` as codewords of 8 to 14 `bits`, 8 at a time, and returns how many.
#[target_feature(enable = "neon")]
pub(super) fn pack(sums: &[u16], bits: usize, out: &mut Vec<u8>) -> usize {
    let (start, groups, width) = (out.len(), sums.len().saturating_sub(1) / 8, bits as i64);
    out.resize(start + groups * bits + 16, 0);
    let (packed, mask) = (&mut out[start..], (1 << bits) - 1);
    // A negative count shifts down.
    let past_first = vcombine_s64(vdup_n_s64(0), vdup_n_s64(4 * width - 64));
    for group in 0..groups {
        let (sums, packed) = (&sums[8 * group..][..9], &mut packed[group * bits..][..16]);
        let ones = vandq_u16(vsubq_u16(load(&sums[1..]), load(sums)), vdupq_n_u16(mask));
        // Twice, the upper half of each number comes down to where the lower half's codewords end.
        let ones = vreinterpretq_u32_u16(ones);
        let lowered = vshlq_u32(ones, vdupq_n_s32(bits as i32 - 16));
        let twos = vreinterpretq_u64_u32(vbslq_u32(vdupq_n_u32(mask.into()), ones, lowered));
        let lowered = vshlq_u64(twos, vdupq_n_s64(2 * width - 32));
        let fours = vbslq_u64(vdupq_n_u64((1 << (2 * bits)) - 1), twos, lowered);
        // The second four go partly above the first, and partly stay where they are.
        let moved = vshlq_u64(
            vextq_u64::<1>(fours, vdupq_n_u64(0)),
            vdupq_n_s64(4 * width),
        );
        let eights = vorrq_u64(vshlq_u64(fours, past_first), moved);
        // SAFETY: `packed` has 16 bytes.
        unsafe { vst1q_u8(packed.as_mut_ptr(), vreinterpretq_u8_u64(eights)) };
    }
    out.truncate(start + groups * bits);
    8 * groups
}
