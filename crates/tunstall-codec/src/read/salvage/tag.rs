//! Finding a member's tag from its chunks, when its header is damaged.

use super::scanner::{COST_OF_A_TRY, Scanner};
use crate::error::Error;
use crate::format::chunk::Head;
use crate::format::header::MAGIC;
use crate::format::index::next_tag;
use crate::format::top::LastChunk;
use std::collections::{BTreeMap, HashSet};

/// The tag of the member at `start`, whose header is damaged. A stored block can hold another
/// file, and a stray chunk can belong to the member before, which had `last_tag`.
pub(super) fn guess_tag(
    scanner: &mut Scanner,
    start: u64,
    last_tag: Option<u32>,
) -> Result<Option<u32>, Error> {
    // For each tag that may be the one, its largest chunk: one that holds others is larger.
    let (mut largest, mut foreign) = (BTreeMap::new(), HashSet::new());
    let mut from = start;
    loop {
        let mut found_tag = None;
        let found = scanner.search(from, |scanner, position, bytes| {
            if let Ok(head) = Head::read(bytes) {
                found_tag = scanner.is_chunk(position, head.tag)?.then_some(head.tag);
            }
            Ok(found_tag.is_some() || bytes.starts_with(&MAGIC))
        })?;
        let Some(position) =
            found.filter(|&position| scanner.spend(position - from + COST_OF_A_TRY))
        else {
            break;
        };
        let Some(tag) = found_tag else {
            if let Some(header) = scanner.header(position)? {
                if largest.contains_key(&header.tag) {
                    break;
                }
                foreign.insert(header.tag);
            }
            from = position + 1;
            continue;
        };
        let mut walker = scanner.walk_from(position, Some(tag));
        let Some(chunk) = scanner.next_chunk(&mut walker)? else {
            break;
        };
        let distance = LastChunk::read(&chunk, position)
            .ok()
            .map(|top| top.distance());
        let size = chunk.entry.size as u64;
        let end = walker.position;
        scanner.spend(size);
        // The pages of a file inside a stored block reach over the chunks of the file that holds it.
        from = if scanner.is_chunk(end, tag)? {
            end
        } else {
            position + size
        };
        if let Some(distance) = distance {
            let its_start = position.saturating_sub(distance);
            if its_start == start && !foreign.contains(&tag) {
                return Ok(Some(tag));
            } else if its_start > start {
                foreign.insert(tag);
                largest.remove(&tag);
            }
        }
        if !foreign.contains(&tag) {
            let size = largest.entry(tag).or_insert(0);
            *size = (end - position).max(*size);
        }
    }
    let later: HashSet<u32> = largest.keys().copied().map(next_tag).collect();
    largest.retain(|tag, _| !later.contains(tag) && Some(*tag) != last_tag);
    let best = largest.into_iter().max_by_key(|&(_, size)| size);
    Ok(best.map(|(tag, _)| tag))
}
