//! Looking for sound pieces in a damaged file, with a limit on the work that is done in vain.

use crate::error::Error;
use crate::format::chunk::{Chunk, HEAD_SIZE};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::record::{RECORD_HEAD, Record};
use crate::read::walk::{Frame, StorageSource, Walker};
use crate::storage::{Storage, fetch_up_to};
use std::borrow::Cow;

/// How much is searched at once.
const WINDOW: usize = 1 << 14;
/// What it costs to look at anything at all, as bytes checked.
pub(super) const COST_OF_A_TRY: u64 = 256;

pub(super) type StorageWalker<'a> = Walker<StorageSource<'a>>;

/// `None` for damage. Other errors, such as those of the storage, end a salvage.
pub(super) fn unless_damaged<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(Error::Corrupt { .. } | Error::NotTunstall) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) struct Scanner<'a> {
    storage: &'a dyn Storage,
    pub(super) size: u64,
    /// How many more bytes may be checked in vain, so that no file makes the search quadratic.
    pub(super) budget: u64,
    /// The same for mending records, whose end does not stop the search.
    pub(super) mending_budget: u64,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(storage: &'a dyn Storage) -> Result<Self, Error> {
        let size = storage.size()?;
        let budget = size.saturating_mul(64).saturating_add(4 << 30);
        Ok(Self {
            storage,
            size,
            budget,
            mending_budget: budget,
        })
    }

    /// Up to `len` bytes from `position` on.
    pub(super) fn peek(&self, position: u64, len: usize) -> Result<Cow<'a, [u8]>, Error> {
        fetch_up_to(self.storage, self.size, position, len)
    }

    /// An index that lists more bytes than this is forged, and would take much memory.
    pub(super) fn most_listed(&self) -> u64 {
        self.size.saturating_mul(4).saturating_add(16 << 20)
    }

    /// Takes `bytes` from the budget, and tells whether any is left.
    pub(super) fn spend(&mut self, bytes: u64) -> bool {
        self.budget = self.budget.saturating_sub(bytes);
        self.budget > 0
    }

    pub(super) fn header(&self, position: u64) -> Result<Option<Header>, Error> {
        Ok(Header::read(&self.peek(position, HEADER_SIZE)?, position).ok())
    }

    /// Whether a record whose checksum is right starts at `position`.
    pub(super) fn is_record(&mut self, position: u64) -> Result<bool, Error> {
        let Some(record) = Record::peek(&self.peek(position, RECORD_HEAD)?) else {
            return Ok(false);
        };
        Ok(self.spend(record.size as u64) && record.is_sealed(&self.peek(position, record.size)?))
    }

    /// As [`Walker::new`].
    pub(super) fn walk_from(&self, position: u64, tag: Option<u32>) -> StorageWalker<'a> {
        Walker::new(StorageSource::new(self.storage, self.size), position, tag)
    }

    /// The walker's next chunk, if that is sound.
    pub(super) fn next_chunk<'w>(
        &mut self,
        walker: &'w mut StorageWalker<'a>,
    ) -> Result<Option<Chunk<'w>>, Error> {
        let size = unless_damaged(walker.chunk_size())?.map(|size| size as u64);
        let Some(size) = size.filter(|&size| size <= self.budget) else {
            return Ok(None);
        };
        let piece = unless_damaged(walker.next())?.flatten();
        match piece.map(|piece| piece.frame) {
            Some(Frame::Chunk(chunk) | Frame::Paged(chunk, ..)) => Ok(Some(chunk)),
            _ => {
                self.spend(size);
                Ok(None)
            }
        }
    }

    /// Whether a sound chunk with this `tag` starts at `position`.
    pub(super) fn is_chunk(&mut self, position: u64, tag: u32) -> Result<bool, Error> {
        let mut walker = self.walk_from(position, Some(tag));
        Ok(self.next_chunk(&mut walker)?.is_some())
    }

    /// The first position from `start` on whose next eight bytes `accept` takes.
    pub(super) fn search(
        &mut self,
        start: u64,
        mut accept: impl FnMut(&mut Self, u64, &[u8]) -> Result<bool, Error>,
    ) -> Result<Option<u64>, Error> {
        if self.budget == 0 {
            return Ok(None);
        }
        for base in (start..self.size).step_by(WINDOW) {
            let window = self.peek(base, WINDOW + HEAD_SIZE - 1)?;
            for (bytes, position) in window.windows(HEAD_SIZE).zip(base..) {
                if accept(self, position, bytes)? {
                    return Ok(Some(position));
                }
            }
        }
        Ok(None)
    }
}
