//! Cutting regions into blocks, and joining blocks again once their codes are known.

use super::layout::Region;
use super::paging::{PAGE_COST, USUAL_SIZE, page_of_rows, predicted_page};
use super::span_plan::{BlockPlan, PlanePlan};
use crate::format::MAX_BLOCK;
use crate::format::layout::{BASE_CHECK, Layout};
use crate::format::plane::RAW_GROUP;
use std::ops::Range;
use std::sync::Arc;

/// The modes' promises count the entropy of each piece of this length apart. Blocks of plain bytes
/// are cut at the same places, so that each piece can have a code of its own.
pub(super) const PIECE: usize = MAX_BLOCK / 2;
/// About the bytes of a block's head and of its entry in the index.
const HEAD_BYTES: f64 = 48.0;
/// Where a block takes fewer bytes than this, its head is worth saving.
const SPARSE_BYTES: f64 = 20_000.0;

/// Cuts a `range` at the multiples of `size`, but makes no piece shorter than a sixteenth of that
/// at its start.
pub(super) fn extents(range: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = range.start;
    std::iter::from_fn(move || {
        let end = (start + size / 16).next_multiple_of(size);
        let end = end.min(start + MAX_BLOCK).min(range.end);
        (start < range.end).then(|| std::mem::replace(&mut start, end)..end)
    })
}

/// The blocks of a region, with every plane stored. Where a filter looks back, the planes depend on
/// where pages start, so their length is set here. Elsewhere it is 0, and the survey sets it.
pub(super) fn cut(region: &Arc<Region>) -> Vec<BlockPlan> {
    cut_range(region, region.range.clone())
}

/// The same for the region's bytes in a `range` of the span. Parts of elements become plain bytes.
pub(super) fn cut_within(region: &Arc<Region>, range: Range<usize>) -> Vec<BlockPlan> {
    let range = range.start.max(region.range.start)..range.end.min(region.range.end);
    let (whole, plain) = (region.within(&range), |range| {
        cut(&Region::plain(range, 1).into())
    });
    match whole.is_empty() {
        _ if range == region.range => cut(region),
        true => plain(range),
        false => [
            plain(range.start..whole.start),
            cut_range(region, whole.clone()),
            plain(whole.end..range.end),
        ]
        .concat(),
    }
}

fn cut_range(region: &Arc<Region>, range: Range<usize>) -> Vec<BlockPlan> {
    let layout = region.layout;
    let block = |extent: Range<usize>| {
        let elements = extent.len().div_ceil(layout.size);
        let bytes = region.share * extent.len() as f64;
        let page = match layout.filter.row() {
            Some(_) => page_of_rows(elements, bytes),
            None if layout.looks_back() => predicted_page(elements, bytes, USUAL_SIZE),
            None => 0,
        };
        let plane = |plane| PlanePlan::stored(layout.plane_len(extent.len(), plane));
        BlockPlan {
            region: region.clone(),
            page_len: page * layout.size,
            planes: (0..layout.planes()).map(plane).collect(),
            surveyed: None,
            extended: None,
            extent,
        }
    };
    if layout == Layout::BYTES {
        return extents(range, PIECE).map(block).collect();
    }
    let len = MAX_BLOCK - MAX_BLOCK % (RAW_GROUP * layout.size);
    let starts = range.clone().step_by(len);
    starts
        .map(|start| block(start..range.end.min(start + len)))
        .collect()
}

/// A block that holds these bytes as they are.
pub(super) fn stored(extent: Range<usize>, page_len: usize) -> BlockPlan {
    BlockPlan {
        region: Region::plain(extent.clone(), 1).into(),
        planes: [PlanePlan::stored(extent.len())].into_iter().collect(),
        page_len,
        surveyed: None,
        extended: None,
        extent,
    }
}

/// Joins neighbours that are both stored, or both sparse plain bytes under one code.
pub(super) fn joined(blocks: Vec<BlockPlan>, stored_page: usize) -> Vec<BlockPlan> {
    let mut all: Vec<BlockPlan> = Vec::with_capacity(blocks.len());
    // Pages of unequal lengths are slower to code together, so only whole pieces are joined.
    let is_sparse =
        |block: &BlockPlan| block.extent.len() == PIECE && block.plane_bytes() < SPARSE_BYTES;
    for mut block in blocks {
        if block.is_stored() {
            block = stored(block.extent, stored_page);
        }
        let joins = |last: &mut BlockPlan| {
            [last.layout(), block.layout()] == [Layout::BYTES; 2]
                && [last.extension(), block.extension()] == [None; 2]
                && block.extent.end - last.extent.start <= MAX_BLOCK
                && last.planes[0].has_code_of(&block.planes[0])
                && (block.is_stored() || is_sparse(last) && is_sparse(&block))
        };
        if let Some(last) = all.pop_if(joins) {
            block.extent.start = last.extent.start;
            block.planes[0].bytes += last.plane_bytes();
            block.planes[0].code_bytes += last.code_bytes();
            if !block.is_stored() {
                let predicted = predicted_page(block.extent.len(), block.plane_bytes(), USUAL_SIZE);
                block.page_len = predicted.max(block.page_len.min(last.page_len));
            }
        }
        all.push(block);
    }
    all
}

/// The bytes that a block is predicted to add to the file, without its codes.
pub(super) fn predicted_size(block: &BlockPlan) -> f64 {
    let pages = block.extent.len().div_ceil(block.page_len);
    // Each coded plane but the last has its size in the page.
    let page_cost = PAGE_COST
        + block.codes().count().saturating_sub(1) * 3 / 2
        + block
            .extension()
            .and_then(|it| it.base)
            .map_or(0, |_| BASE_CHECK);
    HEAD_BYTES + (pages * page_cost + 2 * block.planes.len()) as f64 + block.plane_bytes()
}
