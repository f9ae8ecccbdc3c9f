//! Compressed bytes that can be read at any position.

use crate::error::{Error, Fault, Locate};
use crate::format::CUT_SHORT;
use std::{borrow::Cow, io, sync::Arc};

/// Where a [`Reader`](crate::Reader) finds its compressed bytes: memory, a file, or a type of your
/// own, such as a range-reading client. The bytes must not change while they are being read.
pub trait Storage: Sync {
    /// The number of bytes.
    fn size(&self) -> io::Result<u64>;

    /// Fills `out` with the bytes from `position` on, or fails with
    /// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof).
    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()>;

    /// All the bytes, if they are in memory. That saves a copy.
    fn in_memory(&self) -> Option<&[u8]> {
        None
    }
}

fn part(bytes: &[u8], position: u64, len: usize) -> Option<&[u8]> {
    bytes.get(usize::try_from(position).ok()?..)?.get(..len)
}

/// The `len` bytes from `position` on, or fewer at the end of storage that has `size` bytes.
pub(crate) fn fetch_up_to(
    storage: &dyn Storage,
    size: u64,
    position: u64,
    len: usize,
) -> Result<Cow<'_, [u8]>, Error> {
    let len = size.saturating_sub(position).min(len as u64) as usize;
    fetch(storage, position.min(size), len)
}

/// The `len` bytes from `position` on. If they are not all there, the file is cut short.
#[inline]
pub(crate) fn fetch(
    storage: &dyn Storage,
    position: u64,
    len: usize,
) -> Result<Cow<'_, [u8]>, Error> {
    if storage.in_memory().is_some() {
        return fetch_with(storage, position, len, || &mut []).map(Cow::Borrowed);
    }
    let mut bytes = vec![0; len];
    fetch_with(storage, position, len, || &mut bytes)?;
    Ok(bytes.into())
}

/// As [`fetch`], into the `len` bytes that `room` gives if the storage is not in memory.
#[inline]
pub(crate) fn fetch_with<'a>(
    storage: &'a dyn Storage,
    position: u64,
    len: usize,
    room: impl FnOnce() -> &'a mut [u8],
) -> Result<&'a [u8], Error> {
    let cut_short = || Fault(CUT_SHORT).at(position);
    if let Some(bytes) = storage.in_memory() {
        return part(bytes, position, len).ok_or_else(cut_short);
    }
    let bytes = room();
    match storage.fetch_into(position, bytes) {
        Ok(()) => Ok(bytes),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(cut_short()),
        Err(error) => Err(Error::Io(error)),
    }
}

/// Anything that gives `AsRef<[u8]>`, such as a memory map, as [`Storage`] that is read in place.
///
/// [`Reader::from_bytes`](crate::Reader::from_bytes) wraps its argument in this.
#[derive(Clone, Copy, Debug)]
pub struct InMemory<B>(pub B);

impl<B: AsRef<[u8]> + Sync> Storage for InMemory<B> {
    fn size(&self) -> io::Result<u64> {
        self.0.as_ref().size()
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        self.0.as_ref().fetch_into(position, out)
    }

    #[inline]
    fn in_memory(&self) -> Option<&[u8]> {
        Some(self.0.as_ref())
    }
}

macro_rules! storage_in_memory {
    ($($type:ty),*) => {$(
        impl Storage for $type {
            fn size(&self) -> io::Result<u64> {
                Ok(self.len() as u64)
            }

            fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
                out.copy_from_slice(part(self, position, out.len()).ok_or(io::ErrorKind::UnexpectedEof)?);
                Ok(())
            }

            #[inline]
            fn in_memory(&self) -> Option<&[u8]> {
                Some(self)
            }
        }
    )*};
}

storage_in_memory!([u8], Vec<u8>);

macro_rules! storage_behind {
    ($($pointer:ty: $($bound:ident)?),*) => {$(
        impl<S: Storage + ?Sized $(+ $bound)?> Storage for $pointer {
            fn size(&self) -> io::Result<u64> {
                S::size(self)
            }

            fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
                S::fetch_into(self, position, out)
            }

            #[inline]
            fn in_memory(&self) -> Option<&[u8]> {
                S::in_memory(self)
            }
        }
    )*};
}

storage_behind!(&S:, Box<S>:, Arc<S>: Send);

#[cfg(any(unix, windows))]
impl Storage for std::fs::File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    #[cfg(unix)]
    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, out, position)
    }

    #[cfg(windows)]
    fn fetch_into(&self, mut position: u64, mut out: &mut [u8]) -> io::Result<()> {
        while !out.is_empty() {
            match std::os::windows::fs::FileExt::seek_read(self, out, position)? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                count => (position, out) = (position + count as u64, &mut out[count..]),
            }
        }
        Ok(())
    }
}
