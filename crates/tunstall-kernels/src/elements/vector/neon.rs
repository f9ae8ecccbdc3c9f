//! The vector of aarch64. Given an array, the compiler sums and interleaves one byte at a time.

use super::Vector;
use std::arch::aarch64::*;

const _: () = assert!(cfg!(target_feature = "neon"));

#[derive(Clone, Copy)]
pub(super) struct Neon(uint8x16_t);

/// Methods whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $result)? {
            // SAFETY: the whole program is compiled for NEON. The only pointers are those of slices
            // that have just been cut to the vector's length.
            unsafe { $body }
        }
    )*};
}

impl Vector for Neon {
    const LEN: usize = 16;

    intrinsics! {
        fn load(bytes: &[u8]) -> Self { Self(vld1q_u8(bytes[..16].as_ptr())) }
        fn store(self, bytes: &mut [u8]) { vst1q_u8(bytes[..16].as_mut_ptr(), self.0) }
        fn load_triples(bytes: &[u8]) -> Self {
            let order = Self::load(&[0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0]);
            Self(vqtbl1q_u8(Self::load(bytes).0, order.0))
        }
        fn store_triples(self, bytes: &mut [u8]) {
            let order = Self::load(&[0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0]);
            Self(vqtbl1q_u8(self.0, order.0)).store(bytes)
        }
        fn splat(byte: u8) -> Self { Self(vdupq_n_u8(byte)) }
        fn add(self, other: Self) -> Self { Self(vaddq_u8(self.0, other.0)) }
        fn sub(self, other: Self) -> Self { Self(vsubq_u8(self.0, other.0)) }
        fn saturating_sub(self, other: Self) -> Self { Self(vqsubq_u8(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(vminq_u8(self.0, other.0)) }
        fn and(self, other: Self) -> Self { Self(vandq_u8(self.0, other.0)) }
        fn and_not(self, other: Self) -> Self { Self(vbicq_u8(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(vorrq_u8(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(veorq_u8(self.0, other.0)) }
        fn equals(self, other: Self) -> Self { Self(vceqq_u8(self.0, other.0)) }
        fn is_negative(self) -> Self { Self(vcltzq_s8(vreinterpretq_s8_u8(self.0))) }
        fn halve(self, above: Self) -> Self { Self(vsliq_n_u8::<7>(vshrq_n_u8::<1>(self.0), above.0)) }
        fn running_sum(self) -> Self {
            let zero = vdupq_n_u8(0);
            let twos = self.add(Self(vextq_u8::<15>(zero, self.0)));
            let fours = twos.add(Self(vextq_u8::<14>(zero, twos.0)));
            let eights = fours.add(Self(vextq_u8::<12>(zero, fours.0)));
            eights.add(Self(vextq_u8::<8>(zero, eights.0)))
        }
        fn last(self) -> Self { Self(vdupq_laneq_u8::<15>(self.0)) }
        fn zip(self, other: Self) -> [Self; 2] { [Self(vzip1q_u8(self.0, other.0)), Self(vzip2q_u8(self.0, other.0))] }
        fn unzip(self, other: Self) -> [Self; 2] { [Self(vuzp1q_u8(self.0, other.0)), Self(vuzp2q_u8(self.0, other.0))] }
        fn total(self) -> u32 { vaddlvq_u8(self.0).into() }
    }
}
