//! The codec as a C library. Each call checks its pointers, and hands over to `tunstall_codec`.
//!
//! `make header` writes `include/tunstall.h` from the public items and their comments. The rules in
//! its opening comment, which `cbindgen.toml` holds, are what every caller vouches for.
#![allow(unsafe_code, clippy::missing_safety_doc)]

mod base;
mod compress;
mod decompress;
mod options;
mod pointer;
mod reader;
mod status;
mod storage;

use std::ffi::c_char;

/// The library's version, such as "0.1.0". The string is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn tunstall_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
