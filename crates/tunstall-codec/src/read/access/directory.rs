//! The members and records of a file, and finding a block through their indexes.

use super::cache::Cache;
use super::tree::{BlockPlace, Child, Leaf, Origin, Place, Tree, holding};
use crate::error::{Error, Fault, Locate, require};
use crate::format::chunk::{Chunk, Entry, Kind};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::index::{INVALID_INDEX, MISPLACED_MEMBER};
use crate::format::node::Node;
use crate::format::record::Record;
use crate::format::top::LastChunk;
use crate::read::walk::{Order, Series};
use crate::storage::{Storage, fetch};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) enum Framing {
    Chunks(Header),
    Record(Record),
}

/// A member of chunks, or a record.
pub(super) struct ListedMember {
    pub(super) framing: Framing,
    /// Where it starts in the file and in the original.
    pub(super) position: u64,
    start: u64,
    /// Where its series starts in the original.
    pub(super) series_start: u64,
    /// Where its index or root lies in the file.
    pub(super) top_extent: Range<u64>,
    pub(super) top: Tree,
}

/// A block, with what lists it.
#[derive(Clone, Copy)]
pub(super) struct FoundBlock<'a> {
    pub(super) member: &'a ListedMember,
    pub(super) leaf: &'a Leaf,
    pub(super) place: &'a BlockPlace,
}

#[derive(Default)]
pub(super) struct Directory {
    /// The length of the file, and of the original.
    pub(super) size: u64,
    pub(super) len: u64,
    pub(super) members: Vec<ListedMember>,
    series: Series,
}

impl Directory {
    /// For a file of `size` bytes, whose members have yet to be added.
    pub(super) fn new(size: u64) -> Self {
        Self {
            size,
            ..Self::default()
        }
    }

    /// Adds the member with this `header`, whose `last` chunk lies at `top_start` in the file.
    pub(super) fn add_member(
        &mut self,
        header: Header,
        last: &Chunk,
        top_start: u64,
        cache: &Cache,
    ) -> Result<(), Fault> {
        let top = LastChunk::read(last, top_start)?;
        let top_extent = top_start..top_start + last.entry.size as u64;
        let in_series = self.series.start_member(&header)?;
        let position = top_extent.start - top.distance();
        let origin = Origin {
            position: position + HEADER_SIZE as u64,
            offset: self.len - in_series,
        };
        let (len, top) = match top {
            LastChunk::Index(index) => {
                require(Kind::Index.belongs_to(header.version), INVALID_INDEX)?;
                require(index.start == in_series, MISPLACED_MEMBER)?;
                self.series.end_member(index.sequel(header.tag));
                let tree = Tree::of_index(&index, header.block_size, origin, cache)?;
                (index.len, tree)
            }
            LastChunk::Root(root) => {
                let is_sound = Kind::Root.belongs_to(header.version) && root.start == in_series;
                require(is_sound, INVALID_INDEX)?;
                self.series.end_member(root.sequel(header.tag));
                (root.len, Tree::of_node(root, top_start, origin, cache)?)
            }
        };
        self.members.push(ListedMember {
            framing: Framing::Chunks(header),
            position,
            start: self.len,
            series_start: origin.offset,
            top_extent,
            top,
        });
        self.len = self.len.checked_add(len).ok_or(Fault(INVALID_INDEX))?;
        Ok(())
    }

    pub(super) fn add_record(&mut self, record: Record, position: u64) -> Result<(), Fault> {
        self.series.admit_record()?;
        let entry = Entry {
            kind: Kind::Block,
            size: record.size,
            check: 0,
        };
        let extent = self.len..self.len + record.len as u64;
        self.len = extent.end;
        self.members.push(ListedMember {
            framing: Framing::Record(record),
            position,
            start: extent.start,
            series_start: extent.start,
            top_extent: 0..0,
            top: Tree::Leaf(Leaf {
                blocks: vec![BlockPlace::in_one_piece(extent, Place { position, entry })],
                ..Leaf::default()
            }),
        });
        Ok(())
    }

    /// Checks that the file may end after the members so far.
    pub(super) fn end_file(self) -> Result<Self, Error> {
        self.series.end_file().at(self.size)?;
        Ok(self)
    }

    #[inline]
    pub(super) fn check_range(&self, &Range { start, end }: &Range<u64>) -> Result<(), Error> {
        let len = self.len;
        if start > end || end > len {
            return Err(Error::OutOfRange { start, end, len });
        }
        Ok(())
    }

    /// The block that holds `offset`, which lies within the original.
    #[inline]
    pub(super) fn find(
        &self,
        offset: u64,
        storage: &dyn Storage,
        cache: &Cache,
    ) -> Result<FoundBlock<'_>, Error> {
        let member = &self.members[self.members.partition_point(|it| it.start <= offset) - 1];
        let mut tree = &member.top;
        loop {
            match tree {
                Tree::Branch(children) => {
                    let child = holding(children, offset, |it| it.start..it.start + it.link.len);
                    tree = member.open(child, storage, cache)?;
                }
                Tree::Leaf(leaf) => {
                    let place = holding(&leaf.blocks, offset, |it| it.extent.clone());
                    return Ok(FoundBlock {
                        member,
                        leaf,
                        place,
                    });
                }
            }
        }
    }
}

impl ListedMember {
    /// The chunk at `place`, if `bytes` are the one that the index lists there.
    pub(super) fn chunk<'a>(
        &self,
        place: Place,
        bytes: &'a [u8],
        misplaced: &'static str,
    ) -> Result<Chunk<'a>, Fault> {
        let Framing::Chunks(header) = self.framing else {
            return Err(Fault(INVALID_INDEX));
        };
        let chunk = Chunk::read(bytes, header.tag)?;
        require(chunk.entry == place.entry, misplaced)?;
        Ok(chunk)
    }

    /// Checks that a walk from its header found its root at `position`.
    pub(super) fn require_end(&self, position: u64) -> Result<(), Fault> {
        require(position == self.top_extent.start, INVALID_INDEX)
    }

    /// What checks a walk from its header.
    pub(super) fn order(&self) -> Order {
        match self.framing {
            Framing::Chunks(header) => Order::at_member(&header, self.start - self.series_start),
            Framing::Record(_) => Order::default(),
        }
    }

    pub(super) fn version(&self) -> u8 {
        match self.framing {
            Framing::Chunks(header) => header.version,
            Framing::Record(record) => record.version,
        }
    }

    /// What a node of this member's index lists.
    #[inline]
    pub(super) fn open<'a>(
        &self,
        child: &'a Child,
        storage: &dyn Storage,
        cache: &Cache,
    ) -> Result<&'a Tree, Error> {
        child
            .tree
            .get_or_try_init(|| self.load(child, storage, cache).map(Box::new))
    }

    #[cold]
    fn load(&self, child: &Child, storage: &dyn Storage, cache: &Cache) -> Result<Tree, Error> {
        let &Child { position, link, .. } = child;
        let bytes = fetch(storage, position, link.entry.size)?;
        let entry = link.entry;
        let chunk = self.chunk(Place { position, entry }, &bytes, INVALID_INDEX);
        let node = Node::read(&chunk.at(position)?, link.stretch).at(position)?;
        let is_as_listed = (node.level, node.start)
            == (child.level, child.start - self.series_start)
            && (node.len, node.stretch) == (link.len, link.stretch);
        require(is_as_listed, INVALID_INDEX).at(position)?;
        let origin = Origin {
            position: self.position + HEADER_SIZE as u64,
            offset: self.series_start,
        };
        Tree::of_node(node, position, origin, cache).at(position)
    }
}
