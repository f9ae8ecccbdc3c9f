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
use crate::kernel::append_for_threads;
use crate::plan::Explanation;
use std::io::{self, Write};

/// A method of the writer that codes some input, and may run a chore meanwhile.
type WriterStep = fn(&mut FileWriter, &[u8], &mut Vec<u8>, &mut dyn FnMut());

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
/// With several threads, the code of each 8 MiB reaches the output while the next is coded, or at a flush.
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
    /// Whether those are one span's, and wait to be sent while the other threads code the next.
    is_held: bool,
    /// An error from such sending or from reading a base, which the next call reports.
    failure: Option<io::Error>,
    /// The bytes of the span that is being coded.
    fresh: Vec<u8>,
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
            is_held: false,
            failure: None,
            fresh: Vec::new(),
        })
    }

    /// Writes the rest and the index, flushes the output and returns it.
    pub fn finish(mut self) -> Result<W, Error> {
        self.flush()?;
        Ok(self.output)
    }

    /// Makes it record how it codes its input, from the next span of 8 MiB on. That takes a little
    /// time, and changes no byte.
    ///
    /// ```
    /// use std::io::Write;
    /// use tunstall_codec::{Encoder, Options};
    ///
    /// let mut encoder = Encoder::new(Vec::new(), &Options::new())?.explaining();
    /// encoder.write_all(&b"FFFF:FF,F".repeat(10_000))?;
    /// encoder.flush()?;
    /// for explanation in encoder.take_explanations() {
    ///     println!("{explanation}");
    /// }
    /// # Ok::<(), tunstall_codec::Error>(())
    /// ```
    #[must_use]
    pub fn explaining(mut self) -> Self {
        self.writer.explain();
        self
    }

    /// What it has recorded since the last call: one explanation for each 8 MiB of input, and one for
    /// the rest at each flush.
    pub fn take_explanations(&mut self) -> Vec<Explanation> {
        std::mem::take(&mut self.writer.explanations)
    }

    /// Runs one `step` of the writer on a whole span, or else on the input that has been gathered.
    /// Bytes that were held back are sent meanwhile.
    fn code(&mut self, span: Option<&[u8]>, step: WriterStep) {
        let Self {
            output,
            pending,
            sent,
            failure,
            ..
        } = self;
        let mut is_held = std::mem::take(&mut self.is_held);
        if pending.is_empty() {
            // One buffer then serves for both.
            std::mem::swap(pending, &mut self.fresh);
        }
        let mut chore = || {
            if std::mem::take(&mut is_held) {
                *failure = send(output, pending, sent).err();
            }
        };
        step(
            &mut self.writer,
            span.unwrap_or(&self.span),
            &mut self.fresh,
            &mut chore,
        );
        chore();
        if let Some(error) = self.writer.base_failure.take() {
            self.failure.get_or_insert(error.into());
        }
        self.span.clear();
        match self.pending.is_empty() {
            true => std::mem::swap(&mut self.pending, &mut self.fresh),
            false => self.pending.append(&mut self.fresh),
        }
    }

    fn end_file(&mut self) {
        // Records are smaller, but have no index. The next file is taken to be like this one.
        let is_short = !self.writer.has_open_member() && self.span.len() <= MAX_SHORT;
        match self.stage {
            Stage::Ended(_) => return,
            Stage::Announced(Opening::Header) | Stage::Open(Opening::Header) => {
                self.code(None, FileWriter::finish_member);
            }
            Stage::First => self.code(None, FileWriter::finish),
            _ => self.code(None, FileWriter::finish_record),
        }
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

    fn send(&mut self) -> io::Result<()> {
        if let Some(error) = self.failure.take() {
            return Err(error);
        }
        if self.pending.is_empty() || self.is_held {
            return Ok(());
        }
        send(&mut self.output, &mut self.pending, &mut self.sent)?;
        if self.stage == Stage::Overflowed {
            (self.stage, self.sent) = (Stage::Announced(Opening::Header), 1);
        }
        Ok(())
    }
}

/// Empties `pending`, of which `sent` bytes have gone already. It keeps its place, so that a write
/// that fails can be tried again.
fn send(output: &mut impl Write, pending: &mut Vec<u8>, sent: &mut usize) -> io::Result<()> {
    while *sent < pending.len() {
        match output.write(&pending[*sent..]) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(count) => *sent += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    pending.clear();
    *sent = 0;
    Ok(())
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
        let whole = (bytes.len() == SPAN).then_some(bytes);
        if whole.is_none() {
            append_for_threads(&mut self.span, bytes, self.writer.workers().threads());
        }
        if whole.is_some() || self.span.len() == SPAN {
            self.code(whole, FileWriter::write_span);
            self.is_held = self.failure.is_none() && self.writer.workers().threads() > 1;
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
