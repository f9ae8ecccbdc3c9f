//! Checking that no piece of a file is missing, repeated or out of place.

use super::walker::Frame;
use crate::error::{Fault, require};
use crate::format::block::{Block, MISPLACED};
use crate::format::chunk::{Chunk, Kind};
use crate::format::code::{CodeSource, MISPLACED_CODE, UNKNOWN_CODE, read_code};
use crate::format::header::Header;
use crate::format::index::{ChunkIndex, INVALID_INDEX, MISPLACED_MEMBER, Sequel};
use crate::format::listing::Listing;
use crate::format::node::Node;
use crate::format::paged::PagedBlock;
use crate::format::record::Record;
use crate::format::{CUT_SHORT, FIRST_VERSION, MAX_CHUNKS};

const TOO_MANY: &str = "a member has too many chunks";

/// What a piece in its right place holds.
pub(in crate::read) enum Content<'a> {
    /// A header, a repair chunk or a node, none of which decoding needs.
    Nothing,
    /// Its number, and its source with its member's version.
    Code(usize, (u8, CodeSource<'a>)),
    /// No later block uses an earlier code.
    EndOfCodes,
    Block(Block<'a>),
    /// The head of a block, whose pages come next.
    Paged(PagedBlock<'a>),
    Record(Record),
    /// The index or root of the member with this header, which matches the chunks before it.
    End(Header, Chunk<'a>),
}

/// What the members so far ask of the next.
#[derive(Default)]
pub(in crate::read) struct Series(Option<Sequel>);

impl Series {
    /// Where the member with this `header` starts in the original of its series, if it may be next.
    pub(in crate::read) fn start_member(&self, header: &Header) -> Result<u64, Fault> {
        let continues =
            |sequel: Sequel| sequel.tag == header.tag && header.version == sequel.version;
        require(self.0.is_none_or(continues), MISPLACED_MEMBER)?;
        Ok(self.0.map_or(0, |sequel| sequel.start))
    }

    pub(in crate::read) fn end_member(&mut self, sequel: Option<Sequel>) {
        self.0 = sequel;
    }

    pub(in crate::read) fn admit_record(&self) -> Result<(), Fault> {
        require(self.0.is_none(), MISPLACED_MEMBER)
    }

    /// Checks that the file may end here.
    pub(in crate::read) fn end_file(&self) -> Result<(), Fault> {
        require(self.0.is_none(), CUT_SHORT)
    }
}

/// Takes every piece of a file in turn.
#[derive(Default)]
pub(in crate::read) struct Order {
    series: Series,
    member: Option<OpenMember>,
}

/// A member whose end has yet to come.
struct OpenMember {
    header: Header,
    codes: usize,
    /// What the index must say of the chunks so far: in version 1, and in later ones.
    index: ChunkIndex,
    listing: Listing,
}

impl Order {
    /// For a walk that begins at this header, whose member has this `start` in the original of its series.
    pub(in crate::read) fn at_member(&Header { version, tag, .. }: &Header, start: u64) -> Self {
        Self {
            series: Series(Some(Sequel {
                version,
                tag,
                start,
            })),
            member: None,
        }
    }

    pub(in crate::read) fn admit<'a>(&mut self, frame: Frame<'a>) -> Result<Content<'a>, Fault> {
        let member = self.member.as_mut().ok_or(Fault(MISPLACED_MEMBER));
        match frame {
            Frame::Header(header) => {
                let index = ChunkIndex {
                    start: self.series.start_member(&header)?,
                    ..ChunkIndex::default()
                };
                self.member = Some(OpenMember {
                    header,
                    codes: 0,
                    listing: Listing::starting_at(index.start),
                    index,
                });
                Ok(Content::Nothing)
            }
            Frame::Chunk(chunk) => {
                let member = member?;
                let content = member.admit(chunk)?;
                if let Content::End(header, last) = &content {
                    self.series.end_member(match last.entry.kind {
                        Kind::Root => Node::read(last, u64::MAX)?.sequel(header.tag),
                        _ => member.index.sequel(header.tag),
                    });
                    self.member = None;
                }
                Ok(content)
            }
            Frame::Paged(chunk, offset, block) => member?.admit_head(chunk, offset, block),
            Frame::Record(record) => {
                self.series.admit_record()?;
                Ok(Content::Record(record))
            }
        }
    }

    /// Whether no member or series is open.
    pub(in crate::read) fn is_between_files(&self) -> bool {
        self.member.is_none() && self.series.end_file().is_ok()
    }

    /// Checks that the file may end after the pieces so far.
    pub(in crate::read) fn end_file(&self) -> Result<(), Fault> {
        self.series.end_file()
    }
}

impl OpenMember {
    fn require_own(&self, chunk: &Chunk) -> Result<(), Fault> {
        let is_own = chunk.entry.kind.belongs_to(self.header.version);
        require(is_own, "a chunk belongs to another version of the format")
    }

    fn admit<'a>(&mut self, chunk: Chunk<'a>) -> Result<Content<'a>, Fault> {
        self.require_own(&chunk)?;
        let (version, entry) = (self.header.version, chunk.entry);
        let content = match entry.kind {
            Kind::Index => {
                let index = ChunkIndex::read(chunk.payload)?;
                self.index.continued = index.continued;
                require(index == self.index, INVALID_INDEX)?;
                return Ok(Content::End(self.header, chunk));
            }
            Kind::Root => {
                self.listing.admit(&chunk)?;
                return Ok(Content::End(self.header, chunk));
            }
            Kind::Node if self.listing.admit(&chunk)? => Content::EndOfCodes,
            Kind::Block => Content::Block(self.admit_block(Block::read(chunk.payload)?)?),
            Kind::Code => {
                let (number, source) = read_code(chunk.payload)?;
                require(number == self.codes, MISPLACED_CODE)?;
                self.codes += 1;
                Content::Code(number, (version, source))
            }
            Kind::Repair | Kind::Node | Kind::Paged => Content::Nothing,
        };
        match entry.kind {
            _ if version == FIRST_VERSION => self.index.entries.push(entry),
            Kind::Code => self.listing.add_code(entry),
            Kind::Repair => self.listing.add_repair(entry),
            _ => {}
        }
        let fits = self.index.entries.len() <= MAX_CHUNKS && self.listing.is_within_limits();
        require(fits, TOO_MANY)?;
        Ok(content)
    }

    fn admit_head<'a>(
        &mut self,
        chunk: Chunk,
        offset: u64,
        block: PagedBlock<'a>,
    ) -> Result<Content<'a>, Fault> {
        self.require_own(&chunk)?;
        require(
            block.version() <= self.header.version,
            "a block belongs to another version of the format",
        )?;
        require(offset == self.listing.original_len(), MISPLACED)?;
        self.listing.add_block(chunk.entry.size, &block)?;
        require(self.listing.is_within_limits(), TOO_MANY)?;
        Ok(Content::Paged(block))
    }

    fn admit_block<'a>(&mut self, block: Block<'a>) -> Result<Block<'a>, Fault> {
        let size = self.header.block_size;
        let follows_whole_blocks = self.index.len.is_multiple_of(size as u64);
        require(
            block.offset == self.index.end() && follows_whole_blocks && block.len <= size,
            MISPLACED,
        )?;
        let mut codes = block.parts.iter().filter_map(|part| part.code);
        require(codes.all(|code| code < self.codes), UNKNOWN_CODE)?;
        self.index.len += block.len as u64;
        Ok(block)
    }
}
