//! Running out of memory as a `MemoryError`.
//!
//! Rust ends the process when an ordinary allocation fails. So results get their memory in ways that
//! can fail, and before the codec runs, its working memory is asked for and given back untouched.
#![allow(unsafe_code, reason = "a new `bytes` object is filled in place")]

use std::hint::black_box;

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{Failure, Outcome};

/// The codec's working memory is at most about this much, plus a share of the data. The most seen
/// were 35 MiB for encoding 256 KiB of a program in `small`, 102 for 1 MiB, and 206 for 8 MiB.
const LEAST_WORKING: usize = 40 << 20;
const MOST_WORKING: usize = 256 << 20;
const WORKING_PER_ENCODED_BYTE: usize = 64;

pub(crate) fn shortage(bytes: impl std::fmt::Display) -> Failure {
    let message = format!("{bytes} more bytes do not fit in memory: free some, or work in parts");
    PyMemoryError::new_err(message).into()
}

pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Outcome<()> {
    let reserved = vector.try_reserve(more);
    reserved.map_err(|_| shortage(more.saturating_mul(size_of::<T>())))
}

/// Fails unless `bytes` could be allocated now.
pub(crate) fn require_room(bytes: usize) -> Outcome<()> {
    let mut room = Vec::<u8>::new();
    reserve(&mut room, bytes)?;
    black_box(&mut room);
    Ok(())
}

/// A short input needs under 1 MiB, and the check would be a good part of its time.
pub(crate) fn require_room_to_encode(length: usize) -> Outcome<()> {
    match length {
        ..=0x1_0000 => Ok(()),
        _ => require_working(length.saturating_mul(WORKING_PER_ENCODED_BYTE)),
    }
}

/// Decoding tables take at most about as much as the bytes that they decode.
pub(crate) fn require_room_to_decode(length: usize) -> Outcome<()> {
    match length {
        ..=0x10_0000 => Ok(()),
        _ => require_working(length),
    }
}

pub(crate) fn require_working(share: usize) -> Outcome<()> {
    require_room(LEAST_WORKING.saturating_add(share).min(MOST_WORKING))
}

/// As `PyBytes::new`, which panics if memory is short.
pub(crate) fn bytes_of<'py>(py: Python<'py>, bytes: &[u8]) -> Outcome<Bound<'py, PyBytes>> {
    let (start, length) = (bytes.as_ptr().cast(), bytes.len() as isize);
    // SAFETY: Python copies the slice, and returns a new reference or null with an exception set.
    let copy = unsafe {
        Bound::from_owned_ptr_or_err(py, pyo3::ffi::PyBytes_FromStringAndSize(start, length))
    };
    Ok(copy?.cast_into().map_err(PyErr::from)?)
}

/// A `bytes` object that `fill` writes in place.
pub(crate) fn new_bytes(
    py: Python<'_>,
    length: u64,
    fill: impl FnOnce(&mut [u8]) -> Outcome<()>,
) -> Outcome<Bound<'_, PyBytes>> {
    // Near `isize::MAX` Python would raise an `OverflowError`, and past it the length would wrap.
    const LONGEST: u64 = isize::MAX as u64 - 1024;
    const LONGEST_ZEROED: u64 = 1 << 20;
    if length > LONGEST {
        return Err(shortage(length));
    }
    if length <= LONGEST_ZEROED {
        let fill = |out: &mut [u8]| Ok(fill(out)?);
        return Ok(PyBytes::new_with(py, length as usize, fill)?);
    }
    // `new_with` touches every page with the GIL held and signals waiting. `bytes(n)` touches none.
    let bytes = py.get_type::<PyBytes>().call1((length,))?;
    let bytes = bytes.cast_into::<PyBytes>().map_err(PyErr::from)?;
    // SAFETY: the object has `length` initialised bytes. It is new, and nothing else refers to it.
    fill(unsafe {
        let start = pyo3::ffi::PyBytes_AsString(bytes.as_ptr());
        std::slice::from_raw_parts_mut(start.cast(), length as usize)
    })?;
    Ok(bytes)
}
