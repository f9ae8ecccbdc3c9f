//! Readings in NumPy's `.npy` format.

use crate::escape::quoted;
use crate::read::error::{SourceError, SourceErrorKind};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// `bytes` are those after the magic.
pub(super) fn read(bytes: &[u8], column: Option<&str>) -> Result<Vec<i32>, SourceError> {
    let refuse = |message: &str| SourceError::new(SourceErrorKind::Layout, None, message);
    let damaged = || refuse("the .npy file is cut short or damaged; save it again");
    let (header, data) = split(bytes).ok_or_else(damaged)?;
    let dtype = field(header, "descr", '\'').ok_or_else(damaged)?;
    let (size, value) = element(dtype)
        .filter(|_| !header.contains('['))
        .ok_or_else(|| {
            refuse("the array does not hold plain integers or floats; save it with astype(int)")
        })?;
    let shape = field(header, "shape", ')')
        .ok_or_else(damaged)?
        .split(',')
        .map(str::trim);
    let shape = shape.filter(|length| !length.is_empty()).map(str::parse);
    let shape: Vec<usize> = shape.collect::<Result<_, _>>().map_err(|_| damaged())?;
    let count = shape
        .iter()
        .try_fold(1usize, |count, &length| count.checked_mul(length));
    let count =
        (count.filter(|count| count.checked_mul(size) == Some(data.len()))).ok_or_else(damaged)?;

    let number = column.map(|column| column.parse::<usize>().ok().and_then(|n| n.checked_sub(1)));
    let is_fortran = header.contains("True");
    let (first, step, rows) = match (&shape[..], number) {
        (&[rows, columns], Some(Some(at))) if at < columns => match is_fortran {
            true => (at * rows, 1, rows),
            false => (at, columns, rows),
        },
        (_, None) | ([_], Some(Some(0))) if shape.iter().filter(|&&n| n != 1).count() <= 1 => {
            (0, 1, count)
        }
        (&[_, columns], _) => {
            let fix = format!("give --column a number from 1 to {columns}");
            return Err(refuse(&format!(
                "the array has {columns} columns and no headings; {fix}"
            )));
        }
        ([_], Some(_)) => {
            let column = quoted(column.unwrap_or_default());
            return Err(refuse(&format!(
                "the array has no column {column}; leave out --column"
            )));
        }
        _ => {
            return Err(refuse(
                "the array has more than two dimensions; save one series of it",
            ));
        }
    };
    let elements = data.chunks_exact(size).skip(first).step_by(step).take(rows);
    let whole = |(index, value): (usize, f64)| {
        (f64::from(value as i32) == value)
            .then_some(value as i32)
            .ok_or_else(|| {
                let message = format!(
                    "index {index}: {value} is not a whole number of up to 16 bits; correct it"
                );
                SourceError::new(SourceErrorKind::Number, None, message)
            })
    };
    elements.map(value).enumerate().map(whole).collect()
}

/// The header's text, and the data.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The string or tuple under a key of the header, which `close` ends.
fn field<'a>(header: &'a str, key: &str, close: char) -> Option<&'a str> {
    let (_, rest) = header.split_once(key)?.1.split_once(':')?;
    Some(rest.split_once(['\'', '('])?.1.split_once(close)?.0)
}

/// The size of an element of this type, and how to read one.
fn element(dtype: &str) -> Option<(usize, impl Fn(&[u8]) -> f64)> {
    let (is_big, class, size) = match *dtype.as_bytes() {
        [
            order,
            class @ (b'i' | b'u' | b'b'),
            size @ (b'1' | b'2' | b'4' | b'8'),
        ]
        | [order, class @ b'f', size @ (b'4' | b'8')] => (order == b'>', class, size - b'0'),
        _ => return None,
    };
    let value = move |bytes: &[u8]| {
        let join = |high: u64, &byte: &u8| high << 8 | u64::from(byte);
        let bits = if is_big {
            bytes.iter().fold(0, join)
        } else {
            bytes.iter().rev().fold(0, join)
        };
        let spare = 64 - 8 * size;
        match (class, size) {
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << spare) as i64 >> spare) as f64,
            _ => bits as f64,
        }
    };
    Some((size.into(), value))
}
