//! Coding one block as its plan says, and its bytes in a file: a head and pages.

use crate::coder::{Pages, Scratch};
use crate::format::bytes::put_varint;
use crate::format::checksum;
use crate::format::chunk::{FRAME_SIZE, Kind, write_chunk};
use crate::format::layout::{Layout, PerPlane};
use crate::format::listing::Listing;
use crate::format::page::{CodedPlanes, extended_size, write_extended};
use crate::format::paged::{PAGE_CHECK, PagedBlock, page_check, write_description};
use crate::kernel::Kernel;
use crate::plan::{BlockPlan, ExtendedBlock, corrected_page};
use crate::transform::{Transform, split_block};
use std::sync::Arc;

/// The coded planes of a block must save this many bytes for each page, which is about what its
/// pages then cost beyond stored ones.
const LEAST_SAVING: usize = 12;

/// A coded block that waits for its turn in the file. Its memory serves one block after another.
#[derive(Default)]
pub(super) struct CodedBlock {
    /// As planned, unless the block did not shrink and is stored as plain bytes.
    layout: Option<Layout>,
    len: usize,
    page_len: usize,
    /// The symbols of each plane, unless the block's bytes are its only one.
    planes: Vec<Vec<u8>>,
    /// The same from the plan, which then stand in for those.
    surveyed: Option<Arc<[Vec<u8>]>>,
    /// The planes of a block with a base or a selector, which stand in for both.
    extended: Option<Arc<ExtendedBlock>>,
    /// The pages of each plane, which count only if the plane `is_coded`.
    pages: Vec<Pages>,
    is_coded: PerPlane<bool>,
    /// The size of each page, without its checksum.
    sizes: Vec<usize>,
    /// The symbols and pages that it took to code.
    pub(super) work: (usize, usize),
    scratch: Scratch,
    room: Vec<u8>,
}

impl CodedBlock {
    /// Codes the block of this `plan`. Pages that come out too large or too small for the reader are
    /// coded again at another length. If nothing is gained, the pages have `stored_page` bytes.
    pub(super) fn code(
        &mut self,
        kernel: Kernel,
        span: &[u8],
        plan: &BlockPlan,
        stored_page: usize,
    ) {
        let (layout, original) = (plan.layout(), &span[plan.extent.clone()]);
        (self.layout, self.len, self.work) = (Some(layout), original.len(), (0, 0));
        self.surveyed.clone_from(&plan.surveyed);
        self.extended.clone_from(&plan.extended);
        if let Some(extended) = &plan.extended {
            self.page_len = extended.page_len;
            self.encode(kernel, plan, original, None);
            return self.measure(original);
        }
        let mut page = plan.page_len / layout.size;
        for turn in 0.. {
            page = page.min(self.len.div_ceil(layout.size));
            self.page_len = page * layout.size;
            let is_stale = if turn == 0 {
                self.surveyed.is_none()
            } else {
                layout.looks_back()
            };
            let last = (layout != Layout::BYTES && is_stale)
                .then(|| self.split(kernel, plan, plan.region.elements(span, &plan.extent)));
            self.encode(kernel, plan, original, last.flatten());
            if !self.is_coded.contains(&true) && layout.planes() == layout.size {
                (self.layout, self.page_len) = (None, stored_page.min(self.len));
                self.is_coded = [false].into_iter().collect();
                return self.measure(original);
            }
            self.measure(original);
            match corrected_page(page, &self.sizes, layout.filter.row().is_some(), turn == 0) {
                Some(corrected) => page = corrected,
                None => return,
            }
        }
    }

    /// Says how many `threads` take the blocks in turn, and so where this one's next will lie.
    pub(super) fn take_turns_among(&mut self, threads: usize) {
        self.scratch.skipped_inputs = threads - 1;
    }

    /// Lets go of what belongs to its plan, and keeps its own memory.
    pub(super) fn emptied(self) -> Self {
        Self {
            surveyed: None,
            extended: None,
            ..self
        }
    }

