//! The options of encoding and decoding, as the package's Python files pass them.

use pyo3::prelude::*;
use tunstall_codec::{DecodeOptions, Options};

use crate::errors::{Outcome, detached};
use crate::saved::SavedCode;

#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct Base(pub(crate) tunstall_codec::Base);

/// The mode, the elements, the threads, the saved code, the most bits in a codeword and the base,
/// which every way of encoding takes.
#[derive(FromPyObject)]
pub(crate) struct Encoding(
    String,
    Elements,
    usize,
    Option<Py<SavedCode>>,
    usize,
    Option<Py<Base>>,
);

/// Their size, the type of their numbers, whether those are big-endian, and the length of a row.
#[derive(FromPyObject)]
struct Elements(Option<usize>, Option<String>, bool, Option<usize>);

impl Encoding {
    pub(crate) fn threads(&self) -> usize {
        self.2
    }

    pub(crate) fn options(&self) -> Outcome<Options> {
        let Self(mode, elements, threads, code, bits, base) = self;
        let Elements(size, number, big_endian, row_length) = elements;
        let bits = u32::try_from(*bits).unwrap_or(u32::MAX);
        let mut options = Options::new()
            .mode(mode.parse()?)
            .threads(*threads)
            .codeword_bits(bits);
        if let Some(size) = size {
            options = options.element_size(*size);
        }
        if let Some(number) = number {
            options = options
                .element_type(number.parse()?)
                .big_endian(*big_endian);
        }
        if let Some(length) = row_length {
            options = options.row_length(*length);
        }
        if let Some(code) = code {
            options = options.code(&code.get().0);
        }
        if let Some(base) = base {
            options = options.base(&base.get().0);
        }
        Ok(options)
    }
}

/// The threads, the saved code and the base, which every way of decoding takes.
#[derive(FromPyObject)]
pub(crate) struct Decoding(usize, Option<Py<SavedCode>>, Option<Py<Base>>);

impl Decoding {
    pub(crate) fn threads(&self) -> usize {
        self.0
    }

    pub(crate) fn options(&self) -> DecodeOptions {
        let Self(threads, code, base) = self;
        let mut options = DecodeOptions::new().threads(*threads);
        if let Some(code) = code {
            options = options.code(&code.get().0);
        }
        if let Some(base) = base {
            options = options.base(&base.get().0);
        }
        options
    }
}

/// Raises what `compress` would for these options.
#[pyfunction]
pub(crate) fn check_options(py: Python<'_>, encoding: Encoding) -> Outcome<()> {
    let options = encoding.options()?;
    detached(
        py,
        || Ok(tunstall_codec::compress(&[], &options).map(drop)?),
    )
}
