//! A register that can look bytes up, over which the passes between symbols and bytes are written.
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use crate::table::{ByteMap, PositionMap};
use crate::vector::Register;
use tunstall_format::plane::RAW_GROUP;

/// A group of raw bits in registers. Only the first `RAW_GROUP / V::LEN` are used.
pub(crate) type GroupVectors<V> = [V; RAW_GROUP / 16];

/// The registers that are mapped together, so that each stretch of a map is loaded once for them all.
pub(crate) const TILE: usize = 4;

/// Most shuffles stay within each *part* of 16 bytes.
pub(crate) trait Shuffles: Register {
    /// The same 16 bytes in each part.
    fn table(bytes: &[u8; 16]) -> Self;
    /// Looks each key up in this [table](Self::table). Keys are below 16, or from 128 on for a zero.
    fn pick(self, keys: Self) -> Self;
    /// The same for any keys, with zero for those from 16 on.
    fn pick_or_zero(self, keys: Self) -> Self;
    /// The last byte of `before`, and then all but the last of these.
    fn after(self, before: Self) -> Self;
    /// The top bit of each of 64 bytes. `bytes_at` gives those from each multiple of `LEN` on.
    fn top_bits(bytes_at: impl Fn(usize) -> Self) -> u64;
    /// Replaces each position with its byte.
    fn bytes_at(map: &PositionMap, positions: &mut [Self; TILE]);

    /// Rotates each little-endian number of two bytes left, by 1 to 15 `bits`.
    fn rotate_pairs(self, bits: i32) -> Self;

    /// As [`Register::zip`], in each part.
    fn zip_parts(self, other: Self) -> [Self; 2];
    /// Undoes that, and puts each odd byte above the `bits` of the even one before it. Both fit.
    fn fold_parts(self, other: Self, bits: u32) -> Self;
    /// Deals the bytes to the parts, so that zipping parts until there are `N` registers, 2 or 4,
    /// leaves them in order.
    fn deal<const N: usize>(self) -> Self;
    /// Undoes [`Self::deal`].
    fn collect<const N: usize>(self) -> Self;

    /// Reads from a row of raw bits. A register of two rows gets it twice.
    #[inline(always)]
    fn load_row(bytes: &[u8]) -> Self {
        Self::load(bytes)
    }

    /// Writes to a row of raw bits. A register of two rows writes the bits of both.
    #[inline(always)]
    fn store_row(self, bytes: &mut [u8]) {
        self.store(bytes);
    }

    /// As [`Register::shift`], by so many `more` bits in a second row.
    #[inline(always)]
    fn shift_rows(self, bits: i32, _more: i32) -> Self {
        self.shift(bits)
    }

    /// Replaces each byte with its value.
    #[inline(always)]
    fn values_of(map: &ByteMap, bytes: &mut [Self; TILE]) {
        let (mut keys, ignored) = (*bytes, map.ignored_bits);
        if ignored > 0 {
            for at in 0..TILE {
                keys[at] = keys[at]
                    .shift(-i32::from(ignored))
                    .and(Self::splat(0xff >> ignored));
            }
        }
        *bytes = [Self::splat(0); TILE];
        for stretch in &map.stretches {
            let (first, table) = (Self::splat(stretch.first), Self::table(&stretch.values));
            for at in 0..TILE {
                bytes[at] = bytes[at].or(table.pick_or_zero(keys[at].sub(first)));
            }
        }
    }
}
