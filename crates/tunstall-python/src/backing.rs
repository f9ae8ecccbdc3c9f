//! Where a reader finds its compressed bytes.
#![allow(unsafe_code, reason = "Python lends a buffer as a pointer")]

use std::fs::File;
use std::io;
use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_codec::Storage;

use crate::errors::{Failure, Outcome, carried};

/// What the package's Python files give for a [`Backing`].
#[derive(FromPyObject)]
pub(crate) enum Source {
    Buffer(PyBuffer<u8>),
    Path(PathBuf),
    Fetcher(u64, Py<PyAny>),
}

pub(crate) enum Backing {
    File(File),
    Buffer(Lent),
    /// A size, and a function from a position and a length to exactly that many bytes.
    Fetcher(u64, Py<PyAny>),
}

impl Backing {
    pub(crate) fn open(py: Python<'_>, source: Source) -> Outcome<Self> {
        Ok(match source {
            Source::Buffer(buffer) => Self::Buffer(Lent::new(buffer)?),
            Source::Fetcher(size, fetch) => Self::Fetcher(size, fetch),
            Source::Path(path) => Self::File(py.detach(|| File::open(path))?),
        })
    }
}

/// A contiguous buffer, which Python neither frees nor moves while this lives.
pub(crate) struct Lent(PyBuffer<u8>);

impl Lent {
    fn new(buffer: PyBuffer<u8>) -> Outcome<Self> {
        match buffer.is_c_contiguous() {
            true => Ok(Self(buffer)),
            false => Err(Failure::new("the buffer has gaps: give a contiguous one")),
        }
    }

    fn bytes(&self) -> &[u8] {
        match self.0.len_bytes() {
            0 => &[],
            // SAFETY: the buffer is contiguous, and is lent for as long as `self` is borrowed. As
            // with every buffer that is read without the GIL, its owner must not write to it during
            // a call. The package refuses an `out` that overlaps it.
            len => unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), len) },
        }
    }
}

/// Runs `work` with the GIL, from inside the codec. `task` is a verb for the error, such as "read".
pub(crate) fn attached<T>(
    task: &str,
    work: impl FnOnce(Python<'_>) -> io::Result<T>,
) -> io::Result<T> {
    let too_late = || io::Error::other(format!("Python is shutting down: {task} before it exits"));
    Python::try_attach(work).unwrap_or_else(|| Err(too_late()))
}

/// Gives `take` the `bytes` that a `call` into Python returns.
pub(crate) fn bytes_from<T>(
    call: impl FnOnce(Python<'_>) -> PyResult<Py<PyAny>>,
    take: impl FnOnce(&[u8]) -> io::Result<T>,
) -> io::Result<T> {
    attached("read", |py| {
        let bytes = call(py).and_then(|bytes| Ok(bytes.into_bound(py).cast_into::<PyBytes>()?));
        take(bytes.map_err(carried)?.as_bytes())
    })
}

impl Storage for Backing {
    fn size(&self) -> io::Result<u64> {
        match self {
            Self::File(file) => file.size(),
            Self::Buffer(buffer) => buffer.bytes().size(),
            Self::Fetcher(size, _) => Ok(*size),
        }
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        match self {
            Self::File(file) => file.fetch_into(position, out),
            Self::Buffer(buffer) => buffer.bytes().fetch_into(position, out),
            Self::Fetcher(size, _) if position.saturating_add(out.len() as u64) > *size => {
                Err(io::ErrorKind::UnexpectedEof.into())
            }
            Self::Fetcher(_, fetch) => {
                let range = (position, out.len());
                bytes_from(|py| fetch.call1(py, range), |it| it.fetch_into(0, out))
            }
        }
    }

    fn in_memory(&self) -> Option<&[u8]> {
        match self {
            Self::Buffer(buffer) => Some(buffer.bytes()),
            _ => None,
        }
    }
}
