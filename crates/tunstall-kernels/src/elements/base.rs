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
            type Group = [[u8; WIDTH]; GROUP];
            // With whole groups and one pass, the sums stay in registers.
            #[inline(always)]
            fn sums(planes: [&[u8; GROUP]; WIDTH], base: &Group) -> Group {
                let mut sums = [[0; WIDTH]; GROUP];
                for at in 0..GROUP {
                    let mut zigzag = 0;
                    for (plane, symbols) in planes.iter().enumerate() {
                        zigzag |= Number::from(symbols[at]) << (8 * plane);
                    }
                    let difference = zigzag >> 1 ^ (zigzag & 1).wrapping_neg();
                    sums[at] = difference.wrapping_add(Number::from_le_bytes(base[at])).to_le_bytes();
                }
                sums
            }
            let planes: [_; WIDTH] = std::array::from_fn(|plane| planes[plane].as_chunks::<GROUP>().0);
            let symbols = |group: usize| std::array::from_fn(|plane| &planes[plane][group]);
            let base = base.as_chunks::<WIDTH>().0;
            let (groups, rest) = out.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<GROUP>();
            for (group, (out, base)) in groups.iter_mut().zip(base.as_chunks::<GROUP>().0).enumerate() {
                for line in 0..WIDTH {
                    prefetch(base.as_flattened().as_ptr().wrapping_add(ahead + 64 * line));
                    prefetch(out.as_flattened().as_ptr().wrapping_add(ahead + 64 * line));
                }
                *out = sums(symbols(group), base);
            }
            if !rest.is_empty() {
                let mut padded = [[0; WIDTH]; GROUP];
                padded[..rest.len()].copy_from_slice(&base[GROUP * groups.len()..][..rest.len()]);
                rest.copy_from_slice(&sums(symbols(groups.len()), &padded)[..rest.len()]);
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
