//! Decompressing all of a file that is in memory.

use super::reader::Reader;
use crate::error::Error;
use crate::process::HomeProcess;
use crate::read::options::DecodeOptions;
use crate::read::short::{LoneRecord, RecordMemory};

/// Decompresses a whole file, or several joined files.
pub fn decompress(compressed: &[u8]) -> Result<Vec<u8>, Error> {
    DecodeOptions::new().decompress(compressed)
}

/// Decompresses into the start of `out`, and returns the original's length. Nothing past that
/// length is written.
pub fn decompress_into(compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> {
    DecodeOptions::new().decompress_into(compressed, out)
}

/// The length of the original of a whole file, or of several joined files. It decodes nothing and
/// needs no saved code: it reads the top of each index, or checks a file too short to have one.
///
/// An untrusted file can claim 16,384 times its own size, so check the length before allocating it.
pub fn original_len(compressed: &[u8]) -> Result<u64, Error> {
    let options = &DecodeOptions::new();
    match LoneRecord::of(compressed, options) {
        Some(record) => Ok(record.len() as u64),
        None => Ok(Reader::open(compressed, options, HomeProcess::within_one_call())?.len()),
    }
}

impl DecodeOptions {
    /// [`decompress`] with these options.
    pub fn decompress(&self, compressed: &[u8]) -> Result<Vec<u8>, Error> {
        self.whole(compressed, &mut RecordMemory::default())
    }

    /// [`decompress_into`] with these options.
    pub fn decompress_into(&self, compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.whole_into(compressed, out, &mut RecordMemory::default())
    }

    fn whole(&self, compressed: &[u8], memory: &mut RecordMemory) -> Result<Vec<u8>, Error> {
        if let Some(record) = LoneRecord::of(compressed, self) {
            let mut out = vec![0; record.len()];
            if record.decode(memory, &mut out).is_some() {
                return Ok(out);
            }
        }
        let reader = Reader::open(compressed, self, HomeProcess::within_one_call())?;
        reader.file().check_all_but_blocks()?;
        reader.read_range(..)
    }

    fn whole_into(
        &self,
        compressed: &[u8],
        out: &mut [u8],
        memory: &mut RecordMemory,
    ) -> Result<usize, Error> {
        if let Some(record) = LoneRecord::of(compressed, self)
            && let Some(out) = out.get_mut(..record.len())
            && record.decode(memory, out).is_some()
        {
            return Ok(record.len());
        }
        let reader = Reader::open(compressed, self, HomeProcess::within_one_call())?;
        reader.read_all(out)?;
        Ok(reader.len() as usize)
    }
}

/// Decompresses one input after another, and keeps its memory between them.
///
/// Once warm, [`decompress_into`](Self::decompress_into) allocates nothing for what a
/// [`Compressor`](crate::Compressor) writes without allocating.
#[derive(Debug, Default)]
pub struct Decompressor {
    options: DecodeOptions,
    memory: RecordMemory,
}

impl Decompressor {
    /// A decompressor with these options.
    pub fn new(options: &DecodeOptions) -> Self {
        Self {
            options: options.clone(),
            memory: RecordMemory::default(),
        }
    }

    /// As [`decompress`].
    pub fn decompress(&mut self, compressed: &[u8]) -> Result<Vec<u8>, Error> {
        self.options.whole(compressed, &mut self.memory)
    }

    /// As [`decompress_into`].
    pub fn decompress_into(&mut self, compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.options.whole_into(compressed, out, &mut self.memory)
    }
}
