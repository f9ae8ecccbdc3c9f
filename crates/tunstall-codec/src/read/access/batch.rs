//! Many ranges at once: neighbouring pages are fetched together, and each is decoded once.

use super::directory::FoundBlock;
use super::file::{AnyFile, Fetched};
use crate::error::Error;
use crate::read::scratch::ReadBuffers;
use std::ops::Range;

/// Copying this many needless bytes costs about what another call to the system does.
const LARGEST_GAP: u64 = 4 << 10;
/// A fetch this short bridges any gap, such as the leaf and codes that follow a span's last page.
const SHORT_FETCH: u64 = 16 << 10;
/// A fetch that stays in the second-level cache, and leaves work for other threads.
const LARGEST_FETCH: u64 = 512 << 10;

/// What one range wants of one block.
struct Wish<'a> {
    found: FoundBlock<'a>,
    wanted: Range<usize>,
    /// Where the pages that hold it lie in the file.
    stretch: Option<Range<u64>>,
    out: &'a mut [u8],
}

impl Wish<'_> {
    fn is_in_block_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.found.place, other.found.place)
    }
}

impl AnyFile<'_> {
    /// Fills `out` with the `ranges`, which lie within the original and are as long together.
    pub(super) fn read_ranges(
        &self,
        ranges: &[Range<u64>],
        mut out: &mut [u8],
    ) -> Result<(), Error> {
        let mut wishes = Vec::with_capacity(ranges.len() + 1);
        for &Range { mut start, end } in ranges {
            while start < end {
                let found = self.find(start)?;
                let extent = &found.place.extent;
                let wanted =
                    (start - extent.start) as usize..(end.min(extent.end) - extent.start) as usize;
                let room;
                (room, out) = out.split_at_mut(wanted.len());
                start += room.len() as u64;
                wishes.push(Wish {
                    found,
                    stretch: found.stretch(&wanted),
                    wanted,
                    out: room,
                });
            }
        }
        wishes
            .sort_unstable_by_key(|wish| wish.found.place.extent.start + wish.wanted.start as u64);
        let (mut rest, mut jobs) = (&mut wishes[..], Vec::new());
        while !rest.is_empty() {
            let (count, stretch) = self.next_fetch(rest);
            let job;
            (job, rest) = rest.split_at_mut(count);
            jobs.push((job, stretch));
        }
        let serve =
            |scratch: &mut ReadBuffers, (wishes, stretch)| self.serve(wishes, stretch, scratch);
        self.workers.map(jobs, serve).into_iter().collect()
    }

    /// How many of the first `wishes` one fetch serves, and its stretch. Bytes that are in memory
    /// need no fetch, and are shared out a block at a time.
    fn next_fetch(&self, wishes: &[Wish]) -> (usize, Option<Range<u64>>) {
        let in_memory = self.storage.in_memory().is_some();
        let (mut joined, mut count) = (wishes[0].stretch.clone(), 1);
        for wish in &wishes[1..] {
            let joins = match (&joined, &wish.stretch) {
                (Some(joined), Some(next)) if !in_memory => is_worth_joining(joined, next),
                _ => wish.is_in_block_of(&wishes[0]),
            };
            if !joins {
                break;
            }
            if let (Some(joined), Some(next)) = (&mut joined, &wish.stretch) {
                joined.end = joined.end.max(next.end);
            }
            count += 1;
        }
        (count, joined)
    }

    fn serve(
        &self,
        mut wishes: &mut [Wish],
        stretch: Option<Range<u64>>,
        scratch: &mut ReadBuffers,
    ) -> Result<(), Error> {
        let start_of = |stretch: &Option<Range<u64>>| stretch.as_ref().map_or(0, |it| it.start);
        let first = start_of(&stretch);
        let fetched = self.fetch_pages(stretch, &mut scratch.fetched)?;
        while let Some(wish) = wishes.first() {
            let found = wish.found;
            let pages = Fetched::Already(&fetched[(start_of(&wish.stretch) - first) as usize..]);
            let (count, wanted) = sharing_pages(wishes);
            let sharing;
            (sharing, wishes) = wishes.split_at_mut(count);
            if let [only] = sharing {
                self.read_in_block(found, pages, wanted.start, only.out, &mut scratch.workspace)?;
                continue;
            }
            let decoded = scratch.decoded.room(wanted.len());
            self.read_in_block(found, pages, wanted.start, decoded, &mut scratch.workspace)?;
            for wish in sharing {
                let own = &decoded[wish.wanted.start - wanted.start..];
                wish.out.copy_from_slice(&own[..wish.wanted.len()]);
            }
        }
        Ok(())
    }
}

/// Whether one fetch should take both stretches of the file. `next` starts no earlier than `joined`.
fn is_worth_joining(joined: &Range<u64>, next: &Range<u64>) -> bool {
    let size = next.end - joined.start;
    next.start < joined.end
        || size <= SHORT_FETCH
        || next.start - joined.end <= LARGEST_GAP && size <= LARGEST_FETCH
}

/// How many of the first `wishes` share pages or bytes, and what they want of their block together.
fn sharing_pages(wishes: &[Wish]) -> (usize, Range<usize>) {
    let mut furthest = &wishes[0];
    let mut count = 1;
    for wish in &wishes[1..] {
        let stretches = wish.stretch.as_ref().zip(furthest.stretch.as_ref());
        let overlaps = stretches
            .map_or(wish.wanted.start <= furthest.wanted.end, |(next, last)| {
                next.start < last.end
            });
        if !(wish.is_in_block_of(furthest) && overlaps) {
            break;
        }
        furthest = std::cmp::max_by_key(furthest, wish, |wish| wish.wanted.end);
        count += 1;
    }
    (count, wishes[0].wanted.start..furthest.wanted.end)
}
