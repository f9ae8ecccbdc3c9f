//! Compressing piece by piece, into a Python file.
//!
//! The encoder runs without the GIL and leaves its output in an outbox, which is delivered
//! afterwards. It cannot call Python itself: a file that is left open is closed while the
//! interpreter shuts down, and by then the GIL cannot be taken from outside.

use std::io::{self, Write};
use std::mem;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::PyArrayMethods;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_codec::{Encoder, Error};

use crate::errors::{Failure, Outcome, detached};
use crate::file::Bytes;
use crate::options::Encoding;

/// The input between two deliveries, which bounds the outbox.
const PIECE: usize = 16 << 20;

#[derive(Default)]
struct Parcel {
    bytes: Vec<u8>,
    needs_flush: bool,
}

#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Parcel>>);

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.0).needs_flush = true;
        Ok(())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Its caller makes one call at a time.
#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Writer {
    encoder: Mutex<Encoder<Outbox>>,
    outbox: Outbox,
    /// Set while input is coded or output delivered, and for good if that ends early.
    has_gap: AtomicBool,
    accepted: AtomicU64,
    /// Held here, where the garbage collector cannot see it and so cannot close its file first.
    sink: Py<PyAny>,
}

impl Writer {
    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Encoder<Outbox>) -> io::Result<()> + Send,
    ) -> Outcome<()> {
        if self.has_gap.swap(true, Relaxed) {
            return Err(Failure::new(
                "a write was interrupted, so the file is incomplete: write it anew",
            ));
        }
        detached(py, || {
            Ok(work(&mut lock(&self.encoder)).map_err(Error::from)?)
        })?;
        // What a signal raises waits for the delivery, which it would otherwise end.
        self.has_gap.store(false, Relaxed);
        let signalled = py.check_signals();
        self.has_gap.store(true, Relaxed);
        let Parcel { bytes, needs_flush } = mem::take(&mut *lock(&self.outbox.0));
        if !bytes.is_empty() {
            self.sink
                .call_method1(py, "write", (PyBytes::new(py, &bytes),))?;
        }
        if needs_flush {
            self.sink.call_method0(py, "flush")?;
        }
        self.has_gap.store(false, Relaxed);
        Ok(signalled?)
    }
}

#[pymethods]
impl Writer {
    #[staticmethod]
    fn open(py: Python<'_>, sink: Py<PyAny>, encoding: Encoding) -> Outcome<Self> {
        let (options, outbox) = (encoding.options()?, Outbox::default());
        let encoder = detached(py, || Ok(Encoder::new(outbox.clone(), &options)?))?.into();
        Ok(Self {
            encoder,
            outbox,
            has_gap: false.into(),
            accepted: 0.into(),
            sink,
        })
    }

    fn write(&self, data: &Bytes<'_>) -> Outcome<()> {
        let (py, data) = (data.py(), data.try_readonly()?);
        let mut pieces = data.as_slice()?.chunks(PIECE);
        pieces.try_for_each(|piece| {
            self.run(py, |encoder| {
                self.accepted.fetch_add(piece.len() as u64, Relaxed);
                encoder.write_all(piece)
            })
        })
    }

    /// The input so far, with the part of a write that came before a signal.
    fn accepted(&self) -> u64 {
        self.accepted.load(Relaxed)
    }

    fn has_gap(&self) -> bool {
        self.has_gap.load(Relaxed)
    }

    /// Leaves a complete file in the sink.
    fn flush(&self, py: Python<'_>) -> Outcome<()> {
        self.run(py, Encoder::flush)
    }
}
