//! What can go wrong with a compressed file.

use crate::base_id::BaseId;
use crate::format::{LATEST_VERSION, fault::Unreadable};
use std::io;

pub(crate) use crate::format::fault::{Fault, require};

/// Why compressing or reading failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start as a compressed file does.
    #[error("not a tunstall file; check that it was made by `tunstall compress`")]
    NotTunstall,
    /// The input does not start as a saved code does.
    #[error("not a saved code; make one with `tunstall train` or `tunstall build --save`")]
    NotSavedCode,
    /// The input was written in a later format.
    #[error(
        "written in format version {found}, newer than this reader's {supported}; upgrade tunstall"
    )]
    #[non_exhaustive]
    NewerVersion {
        /// The input's version.
        found: u8,
        /// The latest version that this library reads.
        supported: u8,
    },
    /// The file is damaged or cut short.
    #[error("damaged at byte {offset}: {cause}; restore the file, or salvage what is left")]
    #[non_exhaustive]
    Corrupt {
        /// Where the damaged part starts in the compressed file.
        offset: u64,
        /// What is wrong there.
        cause: &'static str,
    },
    /// A saved code is damaged or cut short.
    #[error("the saved code is damaged or cut short ({cause}); restore it from a copy")]
    #[non_exhaustive]
    CorruptCode {
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The file was compressed with a saved code, and none was given.
    #[error("compressed with a saved code; give the same code to read it")]
    CodeNeeded,
    /// The file was compressed with another saved code than the one given.
    #[error("wrong code: the file was compressed with another saved code; give that one")]
    WrongCode,
    /// The file was stored against a base, and none was given.
    #[error("stored against a base ({needed}); give that base to read it")]
    #[non_exhaustive]
    BaseNeeded {
        /// The file's base.
        needed: BaseId,
    },
    /// The given base is not the file's: it is another, or has been cut or damaged.
    #[error(
        "wrong base: the file needs one of {needed}, but this is {} ({found}); give the right one",
        if .found.len < .needed.len { "another, or cut short" } else { "another, or damaged" }
    )]
    #[non_exhaustive]
    WrongBase {
        /// The file's base.
        needed: BaseId,
        /// The given one.
        found: BaseId,
    },
    /// The given base has the right [`BaseId`], but some of its bytes are not those of the file's.
    #[error(
        "the base is damaged or has changed, in its bytes {start}..{end}; restore the base, or salvage what is left"
    )]
    #[non_exhaustive]
    DamagedBase {
        /// The first of the bytes that were checked together, in the base's original.
        start: u64,
        /// The byte after the last of them.
        end: u64,
    },
    /// Reading the base failed. In a chain, there is one of these for each base on the way to the cause.
    #[error("in the base: {0}")]
    InBase(Box<Error>),
    /// A range does not lie within the original.
    #[error(
        "range {start}..{end} is out of range: the original has {len} bytes; ask for a range within 0..{len}"
    )]
    #[non_exhaustive]
    OutOfRange {
        /// The first byte asked for.
        start: u64,
        /// The byte after the last one asked for.
        end: u64,
        /// The original's length.
        len: u64,
    },
    /// The output does not fit in the caller's buffer, the caller's limit or memory.
    #[error(
        "the output needs {needed} bytes or more but there is room for {room}; allow more, or read it in ranges"
    )]
    #[non_exhaustive]
    OutputTooLarge {
        /// The size of the output, as far as it is known.
        needed: u64,
        /// The room that there is.
        room: u64,
    },
    /// The compressed bytes do not fit in the caller's slice.
    #[error(
        "the compressed data takes {needed} bytes but the buffer has {room}; `compress_bound` gives a size that is always enough"
    )]
    #[non_exhaustive]
    BufferTooSmall {
        /// The size of the compressed data.
        needed: usize,
        /// The slice's length.
        room: usize,
    },
    /// An option has a value that cannot be used.
    #[error("{0}")]
    InvalidOption(String),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(io::Error),
}

impl Error {
    /// Whether the bytes of a base are at fault, and not the means of reading them.
    pub(crate) fn blames_base(&self) -> bool {
        match self {
            Self::InBase(inner) => matches!(**inner, Self::Corrupt { .. }) || inner.blames_base(),
            other => matches!(other, Self::WrongBase { .. } | Self::DamagedBase { .. }),
        }
    }
}

impl From<io::Error> for Error {
    /// Unwraps an `Error` that passed through `Read` or `Write`.
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            Error::OutOfRange { .. } | Error::BufferTooSmall { .. } | Error::InvalidOption(_) => {
                Self::new(io::ErrorKind::InvalidInput, error)
            }
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}

impl From<Unreadable> for Error {
    fn from(unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::NotTunstall => Self::NotTunstall,
            Unreadable::NewerVersion { found } => Self::NewerVersion {
                found,
                supported: LATEST_VERSION,
            },
            Unreadable::Corrupt { offset, cause } => Self::Corrupt { offset, cause },
        }
    }
}

/// Gives a [`Fault`], or that of a result, its place in the compressed file.
pub(crate) trait Locate<Located> {
    fn at(self, offset: u64) -> Located;
}

impl Locate<Error> for Fault {
    fn at(self, offset: u64) -> Error {
        let cause = self.0;
        Error::Corrupt { offset, cause }
    }
}

impl<T> Locate<Result<T, Error>> for Result<T, Fault> {
    fn at(self, offset: u64) -> Result<T, Error> {
        self.map_err(|fault| fault.at(offset))
    }
}
