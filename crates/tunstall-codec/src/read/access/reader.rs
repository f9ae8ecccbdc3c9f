//! Ranges of the original, as reads of the blocks that hold them.

use super::directory::FoundBlock;
use super::file::{AnyFile, Fetched, OpenFile};
use super::info::Info;
use crate::error::Error;
use crate::process::HomeProcess;
use crate::read::options::DecodeOptions;
use crate::read::scratch::ReadBuffers;
use crate::storage::{InMemory, Storage};
use std::ops::{Bound, Range, RangeBounds};
use std::{fmt, io};

/// How much of a new vector is filled at once: what stays in the second-level cache after it is
/// zeroed, or with threads, enough blocks that few idle at the end of a batch.
const BATCH: u64 = 128 << 10;
const BATCH_PER_THREAD: u64 = 2 << 20;

/// Reads any range of the original, and touches only the pages that hold it.
///
/// Opening reads the top of the index. The rest of it, and each code, is loaded when a read first
/// needs it. After that, a short read is one fetch of a few KiB, which is checked before any of its
/// bytes are returned. Threads can share a reader. One waits for another only while that one loads
/// a code or a record that both need, so a [`Storage`] must not read from its own reader.
///
/// It also works in a forked child. If it had started threads of its own before the fork, the
/// child does all its work on the calling thread.
///
/// ```
/// use tunstall_codec::{Options, Reader, compress};
///
/// let data: Vec<u8> = (0..1_000_000u32).map(|at| at.trailing_zeros() as u8).collect();
/// let reader = Reader::new(compress(&data, &Options::new())?)?;
/// assert_eq!(reader.read_range(700_000..700_064)?, data[700_000..700_064]);
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
pub struct Reader<S> {
    file: OpenFile<S>,
}

impl<B: AsRef<[u8]> + Sync> Reader<InMemory<B>> {
    /// Opens compressed bytes that stay where they are, such as a memory map. For options, give
    /// [`with_options`](Self::with_options) an [`InMemory`].
    pub fn from_bytes(bytes: B) -> Result<Self, Error> {
        Self::new(InMemory(bytes))
    }
}

impl<S: Storage> Reader<S> {
    /// Opens compressed bytes: a slice, a vector, a [`File`](std::fs::File) or other [`Storage`].
    pub fn new(storage: S) -> Result<Self, Error> {
        Self::with_options(storage, &DecodeOptions::new())
    }

    /// Opens compressed bytes with options. A saved code or a base is needed only once data is read.
    pub fn with_options(storage: S, options: &DecodeOptions) -> Result<Self, Error> {
        Self::open(storage, options, HomeProcess::default())
    }

    pub(super) fn open(
        storage: S,
        options: &DecodeOptions,
        home: HomeProcess,
    ) -> Result<Self, Error> {
        OpenFile::new(storage, options, home).map(|file| Self { file })
    }

    pub(super) fn file(&self) -> &AnyFile<'_> {
        &self.file
    }

    /// The length of the original.
    pub fn len(&self) -> u64 {
        self.file.directory.len
    }

    /// Whether the original has no bytes.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Fills `out` with the original's bytes from `offset` on.
    pub fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        self.file().read_at(offset, out)
    }

    /// The original's bytes in `range`.
    pub fn read_range(&self, range: impl RangeBounds<u64>) -> Result<Vec<u8>, Error> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len().max(start),
        };
        self.file().read_range(start..end)
    }

    /// The original's bytes in each of the `ranges`, joined in the order given.
    ///
    /// The ranges may come in any order, and may overlap. Those that lie near each other are
    /// fetched together, and each page is decoded once.
    ///
    /// ```
    /// use tunstall_codec::{Options, Reader, compress};
    ///
    /// let table: Vec<u8> = (0..1_000_000u32).map(|at| at.trailing_zeros() as u8).collect();
    /// let reader = Reader::new(compress(&table, &Options::new())?)?;
    /// let rows = [907, 3, 907].map(|row| row * 1000..(row + 1) * 1000);
    /// assert_eq!(reader.read_many(&rows)?[1000..2000], table[3000..4000]);
    /// # Ok::<(), tunstall_codec::Error>(())
    /// ```
    pub fn read_many(&self, ranges: &[Range<u64>]) -> Result<Vec<u8>, Error> {
        let len = self.total_len(ranges)?;
        let mut out = reserve(len)?;
        out.resize(len as usize, 0);
        self.file().read_ranges(ranges, &mut out)?;
        Ok(out)
    }

    /// Writes what [`read_many`](Self::read_many) returns to the start of `out`.
    pub fn read_many_into(&self, ranges: &[Range<u64>], out: &mut [u8]) -> Result<(), Error> {
        let out = first_bytes(out, self.total_len(ranges)?)?;
        self.file().read_ranges(ranges, out)
    }

    fn total_len(&self, ranges: &[Range<u64>]) -> Result<u64, Error> {
        ranges.iter().try_fold(0u64, |total, range| {
            self.file.directory.check_range(range)?;
            Ok(total.saturating_add(range.end - range.start))
        })
    }

    /// Decodes everything into the start of `out`. Every call checks every checksum in the file,
    /// and the tables stay built from one call to the next, within the memory budget.
    pub fn read_all(&self, out: &mut [u8]) -> Result<(), Error> {
        let out = first_bytes(out, self.len())?;
        self.file().check_all_but_blocks()?;
        self.read_at(0, out)
    }

    /// Checks every byte of the file and decodes every block, keeping no output.
    pub fn verify(&self) -> Result<(), Error> {
        self.file().verify()
    }

    /// What the file holds. This reads all of the index and the codes.
    pub fn info(&self) -> Result<Info, Error> {
        Info::of(self.file())
    }
}

