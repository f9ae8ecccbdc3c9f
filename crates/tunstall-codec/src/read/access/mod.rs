//! Reading through a file's index: any range, or all of it.

mod batch;
mod cache;
mod check;
mod cursor;
mod directory;
mod file;
mod info;
mod open;
mod reader;
mod tree;
mod whole;

pub use cursor::Cursor;
pub use info::Info;
pub use reader::Reader;
pub use whole::{Decompressor, decompress, decompress_into, original_len};
