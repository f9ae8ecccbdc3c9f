//! The output of a salvage, and the account of what is missing from it.

use crate::error::Error;
use crate::read::options::DecodeOptions;
use std::io::{self, Read, Write};
use std::ops::Range;

/// What [`salvage`](crate::salvage) recovered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Salvage {
    /// The number of bytes written.
    pub len: u64,
    /// The ranges of the original that were lost and written as zeros, in order.
    pub lost: Vec<Range<u64>>,
    /// Whether anything was wrong with the file, even if no data was lost.
    pub damaged: bool,
    /// Whether the original may have gone on past `len`, because the file's end was not found.
    pub end_missing: bool,
    /// How many bytes follow the file's end and hold no compressed data, such as padding. They
    /// count as damage, but nothing is lost with them.
    pub trailing_bytes: u64,
}

pub(super) struct Output<'a> {
    pub(super) writer: &'a mut dyn Write,
    pub(super) options: &'a DecodeOptions,
    pub(super) report: Salvage,
}

impl Output<'_> {
    /// Writes `bytes` at `offset` in the original. What lies before it and is not yet written is lost.
    pub(super) fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        self.lose_up_to(offset)?;
        self.writer.write_all(bytes)?;
        self.report.len += bytes.len() as u64;
        Ok(())
    }

    /// Writes zeros up to `end` in the original.
    pub(super) fn lose_up_to(&mut self, end: u64) -> Result<(), Error> {
        let Salvage { len, lost, .. } = &mut self.report;
        if end > *len {
            self.options.admit(end)?;
            io::copy(&mut io::repeat(0).take(end - *len), &mut self.writer)?;
            let start = lost
                .pop_if(|last| last.end == *len)
                .map_or(*len, |last| last.start);
            lost.push(start..end);
            *len = end;
        }
        Ok(())
    }
}
