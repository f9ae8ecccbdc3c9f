//! Codes that live outside the files that use them.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList};

use crate::errors::{Outcome, detached};
use crate::memory::{bytes_of, require_working, reserve};

/// Training thins its samples to 8 MiB, and takes up to three times that besides its fixed needs.
const TRAINING_MEMORY: usize = 24 << 20;

#[pyclass(frozen, module = "tunstall._native")]
pub(crate) struct SavedCode(pub(crate) tunstall_codec::SavedCode);

#[pymethods]
impl SavedCode {
    /// Takes `bytes`, since borrowing many rows of one array takes time quadratic in their number.
    #[staticmethod]
    fn train(samples: &Bound<'_, PyList>, mode: &str) -> Outcome<Self> {
        let (py, mut held, mut slices) = (samples.py(), Vec::<PyBackedBytes>::new(), Vec::new());
        reserve(&mut held, samples.len())?;
        reserve(&mut slices, samples.len())?;
        for sample in samples {
            held.push(sample.extract().map_err(PyErr::from)?);
        }
        slices.extend(held.iter().map(|sample| &sample[..]));
        require_working(TRAINING_MEMORY)?;
        detached(py, || {
            Ok(Self(tunstall_codec::SavedCode::train(
                &slices,
                mode.parse()?,
            )?))
        })
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> Outcome<Self> {
        detached(py, || {
            Ok(Self(tunstall_codec::SavedCode::from_bytes(bytes)?))
        })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Outcome<Bound<'py, PyBytes>> {
        bytes_of(py, &self.0.to_bytes())
    }
}
