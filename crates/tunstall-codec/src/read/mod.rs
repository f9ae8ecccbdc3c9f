//! Decompressing: at random, as a stream, and what is left after damage.
//!
//! `access`, `stream` and `salvage` are the three ways to read. All of them step through a file
//! with `walk`, check its codes with `code`, and decode its blocks with `pages`, or with `block`
//! if they are in one piece. Both end in `planes`, or with a base or a selector in `extended`.
//! A file that is one record takes a shorter way,
//! through `short`.

mod access;
mod base;
mod block;
mod chain;
mod code;
mod extended;
mod options;
mod pages;
mod planes;
mod salvage;
mod scratch;
mod short;
mod stream;
mod walk;

pub use access::{Cursor, Decompressor, Info, Reader, decompress, decompress_into, original_len};
pub use base::is_compressed;
pub use options::DecodeOptions;
pub use salvage::{Salvage, salvage};
pub use stream::Decoder;
