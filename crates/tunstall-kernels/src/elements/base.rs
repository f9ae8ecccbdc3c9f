//! Numbers against those of a base. They have 1, 2, 4 or 8 bytes, with the lowest first.

use crate::sets::{Loops, dispatch};

/// Evaluates `$body` with `$Number` as the unsigned integer of `$width` bytes, and with the
/// instructions of `$loops`.
macro_rules! for_numbers {
    ($loops:expr, $width:expr, $Number:ident => $body:expr) => {
        for_numbers!($loops, $width, $Number => $body, 1 u8, 2 u16, 4 u32, _ u64)
    };
    ($loops:expr, $width:expr, $Number:ident => $body:expr, $($bytes:tt $type:ty),*) => {
        match $width {
            $($bytes => dispatch!($loops, set => set.run_widest(#[inline(always)] move || {
                type $Number = $type;
                $body
            })),)*
        }
    };
}

impl Loops {
    /// Sets `out` to the zigzag of each of `numbers` less that of the `base`.
    pub fn subtract_base(self, width: usize, numbers: &[u8], base: &[u8], out: &mut [u8]) {
        for_numbers!(self, width, Number => {
            let pairs = numbers.as_chunks().0.iter().zip(base.as_chunks().0);
            for (out, (&new, &old)) in out.as_chunks_mut().0.iter_mut().zip(pairs) {
                let difference = Number::from_le_bytes(new).wrapping_sub(Number::from_le_bytes(old));
                let sign = (difference >> (Number::BITS - 1)).wrapping_neg();
                *out = (difference << 1 ^ sign).to_le_bytes();
            }
        });
    }

    /// Undoes [`Self::subtract_base`], in place.
    pub fn add_base(self, width: usize, base: &[u8], numbers: &mut [u8]) {
        for_numbers!(self, width, Number => {
            for (number, &old) in numbers.as_chunks_mut().0.iter_mut().zip(base.as_chunks().0) {
                let zigzag = Number::from_le_bytes(*number);
                let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
                *number = difference.wrapping_add(Number::from_le_bytes(old)).to_le_bytes();
            }
        });
    }

    /// Sets `out` to the eight bits below the top one of each number: the exponent of a bf16 or an f32.
    pub fn exponents(self, width: usize, numbers: &[u8], out: &mut [u8]) {
        for_numbers!(self, width, Number => {
            for (out, &number) in out.iter_mut().zip(numbers.as_chunks().0) {
                *out = (Number::from_le_bytes(number) << 1).to_be_bytes()[0];
            }
        });
    }
}
