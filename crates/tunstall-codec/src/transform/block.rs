//! A whole block to its planes.

use super::page::Transform;
use crate::format::layout::{EveryPlane, Layout};
use crate::kernel::Kernel;

/// Where pages make no difference, this many elements go at a time, to stay in the first-level cache.
const BATCH: usize = 2048;

/// Fills `planes` from `bytes`, whose pages have `page` elements. The layout has no index. Each
/// plane is as long as [`Layout::plane_len`] says, and `room` is scratch memory.
pub(crate) fn split_block(
    kernel: Kernel,
    (layout, page): (Layout, usize),
    bytes: &[u8],
    planes: &mut [Vec<u8>],
    room: &mut Vec<u8>,
) {
    let elements = if layout.looks_back() { page } else { BATCH };
    let step = elements * layout.size;
    room.resize(room.len().max(layout.room(step.min(bytes.len()))), 0);
    for (part, start) in bytes.chunks(step).zip((0..).step_by(elements)) {
        let lens = layout.plane_lens(part.len());
        let mut parts = EveryPlane::new();
        for (number, plane) in planes.iter_mut().enumerate() {
            parts.push(&mut plane[start..][..lens(number)]);
        }
        layout.apply(kernel, part, &mut parts, room);
    }
}
