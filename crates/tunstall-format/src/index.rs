//! The last chunk of a member of version 1: its length, and every other chunk's size and checksum.

use super::bytes::{Fields, put_varint};
use super::chunk::{Entry, FRAME_SIZE, Kind, MAX_CHUNK, write_chunk};
use super::header::HEADER_SIZE;
use super::{FIRST_VERSION, MAX_CHUNKS, checksum};
use crate::fault::{Fault, require};

pub const INVALID_INDEX: &str = "the index does not match the chunks before it";
pub const MISPLACED_MEMBER: &str = "a part of the file is missing, repeated or out of place";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChunkIndex {
    /// Where the member starts in the original of its series.
    pub start: u64,
    pub len: u64,
    /// Whether the next member of the series must follow.
    pub continued: bool,
    pub entries: Vec<Entry>,
}

/// What the member after a continued one must have, so that none is lost or moved unnoticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequel {
    pub version: u8,
    pub tag: u32,
    pub start: u64,
}

pub fn next_tag(tag: u32) -> u32 {
    checksum(&tag.to_le_bytes())
}

impl ChunkIndex {
    /// Where the member ends in the original of its series.
    pub fn end(&self) -> u64 {
        self.start + self.len
    }

    /// The member that must follow the one with this index and `tag`, if any must.
    pub fn sequel(&self, tag: u32) -> Option<Sequel> {
        self.continued.then(|| Sequel {
            version: FIRST_VERSION,
            tag: next_tag(tag),
            start: self.end(),
        })
    }

    pub fn write(&self, out: &mut Vec<u8>, tag: u32) {
        write_chunk(out, tag, Kind::Index, |out| {
            let start = out.len();
            put_varint(out, self.start);
            put_varint(out, self.len << 1 | u64::from(self.continued));
            for entry in &self.entries {
                put_varint(out, (entry.size as u64) << 2 | entry.kind as u64);
                out.extend(entry.check.to_le_bytes());
            }
            // The size again, for a reader that starts at the end of the file.
            out.extend(((out.len() - start + 4 + FRAME_SIZE) as u32).to_le_bytes());
        });
    }

    pub fn read(payload: &[u8]) -> Result<Self, Fault> {
        let (listing, size) = payload.split_last_chunk().ok_or(Fault(INVALID_INDEX))?;
        require(
            u32::from_le_bytes(*size) as usize == payload.len() + FRAME_SIZE,
            INVALID_INDEX,
        )?;
        let mut fields = Fields(listing);
        let (start, word) = (fields.varint()?, fields.varint()?);
        let mut index = Self {
            start,
            len: word >> 1,
            continued: word & 1 == 1,
            entries: Vec::new(),
        };
        while !fields.0.is_empty() {
            let word = fields.at_most(MAX_CHUNK << 2 | 3)?;
            let entry = Entry {
                kind: Kind::ALL[word & 3],
                size: word >> 2,
                check: fields.u32()?,
            };
            require(
                entry.kind != Kind::Index
                    && entry.size >= FRAME_SIZE
                    && index.entries.len() < MAX_CHUNKS,
                INVALID_INDEX,
            )?;
            index.entries.push(entry);
        }
        Ok(index)
    }

    /// How far before the index its member starts.
    pub fn distance(&self) -> u64 {
        let sizes = self.entries.iter().map(|entry| entry.size as u64);
        sizes.sum::<u64>() + HEADER_SIZE as u64
    }
}
