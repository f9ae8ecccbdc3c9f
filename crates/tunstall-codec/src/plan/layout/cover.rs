//! One way to cut a span into regions.

use super::region::Region;
use crate::format::layout::Layout;
use std::sync::Arc;

/// Regions that cover a span, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cover(Arc<[Arc<Region>]>);

impl Cover {
    /// The `regions` that have a layout, in a span of `len` bytes. What lies between them becomes
    /// plain elements of this `size`.
    pub(in crate::plan) fn new(
        regions: impl IntoIterator<Item = Arc<Region>>,
        len: usize,
        size: usize,
    ) -> Self {
        let rest = |range| Arc::new(Region::plain(range, size));
        let (mut all, mut done) = (Vec::new(), 0);
        for region in regions.into_iter().filter(|it| it.layout != Layout::BYTES) {
            all.extend((done < region.range.start).then(|| rest(done..region.range.start)));
            done = region.range.end;
            all.push(region);
        }
        all.extend((done < len).then(|| rest(done..len)));
        Self(all.into())
    }

    pub(in crate::plan) fn regions(&self) -> &[Arc<Region>] {
        &self.0
    }

    /// Whether one is a clone of the other.
    pub(in crate::plan) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The bytes that are in a region which the `other` cover lacks.
    pub(in crate::plan) fn bytes_unlike(&self, other: &Self) -> usize {
        let is_shared = |own: &Region| {
            let at = other
                .0
                .partition_point(|it| it.range.end <= own.range.start);
            (&other.0[at].range, other.0[at].layout) == (&own.range, own.layout)
        };
        let unlike = self.0.iter().filter(|it| !is_shared(it));
        unlike.map(|it| it.range.len()).sum()
    }
}
