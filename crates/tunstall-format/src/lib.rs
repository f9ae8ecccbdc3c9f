//! The bytes of a compressed file, as `docs/format.md` describes them, and in [`model`] the codes
//! that they hold. Stored files depend on all of it, so its meaning never changes.
//!
//! This crate is a part of `tunstall-codec`. Its own API can change in any release.
#![forbid(unsafe_code)]
#![allow(missing_docs, reason = "only tunstall-codec uses these items")]

pub mod bits;
pub mod block;
pub mod bytes;
pub mod chunk;
pub mod code;
pub mod exceptions;
pub mod fault;
pub mod header;
pub mod index;
pub mod layout;
pub mod list;
pub mod listing;
pub mod model;
pub mod node;
pub mod page;
mod page_sizes;
pub mod paged;
pub mod plane;
pub mod record;
pub mod repair;
pub mod short;
pub mod top;

use fault::{Fault, Unreadable};

/// The latest version. It is written only for a block that needs it.
pub const LATEST_VERSION: u8 = 3;
/// The version that all other members and short frames are written in.
pub const VERSION: u8 = 2;
/// Saved codes and their records are still written in this one.
pub const FIRST_VERSION: u8 = 1;
/// The most original bytes in one block.
pub const MAX_BLOCK: usize = 1 << 18;
/// The most chunks in a member of version 1, and the most codes in a set.
pub const MAX_CHUNKS: usize = 1 << 16;
/// The most memory that the decoding tables of one set of codes may take together.
pub const MAX_MEMBER_TABLES: usize = 64 << 20;
pub const CUT_SHORT: &str = "the file is cut short";

/// The low 32 bits of XXH3-64, which is several times faster than a CRC.
#[inline]
pub fn checksum(bytes: &[u8]) -> u32 {
    twox_hash::XxHash3_64::oneshot(bytes) as u32
}

/// Appends the checksum of `out[start..]`, and returns it.
pub fn seal(out: &mut Vec<u8>, start: usize) -> u32 {
    let check = checksum(&out[start..]);
    out.extend(check.to_le_bytes());
    check
}

/// The bytes before the checksum at the end, and the checksum, if it is right.
pub fn unseal(bytes: &[u8]) -> Option<(&[u8], u32)> {
    let (body, check) = bytes.split_last_chunk()?;
    let check = u32::from_le_bytes(*check);
    (checksum(body) == check).then_some((body, check))
}

/// A wrong checksum leaves open whether a higher `version` is real.
pub fn unsealed(version: u8, cause: &'static str) -> Fault {
    Fault(if version > LATEST_VERSION {
        "the version number is damaged, or that of a newer format"
    } else {
        cause
    })
}

pub(crate) fn check_version(found: u8) -> Result<(), Unreadable> {
    if found > LATEST_VERSION {
        Err(Unreadable::NewerVersion { found })
    } else {
        Ok(())
    }
}
