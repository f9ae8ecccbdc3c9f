//! The nodes of a member's index. A leaf lists the chunks since the leaf before it, and any other
//! node the nodes of the level below. Each comes right after what it lists, so a pipe can write it.

use super::LATEST_VERSION;
use super::bytes::{Fields, put_varint};
use super::chunk::{Chunk, Entry, FRAME_SIZE, Kind, MAX_CHUNK};
use super::code::MAX_CODE_NUMBER;
use super::index::{INVALID_INDEX, Sequel, next_tag};
use super::paged::PagedBlock;
use crate::fault::{Fault, require};

pub const LEVELS: usize = 8;
/// In place of the level of a leaf after which no earlier code is used.
pub(super) const ENDS_CODES: u8 = 0x80;
/// No sound file is this many times smaller than its original.
pub const MOST_SHRINKING: u64 = 1 << 14;

/// Few entries of a leaf are shorter, so its list seldom has to grow.
const USUAL_ITEM: usize = 24;

pub(super) const BLOCK: u64 = 0;
pub(super) const CODE: u64 = 1;
pub(super) const REPAIR: u64 = 2;
pub(super) const EARLIER_CODE: u64 = 3;

/// The level of the node whose payload starts with `flags`. It is sound if it is below [`LEVELS`].
pub(super) fn level_of(flags: u8) -> usize {
    if flags == ENDS_CODES { 0 } else { flags.into() }
}

/// What a leaf lists.
pub enum Item<'a> {
    Block {
        head_size: usize,
        /// What its `description` gives for its original, and for its pages.
        len: usize,
        size: usize,
        description: &'a [u8],
    },
    Code {
        number: usize,
        entry: Entry,
    },
    Repair(Entry),
    /// A code that another leaf lists, at this distance from the end of the member's header.
    EarlierCode {
        number: usize,
        entry: Entry,
        distance: u64,
    },
}

impl<'a> Item<'a> {
    #[inline]
    fn read(fields: &mut Fields<'a>) -> Result<Self, Fault> {
        let word = fields.at_most(MAX_CHUNK << 2 | 3)?;
        let size = word >> 2;
        require(size >= FRAME_SIZE, INVALID_INDEX)?;
        let entry = |kind, fields: &mut Fields| {
            Ok(Entry {
                kind,
                size,
                check: fields.u32()?,
            })
        };
        Ok(match word as u64 & 3 {
            BLOCK => {
                let block = PagedBlock::read(fields)?;
                Self::Block {
                    head_size: size,
                    len: block.len,
                    size: block.size,
                    description: block.description,
                }
            }
            CODE => Self::Code {
                entry: entry(Kind::Code, fields)?,
                number: fields.at_most(MAX_CODE_NUMBER)?,
            },
            REPAIR => Self::Repair(entry(Kind::Repair, fields)?),
            _ => Self::EarlierCode {
                entry: entry(Kind::Code, fields)?,
                number: fields.at_most(MAX_CODE_NUMBER)?,
                distance: fields.varint()?,
            },
        })
    }

    /// The bytes that it takes in the stretch of the file before its leaf.
    pub fn size(&self) -> u64 {
        match self {
            Self::Block {
                head_size, size, ..
            } => (head_size + size) as u64,
            Self::Code { entry, .. } | Self::Repair(entry) => entry.size as u64,
            Self::EarlierCode { .. } => 0,
        }
    }
}

/// What a node lists of one on the level below.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The original bytes under it.
    pub len: u64,
    /// The bytes of the file that lie under it, right before its chunk.
    pub stretch: u64,
    pub entry: Entry,
}

impl Link {
    fn read(fields: &mut Fields) -> Result<Self, Fault> {
        Ok(Self {
            len: fields.varint()?,
            stretch: fields.varint()?,
            entry: Entry {
                kind: Kind::Node,
                size: fields.at_most(MAX_CHUNK)?,
                check: fields.u32()?,
            },
        })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        put_varint(out, self.len);
        put_varint(out, self.stretch);
        put_varint(out, self.entry.size as u64);
        out.extend(self.entry.check.to_le_bytes());
    }
}

pub struct Node<'a> {
    /// The bytes that its items borrow from.
    pub payload: &'a [u8],
    pub level: usize,
    /// Where the original under it starts in that of its member.
    pub start: u64,
    /// As in a [`Link`].
    pub len: u64,
    pub stretch: u64,
    /// A leaf has items, and any other node has links.
    pub items: Vec<Item<'a>>,
    pub links: Vec<Link>,
}

impl<'a> Node<'a> {
    /// Reads a node that has `room` bytes of the file before it.
    pub fn read(chunk: &Chunk<'a>, room: u64) -> Result<Self, Fault> {
        let mut payload = chunk.payload;
        if chunk.entry.kind == Kind::Root {
            let size = (chunk.entry.size as u32).to_le_bytes();
            payload = payload.strip_suffix(&size).ok_or(Fault(INVALID_INDEX))?;
        }
        let mut fields = Fields(payload);
        let mut node = Self {
            payload,
            level: level_of(fields.byte()?),
            start: fields.varint()?,
            len: 0,
            stretch: 0,
            items: Vec::new(),
            links: Vec::new(),
        };
        require(node.level < LEVELS, INVALID_INDEX)?;
        if node.level == 0 {
            node.items.reserve(payload.len() / USUAL_ITEM);
        }
        while !fields.0.is_empty() {
            if node.level == 0 {
                let item = Item::read(&mut fields)?;
                if let Item::Block { len, .. } = item {
                    node.len += len as u64;
                }
                node.stretch += item.size();
                node.items.push(item);
            } else {
                let link = Link::read(&mut fields)?;
                node.len += link.len;
                node.stretch += link.stretch + link.entry.size as u64;
                node.links.push(link);
            }
            let is_possible = node.stretch <= room
                && node.len <= node.stretch.saturating_mul(MOST_SHRINKING).min(1 << 56);
            require(is_possible, INVALID_INDEX)?;
        }
        Ok(node)
    }

    /// The member that must follow the one with this root and `tag`, if it ends in an empty node.
    pub fn sequel(&self, tag: u32) -> Option<Sequel> {
        let is_continued = self.links.last().is_some_and(|last| last.stretch == 0);
        is_continued.then(|| Sequel {
            version: LATEST_VERSION,
            tag: next_tag(tag),
            start: self.start + self.len,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chunk::write_chunk;

    #[test]
    fn only_a_leaf_can_end_a_set_of_codes() {
        for flags in 0..=255 {
            let mut bytes = Vec::new();
            write_chunk(&mut bytes, 7, Kind::Node, |out| out.extend([flags, 0]));
            let level = Node::read(&Chunk::read(&bytes, 7).unwrap(), 0).map(|node| node.level);
            let expected = match flags {
                0..8 => Ok(usize::from(flags)),
                128 => Ok(0),
                _ => Err(Fault(INVALID_INDEX)),
            };
            assert_eq!(level, expected, "{flags}");
        }
    }
}
