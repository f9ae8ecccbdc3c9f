//! Finding the sound chunks of a damaged member, and where it ends.

use super::scanner::Scanner;
use crate::error::Error;
use crate::format::block::Block;
use crate::format::chunk::{Chunk, Entry, Head, Kind};
use crate::format::header::HEADER_SIZE;
use crate::format::index::{ChunkIndex, next_tag};
use crate::format::listing::Listing;
use crate::format::node::Node;
use crate::format::paged::PagedBlock;
use crate::format::record::is_record;
use crate::format::{FIRST_VERSION, MAX_CHUNKS};
use std::collections::HashSet;
use std::ops::Range;

pub(super) struct FoundChunk {
    pub(super) position: u64,
    pub(super) entry: Entry,
    /// Where it ends, with its pages if it has any.
    pub(super) end: u64,
    /// The part of its series' original that it holds, if it is a valid block.
    pub(super) extent: Option<Range<u64>>,
}

/// What was found of a member.
pub(super) struct Remains {
    /// The sound chunks but an index of version 1, by rising position.
    pub(super) chunks: Vec<FoundChunk>,
    pub(super) ending: Ending,
}

/// How a member ends. `next` is the position of what follows it.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// The series ends, and its original has `len` bytes.
    Last {
        next: u64,
        len: u64,
    },
    Continued {
        next: u64,
    },
    Unknown,
}

/// Walks the member with this `tag` that starts at `start`, or has a chunk there. After damage, the
/// walk goes on from the next sound chunk.
pub(super) fn find_remains(scanner: &mut Scanner, start: u64, tag: u32) -> Result<Remains, Error> {
    let (mut chunks, mut gaps) = (Vec::<FoundChunk>::new(), Vec::new());
    let header_size = u64::from(!scanner.is_chunk(start, tag)?) * HEADER_SIZE as u64;
    let mut walker = scanner.walk_from(start + header_size, Some(tag));
    let ending = loop {
        let position = walker.position;
        let Some(chunk @ Chunk { entry, payload }) = scanner.next_chunk(&mut walker)? else {
            // If bytes are missing from the last pages, the step over them went too far.
            let last = chunks.last().filter(|last| last.end == position);
            let from = last.map_or(position, |last| last.position + last.entry.size as u64);
            match search_for_chunk(scanner, from, tag)? {
                Some((next, found)) if found == tag => {
                    gaps.push(position..next);
                    walker = scanner.walk_from(next, Some(tag));
                }
                Some((next, _)) => break Ending::Continued { next },
                None if gaps.is_empty() => {
                    break ending_at_damaged_index(scanner, position, &chunks, tag)?;
                }
                None => break Ending::Unknown,
            }
            continue;
        };
        let place = position..position + entry.size as u64;
        let found = |end, extent| FoundChunk {
            position,
            entry,
            end,
            extent,
        };
        let extent = match entry.kind {
            Kind::Root => {
                let Ok(root) = Node::read(&chunk, scanner.most_listed()) else {
                    break Ending::Unknown;
                };
                let its_start = position.saturating_sub(root.stretch + HEADER_SIZE as u64);
                if has_run_on(&mut chunks, &gaps, its_start) {
                    break Ending::Unknown;
                }
                chunks.push(found(place.end, None));
                let (next, len) = (place.end, root.start + root.len);
                break match root.sequel(tag) {
                    Some(_) => Ending::Continued { next },
                    None => Ending::Last { next, len },
                };
            }
            Kind::Index => {
                break ChunkIndex::read(payload).map_or(Ending::Unknown, |index| {
                    ending_at_index(&mut chunks, &gaps, &index, place)
                });
            }
            Kind::Block => Block::read(payload).map(|it| (it.offset, it.len)).ok(),
            Kind::Paged => PagedBlock::read_head(payload)
                .map(|(offset, block)| (offset, block.len))
                .ok(),
            Kind::Code | Kind::Repair | Kind::Node => None,
        };
        let extent = extent.map(|(offset, len)| offset..offset + len as u64);
        chunks.push(found(walker.position, extent));
    };
    Ok(Remains { chunks, ending })
}

/// Whether the walk has run on into another member with the same tag, because that member's `start`
/// lies in a gap. If so, its chunks are dropped.
fn has_run_on(chunks: &mut Vec<FoundChunk>, gaps: &[Range<u64>], start: u64) -> bool {
    let earlier = chunks.partition_point(|chunk| chunk.position < start);
    let has_earlier_block = chunks[..earlier].iter().any(|chunk| chunk.extent.is_some());
    let has_run_on = has_earlier_block && gaps.iter().any(|gap| gap.contains(&start));
    if has_run_on {
        chunks.truncate(earlier);
    }
    has_run_on
}

