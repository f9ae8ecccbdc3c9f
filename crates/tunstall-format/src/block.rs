//! A block in one piece, with a part for each plane: a chunk of version 1, or a record.

use super::MAX_BLOCK;
use super::bytes::Fields;
use super::layout::{Layout, PerPlane};
use crate::fault::{Fault, require};

pub const MISPLACED: &str = "a block is missing, repeated or out of place";

/// A plane of symbols under the code of this number, or else as they are.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub code: Option<usize>,
    pub data: &'a [u8],
}

pub struct Block<'a> {
    /// Where the block starts in the original of its series of members.
    pub offset: u64,
    pub len: usize,
    pub layout: Layout,
    pub parts: PerPlane<Part<'a>>,
}

impl<'a> Block<'a> {
    pub fn new(offset: u64, len: usize, parts: PerPlane<Part<'a>>) -> Result<Self, Fault> {
        let block = Self {
            offset,
            len,
            layout: Layout::of_elements(parts.len()),
            parts,
        };
        let whole = block.parts.iter().enumerate().all(|(position, part)| {
            part.code.is_some() || part.data.len() == block.part_len(position)
        });
        require(whole, "a stored block has the wrong length")?;
        Ok(block)
    }

    pub fn read(payload: &'a [u8]) -> Result<Self, Fault> {
        let mut fields = Fields(payload);
        let (offset, len, count) = (fields.varint()?, fields.at_most(MAX_BLOCK)?, fields.byte()?);
        require(
            len > 0 && [1, 2, 4, 8].contains(&count),
            "a block has an invalid shape",
        )?;
        let mut parts = PerPlane::new();
        for position in 1..=count {
            let code = fields.at_most(super::MAX_CHUNKS)?.checked_sub(1);
            let size = if position == count {
                fields.0.len()
            } else {
                fields.at_most(payload.len())?
            };
            parts.push(Part {
                code,
                data: fields.take(size)?,
            });
        }
        Self::new(offset, len, parts)
    }

    /// The number of symbols in a part.
    pub fn part_len(&self, position: usize) -> usize {
        self.layout.plane_len(self.len, position)
    }
}
