//! The frame around everything after a header: tag, kind, size, payload and checksum.

use super::bytes::Fields;
use super::{FIRST_VERSION, seal, unseal};
use crate::fault::{Fault, require};

pub const HEAD_SIZE: usize = 8;
/// The bytes of a chunk that are not payload.
pub const FRAME_SIZE: usize = HEAD_SIZE + 4;
pub const MAX_CHUNK: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A block of version 1, with all its data.
    Block,
    Code,
    Repair,
    /// The index of version 1.
    Index,
    /// The head of a block whose pages follow it.
    Paged,
    /// A part of the index.
    Node,
    /// The top of the index.
    Root,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Block,
        Self::Code,
        Self::Repair,
        Self::Index,
        Self::Paged,
        Self::Node,
        Self::Root,
    ];

    pub fn ends_member(self) -> bool {
        matches!(self, Self::Index | Self::Root)
    }

    pub fn belongs_to(self, version: u8) -> bool {
        match self {
            Self::Code | Self::Repair => true,
            Self::Block | Self::Index => version == FIRST_VERSION,
            Self::Paged | Self::Node | Self::Root => version > FIRST_VERSION,
        }
    }

    fn letter(self) -> u8 {
        b"BCRIPNT"[self as usize]
    }
}

/// What an index lists of a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub kind: Kind,
    /// The size with the frame.
    pub size: usize,
    pub check: u32,
}

/// The start of a chunk, not yet checked.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub tag: u32,
    pub kind: Kind,
    pub size: usize,
}

impl Head {
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        const INVALID: &str = "a chunk's start is damaged";
        let mut fields = Fields(bytes);
        let (tag, word) = (fields.u32()?, fields.u32()?);
        let kind = Kind::ALL
            .into_iter()
            .find(|kind| kind.letter() == word as u8)
            .ok_or(Fault(INVALID))?;
        let size = (word >> 8) as usize;
        require((FRAME_SIZE..=MAX_CHUNK).contains(&size), INVALID)?;
        Ok(Self { tag, kind, size })
    }
}

/// A chunk whose checksum is right.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub entry: Entry,
    pub payload: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// Checks that `bytes` are exactly one chunk of the member with this `tag`.
    pub fn read(bytes: &'a [u8], tag: u32) -> Result<Self, Fault> {
        let head = Head::read(bytes)?;
        require(
            head.size == bytes.len(),
            "a chunk is missing, repeated or out of place",
        )?;
        let (body, check) = unseal(bytes).ok_or(Fault(match head.kind {
            Kind::Block | Kind::Paged => "a block's checksum is wrong",
            Kind::Code => "a code's checksum is wrong",
            Kind::Repair => "a repair chunk's checksum is wrong",
            Kind::Index | Kind::Node | Kind::Root => "the index's checksum is wrong",
        }))?;
        require(head.tag == tag, "a chunk belongs to another file")?;
        Ok(Self {
            entry: Entry {
                kind: head.kind,
                size: head.size,
                check,
            },
            payload: &body[HEAD_SIZE..],
        })
    }
}

/// Appends a chunk whose payload `fill` appends.
pub fn write_chunk(
    out: &mut Vec<u8>,
    tag: u32,
    kind: Kind,
    fill: impl FnOnce(&mut Vec<u8>),
) -> Entry {
    let start = out.len();
    out.extend(tag.to_le_bytes());
    out.extend([0; 4]);
    fill(out);
    let size = out.len() + 4 - start;
    assert!(size <= MAX_CHUNK);
    out[start + 4..][..4]
        .copy_from_slice(&((size as u32) << 8 | u32::from(kind.letter())).to_le_bytes());
    Entry {
        kind,
        size,
        check: seal(out, start),
    }
}
