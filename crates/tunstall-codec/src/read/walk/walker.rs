//! Cutting a file into its headers, chunks and records, and checking the checksum of each. A step
//! over the head of a block takes its pages along, unread.

use super::source::Source;
use crate::error::{Error, Fault, Locate};
use crate::format::CUT_SHORT;
use crate::format::chunk::{Chunk, HEAD_SIZE, Head, Kind};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::paged::PagedBlock;
use crate::format::record::{RECORD_HEAD, Record, is_record};

/// A header, chunk or record whose checksum is right.
pub(in crate::read) struct Piece<'a> {
    pub(in crate::read) position: u64,
    pub(in crate::read) bytes: &'a [u8],
    pub(in crate::read) frame: Frame<'a>,
}

#[expect(
    clippy::large_enum_variant,
    reason = "a box would be an allocation for each block"
)]
pub(in crate::read) enum Frame<'a> {
    Header(Header),
    Chunk(Chunk<'a>),
    /// A head, where its block starts in its member's original, and that block.
    Paged(Chunk<'a>, u64, PagedBlock<'a>),
    Record(Record),
}

/// A step that fails leaves the walker where it was.
pub(in crate::read) struct Walker<S: ?Sized> {
    /// Where the next piece starts.
    pub(in crate::read) position: u64,
    /// The tag of the member whose chunk comes next. `None` before a header or a record.
    tag: Option<u32>,
    pub(in crate::read) source: S,
}

impl<S> Walker<S> {
    /// A walker at what starts at `position`: a chunk of the member with this `tag`, or if there is
    /// none, a header or a record.
    pub(in crate::read) fn new(source: S, position: u64, tag: Option<u32>) -> Self {
        Self {
            position,
            tag,
            source,
        }
    }
}

impl<S: Source + ?Sized> Walker<S> {
    /// The next piece, or `None` if the file ends after a whole member or record.
    pub(in crate::read) fn next(&mut self) -> Result<Option<Piece<'_>>, Error> {
        let position = self.position;
        let piece = |(bytes, frame)| {
            Some(Piece {
                position,
                bytes,
                frame,
            })
        };
        if let Some(tag) = self.tag {
            return self.chunk(tag).map(piece);
        }
        let start = self.source.peek(position, RECORD_HEAD)?;
        if start.is_empty() && position > 0 {
            return Ok(None);
        }
        let (bytes, frame) = if is_record(start) {
            let record = Record::read_head(start, position)?;
            let bytes = exactly(&mut self.source, position, record.size)?;
            record.check(bytes, position)?;
            (bytes, Frame::Record(record))
        } else {
            let bytes = self.source.peek(position, HEADER_SIZE)?;
            let header = Header::read(bytes, position)?;
            self.tag = Some(header.tag);
            (bytes, Frame::Header(header))
        };
        self.position += bytes.len() as u64;
        Ok(piece((bytes, frame)))
    }

    /// The size that the next chunk claims, which is how much a step would have to check.
    pub(in crate::read) fn chunk_size(&mut self) -> Result<usize, Error> {
        let head = Head::read(exactly(&mut self.source, self.position, HEAD_SIZE)?);
        Ok(head.at(self.position)?.size)
    }

    /// Reads the `size` bytes of pages that the last step passed over.
    pub(in crate::read) fn read_pages(&mut self, size: usize) -> Result<(), Error> {
        exactly(&mut self.source, self.position - size as u64, size).map(drop)
    }

    fn chunk(&mut self, tag: u32) -> Result<(&[u8], Frame<'_>), Error> {
        let (position, size) = (self.position, self.chunk_size()?);
        let bytes = exactly(&mut self.source, position, size)?;
        let chunk = Chunk::read(bytes, tag).at(position)?;
        let mut frame = Frame::Chunk(chunk);
        if chunk.entry.kind == Kind::Paged {
            let (offset, block) = PagedBlock::read_head(chunk.payload).at(position)?;
            self.position += block.size as u64;
            frame = Frame::Paged(chunk, offset, block);
        }
        self.position += size as u64;
        self.tag = (!chunk.entry.kind.ends_member()).then_some(tag);
        Ok((bytes, frame))
    }
}

fn exactly(source: &mut (impl Source + ?Sized), position: u64, len: usize) -> Result<&[u8], Error> {
    if source.peek(position, len)?.len() < len {
        // A step over pages can lead past the end.
        return Err(Fault(CUT_SHORT).at(position.min(source.end())));
    }
    source.peek(position, len)
}
