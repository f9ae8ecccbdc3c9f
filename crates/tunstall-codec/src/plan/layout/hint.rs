//! What the caller or a header says that the numbers are. It only adds candidates, so the headers
//! are skimmed and not checked: nothing in them can do more than cost size.

use crate::element::ElementType;
use crate::format::MAX_BLOCK;
use crate::format::layout::WIDEST;
use std::ops::Range;

const QUOTES: [char; 2] = ['"', '\''];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hint {
    pub(crate) number: Option<ElementType>,
    pub(crate) big_endian: bool,
    pub(crate) row_bytes: Option<usize>,
}

impl Hint {
    pub(crate) fn new(
        number: Option<ElementType>,
        big_endian: bool,
        row_bytes: Option<u64>,
    ) -> Self {
        // No page holds a longer row.
        let row_bytes = row_bytes.filter(|bytes| (1..MAX_BLOCK as u64).contains(bytes));
        Self {
            number,
            big_endian: big_endian && number.is_some(),
            row_bytes: row_bytes.map(|bytes| bytes as usize),
        }
    }

    /// The size of the stated numbers, or without those of the stated records.
    pub(super) fn item_size(self) -> Option<usize> {
        self.number.map(ElementType::size).or(self.record_size())
    }

    /// Rows of no stated type are records, if they fit in an element.
    pub(super) fn record_size(self) -> Option<usize> {
        let fits = |bytes: &usize| (2..=WIDEST).contains(bytes) && self.number.is_none();
        self.row_bytes.filter(fits)
    }
}

/// The hints of a safetensors or `.npy` header at the start of `input`, in order and apart.
pub(super) fn from_header(input: &[u8]) -> Vec<(Range<u64>, Hint)> {
    let found = npy(input).map(|it| vec![it]).or_else(|| safetensors(input));
    found.unwrap_or_default()
}

/// What follows `key` and its colon. JSON and Python allow any space around that, and Python either quote.
fn value_of<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.match_indices(key).find_map(|(at, _)| {
        let quote = text[..at].chars().last().filter(|it| QUOTES.contains(it))?;
        let rest = text[at + key.len()..].strip_prefix(quote)?;
        Some(rest.trim_start().strip_prefix(':')?.trim_start())
    })
}

fn quoted(text: &str) -> Option<&str> {
    text.split(QUOTES).nth(1)
}

/// The numbers between the brackets at the start of `text`.
fn numbers(text: &str) -> Option<Vec<u64>> {
    let inside = text.strip_prefix(['[', '('])?.split([']', ')']).next()?;
    let fields = inside.split(',').map(str::trim).filter(|it| !it.is_empty());
    // Python 2 marks a long integer with a letter.
    fields
        .map(|it| it.trim_end_matches(['L', 'l']).parse().ok())
        .collect()
}

fn npy(input: &[u8]) -> Option<(Range<u64>, Hint)> {
    let (start, len) = match *input.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [_, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => return None,
    };
    // Before version 3 it is Latin-1, but the parts that matter are ASCII.
    let header = &String::from_utf8_lossy(input[start..].get(..len as usize)?);
    let descr = quoted(value_of(header, "descr")?)?;
    let code = descr.trim_start_matches(['<', '>', '|', '=']);
    let (letter, size) = code.split('[').next()?.split_at_checked(1)?;
    let size = u64::from(size.parse::<u8>().ok()?);
    let name = match letter {
        "b" => "u8".into(),
        "m" | "M" => "i64".into(),
        "c" => format!("f{}", 4 * size),
        _ => format!("{letter}{}", 8 * size),
    };
    let mut shape = numbers(value_of(header, "shape")?)?;
    if value_of(header, "fortran_order")?.starts_with("True") {
        shape.reverse();
    }
    let bytes = shape
        .iter()
        .try_fold(size, |all, &it| all.checked_mul(it))?;
    let hint = Hint::new(
        Some(name.parse().ok()?),
        descr.starts_with('>'),
        row_bytes(&shape, size),
    );
    let start = start as u64 + u64::from(len);
    Some((start..start.checked_add(bytes)?, hint))
}

/// The last axes are channels for as long as they fit in an element, and the next makes a row.
fn row_bytes(shape: &[u64], size: u64) -> Option<u64> {
    let mut bytes = size;
    for &len in shape.get(1..)?.iter().rev() {
        bytes = bytes.checked_mul(len)?;
        if bytes > WIDEST as u64 {
            break;
        }
    }
    (bytes > size).then_some(bytes)
}

/// An entry of a safetensors header.
pub(in crate::plan) struct Tensor<'a> {
    pub(in crate::plan) name: &'a str,
    pub(in crate::plan) dtype: &'a str,
    /// Its bytes in the file, of which there is at least one.
    pub(in crate::plan) extent: Range<u64>,
    fields: &'a str,
}

impl Tensor<'_> {
    pub(in crate::plan) fn number(&self) -> Option<ElementType> {
        self.dtype.split('_').next()?.parse().ok()
    }

    pub(in crate::plan) fn shape(&self) -> Option<Vec<u64>> {
        numbers(value_of(self.fields, "shape")?)
    }
}

/// The length of a safetensors header with its size, if `input` starts as one does.
pub(in crate::plan) fn header_len(input: &[u8]) -> Option<usize> {
    let (len, rest) = input.split_first_chunk()?;
    let len = usize::try_from(u64::from_le_bytes(*len)).ok()?;
    len.checked_add(8).filter(|_| rest.starts_with(b"{"))
}

/// The tensors of a safetensors header at the start of `input`, in the order of their bytes.
pub(in crate::plan) fn tensors<'a>(input: &'a [u8]) -> Option<Vec<Tensor<'a>>> {
    let len = header_len(input)?;
    let tensor = |entry: &'a str| {
        let (key, entry) = entry.rsplit_once('{')?;
        let dtype = quoted(value_of(entry, "dtype")?)?;
        let [start, end] = numbers(value_of(entry, "data_offsets")?)?[..] else {
            return None;
        };
        Some(Tensor {
            name: key.rsplit('"').nth(1).unwrap_or_default(),
            dtype,
            extent: start.checked_add(len as u64)?..end.checked_add(len as u64)?,
            fields: entry,
        })
    };
    let entries = str::from_utf8(input.get(9..len)?).ok()?.split('}');
    let mut tensors: Vec<_> = entries.filter_map(tensor).collect();
    tensors.retain(|it| !it.extent.is_empty());
    tensors.sort_by_key(|it| it.extent.start);
    Some(tensors)
}

fn safetensors(input: &[u8]) -> Option<Vec<(Range<u64>, Hint)>> {
    let hinted = |it: Tensor| {
        Some((
            it.extent.clone(),
            Hint::new(Some(it.number()?), false, None),
        ))
    };
    let mut tensors: Vec<_> = tensors(input)?.into_iter().filter_map(hinted).collect();
    tensors.dedup_by(|(next, next_hint), (kept, hint)| {
        let goes_on = next.start == kept.end && next_hint == hint;
        let overlaps = next.start < kept.end;
        if goes_on {
            kept.end = next.end;
        }
        goes_on || overlaps
    });
    Some(tensors)
}
