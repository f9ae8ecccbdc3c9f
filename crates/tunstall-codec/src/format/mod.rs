//! The bytes of a compressed file, as `docs/format.md` describes them.

pub(crate) mod bits;
pub(crate) mod block;
pub(crate) mod bytes;
pub(crate) mod chunk;
pub(crate) mod code;
pub(crate) mod exceptions;
pub(crate) mod header;
pub(crate) mod index;
pub(crate) mod layout;
pub(crate) mod list;
pub(crate) mod listing;
pub(crate) mod node;
pub(crate) mod page;
mod page_sizes;
pub(crate) mod paged;
pub(crate) mod plane;
pub(crate) mod record;
pub(crate) mod repair;
pub(crate) mod short;
pub(crate) mod top;

use crate::error::{Error, Fault};

/// The latest version, which members and short frames are written in.
pub(crate) const VERSION: u8 = 2;
/// Saved codes and their records are still written in this one.
pub(crate) const FIRST_VERSION: u8 = 1;
/// The most original bytes in one block.
pub(crate) const MAX_BLOCK: usize = 1 << 18;
/// The most chunks in a member of version 1, and the most codes in a set.
pub(crate) const MAX_CHUNKS: usize = 1 << 16;
/// The most memory that the decoding tables of one set of codes may take together.
pub(crate) const MAX_MEMBER_TABLES: usize = 64 << 20;
pub(crate) const CUT_SHORT: &str = "the file is cut short";

/// The low 32 bits of XXH3-64, which is several times faster than a CRC.
#[inline]
pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    twox_hash::XxHash3_64::oneshot(bytes) as u32
}

/// Appends the checksum of `out[start..]`, and returns it.
pub(crate) fn seal(out: &mut Vec<u8>, start: usize) -> u32 {
    let check = checksum(&out[start..]);
    out.extend(check.to_le_bytes());
    check
}

/// The bytes before the checksum at the end, and the checksum, if it is right.
pub(crate) fn unseal(bytes: &[u8]) -> Option<(&[u8], u32)> {
    let (body, check) = bytes.split_last_chunk()?;
    let check = u32::from_le_bytes(*check);
    (checksum(body) == check).then_some((body, check))
}

/// A wrong checksum leaves open whether a higher `version` is real.
pub(crate) fn unsealed(version: u8, cause: &'static str) -> Fault {
    Fault(if version > VERSION {
        "the version number is damaged, or that of a newer format"
    } else {
        cause
    })
}

pub(crate) fn check_version(found: u8) -> Result<(), Error> {
    if found > VERSION {
        Err(Error::NewerVersion {
            found,
            supported: VERSION,
        })
    } else {
        Ok(())
    }
}
