//! Where a walker's bytes come from: storage, or a stream.

use crate::error::Error;
use crate::storage::{Storage, fetch_up_to};
use std::borrow::Cow;
use std::io::Read;

/// With this, one fetch is enough for most heads.
const READ_AHEAD: usize = 256;

pub(in crate::read) trait Source {
    /// The `len` bytes from `position` on, or fewer if the file ends.
    fn peek(&mut self, position: u64, len: usize) -> Result<&[u8], Error>;

    /// Where the file ends, if a peek has come short.
    fn end(&self) -> u64;
}

pub(in crate::read) struct StorageSource<'a> {
    storage: &'a dyn Storage,
    size: u64,
    /// The last bytes that were fetched, and their position.
    fetched: Cow<'a, [u8]>,
    start: u64,
}

impl<'a> StorageSource<'a> {
    pub(in crate::read) fn new(storage: &'a dyn Storage, size: u64) -> Self {
        Self {
            storage,
            size,
            fetched: Cow::default(),
            start: 0,
        }
    }
}

impl Source for StorageSource<'_> {
    fn peek(&mut self, position: u64, len: usize) -> Result<&[u8], Error> {
        if position < self.start || position + len as u64 > self.start + self.fetched.len() as u64 {
            self.fetched = fetch_up_to(self.storage, self.size, position, len.max(READ_AHEAD))?;
            self.start = position;
        }
        let bytes = &self.fetched[(position - self.start) as usize..];
        Ok(&bytes[..len.min(bytes.len())])
    }

    fn end(&self) -> u64 {
        self.size
    }
}

/// Keeps what it has read until told to forget it. It never reads ahead, since on a pipe that stays
/// open no byte may ever follow a complete file.
pub(in crate::read) struct StreamSource<R: ?Sized> {
    /// The position in the file of the first byte that is kept.
    start: u64,
    kept: Vec<u8>,
    pub(in crate::read) input: R,
}

impl<R> StreamSource<R> {
    pub(in crate::read) fn new(input: R) -> Self {
        let (start, kept) = (0, Vec::new());
        Self { start, kept, input }
    }
}

impl StreamSource<dyn Read + '_> {
    /// The position in the file of the first byte that is kept, and those bytes.
    pub(in crate::read) fn kept(&self) -> (u64, &[u8]) {
        (self.start, &self.kept)
    }

    pub(in crate::read) fn forget(&mut self) {
        self.start += self.kept.len() as u64;
        self.kept.clear();
    }
}

impl Source for StreamSource<dyn Read + '_> {
    fn peek(&mut self, position: u64, len: usize) -> Result<&[u8], Error> {
        let skip = (position - self.start) as usize;
        let missing = (skip + len).saturating_sub(self.kept.len());
        self.kept.reserve(missing);
        let mut input = (&mut self.input).take(missing as u64);
        input.read_to_end(&mut self.kept).map_err(Error::Io)?;
        Ok(&self.kept[skip..self.kept.len().min(skip + len)])
    }

    fn end(&self) -> u64 {
        self.start + self.kept.len() as u64
    }
}
