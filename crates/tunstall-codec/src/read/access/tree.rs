//! A member's index in memory: where its chunks lie, and which part of the original each block
//! holds. A record, and a member of version 1, is a single leaf.

use super::cache::{Cache, CodeSlot, Slot};
use crate::error::{Fault, require};
use crate::format::chunk::{Entry, Kind};
use crate::format::index::{ChunkIndex, INVALID_INDEX};
use crate::format::node::{Item, Link, Node};
use crate::format::paged::PagedBlock;
use once_cell::race::OnceBox;
use std::ops::Range;
use std::sync::Arc;

pub(super) enum Tree {
    Leaf(Leaf),
    Branch(Vec<Child>),
}

/// A node that is fetched when a read first needs it.
pub(super) struct Child {
    /// Where the original under it starts.
    pub(super) start: u64,
    pub(super) position: u64,
    pub(super) link: Link,
    pub(super) level: usize,
    /// No thread waits for another to fill this cell, so a fork cannot leave it stuck.
    pub(super) tree: OnceBox<Tree>,
}

#[derive(Default)]
pub(super) struct Leaf {
    /// Its node's bytes, which describe its blocks.
    pub(super) payload: Vec<u8>,
    pub(super) blocks: Vec<BlockPlace>,
    /// By rising number.
    pub(super) codes: Vec<CodePlace>,
    pub(super) repairs: Vec<Place>,
}

/// Where a chunk lies in the file, and what the index lists of it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) position: u64,
    pub(super) entry: Entry,
}

pub(super) struct CodePlace {
    pub(super) number: usize,
    pub(super) place: Place,
    /// Whether an earlier leaf lists it too.
    pub(super) is_earlier: bool,
    pub(super) slot: Arc<CodeSlot>,
}

pub(super) struct BlockPlace {
    /// The part of the original that it holds.
    pub(super) extent: Range<u64>,
    /// Where its head, chunk or record starts in the file.
    pub(super) position: u64,
    pub(super) body: BlockBody,
}

pub(super) enum BlockBody {
    /// The size of its head, and where its description lies in the leaf's payload.
    Pages(u32, Range<u32>),
    /// A chunk of version 1 or a record, and all its original once a part of that has been read.
    Piece(Entry, Arc<Slot<Vec<u8>>>),
}

impl BlockPlace {
    pub(super) fn in_one_piece(extent: Range<u64>, Place { position, entry }: Place) -> Self {
        Self {
            extent,
            position,
            body: BlockBody::Piece(entry, Arc::default()),
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        (self.extent.end - self.extent.start) as usize
    }
}

/// Where a member's chunks start in the file, and its original in that of the file.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) position: u64,
    pub(super) offset: u64,
}

impl Tree {
    /// What the `node` at `end` lists. Its stretch lies within its member.
    pub(super) fn of_node(
        node: Node,
        end: u64,
        origin: Origin,
        cache: &Cache,
    ) -> Result<Self, Fault> {
        let (mut start, mut position) = (origin.offset + node.start, end - node.stretch);
        if let Some(level) = node.level.checked_sub(1) {
            let child = |link: Link| {
                let child = Child {
                    start,
                    position: position + link.stretch,
                    link,
                    level,
                    tree: OnceBox::new(),
                };
                (start, position) = (start + link.len, child.position + link.entry.size as u64);
                child
            };
            return Ok(Self::Branch(node.links.into_iter().map(child).collect()));
        }
        let mut leaf = Leaf {
            payload: node.payload.to_vec(),
            blocks: Vec::with_capacity(node.items.len()),
            ..Leaf::default()
        };
        for item in node.items {
            let size = item.size();
            match item {
                Item::Block {
                    head_size,
                    len,
                    description,
                    ..
                } => {
                    let extent = start..start + len as u64;
                    start = extent.end;
                    let at = description.as_ptr().addr() - node.payload.as_ptr().addr();
                    let place = at as u32..(at + description.len()) as u32;
                    let body = BlockBody::Pages(head_size as u32, place);
                    leaf.blocks.push(BlockPlace {
                        extent,
                        position,
                        body,
                    });
                }
                Item::Code { number, entry } => {
                    leaf.add_code(number, Place { position, entry }, false, cache)
                }
                Item::Repair(entry) => leaf.repairs.push(Place { position, entry }),
                Item::EarlierCode {
                    number,
                    entry,
                    distance,
                } => {
                    let start = origin.position + distance;
                    require(start + entry.size as u64 <= position, INVALID_INDEX)?;
                    let place = Place {
                        position: start,
                        entry,
                    };
                    leaf.add_code(number, place, true, cache);
                }
            }
            position += size;
        }
        leaf.codes.sort_unstable_by_key(|code| code.number);
        Ok(Self::Leaf(leaf))
    }

    /// What the `index` of a member of version 1 lists.
    pub(super) fn of_index(
        index: &ChunkIndex,
        block_size: usize,
        origin: Origin,
        cache: &Cache,
    ) -> Result<Self, Fault> {
        let (mut leaf, mut position) = (Leaf::default(), origin.position);
        let mut left = origin.offset + index.start..origin.offset + index.end();
        for &entry in &index.entries {
            let place = Place { position, entry };
            position += entry.size as u64;
            match entry.kind {
                Kind::Block => {
                    require(!left.is_empty(), INVALID_INDEX)?;
                    let extent = left.start..left.end.min(left.start + block_size as u64);
                    left.start = extent.end;
                    leaf.blocks.push(BlockPlace::in_one_piece(extent, place));
                }
                Kind::Code => leaf.add_code(leaf.codes.len(), place, false, cache),
                _ => leaf.repairs.push(place),
            }
        }
        require(left.is_empty(), INVALID_INDEX)?;
        Ok(Self::Leaf(leaf))
    }
}

impl Leaf {
    /// The description of one of its blocks and where its first page starts, if it has pages.
    #[inline]
    pub(super) fn pages_of(&self, place: &BlockPlace) -> Option<(PagedBlock<'_>, u64)> {
        let BlockBody::Pages(head_size, Range { start, end }) = place.body else {
            return None;
        };
        let block = PagedBlock::reread(&self.payload[start as usize..end as usize]);
        Some((block, place.position + u64::from(head_size)))
    }

    fn add_code(&mut self, number: usize, place: Place, is_earlier: bool, cache: &Cache) {
        let slot = cache.code_slot(place.position);
        self.codes.push(CodePlace {
            number,
            place,
            is_earlier,
            slot,
        });
    }
}

/// The one of the `items` that holds `offset`. Their parts of the original follow one another.
#[inline]
pub(super) fn holding<T>(items: &[T], offset: u64, extent: impl Fn(&T) -> Range<u64>) -> &T {
    // Most are as long as the first, and a search would miss the cache at each step.
    let first = extent(&items[0]);
    let guess = (offset - first.start) / (first.end - first.start).max(1);
    match items.get(guess as usize) {
        Some(item) if extent(item).contains(&offset) => item,
        _ => &items[items.partition_point(|item| extent(item).start <= offset) - 1],
    }
}
