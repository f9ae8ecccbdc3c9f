//! Reading ranges of compressed data.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_codec::{DecodeOptions, Error, Storage};

use crate::backing::{Backing, Source};
use crate::errors::{Failure, Outcome, detached, lock, out_of_range};
use crate::file::Bytes;
use crate::interrupt::{SPAN, Stop, Stoppable, interruptible};
use crate::memory::{new_bytes, require_room, require_room_to_decode, reserve};
use crate::options::Decoding;
use crate::original::Original;

/// What a range costs besides its own bytes: decoding the rest of a page, and the codec's notes.
const DECODED_PER_RANGE: usize = 4 << 10;
const MEMORY_PER_RANGE: usize = 256;

#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Reader {
    backing: Arc<Backing>,
    /// `None` if the bytes are not compressed.
    options: Option<DecodeOptions>,
    length: u64,
    /// Set for a file object and one thread. Reads then run Python code on the caller's thread, where
    /// signals are seen without help.
    runs_python_on_caller: bool,
    /// Replaced once it has been stopped. It is locked only with the GIL, so never at a fork.
    opened: Mutex<Arc<Opened>>,
}

struct Opened {
    reader: Original,
    stop: Stop,
}

impl Opened {
    fn new(
        py: Python<'_>,
        backing: &Arc<Backing>,
        options: Option<&DecodeOptions>,
    ) -> Outcome<Arc<Self>> {
        let stop = Stop::default();
        let storage = Stoppable(backing.clone(), stop.clone());
        let reader = detached(py, || Ok(Original::open(storage, options)?))?;
        Ok(Arc::new(Self { reader, stop }))
    }
}

impl Reader {
    /// The original, through a reader of its own, which no signal to this one stops.
    pub(crate) fn as_storage(&self, py: Python<'_>) -> Outcome<Box<dyn Storage + Send>> {
        let backing = self.backing.clone();
        let Some(options) = &self.options else {
            return Ok(Box::new(backing));
        };
        let options = options.clone().threads(1);
        let reader = detached(py, || {
            Ok(tunstall_codec::Reader::with_options(backing, &options)?)
        })?;
        Ok(Box::new(reader))
    }

    fn opened(&self, py: Python<'_>) -> Outcome<Arc<Opened>> {
        let opened = lock(&self.opened).clone();
        if !opened.stop.is_set() {
            return Ok(opened);
        }
        let fresh = Opened::new(py, &self.backing, self.options.as_ref())?;
        *lock(&self.opened) = fresh.clone();
        Ok(fresh)
    }

    /// Runs a `read` that decodes about `decoded` bytes, without the GIL.
    fn run(
        &self,
        py: Python<'_>,
        decoded: usize,
        mut read: impl FnMut(&Original) -> Result<(), Error> + Send,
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
    fn check(&self, range: &Range<u64>) -> Outcome<()> {
        let Range { start, end } = *range;
        if start > end {
            return Err(Failure::new(format_args!(
                "the range ({start}, {end}) runs backward: give (start, stop), not (offset, size)"
            )));
        }
        if end > self.length {
            return Err(out_of_range(format_args!(
                "range {start}..{end} is out of range: the original has {len} bytes; ask for a range within 0..{len}",
                len = self.length
            )));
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
            self.check(range)?;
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
        is_compressed: bool,
    ) -> Outcome<Self> {
        let mut options = decoding.options();
        if let Some(bytes) = memory_budget {
            options = options.memory_budget(bytes.try_into().unwrap_or(usize::MAX));
        }
        let options = is_compressed.then_some(options);
        let backing = Arc::new(Backing::open(py, source)?);
        let opened = Opened::new(py, &backing, options.as_ref())?;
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
        self.check(&(offset..offset.saturating_add(size)))?;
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

    /// Fills `out` with some `rows` of the table at `offset`, which has `count` rows. A negative
    /// row counts from the end.
    fn read_rows_into(
        &self,
        offset: u64,
        count: u64,
        rows: PyReadonlyArray1<'_, i64>,
        out: &Bytes<'_>,
    ) -> Outcome<()> {
        let (py, mut out) = (out.py(), out.try_readwrite()?);
        let (rows, out) = (rows.as_array(), out.as_slice_mut()?);
        let row_bytes = out.len().checked_div(rows.len()).unwrap_or(0) as u64;
        self.check(&(offset..offset.saturating_add(count.saturating_mul(row_bytes))))?;
        let mut ranges = Vec::new();
        reserve(&mut ranges, rows.len())?;
        for &row in rows {
            let origin = if row < 0 { count } else { 0 };
            let Some(place) = origin.checked_add_signed(row).filter(|&it| it < count) else {
                return Err(out_of_range(format_args!(
                    "index {row} is out of bounds for axis 0 with size {count}"
                )));
            };
            let start = offset + place * row_bytes;
            ranges.push(start..start + row_bytes);
        }
        self.read_ranges(py, &ranges, out)
    }

    fn verify(&self, py: Python<'_>) -> Outcome<()> {
        let decoded = self.length.try_into().unwrap_or(usize::MAX);
        self.run(py, decoded, Original::verify)
    }
}
