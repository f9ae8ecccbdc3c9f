//! Compressed bytes that the caller owns: in memory, or behind a callback.

use std::ffi::{c_int, c_void};
use std::io;
use tunstall_codec::Storage;

/// Fills `out` with exactly `size` bytes of the file from `position` on, and returns 0.
/// Any other value fails the call that wanted them, with `TUNSTALL_ERROR_READ`, and is named in the
/// message. The bytes always lie within the size that the reader or base was opened with.
///
/// It must return, and not throw, `longjmp` or use the reader that called it. It is called from
/// several threads at once if they share the reader or base, or if the options ask for threads.
pub type ReadCallback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        position: u64,
        out: *mut c_void,
        size: usize,
    ) -> c_int,
>;

pub(crate) enum Source {
    /// They last as long as the reader or base.
    Memory(&'static [u8]),
    Callback {
        read: unsafe extern "C" fn(*mut c_void, u64, *mut c_void, usize) -> c_int,
        context: *mut c_void,
        size: u64,
    },
}

// SAFETY: the header tells the caller when several threads use the callback and its context.
unsafe impl Sync for Source {}
// SAFETY: the same, and that objects may move between threads.
unsafe impl Send for Source {}

impl Storage for Source {
    fn size(&self) -> io::Result<u64> {
        match *self {
            Self::Memory(bytes) => bytes.size(),
            Self::Callback { size, .. } => Ok(size),
        }
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        let len = out.len();
        match *self {
            Self::Memory(bytes) => bytes.fetch_into(position, out),
            Self::Callback { .. } if len == 0 => Ok(()),
            Self::Callback { size, .. } if len as u64 > size.saturating_sub(position) => {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
            Self::Callback { read, context, .. } => {
                // SAFETY: `out` has `len` bytes, and the caller vouches for the callback.
                match unsafe { read(context, position, out.as_mut_ptr().cast(), len) } {
                    0 => Ok(()),
                    code => Err(io::Error::other(format!(
                        "the read callback returned {code} for {len} bytes at {position}; it returns 0 for success"
                    ))),
                }
            }
        }
    }

    #[inline]
    fn in_memory(&self) -> Option<&[u8]> {
        match *self {
            Self::Memory(bytes) => Some(bytes),
            Self::Callback { .. } => None,
        }
    }
}