/// The bytes of the original, so that a reader can serve as a [`Base`](crate::Base).
impl<S: Storage> Storage for Reader<S> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len())
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        self.read_at(position, out).map_err(|error| match error {
            Error::OutOfRange { .. } => io::ErrorKind::UnexpectedEof.into(),
            other => other.into(),
        })
    }
}

impl AnyFile<'_> {
    fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        let range = offset..offset.saturating_add(out.len() as u64);
        self.directory.check_range(&range)?;
        if range.is_empty() {
            return Ok(());
        }
        let found = self.find(offset)?;
        if range.end > found.place.extent.end {
            return self.read_ranges(&[range], out);
        }
        let skip = (offset - found.place.extent.start) as usize;
        let scratch = &mut ReadBuffers::default();
        let pages = Fetched::Into(&mut scratch.fetched);
        self.read_in_block(found, pages, skip, out, &mut scratch.workspace)
    }

    fn read_range(&self, Range { start, end }: Range<u64>) -> Result<Vec<u8>, Error> {
        self.directory.check_range(&(start..end))?;
        // Memory is reserved now but touched only as blocks pass their checks.
        let (mut out, mut done) = (reserve(end - start)?, start);
        let batch = match self.workers.threads() as u64 {
            1 => BATCH,
            threads => BATCH_PER_THREAD * threads,
        };
        while done < end {
            let next = match end - done {
                left if left <= batch => end,
                _ => end.min(self.find(done + batch - 1)?.place.extent.end),
            };
            out.resize((next - start) as usize, 0);
            self.read_at(done, &mut out[(done - start) as usize..])?;
            done = next;
        }
        Ok(out)
    }

    fn verify(&self) -> Result<(), Error> {
        self.check_all_but_blocks()?;
        let (mut blocks, mut offset) = (Vec::new(), 0);
        while offset < self.directory.len {
            let found = self.find(offset)?;
            offset = found.place.extent.end;
            blocks.push(found);
        }
        let verify = |scratch: &mut ReadBuffers, found: FoundBlock| {
            let out = scratch.decoded.room(found.place.len());
            let pages = Fetched::Into(&mut scratch.fetched);
            self.read_in_block(found, pages, 0, out, &mut scratch.workspace)
        };
        self.workers.map(blocks, verify).into_iter().collect()
    }
}

/// An empty vector with room for the `needed` bytes.
fn reserve(needed: u64) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    match usize::try_from(needed).map(|len| out.try_reserve_exact(len)) {
        Ok(Ok(())) => Ok(out),
        _ => Err(Error::OutputTooLarge { needed, room: 0 }),
    }
}

fn first_bytes(out: &mut [u8], needed: u64) -> Result<&mut [u8], Error> {
    match out.len() as u64 {
        room if room < needed => Err(Error::OutputTooLarge { needed, room }),
        _ => Ok(&mut out[..needed as usize]),
    }
}

impl<S> fmt::Debug for Reader<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directory = &self.file.directory;
        formatter
            .debug_struct("Reader")
            .field("len", &directory.len)
            .field("compressed_bytes", &directory.size)
            .finish_non_exhaustive()
    }
}
