//! A block whose planes are coded, and its bytes in a file: a head and pages.

use super::paging::STORED_PAGE;
use crate::coder::Pages;
use crate::format::bytes::put_varint;
use crate::format::checksum;
use crate::format::chunk::{FRAME_SIZE, Kind, write_chunk};
use crate::format::layout::{Layout, PerPlane};
use crate::format::listing::Listing;
use crate::format::page::CodedPlanes;
use crate::format::paged::{PAGE_CHECK, PagedBlock, page_check, write_description};
use std::ops::Range;

/// In an input of one block, stored pages may be this long, to leave room for the index.
const LONE_STORED_PAGE: usize = (16 << 10) - PAGE_CHECK;

/// A plane under a code: its position in the codebook, until the code gets its number in the file.
pub(super) struct Coded {
    pub(super) code: usize,
    pub(super) pages: Pages,
}

pub(super) struct CodedBlock {
    /// The bytes of the span that it holds.
    pub(super) extent: Range<usize>,
    pub(super) layout: Layout,
    pub(super) page_len: usize,
    /// Empty if the block is stored as it is, and `None` for a plane that is.
    pub(super) planes: Vec<Option<Coded>>,
    /// The region that it is part of, and the number of that region's list.
    pub(super) region: usize,
    pub(super) list: Option<usize>,
    /// Where its planes start among the span's, unless its bytes are its only plane.
    pub(super) split_start: usize,
}

/// The bytes that blocks refer to.
#[derive(Clone, Copy)]
pub(super) struct SpanBytes<'a> {
    pub(super) original: &'a [u8],
    pub(super) planes: &'a [u8],
}

impl CodedBlock {
    pub(super) fn stored(extent: Range<usize>, is_alone: bool) -> Self {
        Self {
            extent,
            layout: Layout::BYTES,
            page_len: if is_alone {
                LONE_STORED_PAGE
            } else {
                STORED_PAGE
            },
            planes: Vec::new(),
            region: 0,
            list: None,
            split_start: 0,
        }
    }

    /// The symbols of one plane.
    pub(super) fn symbols<'a>(&self, plane: usize, span: SpanBytes<'a>) -> &'a [u8] {
        if self.layout == Layout::BYTES {
            return &span.original[self.extent.clone()];
        }
        let (len, Layout { size, .. }) = (self.extent.len(), self.layout);
        let start = self.split_start + plane * (len / size) + plane.min(len % size);
        &span.planes[start..][..self.layout.plane_len(len, plane)]
    }

    /// Whether it takes fewer bytes than its original, but for its frame.
    pub(super) fn shrinks(&self) -> bool {
        self.layout.planes() < self.layout.size || self.codes().any(|code| code.is_some())
    }

    pub(super) fn codes(&self) -> impl Iterator<Item = Option<usize>> {
        (0..self.layout.planes()).map(|plane| Some(self.planes.get(plane)?.as_ref()?.code))
    }

    fn coded(&self) -> CodedPlanes {
        self.codes().map(|code| code.is_some()).collect()
    }

    /// The bytes of each plane in a page.
    fn page<'a>(&'a self, page: usize, span: SpanBytes<'a>) -> impl Iterator<Item = &'a [u8]> {
        let part = move |symbols: &'a [u8], page_len: usize| {
            let start = symbols.len().min(page * page_len);
            &symbols[start..symbols.len().min(start + page_len)]
        };
        (0..self.layout.planes()).map(move |plane| match self.planes.get(plane) {
            None | Some(None) => part(
                self.symbols(plane, span),
                self.layout.plane_len(self.page_len, plane),
            ),
            Some(Some(Coded { pages, .. })) => pages.get(page),
        })
    }

    /// The size of each page, without its checksum.
    pub(super) fn page_sizes<'a>(&'a self, span: SpanBytes<'a>) -> impl Iterator<Item = usize> {
        let (coded, pages) = (self.coded(), self.extent.len().div_ceil(self.page_len));
        (0..pages).map(move |page| coded.page_size(self.page(page, span)))
    }

    /// Appends its head and its pages. The numbers of its codes count from the listing's first.
    pub(super) fn write(
        &self,
        out: &mut Vec<u8>,
        tag: u32,
        listing: &mut Listing,
        span: SpanBytes,
    ) {
        let sizes: Vec<_> = self.page_sizes(span).collect();
        let codes = self.codes().chain(self.list.map(Some));
        let codes: PerPlane<_> = codes
            .map(|code| Some(listing.first_code() + code?))
            .collect();
        let (mut payload, offset) = (Vec::with_capacity(128), listing.original_len());
        put_varint(&mut payload, offset);
        let len = self.extent.len();
        let lengths = (
            len,
            self.page_len.min(len.next_multiple_of(self.layout.size)),
        );
        let stamp = write_description(&mut payload, lengths, self.layout, &codes, &sizes);
        // The head waits for the stamp, which comes from the pages.
        let head = out.len()..out.len() + FRAME_SIZE + payload.len();
        out.resize(head.end, 0);
        payload[stamp].copy_from_slice(
            &self
                .write_pages(out, &sizes, (tag, offset), span)
                .to_le_bytes(),
        );
        let end = out.len();
        write_chunk(out, tag, Kind::Paged, |out| out.extend_from_slice(&payload));
        out.copy_within(end.., head.start);
        out.truncate(end);
        let listed = PagedBlock::read_head(&payload)
            .and_then(|(_, block)| listing.add_block(head.len(), &block));
        listed.expect("a block is valid, and its codes come before it");
    }

    /// Appends the pages, which have these `sizes`, and returns a stamp from their bytes and their
    /// place. So a page of another version of the same input is not sound here either.
    fn write_pages(
        &self,
        out: &mut Vec<u8>,
        sizes: &[usize],
        (tag, offset): (u32, u64),
        span: SpanBytes,
    ) -> u32 {
        let (mut end, coded) = (out.len(), self.coded());
        let mut marks = Vec::with_capacity(sizes.len() + 3);
        for page in 0..sizes.len() {
            let start = out.len();
            coded.write_page(out, self.page(page, span));
            marks.push(checksum(&out[start..]).to_le_bytes());
            out.extend([0; PAGE_CHECK]);
        }
        marks.extend([tag, offset as u32, (offset >> 32) as u32].map(u32::to_le_bytes));
        let stamp = checksum(marks.as_flattened());
        for (page, (size, &plain)) in sizes.iter().zip(&marks).enumerate() {
            end += size + PAGE_CHECK;
            out[end - PAGE_CHECK..end].copy_from_slice(&page_check(
                stamp,
                page,
                u32::from_le_bytes(plain),
            ));
        }
        stamp
    }
}
