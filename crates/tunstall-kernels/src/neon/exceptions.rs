//! Testing 64 bytes at a time against a code's alphabet.

use crate::portable::exceptions::collect_runs;
use crate::table::ByteSet;
use std::arch::aarch64::*;
use tunstall_format::exceptions::Run;

#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8; 64]) -> [uint8x16_t; 4] {
    // SAFETY: the array has the 64 bytes that are read, and the load needs no alignment.
    let uint8x16x4_t(a, b, c, d) = unsafe { vld1q_u8_x4(bytes.as_ptr()) };
    [a, b, c, d]
}

/// In each byte, the bit that its place among eight names.
#[inline]
#[target_feature(enable = "neon")]
fn bit_of_place() -> uint8x16_t {
    vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201))
}

/// A bit for each of 64 bytes that are 0 or 255.
#[inline]
#[target_feature(enable = "neon")]
fn bit_for_each(quarter: impl Fn(usize) -> uint8x16_t) -> u64 {
    let bits = |number| vandq_u8(quarter(number), bit_of_place());
    let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(1)), vpaddq_u8(bits(2), bits(3)));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
}

/// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
#[target_feature(enable = "neon")]
pub(super) fn find(known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
    // SAFETY: the set has the 32 bytes that are read, and the load needs no alignment.
    let halves = unsafe { vld1q_u8_x2(known.0.as_flattened().as_ptr()) };
    let is_known = |bytes| {
        let place = vqtbl2q_u8(halves, vsliq_n_u8::<4>(bytes, vshrq_n_u8::<7>(bytes)));
        vtstq_u8(place, vqtbl1q_u8(bit_of_place(), vshrq_n_u8::<4>(bytes)))
    };
    collect_runs(
        symbols,
        mask,
        runs,
        |bytes| {
            let bytes = load(bytes);
            !bit_for_each(|at| is_known(bytes[at]))
        },
        |bytes, before| {
            let (bytes, before) = (load(bytes), load(before));
            !bit_for_each(|at| vtstq_u8(veorq_u8(bytes[at], before[at]), vdupq_n_u8(mask)))
        },
    );
}
