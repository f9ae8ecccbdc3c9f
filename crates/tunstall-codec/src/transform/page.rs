//! One page to its planes, and back.

use crate::format::layout::{EveryPlane, Filter, Layout};
use crate::kernel::Kernel;
use crate::kernel::elements::MARGIN;

fn stride(count: usize) -> usize {
    count.next_multiple_of(MARGIN) + 2 * MARGIN
}

/// Planes of `count` numbers with their margins.
fn with_margins(buffer: &mut [u8], planes: usize, count: usize) -> impl Iterator<Item = &mut [u8]> {
    // Stores that cross cache lines take twice as long.
    let skipped = buffer.as_ptr().addr().wrapping_neg() % MARGIN;
    let all = &mut buffer[skipped..][..planes * stride(count)];
    (0..planes).for_each(|plane| all[plane * stride(count)..][..MARGIN].fill(0));
    all.chunks_exact_mut(stride(count))
}

/// The steps that a [`Layout`] names.
pub(crate) trait Transform {
    /// The bytes of room that the steps in between take for a page of `len` bytes.
    fn room(self, len: usize) -> usize;

    /// If a plane's own pass can make the elements, whether it then rotates them.
    fn joins_in_registers(self) -> Option<bool>;

    /// Fills `planes`, each as long as [`Layout::plane_len`] says. The layout has no index: the planner
    /// makes those, and they are laid out by [`Layout::of_indices`].
    fn apply(self, kernel: Kernel, page: &[u8], planes: &mut [&mut [u8]], room: &mut [u8]);

    /// Undoes [`Self::apply`], and then any index. Any symbols will do.
    fn undo(self, kernel: Kernel, list: &[u64], planes: &[&[u8]], page: &mut [u8], room: &mut [u8]);
}

impl Transform for Layout {
    #[inline]
    fn room(self, len: usize) -> usize {
        match (self.index, in_one_pass(self)) {
            (None, Some(_)) => 0,
            _ => 2 * self.planes() * stride(len / self.size) + MARGIN,
        }
    }

    #[inline]
    fn joins_in_registers(self) -> Option<bool> {
        in_one_pass(self).filter(|_| self.index.is_none() && [1, 2, 4].contains(&self.size))
    }

    fn apply(self, kernel: Kernel, page: &[u8], planes: &mut [&mut [u8]], room: &mut [u8]) {
        debug_assert!(self.index.is_none());
        let count = page.len() / self.size;
        let (page, partial) = page.split_at(count * self.size);
        for (plane, &byte) in planes.iter_mut().zip(partial) {
            plane[count] = byte;
        }
        split(self, kernel, page, planes, room);
    }

    fn undo(
        self,
        kernel: Kernel,
        list: &[u64],
        planes: &[&[u8]],
        page: &mut [u8],
        room: &mut [u8],
    ) {
        let count = page.len() / self.size;
        let (page, partial) = page.split_at_mut(count * self.size);
        for (byte, plane) in partial.iter_mut().zip(planes) {
            *byte = plane[count];
        }
        let Some(index) = self.index else {
            return join(self, kernel, planes, page, room);
        };
        let (inner, to) = (self.of_indices(), (self.number(), page));
        if inner == Self::BYTES {
            return kernel.loops().look_up(index, list, &planes[0][..count], to);
        }
        let (indices, room) = room.split_at_mut(count * inner.size);
        join(inner, kernel, planes, indices, room);
        kernel.loops().look_up(index, list, indices, to);
    }
}

/// If splitting alone can do all the work, whether it rotates.
fn in_one_pass(layout: Layout) -> Option<bool> {
    let is_one_number = layout.width == layout.size && [1, 2, 4, 8].contains(&layout.size);
    match layout.filter {
        _ if layout.big_endian => None,
        Filter::None => Some(false),
        Filter::Rotation if is_one_number => Some(true),
        _ => None,
    }
}

/// Planes hold a number's lowest byte first, and elements may not.
fn reorder<T>(layout: Layout, planes: &mut [T]) {
    if layout.big_endian {
        planes.chunks_mut(layout.width).for_each(<[T]>::reverse);
    }
}

fn split(
    layout: Layout,
    kernel: Kernel,
    elements: &[u8],
    planes: &mut [&mut [u8]],
    room: &mut [u8],
) {
    if let Some(rotated) = in_one_pass(layout) {
        return kernel.loops().split(elements, rotated, planes);
    }
    let (size, count) = (layout.size, elements.len() / layout.size);
    let mut unfiltered = EveryPlane::new();
    unfiltered.extend(with_margins(room, size, count));
    let mut targets = EveryPlane::new();
    targets.extend(unfiltered.iter_mut().map(|it| &mut it[MARGIN..]));
    reorder(layout, &mut targets);
    kernel.loops().split(elements, false, &mut targets);
    drop(targets);
    let channels = unfiltered
        .chunks(layout.width)
        .zip(planes.chunks_mut(layout.width));
    for (numbers, filtered) in channels {
        kernel
            .loops()
            .filter(layout.filter, count, numbers, filtered);
    }
}

fn join(layout: Layout, kernel: Kernel, planes: &[&[u8]], elements: &mut [u8], room: &mut [u8]) {
    if let Some(rotated) = in_one_pass(layout) {
        return kernel.loops().join(planes, rotated, elements);
    }
    let (size, count) = (layout.size, elements.len() / layout.size);
    let mut unfiltered = EveryPlane::new();
    unfiltered.extend(with_margins(room, size, count));
    for (filtered, numbers) in planes
        .chunks(layout.width)
        .zip(unfiltered.chunks_mut(layout.width))
    {
        kernel
            .loops()
            .unfilter(layout.filter, count, filtered, numbers);
    }
    let mut sources = EveryPlane::new();
    sources.extend(unfiltered.iter().map(|it| &it[MARGIN..]));
    reorder(layout, &mut sources);
    kernel.loops().join(&sources, false, elements);
}
