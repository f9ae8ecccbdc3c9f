//! Compressing through [`Write`].
//!
//! Each flush ends a file, and later input goes into another that is joined to it. The first byte of
//! that file is sent before any of its input is accepted. So whenever the output reads as complete,
//! it holds all the accepted input, and nothing rests on a destructor, which may never run.

use super::file::{FileWriter, SPAN};
use super::options::Options;
use crate::error::Error;
use crate::format::header;
use crate::format::record;
use crate::format::short::MAX_SHORT;
use std::io::{self, Write};

/// How the file after a flush starts, which is settled before its length is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Header,
    Record,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// No file has been ended yet.
    First,
    /// All the input is in ended files, and the next would start in this way.
    Ended(Opening),
    /// A record has ended with no flush, and the first byte of the next file is pending behind it.
    Overflowed,
    /// The output has taken the first byte of the next file, but may still hold it in a buffer.
    Announced(Opening),
    /// That byte has been flushed, so input can be accepted.
    Open(Opening),
}

/// Compresses what is written to it, in bounded memory, into the bytes that
/// [`compress`](crate::compress) gives.
///
/// Call [`finish`](Self::finish) at the end. If input was written after the last
/// [`flush`](Self::flush), an encoder that is dropped or killed leaves a file that reads as cut
/// short, so that an interrupted writer is not mistaken for a complete one. Even on an output
/// that fails or takes only part of a write, a file that reads as complete holds all the input that
/// was accepted.
///
/// ```
/// use std::io::Write;
/// use tunstall_codec::{Encoder, Options, decompress};
///
/// let mut encoder = Encoder::new(Vec::new(), &Options::new())?;
/// encoder.write_all(b"aaaaaaab")?;
/// assert_eq!(decompress(&encoder.finish()?)?, b"aaaaaaab");
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
pub struct Encoder<W: Write> {
    output: W,
    writer: FileWriter,
    stage: Stage,
    span: Vec<u8>,
    /// Compressed bytes, of which the output has taken the first `sent`. A file's first byte can be
    /// sent before it is here.
    pending: Vec<u8>,
    sent: usize,
}

impl<W: Write> Encoder<W> {
    /// An encoder that writes to `output`.
    pub fn new(output: W, options: &Options) -> Result<Self, Error> {
        let writer = FileWriter::new(options)?;
        Ok(Self {
            output,
            writer,
            stage: Stage::First,
            span: Vec::new(),
            pending: Vec::new(),
            sent: 0,
        })
    }

    /// Writes the rest and the index, flushes the output and returns it.
    pub fn finish(mut self) -> Result<W, Error> {
        self.flush()?;
        Ok(self.output)
    }

    fn end_file(&mut self) {
        // Records are smaller, but have no index. The next file is taken to be like this one.
        let is_short = !self.writer.has_open_member() && self.span.len() <= MAX_SHORT;
        match self.stage {
            Stage::Ended(_) => return,
            Stage::Announced(Opening::Header) | Stage::Open(Opening::Header) => {
                self.writer.finish_member(&self.span, &mut self.pending);
            }
            _ => self.writer.finish(&self.span, &mut self.pending),
        }
        self.span.clear();
        self.stage = Stage::Ended(if is_short {
            Opening::Record
        } else {
            Opening::Header
        });
    }

    /// Makes an output that is a complete file read as cut short.
    fn announce_file(&mut self) -> io::Result<()> {
        if let Stage::Ended(opening) = self.stage {
            let first_byte = match opening {
                Opening::Header => header::MAGIC[0],
                Opening::Record => record::MAGIC[0],
            };
            twice_if_busy(|| self.output.write_all(&[first_byte]))?;
            (self.stage, self.sent) = (Stage::Announced(opening), 1);
        }
        if let Stage::Announced(opening) = self.stage {
            twice_if_busy(|| self.output.flush())?;
            self.stage = Stage::Open(opening);
        }
        Ok(())
    }

    /// Keeps its place, so that a write that fails can be tried again.
    fn send(&mut self) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        while self.sent < self.pending.len() {
            match self.output.write(&self.pending[self.sent..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.pending.clear();
        self.sent = 0;
        if self.stage == Stage::Overflowed {
            (self.stage, self.sent) = (Stage::Announced(Opening::Header), 1);
        }
        Ok(())
    }
}

/// An output that does not block is often busy just after a flush. A second try spares most short
/// writes an error.
fn twice_if_busy(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    match attempt() {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
            std::thread::yield_now();
            attempt()
        }
        other => other,
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return self.send().map(|()| 0);
        }
        if self.stage == Stage::Open(Opening::Record) && self.span.len() == MAX_SHORT {
            self.end_file();
            // In one write with the record, so that no pause leaves a complete file.
            self.pending.push(header::MAGIC[0]);
            self.stage = Stage::Overflowed;
        }
        self.send()?;
        self.announce_file()?;
        let capacity = match self.stage {
            Stage::Open(Opening::Record) => MAX_SHORT,
            _ => SPAN,
        };
        let bytes = &bytes[..bytes.len().min(capacity - self.span.len())];
        if let Some(span) = bytes.as_array() {
            self.writer.write_span(span, &mut self.pending);
        } else {
            self.span.extend_from_slice(bytes);
        }
        if let Some(span) = self.span.as_array() {
            self.writer.write_span(span, &mut self.pending);
            self.span.clear();
        }
        Ok(bytes.len())
    }

    /// Makes the output so far a complete file, even if nothing was written. Later input goes into
    /// a file joined to it, with codes of its own, so frequent flushes cost size. The next write
    /// sends that file's first byte and flushes the output, and fails if it cannot.
    fn flush(&mut self) -> io::Result<()> {
        if self.stage == Stage::Overflowed {
            self.send()?;
        }
        self.end_file();
        self.send()?;
        self.output.flush()
    }
}

impl<W: Write> std::fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}
