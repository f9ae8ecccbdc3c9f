//! Entropy coding with Tunstall codes: fast decoding and random access.
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use tunstall_codec::{Options, Reader, compress, decompress};
//!
//! let data: Vec<u8> = (0..100_000u32).map(|at| at.trailing_zeros() as u8).collect();
//! let packed = compress(&data, &Options::new())?;
//! assert!(packed.len() < data.len() / 3);
//! assert_eq!(decompress(&packed)?, data);
//! assert_eq!(Reader::new(&packed)?.read_range(500..564)?, data[500..564]);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A Tunstall code cuts its input into words of varying length and writes a codeword of fixed size
//! for each. Decoding copies words from a table, and can start at any codeword. This is an entropy
//! coder: it gains from skewed symbols, and finds no repeats.
//!
//! | To | Use |
//! |---|---|
//! | compress bytes in memory | `compress`, `decompress`, `Options`, `Mode` |
//! | work in buffers of your own | `compress_bound`, `compress_to_slice`, `original_len`, `decompress_into` |
//! | code many short inputs with no allocation | `Compressor`, `Decompressor` |
//! | read ranges, one or many at once, from memory, a file or your own `Storage` | `Reader` |
//! | say what numbers an array holds, which is otherwise found from its bytes | `ElementType`, `Options` |
//! | store a checkpoint against an earlier one | `Base` |
//! | compress streams of any length | `Encoder`, `Decoder` |
//! | see why the encoder chose what it did | `Encoder::explaining`, `Explanation` |
//! | read one file from inside a longer stream | `Decoder::single_file` |
//! | share one code between short records | `SavedCode` |
//! | rescue a damaged file | `salvage` |
//! | code symbols with a code of your own, with no file around them | [`words`] |
//!
//! # Features
//!
//! `std`, on by default, gives everything but [`words`], which needs only `alloc`. `rayon` lets
//! blocks run on several threads.
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod words;

#[doc(no_inline)]
pub use tunstall_core::Code;

#[cfg(feature = "std")]
mod base;
#[cfg(feature = "std")]
mod base_id;
#[cfg(feature = "std")]
mod coder;
#[cfg(feature = "std")]
mod element;
#[cfg(feature = "std")]
mod error;
#[cfg(feature = "std")]
mod kernel;
#[cfg(feature = "std")]
mod layout_info;
#[cfg(feature = "std")]
mod mode;
#[cfg(feature = "std")]
mod plan;
#[cfg(feature = "std")]
mod process;
#[cfg(feature = "std")]
mod read;
#[cfg(feature = "std")]
mod saved;
#[cfg(feature = "std")]
mod storage;
#[cfg(feature = "std")]
mod transform;
#[cfg(feature = "std")]
mod workers;
#[cfg(feature = "std")]
mod write;

#[cfg(feature = "std")]
use {
    tunstall_format::{self as format, model},
    tunstall_kernels::table,
};

#[cfg(feature = "std")]
pub use {
    base::Base,
    base_id::BaseId,
    element::ElementType,
    error::Error,
    kernel::Kernel,
    layout_info::LayoutInfo,
    mode::Mode,
    plan::Explanation,
    read::{
        Cursor, DecodeOptions, Decoder, Decompressor, Info, Reader, Salvage, decompress,
        decompress_into, is_compressed, original_len, salvage,
    },
    saved::SavedCode,
    storage::{InMemory, Storage},
    write::{
        Compressor, Encoder, Options, compress, compress_bound, compress_into, compress_to_slice,
    },
};

// For `.ci/processors`: with all tests in one program, the codec is compiled once for each processor.
#[cfg(all(test, one_test_program))]
extern crate self as tunstall_codec;
#[cfg(all(test, one_test_program))]
#[path = "../tests/files/main.rs"]
mod files;
#[cfg(all(test, one_test_program))]
#[path = "../tests/words/main.rs"]
mod word_tests;

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../README.md")]
struct Readme;
