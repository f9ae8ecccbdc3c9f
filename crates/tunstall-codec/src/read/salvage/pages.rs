//! Writing the sound pages of a damaged member.
//!
//! A block is described twice, by its head and by a leaf of the index, and either is enough. A
//! page's checksum holds only at its own place in its own block, so any position is safe to try.

use super::codes::FoundCodes;
use super::member::FoundChunk;
use super::scanner::{COST_OF_A_TRY, unless_damaged};
use super::state::Rescue;
use crate::error::Error;
use crate::format::VERSION;
use crate::format::chunk::{Chunk, Kind};
use crate::format::node::{Item, Node};
use crate::format::paged::PagedBlock;
use crate::read::pages::ReadyPages;
use crate::read::scratch::ReadBuffers;
use std::collections::BTreeMap;

/// What is known of the block at some offset.
#[derive(Default)]
struct Traces<'a> {
    /// Its description in a leaf.
    listed: Option<Vec<u8>>,
    head: Option<&'a FoundChunk>,
    /// Where its first page may start in the file. After a loss of bytes that can be before the
    /// file does, so these wrap.
    starts: Vec<u64>,
}

/// What the sound leaves of an index list.
#[derive(Default)]
struct Leaves<'a> {
    blocks: BTreeMap<u64, Traces<'a>>,
    /// The checksum of each code, by its number.
    codes: BTreeMap<usize, u32>,
}

impl Rescue<'_> {
    /// Writes the pages of a member that begins at `origin` in the original.
    pub(super) fn paged_member(
        &mut self,
        origin: u64,
        chunks: &[FoundChunk],
        tag: u32,
    ) -> Result<(), Error> {
        let Leaves { mut blocks, codes } = self.read_leaves(chunks, tag)?;
        let is_listed = |number, check| codes.get(&number).is_none_or(|&listed| listed == check);
        let mut codes = FoundCodes::new(self, (chunks, tag, VERSION), is_listed)?;
        for (at, chunk) in chunks.iter().enumerate() {
            if let (Kind::Paged, Some(extent)) = (chunk.entry.kind, &chunk.extent) {
                let first_page = chunk.position + chunk.entry.size as u64;
                let traces = blocks.entry(extent.start).or_default();
                traces.head.get_or_insert(chunk);
                // After bytes were lost or added, the later pages lie right before the next chunk.
                traces.starts.push(first_page);
                if let Some(next) = chunks.get(at + 1) {
                    let start = (next.position + first_page).wrapping_sub(chunk.end);
                    traces.starts.push(start);
                }
            }
        }
        let (mut scratch, mut listed_end) = (ReadBuffers::default(), 0);
        for (offset, traces) in blocks {
            let bytes;
            let block = match (&traces.listed, traces.head) {
                (Some(description), _) => {
                    let block = PagedBlock::reread(description);
                    listed_end = offset + block.len as u64;
                    Some(block)
                }
                (None, Some(head)) if offset >= listed_end => {
                    bytes = self.scanner.peek(head.position, head.entry.size)?;
                    let chunk = Chunk::read(&bytes, tag);
                    let head = chunk.and_then(|it| PagedBlock::read_head(it.payload));
                    head.ok().map(|(_, block)| block)
                }
                _ => None,
            };
            let mut starts = traces.starts;
            starts.dedup();
            if let Some(block) = block.filter(|_| self.is_plausible(origin + offset)) {
                self.paged_block(origin + offset, &block, &starts, &mut codes, &mut scratch)?;
            }
        }
        Ok(())
    }

    fn read_leaves<'c>(&mut self, chunks: &[FoundChunk], tag: u32) -> Result<Leaves<'c>, Error> {
        let mut listed = Leaves::default();
        let mut room = self.scanner.most_listed();
        let is_node = |chunk: &&FoundChunk| matches!(chunk.entry.kind, Kind::Node | Kind::Root);
        for chunk in chunks.iter().filter(is_node) {
            let bytes = self.scanner.peek(chunk.position, chunk.entry.size)?;
            let Ok(node) = Chunk::read(&bytes, tag).and_then(|it| Node::read(&it, room)) else {
                continue;
            };
            let (mut offset, mut left) = (node.start, node.stretch);
            for item in node.items {
                let size = item.size();
                let position = |head| (chunk.position + head as u64).wrapping_sub(left);
                match item {
                    Item::Block {
                        head_size,
                        len,
                        description,
                        ..
                    } => {
                        let traces = listed.blocks.entry(offset).or_default();
                        offset += len as u64;
                        traces.starts.push(position(head_size));
                        traces.listed.get_or_insert_with(|| description.to_vec());
                    }
                    Item::Code { number, entry } | Item::EarlierCode { number, entry, .. } => {
                        listed.codes.entry(number).or_insert(entry.check);
                    }
                    Item::Repair(_) => {}
                }
                (left, room) = (left - size, room - size);
            }
        }
        Ok(listed)
    }

    /// Writes each page of the `block` at `offset` in the original that is sound from one of `starts`.
    fn paged_block(
        &mut self,
        offset: u64,
        block: &PagedBlock,
        starts: &[u64],
        codes: &mut FoundCodes,
        scratch: &mut ReadBuffers,
    ) -> Result<(), Error> {
        let (mut ready, mut end) = (None, 0);
        for page in 0..block.sizes.count() {
            let (stretch, extent) = (end..end + block.sizes.of(page), block.extent(page));
            end = stretch.end;
            for start in starts {
                if offset + (extent.start as u64) < self.output.report.len {
                    break;
                }
                let position = start.wrapping_add(stretch.start as u64);
                let bytes = self.scanner.peek(position, stretch.len())?;
                if bytes.len() < stretch.len() || block.unseal(page, &bytes).is_err() {
                    if self.scanner.spend(bytes.len() as u64 + COST_OF_A_TRY) {
                        continue;
                    }
                    return Ok(());
                }
                if ready.is_none() {
                    let decoder_for =
                        |code, plane| codes.decoder_for(&mut self.scanner, (code, plane), position);
                    ready = unless_damaged(ReadyPages::new(block, position, decoder_for))?;
                }
                let Some(ready) = &ready else {
                    return Ok(());
                };
                self.output.options.admit(offset + extent.end as u64)?;
                let out = scratch.decoded.room(extent.len());
                let workspace = &mut scratch.workspace;
                let means = (self.kernel, self.output.options.base.as_ref());
                let matches = &mut self.base_matches;
                match unless_damaged(ready.read(means, block, &bytes, extent.start, out, workspace))
                {
                    Ok(Some(())) => {
                        matches.found +=
                            u64::from(block.extension.is_some_and(|it| it.base.is_some()));
                        self.output.write_at(offset + extent.start as u64, out)?;
                    }
                    Ok(None) => {}
                    Err(error) if error.blames_base() => {
                        matches.missed += 1;
                        matches.first_miss.get_or_insert(error);
                    }
                    Err(error) => return Err(error),
                }
                break;
            }
        }
        Ok(())
    }
}
