//! The first 16 bytes of a member. A file is one or more members or records, joined.

use super::{CUT_SHORT, FIRST_VERSION, MAX_BLOCK, check_version, seal, unseal, unsealed};
use crate::fault::{Fault, Unreadable, require};

pub const MAGIC: [u8; 4] = *b"\x89TUN";
pub const HEADER_SIZE: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub version: u8,
    /// The encoder's mode, which decoding does not depend on.
    pub mode: u8,
    pub element_size: u8,
    /// In version 1, the length of every block but the last. Later versions do not use it.
    pub block_size: usize,
    /// Starts every chunk of the member, and sets them apart from chunks inside stored data.
    pub tag: u32,
}

impl Header {
    pub fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(MAGIC);
        out.extend([
            self.version,
            self.mode,
            self.element_size,
            self.block_size.ilog2() as u8,
        ]);
        out.extend(self.tag.to_le_bytes());
        seal(out, start);
    }

    /// Reads the header at the start of `bytes`, which lie at `position` in the file.
    pub fn read(bytes: &[u8], position: u64) -> Result<Self, Unreadable> {
        if bytes.is_empty() || !MAGIC.starts_with(&bytes[..bytes.len().min(4)]) {
            return Err(if position == 0 {
                Unreadable::NotTunstall
            } else {
                Fault("other data follows the compressed data").in_part_at(position)
            });
        }
        let bytes = bytes
            .get(..HEADER_SIZE)
            .ok_or(Fault(CUT_SHORT).in_part_at(position))?;
        let Some((&[.., version, mode, element_size, block_bits, a, b, c, d], _)) = unseal(bytes)
        else {
            return Err(unsealed(bytes[4], "the header's checksum is wrong").in_part_at(position));
        };
        check_version(version)?;
        let valid = version > 0
            && (version > FIRST_VERSION || [1, 2, 4, 8].contains(&element_size))
            && (12..=MAX_BLOCK.ilog2()).contains(&block_bits.into());
        require(valid, "the header has an invalid field")
            .map_err(|fault| fault.in_part_at(position))?;
        Ok(Self {
            version,
            mode,
            element_size,
            block_size: 1 << block_bits,
            tag: u32::from_le_bytes([a, b, c, d]),
        })
    }
}
