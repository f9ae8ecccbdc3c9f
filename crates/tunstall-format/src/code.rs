//! A code's chunk: its number in the member, and then a model or the name of a saved code.

use super::bytes::{Fields, put_varint};
use super::chunk::FRAME_SIZE;
use super::record::MAX_SHORT;
use super::repair::{needs_repair, parity_size};
use crate::fault::{Fault, require};

pub const UNKNOWN_CODE: &str = "a block names a code that is missing";
pub const MISPLACED_CODE: &str = "a code is missing, repeated or out of place";
pub(crate) const MAX_CODE_NUMBER: usize = u32::MAX as usize - 1;
/// In place of a model's construction.
const SAVED: u8 = 3;

#[derive(Clone, Copy)]
pub enum CodeSource<'a> {
    /// Left as bytes, since parsing it takes longer.
    Model(&'a [u8]),
    Saved {
        id: u32,
    },
}

impl<'a> CodeSource<'a> {
    pub fn read(bytes: &'a [u8]) -> Self {
        match *bytes {
            [SAVED, a, b, c, d] => Self::Saved {
                id: u32::from_le_bytes([a, b, c, d]),
            },
            _ => Self::Model(bytes),
        }
    }
}

/// What stands in place of a model for the saved code with this `id`.
pub fn saved_name(id: u32) -> [u8; 5] {
    let [a, b, c, d] = id.to_le_bytes();
    [SAVED, a, b, c, d]
}

/// Refuses a model that only a later version may hold.
pub fn require_first_version(model: &[u8]) -> Result<(), Fault> {
    let byte = |at: usize| model.get(at).copied().unwrap_or(0);
    require(byte(1) < 8, "a code has more than 7 raw bits")?;
    require(byte(0) <= SAVED, "a code has an unknown construction")
}

/// The most bytes that a model adds to a file: its chunk, its repair chunk and their index entries,
/// or in a short frame its size.
pub fn code_size(model_bytes: usize, original_len: u64) -> usize {
    const NUMBER: usize = 2;
    const INDEX_ENTRY: usize = 7;
    const REPAIR_FIELDS: usize = 7;
    if original_len <= MAX_SHORT as u64 {
        return model_bytes + 2;
    }
    let chunk = FRAME_SIZE + NUMBER + model_bytes;
    let repair = FRAME_SIZE + REPAIR_FIELDS + parity_size(chunk) + INDEX_ENTRY;
    chunk + INDEX_ENTRY + NUMBER + usize::from(needs_repair(original_len)) * repair
}

/// `source` is a model or a [name](saved_name).
pub fn write_code(out: &mut Vec<u8>, number: usize, source: &[u8]) {
    put_varint(out, number as u64);
    out.extend_from_slice(source);
}

/// The code's number and its source.
pub fn read_code(payload: &[u8]) -> Result<(usize, CodeSource<'_>), Fault> {
    let mut fields = Fields(payload);
    Ok((fields.at_most(MAX_CODE_NUMBER)?, CodeSource::read(fields.0)))
}
