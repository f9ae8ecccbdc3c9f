//! One object for the options of compressing and of reading.

use crate::pointer::{BaseMemory, free, handle, items, parsed, unique};
use crate::status::{Status, guarded};
use std::ffi::{c_char, c_void};
use tunstall_codec::{Compressor, DecodeOptions, Error, SavedCode};

/// How to compress and how to read. Wherever a call takes options, null gives the defaults.
/// Calls copy what they need, so options may be changed or freed once a call has returned.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) writing: tunstall_codec::Options,
    pub(crate) reading: DecodeOptions,
    pub(crate) base_memory: BaseMemory,
}

impl Options {
    /// # Safety
    /// `options` is null or valid.
    pub(crate) unsafe fn or_default(options: *const Self) -> Self {
        // SAFETY: the caller vouches for it.
        unsafe { options.as_ref() }.cloned().unwrap_or_default()
    }

    /// Keeps a change only if the codec takes it, so that the call that is at fault is the one to fail.
    ///
    /// # Safety
    /// `options` is null, or valid and used by no other call.
    pub(crate) unsafe fn change(
        options: *mut Self,
        change: impl FnOnce(Self) -> Result<Self, Error>,
    ) -> Result<(), Error> {
        // SAFETY: the caller vouches for it.
        let options = unsafe { unique(options, "options") }?;
        let changed = change(options.clone())?;
        Compressor::new(&changed.writing)?;
        *options = changed;
        Ok(())
    }
}

/// # Safety
/// As for [`Options::change`].
unsafe fn set(
    options: *mut Options,
    change: impl FnOnce(Options) -> Result<Options, Error>,
) -> Status {
    // SAFETY: the caller vouches for it.
    guarded(|| unsafe { Options::change(options, change) })
}

/// # Safety
/// As for [`set`].
unsafe fn set_writing(
    options: *mut Options,
    change: impl FnOnce(tunstall_codec::Options) -> Result<tunstall_codec::Options, Error>,
) -> Status {
    let change = |it: Options| {
        Ok(Options {
            writing: change(it.writing)?,
            ..it
        })
    };
    // SAFETY: the caller vouches for it.
    unsafe { set(options, change) }
}

/// The defaults: `balanced`, on the calling thread, with the layout found from the input's bytes.
/// The result is never null. A setter that fails leaves the options as they were.
#[unsafe(no_mangle)]
pub extern "C" fn tunstall_options_new() -> *mut Options {
    handle(Options::default())
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_free(options: *mut Options) {
    // SAFETY: the header's rules.
    unsafe { free(options) }
}

/// Sets the mode: "fast", "balanced" or "small".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_mode(
    options: *mut Options,
    mode: *const c_char,
) -> Status {
    // SAFETY: the header's rules.
    unsafe { set_writing(options, |it| Ok(it.mode(parsed(mode, "mode")?))) }
}

/// Says what the numbers in the input are: "u8", "i8", "u16", "i16", "i24", "u32", "i32", "u64",
/// "i64", "f8", "f16", "bf16", "f32" or "f64". A wrong type costs only size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_element_type(
    options: *mut Options,
    name: *const c_char,
    big_endian: bool,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        set_writing(options, |it| {
            Ok(it
                .element_type(parsed(name, "name")?)
                .big_endian(big_endian))
        })
    }
}

/// Takes the input as elements of 1 to 64 bytes. With 1, the bytes are coded as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_element_size(
    options: *mut Options,
    bytes: usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe { set_writing(options, |it| Ok(it.element_size(bytes))) }
}

/// Says how many numbers make a row, with all its channels. Without a type it counts elements of
/// the given size, or else bytes. A wrong length costs only size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_row_length(
    options: *mut Options,
    length: usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe { set_writing(options, |it| Ok(it.row_length(length))) }
}

/// Sets the most bits that a codeword may have, from 8 to 14, which is the default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_codeword_bits(
    options: *mut Options,
    bits: u32,
) -> Status {
    // SAFETY: the header's rules.
    unsafe { set_writing(options, |it| Ok(it.codeword_bits(bits))) }
}

/// Sets the threads that one call may use; 0 means one for each core. The output is the same for
/// any number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_threads(
    options: *mut Options,
    threads: usize,
) -> Status {
    let change = |it: Options| {
        Ok(Options {
            writing: it.writing.threads(threads),
            reading: it.reading.threads(threads),
            ..it
        })
    };
    // SAFETY: the header's rules.
    unsafe { set(options, change) }
}

/// Gives the bytes of a saved code, as `tunstall train` writes it. Files are then compressed with
/// that code, and hold none of their own. Files that need no saved code can still be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_code(
    options: *mut Options,
    code: *const c_void,
    code_size: usize,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        set(options, |it| {
            let code = SavedCode::from_bytes(items(code.cast(), code_size, "code")?)?;
            Ok(Options {
                writing: it.writing.code(&code),
                reading: it.reading.code(&code),
                ..it
            })
        })
    }
}

/// Sets the memory that a reader may keep between reads. The default is 256 MiB, and any budget
/// gives the same bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_memory_budget(
    options: *mut Options,
    bytes: usize,
) -> Status {
    let change = |it: Options| {
        Ok(Options {
            reading: it.reading.memory_budget(bytes),
            ..it
        })
    };
    // SAFETY: the header's rules.
    unsafe { set(options, change) }
}
