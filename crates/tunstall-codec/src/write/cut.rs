//! Regions to blocks, and blocks to planes.

use super::block::{Coded, CodedBlock, SpanBytes};
use super::codebook::{Plane, Task};
use super::paging::{affords_small_pages, better_page, page_of_rows, predicted_page};
use super::split::Split;
use crate::coder::Pages;
use crate::format::MAX_BLOCK;
use crate::format::layout::{Layout, PerPlane};
use crate::format::plane::RAW_GROUP;
use crate::kernel::Kernel;
use crate::plan::layout::Region;
use crate::transform::Transform;
use crate::workers::Workers;
use std::ops::Range;

/// Short blocks follow drift more closely, and long ones have less overhead.
pub(super) const SHORT_BLOCK: usize = MAX_BLOCK / 2;
pub(super) const LONG_BLOCK: usize = MAX_BLOCK;

/// A span, its regions and their planes.
pub(super) struct Cut<'a> {
    pub(super) original: &'a [u8],
    pub(super) regions: Vec<Region>,
    /// The planes of the blocks that are not plain bytes, one after another.
    pub(super) split: Split,
}

/// Cuts a `range` at the multiples of `size`, but leaves no piece of less than a quarter of that at
/// its start.
pub(super) fn extents(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = range.start;
    std::iter::from_fn(move || {
        let end = (start + size / 4)
            .next_multiple_of(size)
            .min(start + MAX_BLOCK)
            .min(range.end);
        (start < range.end).then(|| std::mem::replace(&mut start, end)..end)
    })
}

