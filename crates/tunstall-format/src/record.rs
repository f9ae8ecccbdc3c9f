//! A short input with at most 16 bytes of its own. In version 1 it is a plane under a saved code,
//! and in later versions a [short frame](super::short).

use super::bytes::{Fields, put_varint};
use super::{CUT_SHORT, FIRST_VERSION, check_version, seal, unseal, unsealed};
use crate::fault::{Fault, Unreadable};

pub const MAGIC: [u8; 1] = [0x8a];
/// The longest original of a short frame.
pub const MAX_SHORT: usize = 1 << 16;
/// The longest original of a record of version 1.
pub const MAX_RECORD: usize = 1 << 15;
/// No record is shorter than this, and its size can be read from this many bytes.
pub const RECORD_HEAD: usize = 12;
/// A short frame's codes can make it larger than its original.
const MAX_SHORT_DATA: usize = MAX_SHORT + 1024;
/// No record is larger.
pub const MAX_RECORD_SIZE: usize = RECORD_HEAD + MAX_SHORT_DATA + 4;

/// Whether `start` is the start of a record, of this version or a near one.
#[inline]
pub fn is_record(start: &[u8]) -> bool {
    start.starts_with(&MAGIC) && start.get(1).is_none_or(|version| (1..16).contains(version))
}

/// Appends the fields before a record's data, which has `size` bytes.
pub(super) fn write_head(
    out: &mut Vec<u8>,
    (version, id): (u8, [u8; 4]),
    len: usize,
    (size, flag): (usize, bool),
) {
    out.extend([MAGIC[0], version]);
    out.extend(id);
    put_varint(out, len as u64);
    put_varint(out, (size as u64) << 1 | u64::from(flag));
}

/// Appends a record of version 1. `data` is `len` bytes, either as they are or `coded` as a plane.
pub fn write_record(out: &mut Vec<u8>, code_id: u32, len: usize, coded: bool, data: &[u8]) {
    let start = out.len();
    write_head(
        out,
        (FIRST_VERSION, code_id.to_le_bytes()),
        len,
        (data.len(), coded),
    );
    out.extend(data);
    seal(out, start);
}

/// A record's start, not yet checked.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub version: u8,
    /// In version 1, the id of the saved code.
    pub id: u32,
    pub len: usize,
    pub size: usize,
    /// In version 1, whether the data is a plane.
    pub flag: bool,
    data_start: u8,
}

impl Record {
    pub fn read_head(start: &[u8], position: u64) -> Result<Self, Unreadable> {
        let head = start
            .get(..RECORD_HEAD)
            .ok_or_else(|| Fault(CUT_SHORT).in_part_at(position))?;
        let (version, mut fields) = (head[1], Fields(&head[2..]));
        let (most_len, most_data) = match version {
            FIRST_VERSION => (MAX_RECORD, MAX_RECORD),
            _ => (MAX_SHORT, MAX_SHORT_DATA),
        };
        let mut read = || {
            let id = fields.u32()?;
            let len = fields.at_most(most_len)?;
            let word = fields.at_most(most_data << 1 | 1)?;
            let data_start = RECORD_HEAD - fields.0.len();
            Ok(Self {
                version,
                id,
                len,
                size: data_start + (word >> 1) + 4,
                flag: word & 1 == 1,
                data_start: data_start as u8,
            })
        };
        read().map_err(|Fault(cause)| unsealed(version, cause).in_part_at(position))
    }

    /// The record that `start` seems to begin, if any.
    #[inline]
    pub fn peek(start: &[u8]) -> Option<Self> {
        is_record(start).then(|| Self::read_head(start, 0).ok())?
    }

    /// Whether `bytes` are all of this record, with the right checksum. A part can end in one too.
    pub fn is_sealed(&self, bytes: &[u8]) -> bool {
        bytes.len() == self.size && unseal(bytes).is_some()
    }

    /// Checks `bytes`, which are all of this record at `position`.
    pub fn check(&self, bytes: &[u8], position: u64) -> Result<(), Unreadable> {
        if !self.is_sealed(bytes) {
            return Err(unsealed(self.version, "a record's checksum is wrong").in_part_at(position));
        }
        check_version(self.version)
    }

    /// What lies between the sizes and the checksum in `bytes`, which are all of this record.
    pub fn data<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.data_start.into()..self.size - 4]
    }

    pub fn is_short_frame(&self) -> bool {
        self.version > FIRST_VERSION
    }
}
