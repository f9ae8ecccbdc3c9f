//! The commands that code files, and what they share.

pub mod bench;
pub mod coding;
pub mod compress;
pub mod decompress;
pub mod filter;
pub mod info;
pub mod input;
pub mod range;
pub mod train;
pub mod verify;

mod bases;
mod batch;
mod conversion;
mod folders;
mod lookout;
mod progress;
mod relay;
