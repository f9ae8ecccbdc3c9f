//! The loops of the transforms, each written once over a vector of bytes.
//!
//! Arithmetic is done on planes, with carries passed from one plane to the next. So one loop serves
//! any number of channels and either byte order, and no lane is wider than a byte.
#![forbid(unsafe_code)]

mod base;
mod closeness;
mod filter;
mod index;
mod shuffle;

pub use closeness::{MOST_CLOSE, WINDOW, WINDOWS, closeness};
pub use filter::MARGIN;
pub use tunstall_format::layout::Number;
