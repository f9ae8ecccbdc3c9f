//! A sensor's readings as codewords, each followed by the raw bits of its word's symbols.

use super::bits::{MsbReader, MsbWriter};
use super::{Coder, Error};
use alloc::vec::Vec;

impl Coder {
    /// Encodes readings with a [code for them](tunstall_core::Code::readings), as its C header does.
    /// The codewords are the code's own, whatever this coder's indexing.
    ///
    /// ```
    /// use tunstall_codec::words::Coder;
    /// use tunstall_markov::{CodeKind, ReadingFit};
    ///
    /// let log: Vec<i32> = (0..5000).map(|time| 2000 + time / 40 % 3).collect();
    /// let code = ReadingFit::width(12).differences(true).build(&log, CodeKind::Shifted, 8)?;
    /// let coder = Coder::new(&code)?;
    /// let unseen = [2001, 2001, 4095, 0];
    /// assert_eq!(coder.decode_readings(&coder.encode_readings(&unseen)?, 4)?, unseen);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the code is not for readings, or one is outside its width.
    pub fn encode_readings(&self, readings: &[i32]) -> Result<Vec<u8>, Error> {
        let code = self.code();
        let cut = code.readings().ok_or(Error::NotForReadings)?;
        let residuals = cut.residuals(readings)?;
        let symbols: Vec<u32> = residuals
            .iter()
            .map(|&residual| cut.symbol(residual))
            .collect();
        let (mut out, mut tree, mut at) = (MsbWriter::default(), code.start_tree(), 0);
        while at < symbols.len() {
            let word = self.nodes.first_word(tree, &symbols[at..])?;
            out.put(word.index, code.codewords().ilog2());
            // The last word may go on past the readings, and has no raw bits there.
            for (&symbol, &residual) in word.symbols.iter().zip(&residuals[at..]) {
                let width = cut.raw_bits(symbol);
                out.put(u64::from(residual) & ((1 << width) - 1), width);
            }
            (tree, at) = (word.next, at + word.symbols.len());
        }
        Ok(out.finish())
    }

    /// Decodes what [`Coder::encode_readings`] made of `length` readings.
    ///
    /// # Errors
    /// If the code is not for readings, and as [`Coder::decode_into`].
    pub fn decode_readings(&self, bytes: &[u8], length: usize) -> Result<Vec<i32>, Error> {
        let code = self.code();
        let cut = code.readings().ok_or(Error::NotForReadings)?;
        let (mut input, mut readings) = (MsbReader::new(bytes), Vec::new());
        let mut take = |width: u32, found: usize| match width {
            0 => Ok(0),
            _ => input.take(width).ok_or(Error::Truncated {
                found,
                expected: length,
            }),
        };
        let (mut tree, mut position) = (code.start_tree(), 0);
        while readings.len() < length {
            let codeword = take(code.codewords().ilog2(), readings.len())?;
            let word = self.nodes.word(tree, codeword);
            let word = word.ok_or(Error::BadCodeword { codeword, position })?;
            for &symbol in word.symbols.iter().take(length - readings.len()) {
                let raw = take(cut.raw_bits(symbol), readings.len())?;
                readings.push(cut.restore(symbol, raw as u16, readings.last().copied()));
            }
            (tree, position) = (word.next, position + 1);
        }
        match (input.bits_left() / 8) as usize {
            0 => Ok(readings),
            bytes => Err(Error::TrailingBytes { bytes }),
        }
    }
}
