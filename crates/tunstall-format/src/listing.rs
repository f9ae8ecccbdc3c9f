//! What a member's index has yet to list. The writer makes nodes of it, and a reader that goes from
//! front to back compares each node with it.

use super::MAX_CHUNKS;
use super::bytes::put_varint;
use super::chunk::{Chunk, Entry, FRAME_SIZE, Kind, MAX_CHUNK, write_chunk};
use super::code::UNKNOWN_CODE;
use super::index::INVALID_INDEX;
use super::node::{BLOCK, CODE, EARLIER_CODE, ENDS_CODES, LEVELS, Link, REPAIR, level_of};
use super::paged::PagedBlock;
use crate::fault::{Fault, require};

/// The links in a node that the writer makes, which then takes under 2 KiB.
const LINKS_PER_NODE: usize = 128;
/// A larger leaf gets a root above it, so that opening joined files fetches little of each.
const LARGEST_ROOT_LEAF: usize = 128;

/// The bytes of a node's entries, which leaves room for its other fields and another link.
const MAX_ENTRIES: usize = MAX_CHUNK - 256;

/// The start of the next node of one level.
#[derive(Clone, Default)]
struct Level {
    entries: Vec<u8>,
    count: usize,
    len: u64,
    stretch: u64,
}

#[derive(Clone)]
struct ListedCode {
    entry: Entry,
    /// From the end of the member's header.
    distance: u64,
    /// The last leaf that lists it.
    leaf: u64,
}

#[derive(Clone, Default)]
pub struct Listing {
    levels: [Level; LEVELS],
    /// The series' original so far, the member's bytes after the header, and its leaves.
    len: u64,
    size: u64,
    leaves: u64,
    /// The codes that blocks may still use, and the number of the first.
    codes: Vec<ListedCode>,
    first_code: usize,
}

impl Listing {
    /// For a member that starts at this `offset` in the original of its series.
    pub fn starting_at(offset: u64) -> Self {
        Self {
            len: offset,
            ..Self::default()
        }
    }

    pub fn original_len(&self) -> u64 {
        self.len
    }

    pub fn first_code(&self) -> usize {
        self.first_code
    }

    pub fn next_code(&self) -> usize {
        self.first_code + self.codes.len()
    }

    /// Whether the next nodes and the set of codes are within their limits.
    pub fn is_within_limits(&self) -> bool {
        let fits = |level: &Level| level.entries.len() <= MAX_ENTRIES;
        self.codes.len() <= MAX_CHUNKS && self.levels.iter().all(fits)
    }

    /// Adds a block whose head has `head_size` bytes.
    pub fn add_block(&mut self, head_size: usize, block: &PagedBlock) -> Result<(), Fault> {
        let out = &mut self.levels[0].entries;
        for number in block.codes().flatten() {
            let position = number.checked_sub(self.first_code);
            let code = position.and_then(|position| self.codes.get_mut(position));
            let code = code.ok_or(Fault(UNKNOWN_CODE))?;
            if std::mem::replace(&mut code.leaf, self.leaves) != self.leaves {
                put_entry(out, EARLIER_CODE, code.entry);
                put_varint(out, number as u64);
                put_varint(out, code.distance);
            }
        }
        put_varint(out, (head_size as u64) << 2 | BLOCK);
        out.extend_from_slice(block.description);
        self.levels[0].len += block.len as u64;
        self.len += block.len as u64;
        self.count_in_leaf(head_size + block.size);
        Ok(())
    }

    pub fn add_code(&mut self, entry: Entry) {
        let number = self.next_code();
        put_entry(&mut self.levels[0].entries, CODE, entry);
        put_varint(&mut self.levels[0].entries, number as u64);
        self.codes.push(ListedCode {
            entry,
            distance: self.size,
            leaf: self.leaves,
        });
        self.count_in_leaf(entry.size);
    }

    pub fn add_repair(&mut self, entry: Entry) {
        put_entry(&mut self.levels[0].entries, REPAIR, entry);
        self.count_in_leaf(entry.size);
    }

    fn count_in_leaf(&mut self, size: usize) {
        self.levels[0].count += 1;
        self.levels[0].stretch += size as u64;
        self.size += size as u64;
    }

