//! Fetching, checking and decoding the blocks and codes of an open file.

use super::cache::{Cache, CodeSlot, Held};
use super::directory::{Directory, FoundBlock, Framing, ListedMember};
use super::open::read_directory;
use super::tree::{BlockBody, CodePlace, Place};
use crate::base::Base;
use crate::coder::{PlaneDecoder, PlaneSize};
use crate::error::{Error, Fault, Locate, require};
use crate::format::block::{Block, MISPLACED};
use crate::format::chunk::Entry;
use crate::format::code::{CodeSource, MISPLACED_CODE, UNKNOWN_CODE, read_code};
use crate::format::paged::PagedBlock;
use crate::kernel::Kernel;
use crate::process::HomeProcess;
use crate::read::block::ReadyBlock;
use crate::read::code::CheckedCode;
use crate::read::options::DecodeOptions;
use crate::read::pages::ReadyPages;
use crate::read::scratch::{Buffer, Workspace};
use crate::saved::SavedCode;
use crate::storage::{Storage, fetch, fetch_with};
use crate::workers::Workers;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub(super) struct OpenFile<S: ?Sized> {
    pub(super) directory: Directory,
    pub(super) saved: Option<SavedCode>,
    base: Option<Base>,
    pub(super) kernel: Kernel,
    pub(super) cache: Cache,
    pub(super) workers: Workers,
    pub(super) storage: S,
}

/// Reads go through this type, so that they are compiled once, and not for each type of storage.
pub(super) type AnyFile<'a> = OpenFile<dyn Storage + 'a>;

/// Where a read finds the pages that it needs.
pub(super) enum Fetched<'a> {
    /// At the start of these bytes.
    Already(&'a [u8]),
    /// In the storage, with this as room for them.
    Into(&'a mut Buffer),
}

impl FoundBlock<'_> {
    /// Where the pages lie that hold the block's bytes in `wanted`. `None` if it has no pages.
    #[inline]
    pub(super) fn stretch(&self, wanted: &Range<usize>) -> Option<Range<u64>> {
        let (block, position) = self.leaf.pages_of(self.place)?;
        Some(stretch(&block, position, wanted))
    }
}

/// As [`FoundBlock::stretch`], for a block whose first page starts at `position`.
#[inline]
fn stretch(block: &PagedBlock, position: u64, wanted: &Range<usize>) -> Range<u64> {
    let Range { start, end } = block.stretch(block.pages_for(wanted));
    position + start..position + end
}

impl<S: Storage> OpenFile<S> {
    pub(super) fn new(
        storage: S,
        options: &DecodeOptions,
        home: HomeProcess,
    ) -> Result<Self, Error> {
        let cache = Cache::new(options.memory_budget, home);
        let directory = read_directory(&storage, &cache)?;
        options.admit(directory.len)?;
        Ok(Self {
            saved: options.code.clone(),
            base: options.base.clone(),
            kernel: options.chosen_kernel()?,
            cache,
            directory,
            workers: Workers::new(options.threads),
            storage,
        })
    }
}

