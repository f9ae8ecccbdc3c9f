//! Raw low bits, laid out so that packing and merging are shifts and masks on whole vectors.
//!
//! A group is 8 rows of 32 symbols. Its low bits are cut into fields of 4, 2 and 1 bits, from the
//! lowest bit up, and a field of `w` bits fills `w` rows: each byte holds one column's fields from
//! `8 / w` successive rows.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "constant bounds are unrolled")]

use crate::vector::{Using, Vector};
use tunstall_format::plane::RAW_GROUP;

pub(crate) const ROW: usize = RAW_GROUP / 8;

/// A group in registers. Only the first `RAW_GROUP / V::LEN` are used.
pub(super) type GroupVectors<V> = [V; RAW_GROUP / 16];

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

/// Fills `packed` with the `bits` low bits, 1 to 7, of whole groups of `symbols`.
pub(crate) fn pack<V: Vector>(_: Using<V>, bits: usize, symbols: &[u8], packed: &mut [u8]) {
    let groups = symbols.as_chunks().0;
    V::run(
        #[inline(always)]
        move || {
            for (number, group) in groups.iter().enumerate() {
                let packed = &mut packed[number * bits * ROW..][..bits * ROW];
                each_field!(bits, pack_field(group, packed));
            }
        },
    );
}

#[inline(always)]
fn pack_field<V: Vector, const WIDTH: usize, const BELOW: usize>(
    group: &[u8; RAW_GROUP],
    packed: &mut [u8],
) {
    let packed = &mut packed[BELOW * ROW..][..WIDTH * ROW];
    for at in 0..WIDTH * ROW / V::LEN {
        let (row, column) = (at * V::LEN / ROW, at * V::LEN % ROW);
        let mut fields = V::splat(0);
        for part in 0..8 / WIDTH {
            let symbols = V::load(&group[(row * 8 / WIDTH + part) * ROW + column..]);
            fields = fields.or(moved(symbols, WIDTH, BELOW, part * WIDTH));
        }
        fields.store(&mut packed[at * V::LEN..]);
    }
}

/// Gives a group its `bits` raw bits, from the start of `packed`.
#[inline(always)]
pub(super) fn merge<V: Vector>(bits: usize, packed: &[u8], group: &mut GroupVectors<V>) {
    each_field!(bits, merge_field(packed, group));
}

#[inline(always)]
fn merge_field<V: Vector, const WIDTH: usize, const BELOW: usize>(
    packed: &[u8],
    group: &mut GroupVectors<V>,
) {
    let packed = &packed[BELOW * ROW..][..WIDTH * ROW];
    for at in 0..RAW_GROUP / V::LEN {
        let (first_bit, column) = (at * V::LEN / ROW * WIDTH, at * V::LEN % ROW);
        let fields = V::load(&packed[first_bit / 8 * ROW + column..]);
        group[at] = group[at].or(moved(fields, WIDTH, first_bit % 8, BELOW));
    }
}

/// The `width` bits of each byte from bit `from` on, moved to bit `to`, with zeros around them.
#[inline(always)]
fn moved<V: Vector>(bytes: V, width: usize, from: usize, to: usize) -> V {
    let mask = V::splat(((1 << width) - 1) << to);
    bytes.shift(to as i32 - from as i32).and(mask)
}
