//! The options of encoding and decoding, as the package's Python files pass them.

use pyo3::prelude::*;
use tunstall_codec::{DecodeOptions, Options};

use crate::errors::{Outcome, detached};
use crate::saved::SavedCode;

/// The mode, the elements, the threads, the saved code and the most bits in a codeword, which every
/// way of encoding takes.
#[derive(FromPyObject)]
pub(crate) struct Encoding(String, Elements, usize, Option<Py<SavedCode>>, usize);

/// Their size, the type of their numbers, whether those are big-endian, and the length of a row.
#[derive(FromPyObject)]
struct Elements(Option<usize>, Option<String>, bool, Option<usize>);

impl Encoding {
    pub(crate) fn options(&self) -> Outcome<Options> {
        let Self(mode, Elements(size, number, big_endian, row_length), threads, code, bits) = self;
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
        Ok(options)
    }
}

/// The threads and the saved code, which every way of decoding takes.
#[derive(FromPyObject)]
pub(crate) struct Decoding(usize, Option<Py<SavedCode>>);

impl Decoding {
    pub(crate) fn threads(&self) -> usize {
        self.0
    }

    pub(crate) fn options(&self) -> DecodeOptions {
        let options = DecodeOptions::new().threads(self.0);
        match &self.1 {
            Some(code) => options.code(&code.get().0),
            None => options,
        }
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
