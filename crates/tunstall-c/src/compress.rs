//! Compressing, once or with a context.

use crate::options::Options;
use crate::pointer::{BaseMemory, free, handle, items, output, returning, unique};
use crate::status::Status;
use std::ffi::c_void;

/// Compresses one input after another, and keeps its memory and its threads between them.
pub struct Compressor(tunstall_codec::Compressor, BaseMemory);

/// A capacity that is enough for any input of `size` bytes, with any options.
#[unsafe(no_mangle)]
pub extern "C" fn tunstall_compress_bound(size: usize) -> usize {
    tunstall_codec::compress_bound(size)
}

/// Compresses `input` to the start of `out`, and stores the number of bytes in `*written`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_compress(
    options: *const Options,
    input: *const c_void,
    input_size: usize,
    out: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(written, "written", || {
            let input = items(input.cast(), input_size, "input")?;
            let options = Options::or_default(options);
            let out = output(out, capacity, input, &options.base_memory)?;
            tunstall_codec::compress_to_slice(input, &options.writing, out)
        })
    }
}

/// Stores a new compressor in `*compressor`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_compressor_new(
    options: *const Options,
    compressor: *mut *mut Compressor,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(compressor, "compressor", || {
            let options = Options::or_default(options);
            let inner = tunstall_codec::Compressor::new(&options.writing)?;
            Ok(handle(Compressor(inner, options.base_memory)))
        })
    }
}

/// Writes the same bytes as `tunstall_compress`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_compressor_compress(
    compressor: *mut Compressor,
    input: *const c_void,
    input_size: usize,
    out: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(written, "written", || {
            let Compressor(compressor, base) = unique(compressor, "compressor")?;
            let input = items(input.cast(), input_size, "input")?;
            compressor.compress_to_slice(input, output(out, capacity, input, base)?)
        })
    }
}

/// Frees a compressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_compressor_free(compressor: *mut Compressor) {
    // SAFETY: the header's rules.
    unsafe { free(compressor) }
}
