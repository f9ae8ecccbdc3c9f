//! A reader as [`Read`] and [`Seek`].

use super::reader::Reader;
use crate::error::Error;
use crate::storage::Storage;
use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

/// After this many bytes in a row, the caller is taken to be reading on.
const STEADY_RUN: usize = 4096;
/// A read of this many bytes gains little from a block that is kept for the next.
const DIRECT_READ: usize = 1 << 16;

/// A position in the original, from [`Reader::cursor`] or [`Reader::into_cursor`].
///
/// A read after a seek decodes only what it asks for. Reads that follow one another are served
/// from a decoded block.
pub struct Cursor<R> {
    reader: R,
    window: Window,
}

/// A position, and the last block that was decoded whole.
#[derive(Default)]
struct Window {
    position: u64,
    /// How many bytes have been read since the position last jumped.
    run: usize,
    /// Where `bytes` start in the original.
    start: u64,
    bytes: Vec<u8>,
}

impl<S: Storage> Reader<S> {
    /// A [`Read`] and [`Seek`] view of the original, at its start.
    pub fn cursor(&self) -> Cursor<&Self> {
        Cursor::new(self)
    }

    /// [`cursor`](Self::cursor) for a caller that does not keep the reader.
    pub fn into_cursor(self) -> Cursor<Self> {
        Cursor::new(self)
    }
}

impl<R: fmt::Debug> fmt::Debug for Cursor<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Cursor")
            .field("reader", &self.reader)
            .field("position", &self.window.position)
            .finish_non_exhaustive()
    }
}

impl<R> Cursor<R> {
    fn new(reader: R) -> Self {
        Self {
            reader,
            window: Window::default(),
        }
    }
}

impl Window {
    fn read(&mut self, reader: &Reader<impl Storage>, out: &mut [u8]) -> io::Result<usize> {
        let mut count = reader
            .len()
            .saturating_sub(self.position)
            .min(out.len() as u64) as usize;
        if count == 0 {
            return Ok(0);
        }
        let mut buffered =
            (self.start..self.start + self.bytes.len() as u64).contains(&self.position);
        if !buffered && self.run >= STEADY_RUN && count < DIRECT_READ {
            let block = &reader.file().find(self.position)?.place.extent;
            match reader.read_range(block.clone()) {
                Ok(bytes) => (self.bytes, self.start, buffered) = (bytes, block.start, true),
                // The damage may lie in a page that the caller never asks for.
                Err(Error::Corrupt { .. }) => self.run = 0,
                Err(error) => return Err(error.into()),
            }
        }
        if buffered {
            count = (&self.bytes[(self.position - self.start) as usize..]).read(out)?;
        } else {
            reader.read_at(self.position, &mut out[..count])?;
        }
        self.position += count as u64;
        self.run = self.run.saturating_add(count);
        Ok(count)
    }

    fn seek(&mut self, len: u64, target: SeekFrom) -> io::Result<u64> {
        let target = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(distance) => len.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        let target = target.ok_or_else(|| {
            io::Error::new(
                io::ErrorKind::InvalidInput,
                "cannot seek to a negative or overflowing position",
            )
        })?;
        if target != self.position {
            (self.position, self.run) = (target, 0);
        }
        Ok(target)
    }
}

macro_rules! read_and_seek {
    ($($reader:ty),*) => {$(
        impl<S: Storage> Read for Cursor<$reader> {
            fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
                self.window.read(&self.reader, out)
            }
        }

        impl<S: Storage> Seek for Cursor<$reader> {
            fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
                self.window.seek(self.reader.len(), target)
            }
        }
    )*};
}

read_and_seek!(Reader<S>, &Reader<S>);
