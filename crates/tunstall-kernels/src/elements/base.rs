//! Numbers against those of a base. They have 1, 2, 4 or 8 bytes, with the lowest first.

use crate::sets::{Loops, dispatch};
use crate::vector::{Register, Using};

/// The numbers that one step of a loop takes.
const GROUP: usize = 64;

/// Evaluates `$body` with `$Number` as the unsigned integer of `$width` bytes, and with the
/// instructions of `$loops`, such as their `$prefetch`.
macro_rules! for_numbers {
    ($loops:expr, $width:expr, $Number:ident, $prefetch:pat => $body:expr) => {
        for_numbers!($loops, $width, $Number, $prefetch => $body, 1 u8, 2 u16, 4 u32, _ u64)
    };
    ($loops:expr, $width:expr, $Number:ident, $prefetch:pat => $body:expr, $($bytes:tt $type:ty),*) => {
        match $width {
            $($bytes => dispatch!($loops, set => set.run_widest(#[inline(always)] move || {
                type $Number = $type;
                let $prefetch = prefetcher(set.vector());
                $body
            })),)*
        }
    };
}

#[inline(always)]
fn prefetcher<V: Register>(_: Using<V>) -> impl Fn(*const u8) {
    V::prefetch
}

impl Loops {
    /// Sets `out` to the zigzag of each of `numbers` less that of the `base`.
    pub fn subtract_base(self, width: usize, numbers: &[u8], base: &[u8], out: &mut [u8]) {
        for_numbers!(self, width, Number, _ => {
            let pairs = numbers.as_chunks().0.iter().zip(base.as_chunks().0);
            for (out, (&new, &old)) in out.as_chunks_mut().0.iter_mut().zip(pairs) {
                let difference = Number::from_le_bytes(new).wrapping_sub(Number::from_le_bytes(old));
                let sign = (difference >> (Number::BITS - 1)).wrapping_neg();
                *out = (difference << 1 ^ sign).to_le_bytes();
            }
        });
    }

    /// Undoes [`Self::subtract_base`], from the `planes` of what that gave. They have whole groups of 64
    /// symbols. Meanwhile it prefetches the bytes that lie so far `ahead` in the base and in `out`.
    pub fn add_base(self, planes: &[&[u8]], base: &[u8], out: &mut [u8], ahead: usize) {
        for_numbers!(self, planes.len(), Number, prefetch => {
            const WIDTH: usize = size_of::<Number>();
            #[inline(always)]
            fn add(planes: &[&[u8]], group: usize, base: &[[u8; WIDTH]], out: &mut [[u8; WIDTH]]) {
                let mut zigzags: [Number; GROUP] = [0; GROUP];
                for (plane, symbols) in planes[..WIDTH].iter().enumerate() {
                    for (zigzag, &symbol) in zigzags.iter_mut().zip(&symbols.as_chunks::<GROUP>().0[group]) {
                        *zigzag |= Number::from(symbol) << (8 * plane);
                    }
                }
                for ((out, &old), &zigzag) in out.iter_mut().zip(base).zip(&zigzags) {
                    let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
                    *out = difference.wrapping_add(Number::from_le_bytes(old)).to_le_bytes();
                }
            }
            let base = base.as_chunks::<WIDTH>().0;
            let (groups, rest) = out.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<GROUP>();
            for (group, (out, base)) in groups.iter_mut().zip(base.as_chunks::<GROUP>().0).enumerate() {
                for line in 0..WIDTH {
                    prefetch(base.as_flattened().as_ptr().wrapping_add(ahead + 64 * line));
                    prefetch(out.as_flattened().as_ptr().wrapping_add(ahead + 64 * line));
                }
                add(planes, group, base, out);
            }
            if !rest.is_empty() {
                add(planes, groups.len(), &base[GROUP * groups.len()..], rest);
            }
        });
    }

    /// Sets `out` to the eight bits below the top one of each number: the exponent of a bf16 or an f32.
    pub fn exponents(self, width: usize, numbers: &[u8], out: &mut [u8]) {
        for_numbers!(self, width, Number, _ => {
            for (out, &number) in out.iter_mut().zip(numbers.as_chunks().0) {
                *out = (Number::from_le_bytes(number) << 1).to_be_bytes()[0];
            }
        });
    }
}