    pub(super) fn layout(&self) -> Layout {
        self.layout.unwrap_or(Layout::BYTES)
    }

    pub(super) fn plane_count(&self) -> usize {
        self.is_coded.len()
    }

    /// Whether a plane of the plan has kept its code.
    pub(super) fn is_coded(&self, plane: usize) -> bool {
        self.is_coded.get(plane) == Some(&true)
    }

    /// The bytes of a plane of the plan, in all the pages.
    pub(super) fn plane_size(&self, plan: &BlockPlan, plane: usize) -> usize {
        match self.is_coded(plane) {
            true => self.pages[plane].size(),
            false => plan.plane_len(plane),
        }
    }

    /// Makes the planes. If it codes the last on the way, it tells whether that came out shorter.
    fn split(&mut self, kernel: Kernel, plan: &BlockPlan, elements: &[u8]) -> Option<bool> {
        let layout = self.layout();
        self.surveyed = None;
        self.planes.resize_with(layout.planes(), Vec::new);
        for (number, plane) in self.planes.iter_mut().enumerate() {
            plane.resize(layout.plane_len(self.len, number), 0);
        }
        let page = self.page_len / layout.size;
        if let Some(is_rotated) = layout.joins_in_registers()
            && self.len.is_multiple_of(layout.size)
            && let Some(code) = &plan.planes[layout.size - 1].code
            && let Some(encoder) = code.encoder().filter(|it| it.splits())
        {
            self.pages.resize_with(layout.size, Pages::default);
            let (planes, out) = (
                (&mut self.planes[..], page),
                &mut self.pages[layout.size - 1],
            );
            return Some(encoder.encode_numbers(
                kernel,
                (elements, is_rotated),
                planes,
                &mut self.scratch,
                out,
            ));
        }
        split_block(
            kernel,
            (layout.of_indices(), page),
            elements,
            &mut self.planes,
            &mut self.room,
        );
        None
    }

    /// Codes the planes. If [`Self::split`] has coded the last already, `last` is what it returned.
    fn encode(&mut self, kernel: Kernel, plan: &BlockPlan, original: &[u8], last: Option<bool>) {
        let (layout, pages) = (plan.layout(), self.len.div_ceil(self.page_len));
        let least_saving = pages * LEAST_SAVING.div_ceil(plan.codes().count().max(1)).max(2);
        self.pages.resize_with(plan.planes.len(), Pages::default);
        self.is_coded.clear();
        for (number, (plane, out)) in plan.planes.iter().zip(&mut self.pages).enumerate() {
            let dealt = self.extended.as_ref().map(|it| &it.planes[number]);
            let symbols = if let Some(dealt) = dealt {
                &dealt.symbols
            } else if layout == Layout::BYTES {
                original
            } else {
                &self.surveyed.as_deref().unwrap_or(&self.planes)[number]
            };
            let encoder = plane.code.as_ref().and_then(|code| code.encoder());
            self.is_coded.push(encoder.is_some_and(|encoder| {
                self.work = (self.work.0 + symbols.len(), self.work.1 + pages);
                let (page, scratch) = (self.page_len / layout.size, &mut self.scratch);
                let is_shorter = match (last.filter(|_| number + 1 == layout.size), dealt) {
                    (Some(is_shorter), _) => is_shorter,
                    (None, Some(it)) => {
                        encoder.encode_uneven_pages(kernel, symbols, &it.ends, scratch, out)
                    }
                    (None, None) => encoder.encode_pages(kernel, symbols, page, scratch, out),
                };
                is_shorter && out.size() + least_saving < symbols.len()
            }));
        }
    }

