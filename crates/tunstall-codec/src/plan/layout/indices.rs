//! The indices of all the numbers of a region, or of a sample.

use crate::format::layout::Index;
use crate::format::list::write_list;
use crate::kernel::elements::Number;
use crate::workers::Workers;

/// Threads make indices for this many numbers at a time.
pub(super) const PART: usize = 1 << 15;

#[derive(Debug, Default)]
pub(crate) struct Indices {
    /// Empty unless the index has a list.
    pub(crate) list: Vec<u64>,
    /// The list as a file holds it.
    pub(crate) source: Vec<u8>,
    /// One after another, with the lowest byte first.
    pub(crate) bytes: Vec<u8>,
}

impl Indices {
    pub(super) fn width_for(highest: u32) -> usize {
        match highest {
            ..0x100 => 1,
            0x100..0x1_0000 => 2,
            _ => 4,
        }
    }

    /// Replaces them with one for each of the `drafts`.
    #[inline]
    pub(super) fn fill<T: Copy + Sync>(
        &mut self,
        (index, workers): (Index, &Workers),
        list: impl Iterator<Item = u64>,
        drafts: &[T],
        index_of: impl Fn(T) -> u32 + Sync,
    ) {
        self.list.clear();
        self.list.extend(list);
        self.source.clear();
        if index.has_list {
            write_list(&mut self.source, &self.list);
        }
        make_room(&mut self.bytes, drafts.len() * index.width);
        let parts = drafts
            .chunks(PART)
            .zip(self.bytes.chunks_mut(PART * index.width));
        for_parts(workers, parts, |(drafts, out)| match index.width {
            1 => narrow::<1, T>(drafts, &index_of, out),
            2 => narrow::<2, T>(drafts, &index_of, out),
            _ => narrow::<4, T>(drafts, &index_of, out),
        });
    }
}

/// Gives a buffer, whose values do not matter, this length. New memory is left for the threads to touch.
pub(super) fn make_room<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    match buffer.capacity() < len {
        true => *buffer = vec![T::default(); len],
        false => buffer.resize(len, T::default()),
    }
}

/// Fills `out` with what `usual` gives for each number. Where that is nothing, `unusual` is asked, with
/// the number's position and value. Returns how far it came: to the end, unless that too gives nothing.
#[inline]
pub(super) fn map_all<T: Copy>(
    number: Number,
    bytes: &[u8],
    out: &mut [T],
    usual: impl Fn(u64) -> Option<T> + Copy,
    mut unusual: impl FnMut(usize, u64) -> Option<T>,
) -> usize {
    let mut at = 0;
    loop {
        at += number.map_while(&bytes[at * number.width..], &mut out[at..], usual);
        if at == out.len() {
            return at;
        }
        let Some(mapped) = unusual(at, number.read(&bytes[at * number.width..])) else {
            return at;
        };
        out[at] = mapped;
        at += 1;
    }
}

/// Does the `work` of each part. One part alone, as a short input has, allocates nothing.
pub(super) fn for_parts<Part: Send>(
    workers: &Workers,
    parts: impl ExactSizeIterator<Item = Part>,
    work: impl Fn(Part) + Sync,
) {
    match parts.len() {
        0 | 1 => parts.for_each(work),
        _ => drop(workers.map(parts.collect(), |(), part| work(part))),
    }
}

fn narrow<const WIDTH: usize, T: Copy>(drafts: &[T], index_of: impl Fn(T) -> u32, out: &mut [u8]) {
    for (out, &draft) in out.as_chunks_mut::<WIDTH>().0.iter_mut().zip(drafts) {
        out.copy_from_slice(&index_of(draft).to_le_bytes()[..WIDTH]);
    }
}
