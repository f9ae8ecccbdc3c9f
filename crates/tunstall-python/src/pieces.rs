//! Compressing many buffers as one input, such as the tensors of a model.
#![allow(
    unsafe_code,
    reason = "Python's file writes the output from where it lies"
)]

use std::io::{self, Write};

use pyo3::prelude::*;
use tunstall_codec::Encoder;

use crate::backing::attached;
use crate::errors::{Outcome, carried, detached};
use crate::input::Data;
use crate::interrupt::SPAN;
use crate::memory::{require_room_to_encode, reserve};
use crate::options::Encoding;

/// A buffered file or a `BytesIO`, whose `write` takes everything and keeps no reference to it.
struct OwnFile(Py<PyAny>);

impl Write for OwnFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |py: Python<'_>| {
            let (start, len) = (bytes.as_ptr().cast_mut().cast(), bytes.len() as isize);
            // SAFETY: the view is read-only, and is released below while `bytes` is still borrowed.
            // Python returns a new reference, or null with an exception set.
            let view = unsafe {
                let view = pyo3::ffi::PyMemoryView_FromMemory(start, len, pyo3::ffi::PyBUF_READ);
                Bound::from_owned_ptr_or_err(py, view)?
            };
            let written = self.0.call_method1(py, "write", (&view,));
            view.call_method0("release").and(written)
        };
        attached("save", |py| write(py).map(|_| bytes.len()).map_err(carried))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes what `compress` gives for the joined `pieces` to a `file` of the package's own.
///
/// Each byte is copied once, into a span that the encoder codes where it lies.
#[pyfunction]
pub(crate) fn compress_pieces(
    pieces: &Bound<'_, PyAny>,
    file: Py<PyAny>,
    encoding: Encoding,
) -> Outcome<()> {
    let py = pieces.py();
    let mut encoder = Encoder::new(OwnFile(file), &encoding.options()?)?;
    let mut span = Vec::new();
    reserve(&mut span, SPAN)?;
    require_room_to_encode(SPAN)?;
    for piece in pieces.try_iter()? {
        let data = Data::new(&piece?)?;
        let (input, mut done) = (&data.input(encoding.threads()), 0);
        while done < input.len() {
            let end = input.len().min(done + SPAN - span.len());
            detached(py, || {
                input.append(done..end, &mut span)?;
                if span.len() == SPAN {
                    encoder.write_all(&span)?;
                    span.clear();
                }
                Ok(())
            })?;
            done = end;
            py.check_signals()?;
        }
    }
    detached(py, || {
        encoder.write_all(&span)?;
        Ok(encoder.finish().map(drop)?)
    })
}
