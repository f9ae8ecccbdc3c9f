//! Parts of a block's planes, made without making the rest.

use super::sample::RUN;
use crate::format::layout::{EveryPlane, Filter, Layout};
use crate::kernel::Kernel;
use crate::plan::entropy::scatter;
use crate::transform::Transform;

/// A filter needs this many elements before a run. They are filtered too, and then dropped.
const LEAD: usize = 2;

/// For each plane of `bytes`, so many `runs` of its symbols, spread over the block. Its pages have
/// `page` elements, and another `seed` picks other runs. The runs take at most half of the block.
pub(in crate::plan) fn excerpts(
    kernel: Kernel,
    (layout, page): (Layout, usize),
    bytes: &[u8],
    (runs, seed): (usize, usize),
    room: &mut Vec<u8>,
) -> Vec<Vec<u8>> {
    let (size, taken) = (layout.size, LEAD + RUN);
    let spacing = bytes.len() / size / runs;
    let start = |run: usize| run * spacing + scatter(seed << 16 | run, spacing - taken + 1);
    let mut gathered = Vec::with_capacity(2 * runs * taken * size);
    // The runs make one long row. The elements above them come first, as the row before it.
    if let Some(row) = layout.filter.row() {
        for start in (0..runs).map(start) {
            match start % page >= row {
                true => gathered.extend(&bytes[(start - row) * size..][..taken * size]),
                // The first row of a page has zeros above it.
                false => gathered.resize(gathered.len() + taken * size, 0),
            }
        }
    }
    let above = gathered.len() / size;
    for start in (0..runs).map(start) {
        gathered.extend_from_slice(&bytes[start * size..][..taken * size]);
    }
    let filter = match layout.filter {
        Filter::Above { .. } => Filter::Above { row: above },
        Filter::Gradient { .. } => Filter::Gradient { row: above },
        other => other,
    };
    let mut split = vec![0; gathered.len()];
    let mut planes: EveryPlane<_> = split.chunks_mut(gathered.len() / size).collect();
    room.resize(room.len().max(layout.room(gathered.len())), 0);
    Layout { filter, ..layout }.apply(kernel, &gathered, &mut planes, room);
    let without_leads = |plane: &&mut [u8]| {
        let runs: Vec<_> = plane[above..]
            .chunks(taken)
            .map(|run| &run[LEAD..])
            .collect();
        runs.concat()
    };
    planes.iter().map(without_leads).collect()
}
