//! Compressing and decompressing in one call.

use std::io::Write;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_codec::{DecodeOptions, Encoder, Options, Reader, original_len};

use crate::errors::{Outcome, detached};
use crate::input::{Data, Input};
use crate::interrupt::{SPAN, Signals, Stop, Stoppable, interruptible};
use crate::memory::{bytes_of, new_bytes, require_room_to_decode, require_room_to_encode, reserve};
use crate::options::{Decoding, Encoding};
use crate::spare::Spare;

pub(crate) type Bytes<'py> = Bound<'py, PyArray1<u8>>;

/// Where a result lies until it is copied into a `bytes` object.
static BLOB: Spare = Spare::new();

/// For input of a span or two, since the process keeps a buffer as large as the result.
#[pyfunction]
pub(crate) fn compress<'py>(
    data: &Bound<'py, PyAny>,
    encoding: Encoding,
) -> Outcome<Bound<'py, PyBytes>> {
    let (py, data) = (data.py(), Data::new(data)?);
    let (input, options) = (&data.input(encoding.threads()), encoding.options()?);
    BLOB.lend(|blob| {
        reserve(blob, compress_bound(input.len()))?;
        if input.len() > SPAN {
            encode(py, input, &options, &mut *blob)?;
        } else {
            detached(py, || {
                input.with(0..input.len(), |bytes| {
                    require_room_to_encode(bytes.len())?;
                    Ok(tunstall_codec::compress_into(bytes, &options, blob)?)
                })
            })?;
        }
        bytes_of(py, blob)
    })
}

#[pyfunction]
pub(crate) fn compress_bound(length: usize) -> usize {
    tunstall_codec::compress_bound(length)
}

/// Writes what `compress` gives to the start of `out`, and returns its length.
#[pyfunction]
pub(crate) fn compress_into(
    data: &Bound<'_, PyAny>,
    out: &Bytes<'_>,
    encoding: Encoding,
) -> Outcome<usize> {
    let (py, data, mut out) = (data.py(), Data::new(data)?, out.try_readwrite()?);
    let mut out = out.as_slice_mut()?;
    let room = out.len();
    encode(
        py,
        &data.input(encoding.threads()),
        &encoding.options()?,
        &mut out,
    )?;
    Ok(room - out.len())
}

/// Compresses a span at a time, and lets signals act between them.
fn encode(
    py: Python<'_>,
    input: &Input,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Outcome<()> {
    let mut signals = Signals::new(py);
    detached(py, || {
        require_room_to_encode(input.len())?;
        let mut encoder = Encoder::new(out, options)?;
        for span in input.spans() {
            input.write(span, &mut encoder)?;
            signals.check()?;
        }
        Ok(encoder.finish().map(drop)?)
    })
}

#[pyfunction]
pub(crate) fn decompress<'py>(
    blob: &Bytes<'py>,
    decoding: Decoding,
    max_output: u64,
) -> Outcome<Bound<'py, PyBytes>> {
    let (py, blob) = (blob.py(), blob.try_readonly()?);
    let (blob, options) = (blob.as_slice()?, decoding.options().max_output(max_output));
    let length = detached(py, || Ok(Reader::with_options(blob, &options)?.len()))?;
    new_bytes(py, length, |out| decode(py, blob, &options, out).map(drop))
}

#[pyfunction]
pub(crate) fn decompress_into(
    blob: &Bytes<'_>,
    out: &Bytes<'_>,
    decoding: Decoding,
    max_output: u64,
) -> Outcome<usize> {
    let (py, blob, mut out) = (blob.py(), blob.try_readonly()?, out.try_readwrite()?);
    let (blob, mut out) = (blob.as_slice()?, out.as_slice_mut()?);
    // A short original is a short call, however much room there is for it.
    if out.len() > SPAN {
        let length = detached(py, || Ok(original_len(blob)?))?;
        let end = length.min(out.len() as u64) as usize;
        out = &mut out[..end];
    }
    decode(py, blob, &decoding.options().max_output(max_output), out)
}

fn decode(py: Python<'_>, blob: &[u8], options: &DecodeOptions, out: &mut [u8]) -> Outcome<usize> {
    require_room_to_decode(out.len())?;
    if out.len() <= SPAN {
        return detached(py, || Ok(options.decompress_into(blob, out)?));
    }
    let stop = &Stop::default();
    interruptible(py, stop, || {
        let reader = Reader::with_options(Stoppable(blob, stop.clone()), options)?;
        reader.read_all(out)?;
        Ok(reader.len() as usize)
    })
}
