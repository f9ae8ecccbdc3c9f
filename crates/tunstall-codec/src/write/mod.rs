//! The writer, which carries out what [`plan`](crate::plan) has decided.
//!
//! ```text
//! stream, or a one-shot call -> file -> attempts -> span -> block -> member
//!                                    -> short
//! ```
//!
//! Input is taken a span at a time, so that memory is bounded and the bytes written depend on neither
//! the number of threads nor how the input arrives.

mod attempts;
mod block;
mod file;
mod in_order;
mod member;
mod options;
mod short;
mod span;
mod stream;

pub use options::Options;
pub use stream::Encoder;

use crate::error::Error;
use file::FileWriter;

/// Threads copy a span to a slice in parts of this many bytes.
const COPIED: usize = 256 << 10;

/// The most bytes that any input of `len` bytes is compressed to, with any options: `len`, plus
/// 0.1%, plus 64. Each flush of an [`Encoder`] starts another file, with a bound of its own.
pub const fn compress_bound(len: usize) -> usize {
    len.saturating_add(len / 1000 + 64)
}

/// Compresses `input`. The result is never longer than [`compress_bound`] says.
pub fn compress(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    compress_into(input, options, &mut out)?;
    Ok(out)
}

/// Appends what [`compress`] returns to `out`, so that a buffer can be reused.
pub fn compress_into(input: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<(), Error> {
    Compressor::new(options)?.try_compress_into(input, out)
}

/// Writes what [`compress`] returns to the start of `out`, and returns its length. Nothing past that
/// length is written. If `out` is too short, the error is [`Error::BufferTooSmall`], and what `out`
/// then holds is of no use.
///
/// ```
/// use tunstall_codec::{Options, compress_bound, compress_to_slice, decompress_into, original_len};
///
/// let data = b"FFFF:FF,F".repeat(400);
/// let mut buffer = vec![0; compress_bound(data.len())];
/// let size = compress_to_slice(&data, &Options::new(), &mut buffer)?;
///
/// let mut original = vec![0; original_len(&buffer[..size])? as usize];
/// decompress_into(&buffer[..size], &mut original)?;
/// assert_eq!(original, data);
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
pub fn compress_to_slice(input: &[u8], options: &Options, out: &mut [u8]) -> Result<usize, Error> {
    Compressor::new(options)?.compress_to_slice(input, out)
}

/// Compresses one input after another, and keeps its memory and its threads between them. It writes
/// the same bytes as [`compress`].
///
/// Once warm, it allocates nothing for inputs of up to 64 KiB, in `fast` and `balanced` or with a
/// trained code.
///
/// ```
/// use tunstall_codec::{Compressor, Decompressor, Options};
///
/// let (mut compressor, mut decompressor) = (Compressor::new(&Options::new())?, Decompressor::default());
/// let (mut packed, mut page) = (Vec::new(), [0; 4096]);
/// for message in [b"GATTACA".repeat(300), b"FFFF:FF,F".repeat(400)] {
///     packed.clear();
///     compressor.compress_into(&message, &mut packed);
///     let len = decompressor.decompress_into(&packed, &mut page)?;
///     assert_eq!(page[..len], message);
/// }
/// # Ok::<(), tunstall_codec::Error>(())
/// ```
pub struct Compressor {
    writer: FileWriter,
    /// One span's bytes, on their way to a slice.
    pending: Vec<u8>,
}

impl Compressor {
    /// Fails if the options are invalid.
    pub fn new(options: &Options) -> Result<Self, Error> {
        Ok(Self {
            writer: FileWriter::new(options)?,
            pending: Vec::new(),
        })
    }

    /// As [`compress`], but see [`compress_into`](Self::compress_into).
    pub fn compress(&mut self, input: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        self.compress_into(input, &mut out);
        out
    }

    /// As [`compress_into`], but it cannot fail: where a [`Base`](crate::Base) cannot be read, the input
    /// is stored without it.
    pub fn compress_into(&mut self, input: &[u8], out: &mut Vec<u8>) {
        _ = self.writer.write_file(input, out, |_, _| ());
    }

    /// As [`compress_into`]. It fails only if a base cannot be read, and then leaves `out` as it was.
    pub fn try_compress_into(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let start = out.len();
        let written = self.writer.write_file(input, out, |_, _| ());
        written.inspect_err(|_| out.truncate(start))
    }

    /// As [`compress_to_slice`].
    pub fn compress_to_slice(&mut self, input: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let (mut needed, room) = (0, out.len());
        self.writer
            .write_file(input, &mut self.pending, |workers, pending| {
                match out.get_mut(needed..needed + pending.len()) {
                    Some(out) if out.len() <= COPIED => out.copy_from_slice(pending),
                    Some(out) => {
                        let parts = out.chunks_mut(COPIED).zip(pending.chunks(COPIED));
                        workers.map(parts.collect(), |(), (to, from)| to.copy_from_slice(from));
                    }
                    None => {}
                }
                needed += pending.len();
                pending.clear();
            })?;
        if needed > room {
            return Err(Error::BufferTooSmall { needed, room });
        }
        Ok(needed)
    }
}

impl std::fmt::Debug for Compressor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Compressor").finish_non_exhaustive()
    }
}
