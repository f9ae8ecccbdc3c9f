//! Compressing piece by piece, into a Python file.
//!
//! The encoder runs without the GIL and leaves its output in an outbox, which is delivered
//! afterwards. It cannot call Python itself: a file that is left open is closed while the
//! interpreter shuts down, and by then the GIL cannot be taken from outside.

use std::io::{self, Write};
use std::mem;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use tunstall_codec::Encoder;

use crate::errors::{Failure, Outcome, detached, lock};
use crate::input::Data;
use crate::interrupt::SPAN;
use crate::memory::{bytes_of, require_room_to_encode, reserve};
use crate::options::Encoding;

/// The bytes of short writes that go to the encoder together.
const MOST_GATHERED: usize = 64 << 10;
/// The input between two checks that the encoder has memory to work in.
const CHECK_INTERVAL: u64 = 1 << 20;

#[derive(Default)]
struct Parcel {
    bytes: Vec<u8>,
    needs_flush: bool,
}

#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Parcel>>);

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let parcel = &mut *lock(&self.0);
        parcel.bytes.try_reserve(bytes.len())?;
        parcel.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.0).needs_flush = true;
        Ok(())
    }
}

/// Its caller makes one call at a time.
#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Writer {
    encoder: Mutex<Option<Encoder<Outbox>>>,
    outbox: Outbox,
    /// Set while input is coded or output delivered, and for good if that ends early.
    has_gap: AtomicBool,
    accepted: AtomicU64,
    /// What had been accepted at the last flush.
    flushed: AtomicU64,
    /// Accepted input that the encoder has not had. `None` while a call runs, and from a flush until
    /// the encoder has had more: until then the output reads as complete, so nothing may wait here.
    gathered: Mutex<Option<Vec<u8>>>,
    /// Held here, where the garbage collector cannot see it and so cannot close its file first.
    sink: Py<PyAny>,
}

impl Writer {
    /// Gives the encoder what was gathered, runs `work` on it, and delivers the output.
    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Encoder<Outbox>) -> Outcome<()> + Send,
    ) -> Outcome<()> {
        if self.has_gap.swap(true, Relaxed) {
            return Err(Failure::new(
                "a write was interrupted, so the file is incomplete: write it anew",
            ));
        }
        let gathered = lock(&self.gathered).take().unwrap_or_default();
        detached(py, || {
            let mut encoder = lock(&self.encoder);
            let closed = || Failure::new("I/O operation on closed file: open it anew");
            let encoder = encoder.as_mut().ok_or_else(closed)?;
            encoder.write_all(&gathered)?;
            work(encoder)
        })?;
        // What a signal raises waits for the delivery, which it would otherwise end.
        self.has_gap.store(false, Relaxed);
        let signalled = py.check_signals();
        self.has_gap.store(true, Relaxed);
        let Parcel { bytes, needs_flush } = mem::take(&mut *lock(&self.outbox.0));
        if !bytes.is_empty() {
            self.sink
                .call_method1(py, "write", (bytes_of(py, &bytes)?,))?;
        }
        if needs_flush {
            self.sink.call_method0(py, "flush")?;
        }
        self.has_gap.store(false, Relaxed);
        Ok(signalled?)
    }

    /// The input since the last flush.
    fn unflushed(&self) -> u64 {
        self.accepted() - self.flushed.load(Relaxed)
    }
}

#[pymethods]
impl Writer {
    #[staticmethod]
    fn open(py: Python<'_>, sink: Py<PyAny>, encoding: Encoding) -> Outcome<Self> {
        let (options, outbox) = (encoding.options()?, Outbox::default());
        let encoder = detached(py, || Ok(Encoder::new(outbox.clone(), &options)?))?;
        Ok(Self {
            encoder: Some(encoder).into(),
            outbox,
            has_gap: false.into(),
            accepted: 0.into(),
            flushed: 0.into(),
            gathered: None.into(),
            sink,
        })
    }

    /// Accepts a short write with no call to the encoder, or returns `false` to leave it to `write`.
    fn gather(&self, data: &[u8]) -> Outcome<bool> {
        let gathered = &mut *lock(&self.gathered);
        let fits = |held: &&mut Vec<u8>| held.len() + data.len() <= MOST_GATHERED;
        let Some(gathered) = gathered.as_mut().filter(fits) else {
            return Ok(false);
        };
        reserve(gathered, data.len())?;
        gathered.extend_from_slice(data);
        self.accepted.fetch_add(data.len() as u64, Relaxed);
        Ok(true)
    }

    fn write(&self, data: &Bound<'_, PyAny>) -> Outcome<()> {
        let (py, data) = (data.py(), Data::new(data)?);
        // Its copies seldom start where a span does, so this thread copies them again.
        let input = &data.input(1);
        for piece in input.spans() {
            let start = self.unflushed().saturating_sub(MOST_GATHERED as u64);
            let end = self.unflushed() + piece.len() as u64;
            if start / CHECK_INTERVAL < end / CHECK_INTERVAL {
                require_room_to_encode(end.min(SPAN as u64) as usize)?;
            }
            self.run(py, |encoder| {
                self.accepted.fetch_add(piece.len() as u64, Relaxed);
                input.write(piece, encoder)
            })?;
        }
        if input.len() > 0 {
            lock(&self.gathered).get_or_insert_default();
        }
        Ok(())
    }

    /// The input so far, with the part of a write that came before a signal.
    fn accepted(&self) -> u64 {
        self.accepted.load(Relaxed)
    }

    fn has_gap(&self) -> bool {
        self.has_gap.load(Relaxed)
    }

    /// Frees the encoder's memory and threads. It writes nothing.
    fn close(&self) {
        lock(&self.encoder).take();
    }

    /// Leaves a complete file in the sink.
    fn flush(&self, py: Python<'_>) -> Outcome<()> {
        require_room_to_encode(self.unflushed().min(SPAN as u64) as usize)?;
        self.run(py, |encoder| {
            self.flushed.store(self.accepted(), Relaxed);
            Ok(encoder.flush()?)
        })
    }
}