impl Cut<'_> {
    /// The source of a region's list, or no bytes.
    pub(super) fn list(&self, region: usize) -> &[u8] {
        self.regions[region]
            .indices
            .as_ref()
            .map_or(&[], |it| &it.source)
    }

    pub(super) fn bytes(&self) -> SpanBytes<'_> {
        SpanBytes {
            original: self.original,
            planes: self.split.bytes(),
        }
    }

    /// Blocks that have no planes yet, of which those of plain bytes are `plain_len` long. Where
    /// the planes depend on the length of a page, that is set, to aim for `page_size` bytes in the
    /// file. Elsewhere it is left at 0.
    pub(super) fn blocks(&self, plain_len: usize, page_size: usize) -> Vec<CodedBlock> {
        let (mut blocks, mut split_start) = (Vec::new(), 0);
        for (
            region,
            &Region {
                ref range,
                layout,
                share,
                ..
            },
        ) in self.regions.iter().enumerate()
        {
            let mut add = |extent: Range<usize>| {
                let (count, bytes) = (
                    extent.len().div_ceil(layout.size),
                    share * extent.len() as f64,
                );
                let page = match layout.filter.row() {
                    Some(_) => page_of_rows(count, bytes),
                    None if layout.looks_back() => predicted_page(count, bytes, page_size),
                    None => 0,
                };
                let symbols = layout.symbols(extent.len());
                blocks.push(CodedBlock {
                    layout,
                    page_len: page * layout.size,
                    region,
                    split_start,
                    ..CodedBlock::stored(extent, false)
                });
                split_start += if layout == Layout::BYTES { 0 } else { symbols };
            };
            if layout == Layout::BYTES {
                extents(range.clone(), plain_len).for_each(add);
            } else {
                let len = MAX_BLOCK - MAX_BLOCK % (RAW_GROUP * layout.size);
                let starts = range.clone().step_by(len);
                starts.for_each(|start| add(start..range.end.min(start + len)));
            }
        }
        blocks
    }

    /// Makes the planes of these blocks, which come in order.
    pub(super) fn split<'b>(
        &mut self,
        (kernel, workers): (Kernel, &Workers),
        blocks: impl Iterator<Item = &'b CodedBlock> + Clone,
    ) {
        let blocks = blocks.filter(|block| block.layout != Layout::BYTES);
        let end = |block: &CodedBlock| block.split_start + block.layout.symbols(block.extent.len());
        let len = blocks.clone().last().map_or(0, end);
        let (mut rest, mut done) = (self.split.room(len), 0);
        let job = |block: &'b CodedBlock| {
            let (own, later) = std::mem::take(&mut rest).split_at_mut(end(block) - done);
            let planes = &mut own[block.split_start - done..];
            (rest, done) = (later, end(block));
            (block, planes)
        };
        workers.map(blocks.map(job).collect(), |room, (block, planes)| {
            let (Region { range, indices, .. }, layout) =
                (&self.regions[block.region], block.layout);
            let bytes = match indices {
                Some(it) => {
                    &it.bytes[layout.symbols(block.extent.start - range.start)..][..planes.len()]
                }
                None => &self.original[block.extent.clone()],
            };
            split_block(
                kernel,
                layout.of_indices(),
                bytes,
                layout.symbols(block.page_len),
                planes,
                room,
            )
        });
    }

    /// Codes again, with pages of another length, the blocks whose pages came out too large or small.
    pub(super) fn fit_pages(
        &mut self,
        tools: (Kernel, &Workers),
        blocks: &mut [CodedBlock],
        mut encode: impl FnMut(&[Plane], &[Task]) -> Vec<Vec<Option<Pages>>>,
    ) {
        let mut affords = None;
        for turn in 0.. {
            let sizes = |block: &CodedBlock| block.page_sizes(self.bytes()).collect();
            let sizes: Vec<Vec<_>> = blocks.iter().filter(|it| it.shrinks()).map(sizes).collect();
            let affords = *affords.get_or_insert_with(|| affords_small_pages(&sizes));
            let mut changed = Vec::new();
            for (block, sizes) in blocks.iter_mut().filter(|it| it.shrinks()).zip(sizes) {
                let Layout { size, filter, .. } = block.layout;
                if let Some(page) = better_page(
                    block.page_len / size,
                    &sizes,
                    filter.row().is_some(),
                    affords,
                    turn == 0,
                ) {
                    block.page_len = size * page.min(block.extent.len().div_ceil(size));
                    changed.push(block);
                }
            }
            if changed.is_empty() {
                return;
            }
            self.split(
                tools,
                changed
                    .iter()
                    .map(|it| &**it)
                    .filter(|it| it.layout.looks_back()),
            );
            let (mut planes, mut owners, mut tasks) = (Vec::new(), Vec::new(), Vec::new());
            for (number, block) in changed.iter().enumerate() {
                for (position, code) in block.codes().enumerate() {
                    let Some(code) = code else { continue };
                    Task::assign(&mut tasks, code, planes.len());
                    planes.push(Plane {
                        symbols: block.symbols(position, self.bytes()),
                        page_len: block.page_len / block.layout.size,
                    });
                    owners.push((number, position));
                }
            }
            for (&Task { code, ref planes }, results) in tasks.iter().zip(encode(&planes, &tasks)) {
                for (&plane, pages) in planes.iter().zip(results) {
                    let (number, position) = owners[plane];
                    changed[number].planes[position] = pages.map(|pages| Coded { code, pages });
                }
            }
        }
    }
}

fn split_block(
    kernel: Kernel,
    layout: Layout,
    bytes: &[u8],
    page_len: usize,
    mut planes: &mut [u8],
    room: &mut Vec<u8>,
) {
    /// Where pages make no difference, elements go in pieces that stay in the first-level cache.
    const PIECE: usize = 2048;
    let step = if layout.looks_back() {
        page_len
    } else {
        PIECE * layout.size
    };
    room.resize(room.len().max(layout.room(step.min(bytes.len()))), 0);
    let mut rests: PerPlane<_> = (0..layout.planes())
        .map(|plane| take(&mut planes, layout.plane_len(bytes.len(), plane)))
        .collect();
    for page in bytes.chunks(step) {
        let own = rests.iter_mut().enumerate();
        let mut own: PerPlane<_> = own
            .map(|(plane, rest)| take(rest, layout.plane_len(page.len(), plane)))
            .collect();
        layout.apply(kernel, page, &mut own, room);
    }
}

fn take<'a>(rest: &mut &'a mut [u8], len: usize) -> &'a mut [u8] {
    let first;
    (first, *rest) = std::mem::take(rest).split_at_mut(len);
    first
}
