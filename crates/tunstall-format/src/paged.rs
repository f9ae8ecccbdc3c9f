//! A block of pages: what its head and the index both say of it, and the checksums of its pages.

use super::bytes::{Fields, put_varint};
use super::code::MAX_CODE_NUMBER;
use super::layout::{Extension, Layout, WIDEST};
use super::page::CodedPlanes;
pub use super::page_sizes::PAGE_CHECK;
use super::page_sizes::PageSizes;
use super::{LATEST_VERSION, MAX_BLOCK, checksum};
use crate::fault::{Fault, require};
use std::ops::Range;

pub const MAX_PAGES: usize = 1024;
const INVALID: &str = "a block has an invalid shape";

/// A view of a block's description, which allocates nothing.
#[derive(Clone, Copy, Debug)]
pub struct PagedBlock<'a> {
    /// All of its bytes, which its head and its leaf both hold.
    pub description: &'a [u8],
    pub len: usize,
    pub extension: Option<Extension>,
    pub layout: Layout,
    pub coded: CodedPlanes,
    /// How many [codes](Self::codes) it names.
    pub code_count: usize,
    codes: &'a [u8],
    /// The original bytes in each page but the last.
    pub page_len: usize,
    /// Part of every page's checksum, so that no page is sound in another block.
    stamp: u32,
    pub sizes: PageSizes<'a>,
    /// The bytes of all its pages.
    pub size: usize,
}

/// Appends a description, and returns where its stamp belongs. `codes` has one for each plane, and
/// then the layout's list. `sizes` leave out the pages' checksums.
pub fn write_description(
    out: &mut Vec<u8>,
    (len, page_len): (usize, usize),
    (extension, layout): (Option<Extension>, Layout),
    codes: &[Option<usize>],
    sizes: &[usize],
) -> Range<usize> {
    put_varint(out, len as u64);
    extension.inspect(|it| it.write(out));
    layout.write(out);
    for code in codes {
        put_varint(out, code.map_or(0, |code| code as u64 + 1));
    }
    put_varint(out, page_len as u64);
    let stamp = out.len()..out.len() + size_of::<u32>();
    out.resize(stamp.end, 0);
    if extension.is_some() || codes[..layout.planes()].iter().any(Option::is_some) {
        PageSizes::write(out, sizes);
    }
    stamp
}

/// What ends a page, from the `plain` checksum of its other bytes.
#[inline]
pub fn page_check(stamp: u32, page: usize, plain: u32) -> [u8; PAGE_CHECK] {
    plain
        .wrapping_add(stamp)
        .wrapping_add(page as u32)
        .to_le_bytes()
}

impl<'a> PagedBlock<'a> {
    /// A head's payload: where the block starts in its member's original, and the block.
    pub fn read_head(payload: &'a [u8]) -> Result<(u64, Self), Fault> {
        let mut fields = Fields(payload);
        let head = (fields.varint()?, Self::read(&mut fields)?);
        require(fields.0.is_empty(), INVALID)?;
        Ok(head)
    }

    /// Reads the [`description`](Self::description) of an earlier view again.
    #[inline]
    pub fn reread(description: &'a [u8]) -> Self {
        Self::read(&mut Fields(description)).expect("a description that was read before")
    }

    #[inline(always)]
    pub fn read(fields: &mut Fields<'a>) -> Result<Self, Fault> {
        let whole = fields.0;
        let (len, extension) = (fields.at_most(MAX_BLOCK)?, Extension::read(fields)?);
        let layout = Layout::read(fields)?;
        let planes = extension.map_or(layout.planes(), |it| it.selector.planes(layout));
        require(planes <= WIDEST, INVALID)?;
        let (codes, mut coded) = (fields.0, CodedPlanes::default());
        let code_count = planes + usize::from(layout.has_list());
        for plane in 0..code_count {
            if fields.at_most(MAX_CODE_NUMBER + 1)? > 0 && plane < planes {
                coded.insert(plane);
            }
        }
        let codes = &codes[..codes.len() - fields.0.len()];
        let (page_len, stamp) = (fields.at_most(MAX_BLOCK)?, fields.u32()?);
        require((1..=page_len * MAX_PAGES).contains(&len), INVALID)?;
        layout.admit(len).and(layout.admit(page_len))?;
        if let Some(extension) = extension {
            extension.admit(layout, [len, page_len])?;
        }
        let others = (len - 1) / page_len;
        let sizes = if coded.is_empty() && extension.is_none() {
            let last = len - others * page_len;
            PageSizes::even(others, layout.symbols(page_len), layout.symbols(last))
        } else {
            PageSizes::read(fields, others)?
        };
        Ok(Self {
            description: &whole[..whole.len() - fields.0.len()],
            size: sizes.total()?,
            len,
            extension,
            layout,
            coded,
            code_count,
            codes,
            page_len,
            stamp,
            sizes,
        })
    }

    /// The earliest version of the format that has it.
    pub fn version(&self) -> u8 {
        self.extension
            .map_or(self.layout.version(), |_| LATEST_VERSION)
    }

    /// For each plane, the number of its code, and then that of the layout's list.
    #[inline]
    pub fn codes(&self) -> impl Iterator<Item = Option<usize>> + use<'a> {
        let mut fields = Fields(self.codes);
        std::iter::from_fn(move || Some((fields.varint().ok()? as usize).checked_sub(1)))
    }

    /// The pages that hold the block's bytes in `wanted`, which is not empty.
    #[inline]
    pub fn pages_for(&self, wanted: &Range<usize>) -> Range<usize> {
        wanted.start / self.page_len..(wanted.end - 1) / self.page_len + 1
    }

    /// The block's bytes that a page holds.
    #[inline]
    pub fn extent(&self, page: usize) -> Range<usize> {
        page * self.page_len..self.len.min((page + 1) * self.page_len)
    }

    /// Where some pages lie, from the start of the block's first.
    #[inline]
    pub fn stretch(&self, pages: Range<usize>) -> Range<u64> {
        let start = self.sizes.start(pages.start);
        start..start + pages.map(|page| self.sizes.of(page) as u64).sum::<u64>()
    }

    /// The `bytes` of a page without their checksum, if that is right.
    #[inline]
    pub fn unseal<'b>(&self, page: usize, bytes: &'b [u8]) -> Result<&'b [u8], Fault> {
        match bytes.split_last_chunk() {
            Some((body, &check)) if page_check(self.stamp, page, checksum(body)) == check => {
                Ok(body)
            }
            _ => Err(Fault("a page's checksum is wrong, or it is out of place")),
        }
    }
}
