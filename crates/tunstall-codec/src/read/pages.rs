//! Checking and decoding the pages of a block, a few at a time.

use super::extended::ExtendedPages;
use super::planes::{PageDecoder, PlaneBytes};
use super::scratch::Workspace;
use crate::base::Base;
use crate::coder::{PlaneDecoder, PlaneSize};
use crate::error::{Error, Fault, Locate, require};
use crate::format::layout::{Layout, PerPlane};
use crate::format::page::WRONG_SIZE;
use crate::format::paged::PagedBlock;
use crate::kernel::Kernel;
use smallvec::SmallVec;
use std::ops::{Deref, Range};

/// The decoders of a block's planes.
pub(super) struct ReadyPages<D> {
    /// Where the block's first page starts in the file.
    pub(super) position: u64,
    decoders: PerPlane<Option<D>>,
}

impl<D: Deref<Target = PlaneDecoder>> ReadyPages<D> {
    /// `decoder_for` finds a code by its number.
    #[inline]
    pub(super) fn new(
        block: &PagedBlock,
        position: u64,
        mut decoder_for: impl FnMut(usize, PlaneSize) -> Result<D, Error>,
    ) -> Result<Self, Error> {
        let (codes, mut decoders) = (block.code_count, PerPlane::new());
        let share = PlaneSize {
            coded_bytes: block.size / codes,
            symbols: block.len / codes,
        };
        for code in block.codes() {
            decoders.push(code.map(|code| decoder_for(code, share)).transpose()?);
        }
        Ok(Self { position, decoders })
    }

    /// Fills `out`, which is not empty, with the original of its `block` from `skip` on. `bytes`
    /// start with the pages that hold it.
    pub(super) fn read(
        &self,
        (kernel, base): (Kernel, Option<&Base>),
        block: &PagedBlock,
        mut bytes: &[u8],
        skip: usize,
        mut out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let (layout, coded) = (&block.layout, block.coded);
        let last_code = self.decoders.last().and_then(Option::as_deref);
        let unpacker = PageDecoder::new(kernel, layout, last_code).at(self.position)?;
        if let Some(extension) = block.extension {
            let pages = ExtendedPages {
                kernel,
                block,
                extension,
                position: self.position,
                decoders: self.decoders.iter().map(Option::as_deref).collect(),
                list: unpacker.list,
            };
            return pages.read(base, bytes, skip, out, workspace);
        }
        let decoders = self.decoders.iter().flatten();
        let at_once = decoders.map(|it| it.pages_at_once()).max().unwrap_or(1);
        let wanted = skip..skip + out.len();
        let is_wanted =
            |extent: Range<usize>| wanted.start <= extent.start && extent.end <= wanted.end;
        let pages = block.pages_for(&wanted);
        let (mut page, end) = (pages.start, pages.end);
        let at = |page| move |fault: Fault| fault.at(self.position + block.sizes.start(page));
        let is_plain = *layout == Layout::BYTES && at_once == 1;
        let mut planes = SmallVec::<[PlaneBytes; 16]>::new();
        while page < end {
            // Plain bytes can decode at tens of GB/s, where the general steps take up to 8% of the time.
            if is_plain && is_wanted(block.extent(page)) {
                let (sealed, room);
                (sealed, bytes) = bytes.split_at(block.sizes.of(page));
                (room, out) = out.split_at_mut(block.extent(page).len());
                let body = block.unseal(page, sealed);
                body.and_then(|body| plain_page(kernel, last_code, body, room))
                    .map_err(at(page))?;
                page += 1;
                continue;
            }
            let whole = (page..end.min(page + at_once))
                .take_while(|&it| is_wanted(block.extent(it)))
                .count();
            let group = page..page + whole.max(1);
            planes.clear();
            for page in group.clone() {
                let sealed;
                (sealed, bytes) = bytes.split_at(block.sizes.of(page));
                let take = |plane: usize, data, is_coded: bool| {
                    let decoder = self.decoders[plane].as_deref().filter(|_| is_coded);
                    planes.push(PlaneBytes { decoder, data });
                };
                block
                    .unseal(page, sealed)
                    .and_then(|body| coded.read_page(body, layout, block.extent(page).len(), take))
                    .map_err(at(page))?;
            }
            let extent = block.extent(page).start..block.extent(group.end - 1).end;
            let part = wanted.start.max(extent.start) - extent.start
                ..wanted.end.min(extent.end) - extent.start;
            let room;
            (room, out) = out.split_at_mut(part.len());
            match whole {
                0 => unpacker.part(&planes, extent.len(), part, room, workspace),
                _ => unpacker.whole(&planes, block.page_len, room, workspace),
            }
            .map_err(at(page))?;
            page = group.end;
        }
        Ok(())
    }
}

/// Fills `out` from the `data` of a page whose one plane is the original's bytes.
#[inline]
fn plain_page(
    kernel: Kernel,
    decoder: Option<&PlaneDecoder>,
    data: &[u8],
    out: &mut [u8],
) -> Result<(), Fault> {
    match decoder {
        Some(decoder) if data.len() < out.len() => decoder.decode(kernel, data, out),
        _ => require(data.len() == out.len(), WRONG_SIZE).map(|()| out.copy_from_slice(data)),
    }
}
