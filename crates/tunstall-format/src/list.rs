//! A list of the values that indices pick from: the changes in the gaps between them.

use super::bytes::{Fields, put_varint};
use crate::fault::{Fault, require};

/// The most values in a list, so that an index into it takes two bytes.
pub const MOST_VALUES: usize = 1 << 16;
/// In place of a model's construction.
const LIST: u8 = 0x80;

/// There is at least one value.
pub fn write_list(out: &mut Vec<u8>, values: &[u64]) {
    out.reserve(2 * values.len() + 24);
    let gaps = values.windows(2).map(|it| it[1].wrapping_sub(it[0]) as i64);
    let unit = gaps.clone().map(i64::unsigned_abs).fold(0, gcd).max(1);
    out.push(LIST);
    put_varint(out, values.len() as u64 - 1);
    put_varint(out, values[0]);
    put_varint(out, unit);
    let mut before = 0;
    for gap in gaps {
        let units = ((gap.unsigned_abs() / unit) as i64).wrapping_mul(gap.signum());
        let change = units.wrapping_sub(before);
        put_varint(out, (change << 1 ^ change >> 63) as u64);
        before = units;
    }
}

/// Whether the source of a code is a list.
pub fn is_list(source: &[u8]) -> bool {
    source.first() == Some(&LIST)
}

/// Replaces `values` with those of the list.
pub fn read_list(source: &[u8], values: &mut Vec<u64>) -> Result<(), Fault> {
    let fields = &mut Fields(source);
    fields.byte()?;
    let gaps = fields.at_most(MOST_VALUES - 1)?;
    require(gaps <= fields.0.len(), "a list has too few values")?;
    let (mut value, unit) = (fields.long()?, fields.long()?);
    let mut units = 0u64;
    values.clear();
    values.reserve(gaps + 1);
    values.push(value);
    for _ in 0..gaps {
        let change = fields.long()?;
        units = units.wrapping_add(change >> 1 ^ (change & 1).wrapping_neg());
        value = value.wrapping_add(units.wrapping_mul(unit));
        values.push(value);
    }
    require(fields.0.is_empty(), "bytes follow a list")
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_of_any_size_and_sign_come_back() {
        let half = 1 << 63;
        for values in [
            &[u64::MAX][..],
            &[0, half],
            &[half, 0, half + 6, 3, u64::MAX],
            &[9, 3, 15],
        ] {
            let (mut bytes, mut back) = (Vec::new(), vec![7]);
            write_list(&mut bytes, values);
            read_list(&bytes, &mut back).unwrap();
            assert_eq!(back, values);
            assert!(read_list(&bytes[..bytes.len() - 1], &mut back).is_err());
        }
    }
}
