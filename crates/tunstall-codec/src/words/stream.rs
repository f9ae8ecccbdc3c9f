//! Coding in pieces, for more symbols than memory holds.

use super::coder::check_end;
use super::packing::Packer;
use super::tables::ParseProgress;
use super::{Coder, Error, Symbol};
use alloc::vec::Vec;

/// An encoding that takes its input in pieces. Made by [`Coder::stream`].
///
/// ```
/// use tunstall_codec::words::Coder;
/// use tunstall_core::{Code, Size, Source};
///
/// let coder = Coder::new(&Code::build(&Source::from_counts(&[1, 2, 2])?, Size::Bits(3))?)?;
/// let mut stream = coder.stream();
/// let mut bytes = stream.push(&[1u8, 2, 1])?;
/// bytes.extend(stream.push(&[0u8, 0])?);
/// bytes.extend(stream.finish());
/// assert_eq!(bytes, coder.encode(&[1u8, 2, 1, 0, 0])?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Stream<'a> {
    coder: &'a Coder,
    progress: ParseProgress,
    packer: Packer,
    symbols: usize,
}

impl Coder {
    /// Begins an encoding in pieces, whose bytes together are those of [`Coder::encode`].
    pub fn stream(&self) -> Stream<'_> {
        Stream {
            coder: self,
            progress: ParseProgress::start(self.code()),
            packer: self.packing().packer(),
            symbols: 0,
        }
    }

    /// As [`Coder::decode`], but hands the symbols to `take`, a word or less at a time.
    ///
    /// # Errors
    /// Whatever `take` returns, and as [`Coder::decode_into`]. All the symbols before the fault
    /// have been taken by then.
    pub fn decode_with<E: From<Error>>(
        &self,
        bytes: &[u8],
        length: usize,
        mut take: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut codewords = self.packing().unpacker(bytes);
        let put = |_, symbols: &[u32], count| take(&symbols[..count]);
        let found = self.write_words::<u32, E>(&mut codewords, length, put)?;
        Ok(check_end(&codewords, found, length)?)
    }
}

impl Stream<'_> {
    /// Encodes the next symbols, and returns the bytes that are ready.
    ///
    /// # Errors
    /// If a symbol cannot occur where it stands; its offset counts from the start of the stream.
    /// None of `input` is then taken.
    pub fn push<S: Symbol>(&mut self, input: &[S]) -> Result<Vec<u8>, Error> {
        let (mut progress, mut packer) = (self.progress, self.packer.clone());
        let put = |codeword| packer.put(codeword);
        match self.coder.advance(&mut progress, input, put) {
            Err(Error::UnknownSymbol { symbol, offset }) => Err(Error::UnknownSymbol {
                symbol,
                offset: self.symbols.saturating_add(offset),
            }),
            other => other,
        }?;
        (self.progress, self.packer) = (progress, packer);
        self.symbols = self.symbols.saturating_add(input.len());
        Ok(self.packer.take_bytes())
    }

    /// Ends the last word, and returns the remaining bytes.
    pub fn finish(mut self) -> Vec<u8> {
        if let Some(codeword) = self.coder.unfinished(&self.progress) {
            self.packer.put(codeword);
        }
        self.packer.finish()
    }
}
