//! What finding a layout gives.

use super::indices::Indices;
use super::search::{Finding, RunnersUp};
use crate::format::layout::Layout;
use std::ops::Range;

/// Bytes of a span that share a layout. It starts with an element.
#[derive(Debug)]
pub(crate) struct Region {
    pub(crate) range: Range<usize>,
    pub(crate) layout: Layout,
    /// Those of all its numbers, if its layout has an index.
    pub(crate) indices: Option<Indices>,
    /// The share of its bytes that it is estimated to take, and that it would as plain bytes.
    pub(in crate::plan) share: f64,
    pub(in crate::plan) plain_share: f64,
    pub(in crate::plan) runners_up: RunnersUp,
}

impl Region {
    /// A plane for each byte of an element, and nothing more.
    pub(crate) fn plain(range: Range<usize>, size: usize) -> Self {
        Self {
            layout: Layout::of_elements(size),
            ..Self::of(range, Finding::BYTES)
        }
    }

    pub(super) fn of(range: Range<usize>, finding: Finding) -> Self {
        Self {
            range,
            layout: finding.choice.layout.simplest(),
            indices: finding.indices,
            share: finding.share,
            plain_share: finding.plain_share,
            runners_up: finding.runners_up,
        }
    }

    /// Its whole elements within a `range` of the span, which may be none.
    pub(in crate::plan) fn within(&self, range: &Range<usize>) -> Range<usize> {
        let (origin, size) = (self.range.start, self.layout.size);
        let [start, end] =
            [range.start, range.end].map(|it| it.clamp(origin, self.range.end) - origin);
        let end = end - end % size;
        origin + start.next_multiple_of(size).min(end)..origin + end
    }

    /// What the planes of an `extent` of the span are made from: its bytes, or else their indices.
    pub(crate) fn elements<'a>(&'a self, span: &'a [u8], extent: &Range<usize>) -> &'a [u8] {
        let Some(indices) = &self.indices else {
            return &span[extent.clone()];
        };
        let start = self.layout.symbols(extent.start - self.range.start);
        &indices.bytes[start..][..self.layout.symbols(extent.len())]
    }

    /// The region's list as a file holds it, if its layout has one.
    pub(crate) fn list(&self) -> Option<&[u8]> {
        let indices = self.indices.as_ref().filter(|_| self.layout.has_list());
        indices.map(|indices| &indices.source[..])
    }
}
