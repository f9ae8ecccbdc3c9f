//! Data to compress, which another thread may write to meanwhile.
//!
//! The encoder reads its input several times, and builds codes for what it saw first. So unless the
//! input is `bytes`, it gets a private copy of each span. Whatever another thread does, the result
//! is then a sound file, in which each byte has a value that it had during the call.
#![allow(unsafe_code, reason = "memory that may change cannot be a slice")]

use std::io::Write;
use std::ops::Range;

use numpy::{PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use tunstall_kernels::append_raw_for_threads;

use crate::errors::{Failure, Outcome};
use crate::interrupt::SPAN;
use crate::memory::reserve;
use crate::spare::Spare;

static COPY: Spare = Spare::new();

/// The argument, as Python passes it.
pub(crate) enum Data<'py> {
    Bytes(Bound<'py, PyBytes>),
    Array(PyReadonlyArray1<'py, u8>),
}

impl<'py> Data<'py> {
    pub(crate) fn new(data: &Bound<'py, PyAny>) -> Outcome<Self> {
        if let Ok(bytes) = data.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.clone()));
        }
        let array = data.cast::<numpy::PyArray1<u8>>().map_err(PyErr::from)?;
        match array.is_c_contiguous() {
            true => Ok(Self::Array(array.try_readonly()?)),
            false => Err(Failure::new("the buffer has gaps: give a contiguous one")),
        }
    }

    /// Its copies will be coded by so many `threads`.
    pub(crate) fn input(&self, threads: usize) -> Input<'_> {
        match self {
            Self::Bytes(bytes) => Input::Fixed(bytes.as_bytes()),
            Self::Array(array) => Input::Changing(Changing {
                start: array.data(),
                len: array.len(),
                threads,
            }),
        }
    }
}

/// The bytes of a [`Data`], for use without the GIL.
pub(crate) enum Input<'a> {
    Fixed(&'a [u8]),
    Changing(Changing),
}

/// Contiguous memory that stays allocated for the lifetime of the [`Input`] around it.
pub(crate) struct Changing {
    start: *const u8,
    len: usize,
    threads: usize,
}

// SAFETY: the memory is only copied from, which any thread may do.
unsafe impl Sync for Changing {}

impl Input<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Fixed(bytes) => bytes.len(),
            Self::Changing(memory) => memory.len,
        }
    }

    /// The input's spans, of which the last may be short.
    pub(crate) fn spans(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len();
        (0..len)
            .step_by(SPAN)
            .map(move |start| start..len.min(start + SPAN))
    }

    pub(crate) fn write(&self, span: Range<usize>, encoder: &mut impl Write) -> Outcome<()> {
        self.with(span, |bytes| Ok(encoder.write_all(bytes)?))
    }

    /// Gives `work` the bytes in `range`, which do not change while it has them.
    pub(crate) fn with<T>(
        &self,
        range: Range<usize>,
        work: impl FnOnce(&[u8]) -> Outcome<T>,
    ) -> Outcome<T> {
        match self {
            Self::Fixed(bytes) => work(&bytes[range]),
            Self::Changing(_) => COPY.lend(|copy| {
                self.append(range, copy)?;
                work(copy)
            }),
        }
    }

    /// Copies the bytes in `range` to the end of `copy`.
    pub(crate) fn append(&self, range: Range<usize>, copy: &mut Vec<u8>) -> Outcome<()> {
        reserve(copy, range.len())?;
        match self {
            Self::Fixed(bytes) => copy.extend_from_slice(&bytes[range]),
            Self::Changing(memory) => {
                assert!(range.start <= range.end && range.end <= memory.len);
                // SAFETY: the range lies in the memory, which is not `copy`'s. Each byte is read
                // through no reference, and is valid whatever value it has.
                unsafe {
                    let start = memory.start.add(range.start);
                    append_raw_for_threads(copy, start, range.len(), memory.threads);
                }
            }
        }
        Ok(())
    }
}
