//! Checking and decoding the pages of a block that has a base or a selector.

use super::scratch::{Buffer, Workspace};
use crate::base::Base;
use crate::base_id::BaseId;
use crate::coder::PlaneDecoder;
use crate::error::{Error, Fault, Locate, require};
use crate::format::bytes::Fields;
use crate::format::checksum;
use crate::format::layout::{BasePlace, Extension, PerPlane, Selector};
use crate::format::page::{WRONG_SIZE, take_extended};
use crate::format::paged::PagedBlock;
use crate::kernel::{Kernel, SELECTION_SLACK};
use crate::transform::{Transform, select_groups, select_rest};
use std::ops::Range;

/// The most of a base that is fetched at once, unless a page needs more. A thread keeps such a buffer.
const LARGEST_FETCH: usize = 128 << 10;

pub(super) struct ExtendedPages<'a> {
    pub(super) kernel: Kernel,
    pub(super) block: &'a PagedBlock<'a>,
    pub(super) extension: Extension,
    /// Where its first page starts in the file.
    pub(super) position: u64,
    pub(super) decoders: PerPlane<Option<&'a PlaneDecoder>>,
    pub(super) list: &'a [u64],
}

impl ExtendedPages<'_> {
    /// Fills `out`, which is not empty, with the block's original from `skip` on. `bytes` start with
    /// the pages that hold it.
    pub(super) fn read(
        &self,
        base: Option<&Base>,
        mut bytes: &[u8],
        skip: usize,
        mut out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let Workspace {
            symbols,
            elements,
            steps,
            base: base_room,
        } = workspace;
        let (block, wanted) = (self.block, skip..skip + out.len());
        let (pages, at_once) = (
            block.pages_for(&wanted),
            (LARGEST_FETCH / block.page_len).max(1),
        );
        for first in pages.clone().step_by(at_once) {
            let run = first..pages.end.min(first + at_once);
            let covered = block.extent(first).start..block.extent(run.end - 1).end;
            let old = self.fetch_base(base, covered, base_room)?;
            if first == pages.start {
                // The first two pages of the base are prefetched at once. Each page then prefetches the next.
                self.kernel
                    .loops()
                    .prefetch_after(&old[..0], 0..old.len().min(2 * block.page_len));
            }
            let mut old_pages = old.chunks(block.page_len);
            for page in run {
                let at = |fault: Fault| fault.at(self.position + block.sizes.start(page));
                let (extent, old, sealed) =
                    (block.extent(page), old_pages.next().unwrap_or(&[]), bytes);
                bytes = &bytes[block.sizes.of(page)..];
                let mut body = Fields(
                    block
                        .unseal(page, &sealed[..block.sizes.of(page)])
                        .map_err(at)?,
                );
                if let Some((place, base)) = self.extension.base.zip(base)
                    && body.u32().map_err(at)? != checksum(old)
                {
                    return Err(mismatch(base, place, extent));
                }
                let part = wanted.start.max(extent.start) - extent.start
                    ..wanted.end.min(extent.end) - extent.start;
                let (room, size);
                ((room, out), size) = (out.split_at_mut(part.len()), block.layout.size);
                // A word of a selection covers 64 elements, so they are decoded in whole groups of 64.
                let needed = block.layout.elements_for(part.clone());
                let decoded = needed.start / 64 * 64 * size
                    ..extent.len().min(needed.end.next_multiple_of(64) * size);
                let page = (body, extent.len() / size, old);
                if decoded == part {
                    self.decode(page, decoded.start / size, room, [symbols, steps])
                        .map_err(at)?;
                } else {
                    let all = elements.room(decoded.len());
                    self.decode(page, decoded.start / size, all, [symbols, steps])
                        .map_err(at)?;
                    room.copy_from_slice(&all[part.start - decoded.start..][..part.len()]);
                }
            }
        }
        Ok(())
    }

    /// The base's bytes for this `extent` of the block, or none if it has no base.
    fn fetch_base<'a>(
        &self,
        base: Option<&'a Base>,
        extent: Range<usize>,
        buffer: &'a mut Buffer,
    ) -> Result<&'a [u8], Error> {
        let Some(place) = self.extension.base else {
            return Ok(&[]);
        };
        let needed = BaseId::named_by(place);
        let base = base.ok_or(Error::BaseNeeded { needed })?;
        if place.offset + extent.end as u64 > base.len() {
            return Err(mismatch(base, place, extent));
        }
        base.fetch(place.offset + extent.start as u64, extent.len(), || {
            buffer.room(extent.len())
        })
    }

    /// Fills `out` with the elements from the `first` on, of a page that has `count` of them and the
    /// bytes `old` in its base. They start at a multiple of 64, and end at one or with the page.
    fn decode(
        &self,
        (mut page, count, old): (Fields, usize, &[u8]),
        first: usize,
        out: &mut [u8],
        [symbols, steps]: [&mut Buffer; 2],
    ) -> Result<(), Fault> {
        let (loops, layout, selector) = (
            self.kernel.loops(),
            self.block.layout,
            self.extension.selector,
        );
        let (len, words) = (out.len() / layout.size, count.div_ceil(64));
        let (stride, spare_len) = (
            64 * words,
            64 * words + SELECTION_SLACK.next_multiple_of(64),
        );
        let room =
            symbols.aligned(layout.planes() * stride + spare_len + 8 * words * selector.groups());
        let (planes, room) = room.split_at_mut(layout.planes() * stride);
        let (spare, selections) = room.split_at_mut(spare_len);
        let mut decoders = self.decoders.iter();
        // Makes the `needed` symbols of the next plane right, in a `room` that is as long as that plane.
        // If they are all zeros, it may return `false` instead.
        let mut next_plane = |needed: Range<usize>, room: &mut [u8]| {
            let data = take_extended(&mut page, room.len())?;
            match decoders.next() {
                _ if data.is_empty() || needed.is_empty() => return Ok(false),
                _ if data.len() == room.len() => {
                    room[needed.clone()].copy_from_slice(&data[needed])
                }
                Some(Some(decoder)) => decoder.decode_part(self.kernel, data, needed, room)?,
                _ => return Err(Fault(WRONG_SIZE)),
            }
            Ok(true)
        };
        match selector {
            Selector::None => {
                for plane in planes.chunks_mut(stride) {
                    if !next_plane(first..first + len, &mut plane[..count])? {
                        plane[first..][..len].fill(0);
                    }
                }
            }
            Selector::Mask | Selector::Split => {
                selections.fill(0);
                let mask = &mut selections[..count.div_ceil(8)];
                next_plane(0..mask.len(), mask)?;
                select_rest(count, selections.as_chunks_mut().0);
            }
            Selector::Exponents { bounds, .. } => {
                loops.exponents(layout.size, old, spare);
                let bounds = &bounds[..selector.groups() - 1];
                select_groups(
                    self.kernel,
                    bounds,
                    &spare[..count],
                    selections.as_chunks_mut().0,
                );
            }
        }
        if selector != Selector::None {
            planes
                .chunks_mut(stride)
                .for_each(|plane| plane[first..][..len].fill(0));
            for selection in selections.as_chunks().0.chunks(words) {
                let (before, rest) = selection.split_at(first / 64);
                let (own, after) = rest.split_at(len.div_ceil(64));
                let [before, within, after] =
                    [before, own, after].map(|it| loops.count_selected(it));
                for plane in planes.chunks_mut(stride) {
                    if next_plane(
                        before..before + within,
                        &mut spare[..before + within + after],
                    )? {
                        loops.put_selected(own, &spare[before..], &mut plane[first..]);
                    }
                }
            }
        }
        require(page.0.is_empty(), WRONG_SIZE)?;
        let planes: PerPlane<_> = planes.chunks(stride).map(|plane| &plane[first..]).collect();
        match self.extension.base {
            Some(_) => {
                // A whole page is mostly followed by the next, whose checksum would wait for memory.
                let ahead = usize::from(len == count) * old.len();
                loops.add_base(&planes, &old[first * layout.size..], out, ahead);
            }
            None => layout.undo(
                self.kernel,
                self.list,
                &planes,
                out,
                steps.room(layout.room(out.len())),
            ),
        }
        Ok(())
    }
}

/// Why a `base` lacks the right bytes for this `extent` of the block that has this `place` in it.
#[cold]
fn mismatch(base: &Base, place: BasePlace, extent: Range<usize>) -> Error {
    let [start, end] = [extent.start, extent.end].map(|it| place.offset + it as u64);
    match (base.id(), BaseId::named_by(place)) {
        (Ok(found), needed) if found == needed => Error::DamagedBase { start, end },
        (Ok(found), needed) => Error::WrongBase { needed, found },
        (Err(error), _) => error,
    }
}