impl AnyFile<'_> {
    /// The block that holds `offset`, which lies within the original.
    #[inline]
    pub(super) fn find(&self, offset: u64) -> Result<FoundBlock<'_>, Error> {
        self.directory.find(offset, &self.storage, &self.cache)
    }

    /// The bytes of a [stretch](FoundBlock::stretch), or none if there is none.
    #[inline]
    pub(super) fn fetch_pages<'a>(
        &'a self,
        stretch: Option<Range<u64>>,
        buffer: &'a mut Buffer,
    ) -> Result<&'a [u8], Error> {
        stretch.map_or(Ok(&[]), |Range { start, end }| {
            let len = (end - start) as usize;
            fetch_with(&self.storage, start, len, || buffer.room(len))
        })
    }

    /// Fills `out`, which is not empty, with a block's bytes from `skip` on.
    #[inline]
    pub(super) fn read_in_block(
        &self,
        found: FoundBlock,
        fetched: Fetched,
        skip: usize,
        out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let Some((block, position)) = found.leaf.pages_of(found.place) else {
            return self.read_in_piece(found, skip, out, workspace);
        };
        let ready = ReadyPages::new(&block, position, |code, plane| {
            self.decoder_for(found, code, plane)
        })?;
        let pages = match fetched {
            Fetched::Already(pages) => pages,
            Fetched::Into(buffer) => {
                let stretch = stretch(&block, position, &(skip..skip + out.len()));
                self.fetch_pages(Some(stretch), buffer)?
            }
        };
        ready.read(
            (self.kernel, self.base.as_ref()),
            &block,
            pages,
            skip,
            out,
            workspace,
        )
    }

    /// The same for a block without pages.
    fn read_in_piece(
        &self,
        found: FoundBlock,
        skip: usize,
        out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let &BlockBody::Piece(entry, ref decoded) = &found.place.body else {
            unreachable!("the block has pages");
        };
        let mut decode = |out: &mut [u8]| {
            let (block, bytes) = self.ready_block(found, entry)?;
            block.decode(self.kernel, &bytes, workspace, out)
        };
        let len = found.place.len();
        if out.len() == len {
            return decode(out);
        }
        let make = |_| {
            let mut whole = vec![0; len];
            decode(&mut whole)?;
            Ok((Arc::new(whole), len))
        };
        let whole = self.cache.get(decoded, |_| true, make)?;
        out.copy_from_slice(&whole[skip..][..out.len()]);
        Ok(())
    }

    /// Fetches and checks a block that is in one piece, and finds its decoders.
    fn ready_block(
        &self,
        found: FoundBlock,
        entry: Entry,
    ) -> Result<(ReadyBlock, Cow<'_, [u8]>), Error> {
        let (member, position) = (found.member, found.place.position);
        let bytes = fetch(&self.storage, position, entry.size)?;
        if let Framing::Record(record) = &member.framing {
            record.check(&bytes, position)?;
            let saved = self.saved.as_ref();
            let ready = ReadyBlock::of_record(self.kernel, record, &bytes, position, saved)?;
            return Ok((ready, bytes));
        }
        let chunk = member.chunk(Place { position, entry }, &bytes, MISPLACED);
        let block = chunk.and_then(|it| Block::read(it.payload)).at(position)?;
        let start = member.series_start + block.offset;
        let is_in_place = (start..start + block.len as u64) == found.place.extent;
        require(is_in_place, MISPLACED).at(position)?;
        let decoder_for = |code, plane| Ok(self.decoder_for(found, code, plane)?.to_arc());
        let ready = ReadyBlock::new(&block, &bytes, position, decoder_for)?;
        drop(block);
        Ok((ready, bytes))
    }

    /// The decoder for a `plane` of a block that names the code of this `number`. One without a
    /// table is made anew if the plane pays for the table.
    #[inline]
    fn decoder_for(
        &self,
        found: FoundBlock,
        number: usize,
        plane: PlaneSize,
    ) -> Result<Held<PlaneDecoder>, Error> {
        let (codes, position) = (&found.leaf.codes, found.place.position);
        let code = codes.binary_search_by_key(&number, |code| code.number).ok();
        let code = code
            .map(|at| &codes[at])
            .filter(|code| code.place.position < position);
        let code = code.ok_or_else(|| Fault(UNKNOWN_CODE).at(position))?;
        let make = |old: Option<Arc<PlaneDecoder>>| {
            let mut checked = match old {
                Some(without_table) => CheckedCode::InFile(without_table),
                None => self.with_source(found.member, code, |source| {
                    Ok(self.check_code(&code.slot, source, code.place.position)?.0)
                })?,
            };
            let decoder = checked.decoder_for(self.kernel, plane);
            let memory = decoder.memory();
            Ok((decoder, memory))
        };
        let suits = |decoder: &PlaneDecoder| decoder.table_due(plane).is_none();
        self.cache.get(&code.slot, suits, make)
    }

    /// Fetches a code's chunk, and gives `take` its source with the member's version.
    pub(super) fn with_source<T>(
        &self,
        member: &ListedMember,
        &CodePlace { number, place, .. }: &CodePlace,
        take: impl FnOnce((u8, CodeSource)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let bytes = fetch(&self.storage, place.position, place.entry.size)?;
        let read = || {
            let (stated, source) = read_code(member.chunk(place, &bytes, MISPLACED_CODE)?.payload)?;
            require(stated == number, MISPLACED_CODE).map(|()| source)
        };
        take((member.version(), read().at(place.position)?))
    }

    /// Checks the code at `position`, and notes the size of its table in its `slot`.
    pub(super) fn check_code(
        &self,
        slot: &CodeSlot,
        source: (u8, CodeSource),
        position: u64,
    ) -> Result<(CheckedCode, usize), Error> {
        let (code, table_bytes) = CheckedCode::new(source, position, self.saved.as_ref())?;
        slot.history.store(table_bytes + 1, Relaxed);
        Ok((code, table_bytes))
    }
}
