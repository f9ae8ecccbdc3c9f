//! Decompressing from the start to the end of a Python file that cannot seek.

use std::io::{self, Read};
use std::sync::Mutex;

use numpy::PyArrayMethods;
use pyo3::prelude::*;

use crate::backing::bytes_from;
use crate::errors::{Outcome, detached, lock};
use crate::file::Bytes;
use crate::memory::require_working;
use crate::options::Decoding;

/// A function from a length to at most that many bytes, and to none at the end.
struct Pipe(Py<PyAny>);

impl Read for Pipe {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let most = out.len();
        bytes_from(|py| self.0.call1(py, (most,)), |mut bytes| bytes.read(out))
    }
}

/// Its caller makes one call at a time, and none after an exception.
#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Decoder(Mutex<tunstall_codec::Decoder<Pipe>>);

#[pymethods]
impl Decoder {
    #[staticmethod]
    fn open(read: Py<PyAny>, decoding: Decoding) -> Outcome<Self> {
        // Threads decode many blocks at once.
        if decoding.threads() != 1 {
            require_working(0)?;
        }
        let decoder = tunstall_codec::Decoder::with_options(Pipe(read), &decoding.options())?;
        Ok(Self(decoder.into()))
    }

    /// Writes the next bytes to the start of `out`, and returns their number, which is 0 at the end.
    fn read_into(&self, out: &Bytes<'_>) -> Outcome<usize> {
        let (py, mut out) = (out.py(), out.try_readwrite()?);
        let out = out.as_slice_mut()?;
        detached(py, || Ok(lock(&self.0).read(out)?))
    }
}