/// Keeps the chunks that belong with the sound `index` at `place`, and tells how the member ends.
fn ending_at_index(
    chunks: &mut Vec<FoundChunk>,
    gaps: &[Range<u64>],
    index: &ChunkIndex,
    place: Range<u64>,
) -> Ending {
    if has_run_on(chunks, gaps, place.start.saturating_sub(index.distance())) {
        return Ending::Unknown;
    }
    let listed: HashSet<u32> = index.entries.iter().map(|entry| entry.check).collect();
    chunks.retain(|chunk| listed.contains(&chunk.entry.check));
    let (next, len) = (place.end, index.end());
    if index.continued {
        Ending::Continued { next }
    } else {
        Ending::Last { next, len }
    }
}

pub(super) fn are_of_first_version(chunks: &[FoundChunk]) -> bool {
    let mut kinds = chunks.iter().map(|chunk| chunk.entry.kind);
    kinds.all(|kind| kind.belongs_to(FIRST_VERSION))
}

/// The bytes that would end a member of these `chunks`, which are all that it has.
fn expected_end(
    scanner: &Scanner,
    chunks: &[FoundChunk],
    covered: &Range<u64>,
    tag: u32,
) -> Result<Option<Vec<u8>>, Error> {
    let mut expected = Vec::new();
    if are_of_first_version(chunks) {
        let index = ChunkIndex {
            start: covered.start,
            len: covered.end - covered.start,
            continued: false,
            entries: chunks.iter().map(|chunk| chunk.entry).collect(),
        };
        return Ok((chunks.len() <= MAX_CHUNKS).then(|| {
            index.write(&mut expected, tag);
            expected
        }));
    }
    let mut listing = Listing::starting_at(covered.start);
    for (position, entry) in chunks.iter().map(|it| (it.position, it.entry)) {
        let bytes = scanner.peek(position, entry.size)?;
        let listed = Chunk::read(&bytes, tag).and_then(|chunk| {
            match entry.kind {
                Kind::Code => listing.add_code(entry),
                Kind::Repair => listing.add_repair(entry),
                Kind::Node => _ = listing.admit(&chunk)?,
                _ => {
                    let (_, block) = PagedBlock::read_head(chunk.payload)?;
                    listing.add_block(entry.size, &block)?;
                }
            }
            Ok(())
        });
        if listed.is_err() || !listing.is_within_limits() {
            return Ok(None);
        }
    }
    listing.finish(&mut expected, tag);
    Ok(Some(expected))
}

/// The member's ending, if the bytes at `position` were the index that `chunks` call for.
fn ending_at_damaged_index(
    scanner: &mut Scanner,
    position: u64,
    chunks: &[FoundChunk],
    tag: u32,
) -> Result<Ending, Error> {
    let extents = chunks.iter().filter_map(|chunk| chunk.extent.clone());
    let covered = extents
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0..0);
    let Some(expected) = expected_end(scanner, chunks, &covered, tag)? else {
        return Ok(Ending::Unknown);
    };
    let found = scanner.peek(position, expected.len())?;
    let next = position + expected.len() as u64;
    let equal = found.iter().zip(&expected).filter(|(a, b)| a == b);
    let mostly_equal = 2 * equal.count() > expected.len();
    let is_index = |kind: Kind| kind.ends_member() || kind == Kind::Node;
    let is_other_chunk =
        Head::read(&found).is_ok_and(|head| head.tag == tag && !is_index(head.kind));
    let ends_here = match scanner.header(next)? {
        Some(header) => header.tag != next_tag(tag),
        None if scanner.is_record(next)? => true,
        None => mostly_equal && (next == scanner.size || is_record(&scanner.peek(next, 2)?)),
    };
    let len = covered.end;
    Ok(match ends_here && !is_other_chunk {
        true => Ending::Last { next, len },
        false => Ending::Unknown,
    })
}

/// The next sound chunk of this member or its sequel, with its tag. Another member with the
/// same tag ends the search.
fn search_for_chunk(
    scanner: &mut Scanner,
    start: u64,
    tag: u32,
) -> Result<Option<(u64, u32)>, Error> {
    let (tags, mut found) = ([tag, next_tag(tag)], None);
    let end = scanner.search(start, |scanner, position, bytes| {
        let is_here = |tag: &u32| bytes.starts_with(&tag.to_le_bytes());
        let Some(met) = tags.into_iter().find(is_here) else {
            return Ok(false);
        };
        found = scanner.is_chunk(position, met)?.then_some((position, met));
        // A header has its tag eight bytes in.
        Ok(found.is_some() || met == tag && scanner.header(position.saturating_sub(8))?.is_some())
    })?;
    scanner.spend(end.unwrap_or(scanner.size).saturating_sub(start));
    Ok(found)
}
