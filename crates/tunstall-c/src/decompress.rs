//! Decompressing whole files, once or with a context.

use crate::options::Options;
use crate::pointer::{BaseMemory, free, handle, items, output, returning, unique};
use crate::status::Status;
use std::ffi::c_void;

/// Decompresses one input after another, and keeps its memory between them.
pub struct Decompressor(tunstall_codec::Decompressor, BaseMemory);

/// Stores in `*size` the length of the original of a whole file, or of several joined files. It
/// decodes nothing. An untrusted file can claim 16,384 times its own size, so check the length
/// before allocating it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_original_size(
    input: *const c_void,
    input_size: usize,
    size: *mut u64,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(size, "size", || {
            tunstall_codec::original_len(items(input.cast(), input_size, "input")?)
        })
    }
}

/// Decompresses a whole file, or several joined files, to the start of `out`, and stores the number
/// of bytes in `*written`. It checks every checksum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_decompress(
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
            options.reading.decompress_into(input, out)
        })
    }
}

/// Stores a new decompressor in `*decompressor`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_decompressor_new(
    options: *const Options,
    decompressor: *mut *mut Decompressor,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(decompressor, "decompressor", || {
            let options = Options::or_default(options);
            let inner = tunstall_codec::Decompressor::new(&options.reading);
            Ok(handle(Decompressor(inner, options.base_memory)))
        })
    }
}

/// As `tunstall_decompress`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_decompressor_decompress(
    decompressor: *mut Decompressor,
    input: *const c_void,
    input_size: usize,
    out: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(written, "written", || {
            let Decompressor(decompressor, base) = unique(decompressor, "decompressor")?;
            let input = items(input.cast(), input_size, "input")?;
            decompressor.decompress_into(input, output(out, capacity, input, base)?)
        })
    }
}

/// Frees a decompressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_decompressor_free(decompressor: *mut Decompressor) {
    // SAFETY: the header's rules.
    unsafe { free(decompressor) }
}