    fn measure(&mut self, original: &[u8]) {
        let (mut sizes, coded) = (std::mem::take(&mut self.sizes), self.coded());
        let pages = 0..self.len.div_ceil(self.page_len);
        sizes.clear();
        sizes.extend(pages.map(|page| match &self.extended {
            Some(it) => it.base_check(page).len() + extended_size(self.page(page, original)),
            None => coded.page_size(self.page(page, original)),
        }));
        self.sizes = sizes;
    }

    fn coded(&self) -> CodedPlanes {
        self.is_coded.iter().copied().collect()
    }

    /// The bytes of each plane in a page.
    fn page<'a>(&'a self, page: usize, original: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        let (layout, step) = (self.layout(), self.page_len / self.layout().size);
        self.is_coded
            .iter()
            .enumerate()
            .map(move |(plane, &is_coded)| {
                if is_coded {
                    return self.pages[plane].get(page);
                } else if let Some(extended) = &self.extended {
                    return extended.planes[plane].page(page);
                }
                let symbols = if layout == Layout::BYTES {
                    original
                } else {
                    &self.surveyed.as_deref().unwrap_or(&self.planes)[plane]
                };
                &symbols[symbols.len().min(page * step)..symbols.len().min((page + 1) * step)]
            })
    }

    /// Appends its head and its pages, and returns their stamp. `codes` has the number of each
    /// plane's code, and then that of the layout's list.
    pub(super) fn write(
        &self,
        out: &mut Vec<u8>,
        (tag, listing): (u32, &mut Listing),
        codes: &[Option<usize>],
        original: &[u8],
    ) -> u32 {
        let (mut payload, offset) = (Vec::with_capacity(128), listing.original_len());
        put_varint(&mut payload, offset);
        let lengths = (self.len, self.page_len);
        let steps = (self.extended.as_ref().map(|it| it.extension), self.layout());
        let place = write_description(&mut payload, lengths, steps, codes, &self.sizes);
        // The head waits for the stamp, which comes from the pages.
        let head = out.len()..out.len() + FRAME_SIZE + payload.len();
        out.resize(head.end, 0);
        let stamp = self.write_pages(out, (tag, offset), original);
        payload[place].copy_from_slice(&stamp.to_le_bytes());
        let end = out.len();
        write_chunk(out, tag, Kind::Paged, |out| out.extend_from_slice(&payload));
        out.copy_within(end.., head.start);
        out.truncate(end);
        let listed = PagedBlock::read_head(&payload)
            .and_then(|(_, block)| listing.add_block(head.len(), &block));
        listed.expect("a block is valid, and its codes come before it");
        stamp
    }

    /// Appends the pages, and returns a stamp from their bytes and their place. So a page of another
    /// version of the same input is not sound here either.
    fn write_pages(&self, out: &mut Vec<u8>, (tag, offset): (u32, u64), original: &[u8]) -> u32 {
        let (mut end, coded) = (out.len(), self.coded());
        let mut marks = Vec::with_capacity(self.sizes.len() + 3);
        for page in 0..self.sizes.len() {
            let start = out.len();
            // The checksum would wait for the memory that the page goes to.
            Kernel::fastest()
                .loops()
                .prefetch_after(out, self.sizes[page]..2 * self.sizes[page]);
            if let Some(extended) = &self.extended {
                out.extend(extended.base_check(page));
                write_extended(out, self.page(page, original));
            } else {
                coded.write_page(out, self.page(page, original));
            }
            marks.push(checksum(&out[start..]).to_le_bytes());
            out.extend([0; PAGE_CHECK]);
        }
        marks.extend([tag, offset as u32, (offset >> 32) as u32].map(u32::to_le_bytes));
        let stamp = checksum(marks.as_flattened());
        for (page, (size, &plain)) in self.sizes.iter().zip(&marks).enumerate() {
            end += size + PAGE_CHECK;
            let check = page_check(stamp, page, u32::from_le_bytes(plain));
            out[end - PAGE_CHECK..end].copy_from_slice(&check);
        }
        stamp
    }
}
