//! The last chunk of a member, in either version.

use super::chunk::{Chunk, Kind};
use super::header::HEADER_SIZE;
use super::index::{ChunkIndex, INVALID_INDEX};
use super::node::Node;
use crate::fault::Fault;

/// What the last chunk of a member holds.
pub enum LastChunk<'a> {
    Index(ChunkIndex),
    Root(Node<'a>),
}

impl<'a> LastChunk<'a> {
    /// Reads the last `chunk` of a member, which lies at `position`.
    pub fn read(chunk: &Chunk<'a>, position: u64) -> Result<Self, Fault> {
        match chunk.entry.kind {
            Kind::Index => ChunkIndex::read(chunk.payload).map(Self::Index),
            Kind::Root => Node::read(chunk, position).map(Self::Root),
            _ => Err(Fault(INVALID_INDEX)),
        }
    }

    /// How far before it its member starts.
    pub fn distance(&self) -> u64 {
        match self {
            Self::Index(index) => index.distance(),
            Self::Root(root) => root.stretch + HEADER_SIZE as u64,
        }
    }
}
