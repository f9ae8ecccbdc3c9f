//! `tunstall._native`, the compiled part of the Python package.
//!
//! The package's Python files turn every buffer into a flat, contiguous NumPy array, and hold the
//! signatures and docstrings that users see. This module passes those arrays to the Rust crates.

mod backing;
mod base;
mod code;
mod decoder;
mod errors;
mod file;
mod input;
mod interrupt;
mod memory;
mod options;
mod original;
mod pieces;
mod reader;
mod saved;
mod spare;
mod writer;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        base::{base_files, open_base},
        code::Code,
        decoder::Decoder,
        file::{compress, compress_bound, compress_into, decompress, decompress_into},
        options::{Base, check_options},
        pieces::compress_pieces,
        reader::Reader,
        saved::SavedCode,
        writer::Writer,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
