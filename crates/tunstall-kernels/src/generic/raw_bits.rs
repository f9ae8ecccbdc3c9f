//! Raw low bits, laid out so that packing and merging are shifts and masks on whole registers.
//!
//! A group is 8 rows of 32 symbols. Its low bits are cut into fields of 4, 2 and 1 bits, from the
//! lowest bit up, and a field of `w` bits fills `w` rows: each byte holds one column's fields from
//! `8 / w` successive rows.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use crate::shuffles::{GroupVectors, Shuffles};
use tunstall_format::plane::RAW_GROUP;

pub(super) const ROW: usize = RAW_GROUP / 8;

/// Calls `$function` for each field of so many `$bits`, with the field's width and the bits below it
/// as constants. The branches go the same way for a whole plane, so one loop serves any number of bits.
macro_rules! each_field {
    ($bits:expr, $function:ident $arguments:tt) => {
        if $bits & 4 != 0 {
            $function::<V, 4, 0> $arguments;
        }
        match $bits & 6 {
            2 => $function::<V, 2, 0> $arguments,
            6 => $function::<V, 2, 4> $arguments,
            _ => {}
        }
        match $bits {
            1 => $function::<V, 1, 0> $arguments,
            3 => $function::<V, 1, 2> $arguments,
            5 => $function::<V, 1, 4> $arguments,
            7 => $function::<V, 1, 6> $arguments,
            _ => {}
        }
    };
}

/// Writes the `bits` low bits of a group to the start of `packed`.
#[inline(always)]
pub(super) fn pack<V: Shuffles>(bits: usize, group: &GroupVectors<V>, packed: &mut [u8]) {
    each_field!(bits, pack_field(group, packed));
}

#[inline(always)]
fn pack_field<V: Shuffles, const WIDTH: usize, const BELOW: usize>(
    group: &GroupVectors<V>,
    packed: &mut [u8],
) {
    let (packed, len) = (&mut packed[BELOW * ROW..][..WIDTH * ROW], V::LEN.min(ROW));
    let rows = V::LEN.div_ceil(ROW);
    for at in 0..WIDTH * ROW / len {
        let (row, column) = (at * len / ROW, at * len % ROW);
        let mut fields = V::splat(0);
        for part in 0..8 / WIDTH / rows {
            let symbols = group[((row * 8 / WIDTH + part * rows) * ROW + column) / V::LEN];
            let by = (part * rows * WIDTH) as i32 - BELOW as i32;
            let field = symbols.and(mask::<V>(WIDTH, BELOW));
            fields = fields.or(field.shift_rows(by, WIDTH as i32));
        }
        fields.store_row(&mut packed[at * len..]);
    }
}

/// Gives a group its `bits` raw bits, from the start of `packed`.
#[inline(always)]
pub(super) fn merge<V: Shuffles>(bits: usize, packed: &[u8], group: &mut GroupVectors<V>) {
    each_field!(bits, merge_field(packed, group));
}

#[inline(always)]
fn merge_field<V: Shuffles, const WIDTH: usize, const BELOW: usize>(
    packed: &[u8],
    group: &mut GroupVectors<V>,
) {
    let packed = &packed[BELOW * ROW..][..WIDTH * ROW];
    for at in 0..RAW_GROUP / V::LEN {
        let (first_bit, column) = (at * V::LEN / ROW * WIDTH, at * V::LEN % ROW);
        let fields = V::load_row(&packed[first_bit / 8 * ROW + column..]);
        let moved = fields.shift_rows(BELOW as i32 - (first_bit % 8) as i32, -(WIDTH as i32));
        group[at] = group[at].or(moved.and(mask::<V>(WIDTH, BELOW)));
    }
}

/// The `width` bits of each byte from bit `below` on.
#[inline(always)]
fn mask<V: Shuffles>(width: usize, below: usize) -> V {
    V::splat(((1 << width) - 1) << below)
}
