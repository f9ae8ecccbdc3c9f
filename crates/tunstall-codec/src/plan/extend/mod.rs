//! The steps around a layout: a base before it, and a selector after it.
//!
//! [`matches`] says which bytes of the base each part of the input may be close to, and [`based`] makes
//! the blocks that are. All other blocks keep their region's layout, and [`masked`] gives a mask to
//! those with many zeros. Both compare selectors by [`selector`].

mod based;
mod floor;
mod masked;
mod matches;
mod selector;

pub(crate) use based::BasedBlocks;
pub(crate) use matches::Matcher;

use super::blocks::cut_within;
use super::layout::Region;
use super::span_plan::BlockPlan;
use super::survey::Surveyor;
use masked::mask_zeros;
use std::sync::Arc;

/// The blocks of a span: the `based` ones, and those of its `regions` between them.
pub(super) fn blocks_around(
    based: &[BlockPlan],
    surveyor: Surveyor,
    regions: &[Arc<Region>],
) -> Vec<BlockPlan> {
    let (mut blocks, mut done) = (Vec::new(), 0);
    for next in based.iter().cloned().map(Some).chain([None]) {
        let end = surveyor.span.len();
        let extent = next.as_ref().map_or(end..end, |it| it.extent.clone());
        let gap = std::mem::replace(&mut done, extent.end)..extent.start;
        let overlapping = regions
            .iter()
            .filter(|it| it.range.start < gap.end && gap.start < it.range.end);
        blocks.extend(overlapping.flat_map(|region| cut_within(region, gap.clone())));
        blocks.extend(next);
    }
    mask_zeros(surveyor, &mut blocks);
    blocks
}