    /// Writes a leaf, and the nodes above it that are then full. More blocks must follow.
    pub fn write_leaf(&mut self, out: &mut Vec<u8>, tag: u32, ends_codes: bool) {
        self.write_node(out, tag, Kind::Node, u8::from(ends_codes) * ENDS_CODES);
        for level in 1..LEVELS - 1 {
            if self.levels[level].count == LINKS_PER_NODE {
                self.write_node(out, tag, Kind::Node, level as u8);
            }
        }
    }

    /// Writes the rest of the index, which ends the member.
    pub fn finish(self, out: &mut Vec<u8>, tag: u32) {
        self.write_top(out, tag, false);
    }

    /// The same after a leaf, for a member that [another must follow](super::node::Node::sequel).
    pub fn finish_continued(self, out: &mut Vec<u8>, tag: u32) {
        self.write_top(out, tag, true);
    }

    fn write_top(mut self, out: &mut Vec<u8>, tag: u32, is_continued: bool) {
        let is_large = self.levels[0].entries.len() > LARGEST_ROOT_LEAF;
        let highest = self.levels.iter().rposition(|level| level.count > 0);
        let top = highest.unwrap_or(0).max(is_large.into());
        for level in 0..top {
            if self.levels[level].count > 0 {
                self.write_node(out, tag, Kind::Node, level as u8);
            }
        }
        if is_continued {
            self.write_node(out, tag, Kind::Node, top as u8 - 1);
        }
        self.write_node(out, tag, Kind::Root, top as u8);
    }

    /// Takes a node or the root if it lists what it should, and tells whether it ends the codes.
    pub fn admit(&mut self, chunk: &Chunk) -> Result<bool, Fault> {
        let (kind, flags) = (chunk.entry.kind, *chunk.payload.first().unwrap_or(&u8::MAX));
        let (level, is_root) = (level_of(flags), kind == Kind::Root);
        require(level + usize::from(!is_root) < LEVELS, INVALID_INDEX)?;
        let mut others = (0..LEVELS).filter(|&other| other < level || is_root && other > level);
        let mut expected = Vec::with_capacity(chunk.payload.len());
        self.write_payload(&mut expected, kind, flags);
        require(
            others.all(|other| self.levels[other].count == 0) && expected == chunk.payload,
            INVALID_INDEX,
        )?;
        self.close(flags, chunk.entry);
        Ok(flags == ENDS_CODES)
    }

    fn write_node(&mut self, out: &mut Vec<u8>, tag: u32, kind: Kind, flags: u8) {
        let entry = write_chunk(out, tag, kind, |out| self.write_payload(out, kind, flags));
        self.close(flags, entry);
    }

    fn write_payload(&self, out: &mut Vec<u8>, kind: Kind, flags: u8) {
        let (start, level) = (out.len(), &self.levels[level_of(flags)]);
        out.push(flags);
        put_varint(out, self.len - level.len);
        out.extend_from_slice(&level.entries);
        if kind == Kind::Root {
            // The size again, for a reader that starts at the end of the file.
            out.extend(((out.len() - start + 4 + FRAME_SIZE) as u32).to_le_bytes());
        }
    }

    /// Replaces a level's entries with a link, on the level above, to the node that lists them.
    fn close(&mut self, flags: u8, entry: Entry) {
        let level = level_of(flags);
        let Level { len, stretch, .. } = std::mem::take(&mut self.levels[level]);
        self.size += entry.size as u64;
        self.leaves += u64::from(level == 0);
        if flags == ENDS_CODES {
            self.first_code = self.next_code();
            self.codes.clear();
        }
        if entry.kind == Kind::Node {
            let above = &mut self.levels[level + 1];
            Link {
                len,
                stretch,
                entry,
            }
            .write(&mut above.entries);
            above.count += 1;
            above.len += len;
            above.stretch += stretch + entry.size as u64;
        }
    }
}

fn put_entry(out: &mut Vec<u8>, kind: u64, entry: Entry) {
    put_varint(out, (entry.size as u64) << 2 | kind);
    out.extend(entry.check.to_le_bytes());
}
