//! Decoding the series and records of a damaged file, one after another.

use super::codes::FoundCodes;
use super::member::{Ending, FoundChunk, are_of_first_version, find_remains};
use super::output::{Output, Salvage};
use super::padding::is_padding;
use super::record::find_record;
use super::scanner::{Scanner, unless_damaged};
use super::state::{BaseMatches, Rescue};
use super::tag::guess_tag;
use crate::error::Error;
use crate::format::FIRST_VERSION;
use crate::format::block::Block;
use crate::format::chunk::{Chunk, Kind};
use crate::format::index::next_tag;
use crate::read::access::Reader;
use crate::read::block::ReadyBlock;
use crate::read::options::DecodeOptions;
use crate::read::scratch::ReadBuffers;
use crate::read::walk::Frame;
use crate::storage::Storage;
use std::collections::HashSet;
use std::io::Write;
use std::ops::Range;

/// Writes every part of the original that can still be decoded to `output`, at its right offset,
/// with zeros in place of the rest.
///
/// A damaged page loses only itself, a few KiB of the file. A damaged header, index or block's head
/// loses nothing, and nor does a burst of up to 512 bytes in a code of a file past 256 KiB.
///
/// A damaged or cut base loses the pages that use its bad bytes. One that suits hardly any page is an error.
pub fn salvage(
    storage: &(impl Storage + ?Sized),
    options: &DecodeOptions,
    mut output: impl Write,
) -> Result<Salvage, Error> {
    rescue_all(&storage, options, &mut output)
}

fn rescue_all(
    storage: &dyn Storage,
    options: &DecodeOptions,
    output: &mut dyn Write,
) -> Result<Salvage, Error> {
    let verified = Reader::with_options(storage, options).and_then(|reader| reader.verify());
    let damaged = match verified {
        Ok(()) => false,
        Err(Error::Corrupt { .. } | Error::NotTunstall) => true,
        Err(ref error) if error.blames_base() => true,
        Err(error) => return Err(error),
    };
    let mut rescue = Rescue {
        scanner: Scanner::new(storage)?,
        saved: options.code.as_ref(),
        kernel: options.chosen_kernel()?,
        output: Output {
            writer: output,
            options,
            report: Salvage::default(),
        },
        sequels: HashSet::new(),
        base_matches: BaseMatches::default(),
    };
    let (mut position, mut last_tag, mut trailing_bytes) = (0, None, 0);
    let end_missing = loop {
        let mut walker = rescue.scanner.walk_from(position, None);
        let frame = unless_damaged(walker.next())?
            .flatten()
            .map(|piece| piece.frame);
        let end = if let Some(Frame::Header(header)) = frame {
            last_tag = Some(header.tag);
            rescue.series(position, header.tag)?
        } else if let Some(end) = rescue.record(position)? {
            Some(end)
        } else if let Some(tag) = guess_tag(&mut rescue.scanner, position, last_tag)? {
            last_tag = Some(tag);
            rescue.series(position, tag)?
        } else if position == 0 && matches!(verified, Err(Error::NotTunstall)) {
            return Err(Error::NotTunstall);
        } else if position > 0 && is_padding(&mut rescue.scanner, position)? {
            trailing_bytes = rescue.scanner.size - position;
            break false;
        } else {
            None
        };
        match end {
            Some(end) if end < rescue.scanner.size => position = end,
            _ => break end.is_none(),
        }
    };
    rescue.base_matches.check()?;
    rescue.output.writer.flush()?;
    Ok(Salvage {
        damaged,
        end_missing,
        trailing_bytes,
        ..rescue.output.report
    })
}

impl Rescue<'_> {
    /// Writes the record at `position`, and returns its end, if its size and length are known.
    fn record(&mut self, position: u64) -> Result<Option<u64>, Error> {
        let Some((record, bytes)) = find_record(&mut self.scanner, position)? else {
            return Ok(None);
        };
        let offset = self.output.report.len;
        let checked = record.check(&bytes, position).map_err(Error::from);
        let ready = checked.and_then(|()| {
            ReadyBlock::of_record(self.kernel, &record, &bytes, position, self.saved)
        });
        self.block(offset..offset + record.len as u64, ready, &bytes)?;
        Ok(Some(position + record.size as u64))
    }

    /// Writes the series at `position`, and returns its end, if that and its length are known.
    fn series(&mut self, mut position: u64, mut tag: u32) -> Result<Option<u64>, Error> {
        // This is a stray member of an earlier series, whose offsets do not count from here.
        if self.sequels.contains(&tag) {
            return Ok(None);
        }
        let origin = self.output.report.len;
        loop {
            let remains = find_remains(&mut self.scanner, position, tag)?;
            if are_of_first_version(&remains.chunks) {
                self.first_version_member(origin, &remains.chunks, tag)?;
            } else {
                self.paged_member(origin, &remains.chunks, tag)?;
            }
            match remains.ending {
                Ending::Continued { next } => {
                    (position, tag) = (next, next_tag(tag));
                    self.sequels.insert(tag);
                }
                Ending::Last { next, len } if self.is_plausible(origin + len) => {
                    self.output.lose_up_to(origin + len)?;
                    return Ok(Some(next));
                }
                _ => return Ok(None),
            }
        }
    }

    /// Writes the blocks of a member whose series begins at `origin` in the original.
    fn first_version_member(
        &mut self,
        origin: u64,
        chunks: &[FoundChunk],
        tag: u32,
    ) -> Result<(), Error> {
        let mut codes = FoundCodes::new(self, (chunks, tag, FIRST_VERSION), |_, _| true)?;
        let mut blocks: Vec<_> = chunks
            .iter()
            .filter(|chunk| chunk.entry.kind == Kind::Block)
            .filter_map(|chunk| Some((origin + chunk.extent.as_ref()?.start, chunk)))
            .filter(|&(offset, _)| self.is_plausible(offset))
            .collect();
        blocks.sort_by_key(|&(offset, _)| offset);
        for (offset, chunk) in blocks {
            let position = chunk.position;
            let bytes = self.scanner.peek(chunk.position, chunk.entry.size)?;
            if offset >= self.output.report.len
                && let Ok(block) = Chunk::read(&bytes, tag).and_then(|it| Block::read(it.payload))
            {
                let ready = ReadyBlock::new(&block, &bytes, position, |code, plane| {
                    codes.decoder_for(&mut self.scanner, (code, plane), position)
                });
                self.block(offset..offset + block.len as u64, ready, &bytes)?;
            }
        }
        Ok(())
    }

    /// Writes this `extent` of the original from a block and the `bytes` of its chunk or record, or
    /// zeros if it does not decode.
    fn block(
        &mut self,
        extent: Range<u64>,
        ready: Result<ReadyBlock, Error>,
        bytes: &[u8],
    ) -> Result<(), Error> {
        self.output.options.admit(extent.end)?;
        let scratch = &mut ReadBuffers::default();
        let original = scratch.decoded.room((extent.end - extent.start) as usize);
        let decoded = ready
            .and_then(|ready| ready.decode(self.kernel, bytes, &mut scratch.workspace, original));
        match unless_damaged(decoded)? {
            Some(()) => self.output.write_at(extent.start, original),
            None => self.output.lose_up_to(extent.end),
        }
    }
}
