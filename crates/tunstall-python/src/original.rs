//! The bytes that a reader gives: decoded from its storage, or just as they are stored.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use tunstall_codec::{DecodeOptions, Error, Reader, Storage};

use crate::backing::Backing;
use crate::interrupt::{SPAN, Stoppable};

type Stored = Stoppable<Arc<Backing>>;

pub(crate) enum Original {
    Compressed(Box<Reader<Stored>>),
    /// With its length.
    Plain(Stored, u64),
}

impl Original {
    /// Without `options`, the storage is taken as it is.
    pub(crate) fn open(storage: Stored, options: Option<&DecodeOptions>) -> Result<Self, Error> {
        Ok(match options {
            Some(options) => Self::Compressed(Reader::with_options(storage, options)?.into()),
            None => {
                let len = storage.size()?;
                Self::Plain(storage, len)
            }
        })
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Compressed(reader) => reader.len(),
            Self::Plain(_, len) => *len,
        }
    }

    pub(crate) fn read_at(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        match self {
            Self::Compressed(reader) => reader.read_at(offset, out),
            // A span at a time, so that a signal can end it.
            Self::Plain(storage, _) => (out.chunks_mut(SPAN).zip((offset..).step_by(SPAN)))
                .try_for_each(|(span, offset)| storage.fetch_into(offset, span))
                .map_err(explain_cut),
        }
    }

    /// Fills `out`, which is as long as the `ranges` together.
    pub(crate) fn read_many_into(
        &self,
        ranges: &[Range<u64>],
        mut out: &mut [u8],
    ) -> Result<(), Error> {
        if let Self::Compressed(reader) = self {
            return reader.read_many_into(ranges, out);
        }
        for range in ranges {
            let part;
            (part, out) = out.split_at_mut((range.end - range.start) as usize);
            self.read_at(range.start, part)?;
        }
        Ok(())
    }

    /// Plain bytes have no checksum to fail.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        match self {
            Self::Compressed(reader) => reader.verify(),
            Self::Plain(..) => Ok(()),
        }
    }
}

fn explain_cut(error: io::Error) -> Error {
    Error::Io(match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            io::Error::other("the file was cut after it was opened: open it anew")
        }
        _ => error,
    })
}
