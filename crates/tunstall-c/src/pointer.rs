//! C's pointers as references, with an error for each misuse that can be seen.
//!
//! Every function here asks the same of its caller: a pointer that is not null is valid for what it
//! is made into, for as long as that is used. `name` is the parameter's name in the header.

use crate::status::{Status, guarded};
use std::ffi::{CStr, c_char, c_void};
use std::str::FromStr;
use std::{ptr, slice};
use tunstall_codec::Error;

fn misuse(name: &str, cause: &str) -> Error {
    Error::InvalidOption(format!("`{name}` {cause}"))
}

pub(crate) fn required<T>(value: Option<T>, name: &str) -> Result<T, Error> {
    value.ok_or_else(|| misuse(name, "is null, and must not be"))
}

pub(crate) unsafe fn shared<'a, T>(pointer: *const T, name: &str) -> Result<&'a T, Error> {
    // SAFETY: the caller vouches for it.
    required(unsafe { pointer.as_ref() }, name)
}

pub(crate) unsafe fn unique<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut T, Error> {
    // SAFETY: the caller vouches for it.
    required(unsafe { pointer.as_mut() }, name)
}

pub(crate) unsafe fn parsed<T>(text: *const c_char, name: &str) -> Result<T, Error>
where
    T: FromStr<Err = Error>,
{
    required((!text.is_null()).then_some(()), name)?;
    // SAFETY: the caller vouches for it.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().parse()
}

/// Where a slice starts. An empty one may be given as null, which Rust does not allow.
fn start_of<T>(start: *const T, len: usize, name: &str) -> Result<*const T, Error> {
    match len {
        0 => Ok(ptr::dangling()),
        _ if start.is_null() => Err(misuse(name, "is null, and its size is not 0")),
        _ if len > isize::MAX as usize / size_of::<T>() => Err(misuse(
            name,
            "is larger than memory can be; check for a negative size",
        )),
        _ => Ok(start),
    }
}

pub(crate) unsafe fn items<'a, T>(
    start: *const T,
    len: usize,
    name: &str,
) -> Result<&'a [T], Error> {
    // SAFETY: the caller vouches for it.
    Ok(unsafe { slice::from_raw_parts(start_of(start, len, name)?, len) })
}

/// The caller's bytes that a base reads, with those of its own bases.
#[derive(Clone, Default)]
pub(crate) struct BaseMemory(pub(crate) Vec<&'static [u8]>);

/// The buffer `out`, which must lie apart from the `input` and the `base` that it is made from.
pub(crate) unsafe fn output<'a>(
    out: *mut c_void,
    len: usize,
    input: &[u8],
    base: &BaseMemory,
) -> Result<&'a mut [u8], Error> {
    let start = start_of(out.cast::<u8>(), len, "out")?.cast_mut();
    let overlaps = |bytes: &&[u8]| {
        let other = bytes.as_ptr_range();
        other.start.max(start) < other.end.min(start.wrapping_add(len))
    };
    if base.0.iter().any(overlaps) {
        return Err(misuse(
            "out",
            "overlaps the base; give it a buffer of its own",
        ));
    } else if overlaps(&input) {
        return Err(misuse(
            "out",
            "overlaps the input; give it a buffer of its own",
        ));
    }
    // SAFETY: the caller vouches for it, and that the bytes count as initialised: by the header's
    // rule they are, or they come from code that was compiled apart, where every byte has a value.
    // Zeroing them here would cost a pass over the whole capacity, however little is written.
    Ok(unsafe { slice::from_raw_parts_mut(start, len) })
}

/// Runs the body of a call, and stores its value in `result`, or else zero or null.
pub(crate) unsafe fn returning<T: Default>(
    result: *mut T,
    name: &str,
    body: impl FnOnce() -> Result<T, Error>,
) -> Status {
    guarded(|| {
        required((!result.is_null()).then_some(()), name)?;
        // SAFETY: the caller vouches for it.
        unsafe {
            result.write(T::default());
            result.write(body()?);
        }
        Ok(())
    })
}

/// Gives an object to C, until it comes back to [`free`].
pub(crate) fn handle<T>(object: T) -> *mut T {
    Box::into_raw(Box::new(object))
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        guarded(|| {
            // SAFETY: the caller vouches that it came from `handle`, and is not used again.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}
