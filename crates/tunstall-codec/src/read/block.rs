//! Decoding a block that is in one piece: a chunk of version 1, or a record.

use super::code::MemberCodes;
use super::planes::{PageDecoder, PlaneBytes};
use super::scratch::Workspace;
use crate::coder::{PlaneDecoder, PlaneSize};
use crate::error::{Error, Locate, require};
use crate::format::block::{Block, Part};
use crate::format::layout::{Layout, PerPlane};
use crate::format::record::Record;
use crate::format::short::ShortFrame;
use crate::kernel::Kernel;
use crate::saved::SavedCode;
use std::ops::Range;
use std::sync::Arc;

struct ReadyPart {
    /// `None` if the part is stored.
    decoder: Option<Arc<PlaneDecoder>>,
    /// Where its data lies in the bytes of its chunk or record.
    data: Range<usize>,
}

/// A checked block with the decoders of its parts. It borrows nothing, so it can wait for a thread.
pub(super) struct ReadyBlock {
    /// Where its chunk or record starts in the file.
    pub(super) position: u64,
    pub(super) len: usize,
    layout: Layout,
    parts: PerPlane<ReadyPart>,
    list: Option<Arc<PlaneDecoder>>,
}

impl ReadyBlock {
    /// `block` was parsed from `bytes`, the chunk or record at `position`. `decoder_for` finds a
    /// code by its number.
    pub(super) fn new(
        block: &Block,
        bytes: &[u8],
        position: u64,
        mut decoder_for: impl FnMut(usize, PlaneSize) -> Result<Arc<PlaneDecoder>, Error>,
    ) -> Result<Self, Error> {
        let mut parts = PerPlane::new();
        for (index, part) in block.parts.iter().enumerate() {
            let plane = PlaneSize {
                coded_bytes: part.data.len(),
                symbols: block.part_len(index),
            };
            let start = part.data.as_ptr().addr() - bytes.as_ptr().addr();
            parts.push(ReadyPart {
                decoder: part.code.map(|code| decoder_for(code, plane)).transpose()?,
                data: start..start + plane.coded_bytes,
            });
        }
        Ok(Self {
            position,
            len: block.len,
            layout: block.layout,
            parts,
            list: None,
        })
    }

    /// The block of the `record` at `position`, whose `bytes` have been checked. The wrong `saved`
    /// code is an error even for a record that happens to be stored.
    pub(super) fn of_record(
        kernel: Kernel,
        record: &Record,
        bytes: &[u8],
        position: u64,
        saved: Option<&SavedCode>,
    ) -> Result<Self, Error> {
        let mut parts = PerPlane::new();
        if !record.is_short_frame() {
            let is_sound = record.len > 0 || !record.flag;
            require(is_sound, "an empty record has codewords").at(position)?;
            let (code, data) = (record.flag.then_some(0), record.data(bytes));
            parts.push(Part { code, data });
            let block = Block::new(0, record.len, parts).at(position)?;
            let code = SavedCode::named(saved, record.id)?;
            return Self::new(&block, bytes, position, |_, _| Ok(code.decoder()));
        }
        let frame = ShortFrame::read(record, bytes).at(position)?;
        let mut codes = MemberCodes::new(kernel);
        for (plane, source) in frame.codes().enumerate() {
            if let Some(source) = source.at(position)? {
                codes.add(plane, (record.version, source), position, saved)?;
            }
        }
        let take = |plane, data, is_coded: bool| {
            let code = is_coded.then_some(plane);
            parts.push(Part { code, data });
        };
        frame.planes(take).at(position)?;
        let block = Block {
            offset: 0,
            len: frame.len,
            layout: frame.layout,
            parts,
        };
        let mut decoder_for = |code, plane| codes.decoder_for(code, plane, position);
        let mut ready = Self::new(&block, bytes, position, &mut decoder_for)?;
        if ready.layout.has_list() {
            ready.list = Some(decoder_for(ready.layout.planes(), PlaneSize::default())?);
        }
        Ok(ready)
    }

    /// Decodes `bytes`, which start with the block's chunk or record, into `out`, which has the
    /// block's length.
    pub(super) fn decode(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        workspace: &mut Workspace,
        out: &mut [u8],
    ) -> Result<(), Error> {
        if out.is_empty() {
            return Ok(());
        }
        let planes = self.parts.iter().map(|part| PlaneBytes {
            decoder: part.decoder.as_deref(),
            data: &bytes[part.data.clone()],
        });
        let (planes, layout): (PerPlane<_>, _) = (planes.collect(), &self.layout);
        let decoded = PageDecoder::new(kernel, layout, self.list.as_deref())
            .and_then(|it| it.whole(&planes, self.len, out, workspace));
        decoded.at(self.position)
    }
}
