//! The vector of aarch64. Given an array, the compiler sums and interleaves one byte at a time.

use crate::shuffles::{Shuffles, TILE};
use crate::table::PositionMap;
use crate::vector::{Register, Vector, intrinsics};
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub(crate) struct Quadword(uint8x16_t);

impl Register for Quadword {
    const LEN: usize = 16;

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(vld1q_u8(bytes[..16].as_ptr())) }
        fn store(self, bytes: &mut [u8]) { vst1q_u8(bytes[..16].as_mut_ptr(), self.0) }
        fn splat(byte: u8) -> Self { Self(vdupq_n_u8(byte)) }
        fn add(self, other: Self) -> Self { Self(vaddq_u8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(vsubq_u8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(vminq_u8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(vandq_u8(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u8(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(veorq_u8(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(vceqq_u8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(vcltzq_s8(vreinterpretq_s8_u8(self.0))) }
        fn shift(self, bits: i32) -> Self { Self(vshlq_u8(self.0, vdupq_n_s8(bits as i8))) }
        fn halve(self, above: Self) -> Self { Self(vsliq_n_u8::<7>(vshrq_n_u8::<1>(self.0), above.0)) }
        fn zip(self, other: Self) -> [Self; 2] { [Self(vzip1q_u8(self.0, other.0)), Self(vzip2q_u8(self.0, other.0))] }
        fn unzip(self, other: Self) -> [Self; 2] { [Self(vuzp1q_u8(self.0, other.0)), Self(vuzp2q_u8(self.0, other.0))] }
    }
}

impl Vector for Quadword {
    intrinsics! {
        fn saturating_sub(self, other: Self) -> Self { Self(vqsubq_u8(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(vbicq_u8(self.0, other.0)) }
        fn running_sum(self) -> Self {
            let zero = vdupq_n_u8(0);
            let twos = self.add(Self(vextq_u8::<15>(zero, self.0)));
            let fours = twos.add(Self(vextq_u8::<14>(zero, twos.0)));
            let eights = fours.add(Self(vextq_u8::<12>(zero, fours.0)));
            eights.add(Self(vextq_u8::<8>(zero, eights.0)))
        }
        fn last(self) -> Self { Self(vdupq_laneq_u8::<15>(self.0)) }
        fn total(self) -> u32 { vaddlvq_u8(self.0).into() }
        fn load_triples(bytes: &[u8]) -> Self {
            let order = Self::load(&[0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0]);
            Self(vqtbl1q_u8(Self::load(bytes).0, order.0))
        }
        fn store_triples(self, bytes: &mut [u8]) {
            let order = Self::load(&[0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0]);
            Self(vqtbl1q_u8(self.0, order.0)).store(bytes)
        }
    }
}

impl Shuffles for Quadword {
    intrinsics! {
        fn table(bytes: &[u8; 16]) -> Self { Self(vld1q_u8(bytes.as_ptr())) }
        fn pick(self, keys: Self) -> Self { Self(vqtbl1q_u8(self.0, keys.0)) }
        fn pick_or_zero(self, keys: Self) -> Self { Self(vqtbl1q_u8(self.0, keys.0)) }
        fn after(self, before: Self) -> Self { Self(vextq_u8::<15>(before.0, self.0)) }
        fn top_bits(bytes_at: impl Fn(usize) -> Self) -> u64 {
            // Each byte keeps the bit of its place among eight, and neighbours are added three times.
            let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let bits = |at| vandq_u8(bytes_at(at).is_negative().0, places);
            let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
        fn rotate_pairs(self, bits: i32) -> Self {
            let shifted = |by: i32| vshlq_u16(vreinterpretq_u16_u8(self.0), vdupq_n_s16(by as i16));
            Self(vreinterpretq_u8_u16(vorrq_u16(shifted(bits), shifted(bits - 16))))
        }
        fn bytes_at(map: &PositionMap, positions: &mut [Self; TILE]) {
            let (low, high) = map.bytes.split_at(64);
            for Self(at) in positions {
                *at = match map.stretches {
                    1 => vqtbl1q_u8(vld1q_u8(low.as_ptr()), *at),
                    2 => vqtbl2q_u8(vld1q_u8_x2(low.as_ptr()), *at),
                    3 | 4 => vqtbl4q_u8(vld1q_u8_x4(low.as_ptr()), *at),
                    _ => {
                        let early = vqtbl4q_u8(vld1q_u8_x4(low.as_ptr()), *at);
                        vqtbx4q_u8(early, vld1q_u8_x4(high.as_ptr()), vsubq_u8(*at, vdupq_n_u8(64)))
                    }
                };
            }
        }
    }

    #[inline(always)]
    fn zip_parts(self, other: Self) -> [Self; 2] {
        self.zip(other)
    }

    #[inline(always)]
    fn fold_parts(self, other: Self, bits: u32) -> Self {
        let [even, odd] = self.unzip(other);
        even.or(odd.shift(bits as i32))
    }

    #[inline(always)]
    fn deal<const N: usize>(self) -> Self {
        self
    }

    #[inline(always)]
    fn collect<const N: usize>(self) -> Self {
        self
    }
}
