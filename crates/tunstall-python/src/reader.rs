//! Reading ranges of compressed data.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_codec::DecodeOptions;

use crate::backing::{Backing, Lent};
use crate::errors::{Failure, Outcome, detached, lock};
use crate::file::Bytes;
use crate::interrupt::{SPAN, Stop, Stoppable, interruptible};
use crate::memory::{new_bytes, require_room, require_room_to_decode, reserve};
use crate::options::Decoding;

/// What a range costs besides its own bytes: decoding the rest of a page, and the codec's notes.
const DECODED_PER_RANGE: usize = 4 << 10;
const MEMORY_PER_RANGE: usize = 256;

type CodecReader = tunstall_codec::Reader<Stoppable<Arc<Backing>>>;

#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Reader {
    backing: Arc<Backing>,
    options: DecodeOptions,
    length: u64,
    /// A file object that one thread reads is called on the caller's, and Python sees signals there.
    runs_python_on_caller: bool,
    /// Replaced once it has been stopped. It is locked only with the GIL, so never at a fork.
    opened: Mutex<Arc<Opened>>,
}

struct Opened {
    reader: CodecReader,
    stop: Stop,
}

impl Opened {
    fn new(py: Python<'_>, backing: &Arc<Backing>, options: &DecodeOptions) -> Outcome<Arc<Self>> {
        let stop = Stop::default();
        let storage = Stoppable(backing.clone(), stop.clone());
        let reader = detached(py, || Ok(CodecReader::with_options(storage, options)?))?;
        Ok(Arc::new(Self { reader, stop }))
    }
}

/// What a reader is opened on.
#[derive(FromPyObject)]
enum Source {
    Buffer(PyBuffer<u8>),
    Path(PathBuf),
    Fetcher(u64, Py<PyAny>),
}

impl Reader {
    fn opened(&self, py: Python<'_>) -> Outcome<Arc<Opened>> {
        let opened = lock(&self.opened).clone();
        if !opened.stop.is_set() {
            return Ok(opened);
        }
        let fresh = Opened::new(py, &self.backing, &self.options)?;
        *lock(&self.opened) = fresh.clone();
        Ok(fresh)
    }

    /// Runs a `read` that decodes about `decoded` bytes, without the GIL.
    fn run(
        &self,
        py: Python<'_>,
        decoded: usize,
        mut read: impl FnMut(&CodecReader) -> Result<(), tunstall_codec::Error> + Send,
    ) -> Outcome<()> {
        require_room_to_decode(decoded)?;
        loop {
            let opened = self.opened(py)?;
            // A signal on the main thread stops the reads of all threads. The others start again.
            let attempt = || match read(&opened.reader) {
                Err(_) if opened.stop.is_set() => Ok(false),
                outcome => Ok(outcome.map(|()| true)?),
            };
            let is_done = match decoded > SPAN && !self.runs_python_on_caller {
                true => interruptible(py, &opened.stop, attempt)?,
                false => detached(py, attempt)?,
            };
            if is_done {
                return Ok(());
            }
        }
    }

    /// Fills `out`, which is exactly as long as the `ranges` together.
    fn read_ranges(&self, py: Python<'_>, ranges: &[Range<u64>], out: &mut [u8]) -> Outcome<()> {
        require_room(ranges.len().saturating_mul(MEMORY_PER_RANGE))?;
        let decoded = ranges.len().saturating_mul(DECODED_PER_RANGE);
        self.run(py, decoded.saturating_add(out.len()), |reader| {
            reader.read_many_into(ranges, out)
        })
    }

    /// Refuses a range before any room is made for it.
    fn check(&self, py: Python<'_>, range: &Range<u64>) -> Outcome<()> {
        let Range { start, end } = *range;
        if start > end {
            return Err(Failure::new(format_args!(
                "the range ({start}, {end}) runs backward: give (start, stop), not (offset, size)"
            )));
        }
        if end > self.length {
            // The codec words the error.
            self.opened(py)?.reader.read_range(start..end)?;
        }
        Ok(())
    }

    /// The checked ranges whose starts and stops take turns in `bounds`, and their total length.
    fn ranges(&self, bounds: &PyReadonlyArray1<'_, u64>) -> Outcome<(Vec<Range<u64>>, u64)> {
        let (pairs, _) = bounds.as_slice()?.as_chunks();
        let mut ranges = Vec::new();
        reserve(&mut ranges, pairs.len())?;
        ranges.extend(pairs.iter().map(|&[start, end]| start..end));
        for range in &ranges {
            self.check(bounds.py(), range)?;
        }
        let lengths = ranges.iter().map(|range| range.end - range.start);
        let total = lengths.fold(0, u64::saturating_add);
        Ok((ranges, total))
    }
}

#[pymethods]
impl Reader {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        source: Source,
        decoding: Decoding,
        memory_budget: Option<u64>,
    ) -> Outcome<Self> {
        let backing = match source {
            Source::Buffer(buffer) => Backing::Buffer(Lent::new(buffer)?),
            Source::Fetcher(size, fetch) => Backing::Fetcher(size, fetch),
            Source::Path(path) => {
                let file = py.detach(|| File::open(path));
                Backing::File(file.map_err(tunstall_codec::Error::Io)?)
            }
        };
        let mut options = decoding.options();
        if let Some(bytes) = memory_budget {
            options = options.memory_budget(bytes.try_into().unwrap_or(usize::MAX));
        }
        let backing = Arc::new(backing);
        let opened = Opened::new(py, &backing, &options)?;
        Ok(Self {
            runs_python_on_caller: matches!(*backing, Backing::Fetcher(..))
                && decoding.threads() == 1,
            backing,
            options,
            length: opened.reader.len(),
            opened: opened.into(),
        })
    }

    #[getter]
    fn length(&self) -> u64 {
        self.length
    }

    fn read<'py>(&self, py: Python<'py>, offset: u64, size: u64) -> Outcome<Bound<'py, PyBytes>> {
        self.check(py, &(offset..offset.saturating_add(size)))?;
        new_bytes(py, size, |out| {
            self.run(py, out.len(), |reader| reader.read_at(offset, out))
        })
    }

    fn read_into(&self, offset: u64, out: &Bytes<'_>) -> Outcome<usize> {
        let (py, mut out) = (out.py(), out.try_readwrite()?);
        let out = out.as_slice_mut()?;
        self.run(py, out.len(), |reader| reader.read_at(offset, out))?;
        Ok(out.len())
    }

    fn read_many<'py>(&self, bounds: PyReadonlyArray1<'py, u64>) -> Outcome<Bound<'py, PyBytes>> {
        let (py, (ranges, total)) = (bounds.py(), self.ranges(&bounds)?);
        new_bytes(py, total, |out| self.read_ranges(py, &ranges, out))
    }

    fn read_many_into(&self, bounds: PyReadonlyArray1<'_, u64>, out: &Bytes<'_>) -> Outcome<u64> {
        let (ranges, total) = self.ranges(&bounds)?;
        let (py, mut out) = (out.py(), out.try_readwrite()?);
        let out = out.as_slice_mut()?;
        let room = out.len();
        if total > room as u64 {
            return Err(Failure::new(format_args!(
                "the ranges hold {total} bytes but out has room for {room}: give a larger one"
            )));
        }
        self.read_ranges(py, &ranges, &mut out[..total as usize])?;
        Ok(total)
    }

    fn verify(&self, py: Python<'_>) -> Outcome<()> {
        let decoded = self.length.try_into().unwrap_or(usize::MAX);
        self.run(py, decoded, CodecReader::verify)
    }
}
