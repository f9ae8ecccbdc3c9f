//! A page: the planes of a few KiB of the original, side by side.
//!
//! A plane without a code takes a byte for each symbol, and the last with a code takes what the
//! others leave. So most pages hold no size at all.

use super::bytes::{Fields, put_varint, varint_size};
use super::layout::Layout;
use crate::fault::{Fault, require};

pub const WRONG_SIZE: &str = "a page has the wrong length";

/// Which planes of a block have a code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CodedPlanes(u64);

impl FromIterator<bool> for CodedPlanes {
    fn from_iter<I: IntoIterator<Item = bool>>(planes: I) -> Self {
        let bits = planes.into_iter().zip(0..u64::BITS);
        Self(bits.map(|(coded, at)| u64::from(coded) << at).sum())
    }
}

impl CodedPlanes {
    #[inline]
    pub(super) fn insert(&mut self, plane: usize) {
        self.0 |= 1 << plane;
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    fn contains(self, plane: usize) -> bool {
        self.0 >> plane & 1 == 1
    }

    #[inline]
    fn has_size(self, plane: usize) -> bool {
        self.contains(plane) && self.0 >> plane > 1
    }

    /// The size of the page that holds these planes' bytes.
    pub fn page_size<'a>(self, planes: impl Iterator<Item = &'a [u8]>) -> usize {
        let size = |(plane, data): (usize, &[u8])| {
            data.len() + usize::from(self.has_size(plane)) * varint_size(data.len() as u64)
        };
        planes.enumerate().map(size).sum()
    }

    pub fn write_page<'a>(self, out: &mut Vec<u8>, planes: impl Iterator<Item = &'a [u8]>) {
        for (plane, data) in planes.enumerate() {
            if self.has_size(plane) {
                put_varint(out, data.len() as u64);
            }
            out.extend_from_slice(data);
        }
    }

    /// Cuts a `page` of `len` original bytes into its planes. `take` gets each one's number, its
    /// bytes, and whether they are coded.
    #[inline]
    pub fn read_page<'a>(
        self,
        page: &'a [u8],
        layout: &Layout,
        len: usize,
        mut take: impl FnMut(usize, &'a [u8], bool),
    ) -> Result<(), Fault> {
        let (mut fields, planes, plane_len) =
            (Fields(page), layout.planes(), layout.plane_lens(len));
        for plane in 0..planes {
            let symbols = plane_len(plane);
            let size = if self.has_size(plane) {
                fields.at_most(symbols)?
            } else if self.contains(plane) {
                let later = (plane + 1..planes).map(&plane_len);
                fields.0.len().saturating_sub(later.sum()).min(symbols)
            } else {
                symbols
            };
            let data = fields.take(size).map_err(|_| Fault(WRONG_SIZE))?;
            take(plane, data, size < symbols);
        }
        require(fields.0.is_empty(), WRONG_SIZE)
    }
}

/// Appends a page of an extended block, after any check of its base. A plane whose symbols are all
/// zeros is given as no bytes.
pub fn write_extended<'a>(out: &mut Vec<u8>, planes: impl Iterator<Item = &'a [u8]>) {
    let mut end = out.len();
    for data in planes {
        put_varint(out, data.len() as u64);
        out.extend_from_slice(data);
        end = if data.is_empty() { end } else { out.len() };
    }
    out.truncate(end);
}

/// The bytes that [`write_extended`] appends.
pub fn extended_size<'a>(planes: impl Iterator<Item = &'a [u8]>) -> usize {
    let sizes = planes.scan(0, |all, data| {
        *all += varint_size(data.len() as u64) + data.len();
        Some(if data.is_empty() { 0 } else { *all })
    });
    sizes.max().unwrap_or(0)
}

/// Takes the next plane of such a `page`, which has so many `symbols`.
#[inline]
pub fn take_extended<'a>(page: &mut Fields<'a>, symbols: usize) -> Result<&'a [u8], Fault> {
    if page.0.is_empty() {
        return Ok(&[]);
    }
    let data = page.at_most(symbols).and_then(|size| page.take(size));
    data.map_err(|_| Fault(WRONG_SIZE))
}
