//! Errors and panics, as codes and messages.

use Status::*;
use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use tunstall_codec::Error;

/// How a call ended. Later versions may add errors.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(non_camel_case_types)]
pub enum Status {
    TUNSTALL_OK = 0,
    /// A pointer is null, buffers overlap, or an option has a value that cannot be used.
    TUNSTALL_ERROR_ARGUMENT = 1,
    /// The output does not fit in its buffer.
    TUNSTALL_ERROR_BUFFER_TOO_SMALL = 2,
    /// A range does not lie within the original.
    TUNSTALL_ERROR_OUT_OF_RANGE = 3,
    /// The input does not start as a compressed file, or a saved code, does.
    TUNSTALL_ERROR_NOT_TUNSTALL = 4,
    /// The input was written in a later format.
    TUNSTALL_ERROR_NEWER_VERSION = 5,
    /// The input is damaged or cut short.
    TUNSTALL_ERROR_CORRUPT = 6,
    /// The file was compressed with a saved code, and none or another was given.
    TUNSTALL_ERROR_WRONG_CODE = 7,
    /// The read callback failed.
    TUNSTALL_ERROR_READ = 8,
    /// A bug in the library. Free the object that the call was given.
    TUNSTALL_ERROR_INTERNAL = 9,
    /// The file was stored against a base, and none was given, or one that is wrong, cut or damaged.
    TUNSTALL_ERROR_WRONG_BASE = 10,
}

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// A few words for any `tunstall_status`. The string is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn tunstall_status_message(status: c_int) -> *const c_char {
    let messages = [
        (TUNSTALL_OK, c"no error"),
        (TUNSTALL_ERROR_ARGUMENT, c"an argument cannot be used"),
        (TUNSTALL_ERROR_BUFFER_TOO_SMALL, c"the buffer is too small"),
        (
            TUNSTALL_ERROR_OUT_OF_RANGE,
            c"the range is outside the original",
        ),
        (TUNSTALL_ERROR_NOT_TUNSTALL, c"not a tunstall file"),
        (TUNSTALL_ERROR_NEWER_VERSION, c"written by a newer tunstall"),
        (TUNSTALL_ERROR_CORRUPT, c"damaged or cut short"),
        (
            TUNSTALL_ERROR_WRONG_CODE,
            c"needs the saved code that it was compressed with",
        ),
        (TUNSTALL_ERROR_READ, c"the read callback failed"),
        (TUNSTALL_ERROR_INTERNAL, c"a bug in tunstall"),
        (
            TUNSTALL_ERROR_WRONG_BASE,
            c"needs the base that it was stored against",
        ),
    ];
    let found = messages.iter().find(|it| it.0 as c_int == status);
    found.map_or(c"an unknown status", |it| it.1).as_ptr()
}

/// The cause of this thread's last failure and what to do about it, in UTF-8, or "" if there was
/// none. The string lasts until the thread's next failure, or its end.
#[unsafe(no_mangle)]
pub extern "C" fn tunstall_last_error() -> *const c_char {
    let last = LAST_ERROR.try_with(|last| last.borrow().as_ptr());
    last.unwrap_or(c"no message is kept while a thread ends".as_ptr())
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::InvalidOption(_) => TUNSTALL_ERROR_ARGUMENT,
        Error::BufferTooSmall { .. } | Error::OutputTooLarge { .. } => {
            TUNSTALL_ERROR_BUFFER_TOO_SMALL
        }
        Error::OutOfRange { .. } => TUNSTALL_ERROR_OUT_OF_RANGE,
        Error::NotTunstall | Error::NotSavedCode => TUNSTALL_ERROR_NOT_TUNSTALL,
        Error::NewerVersion { .. } => TUNSTALL_ERROR_NEWER_VERSION,
        Error::Corrupt { .. } | Error::CorruptCode { .. } => TUNSTALL_ERROR_CORRUPT,
        Error::CodeNeeded | Error::WrongCode => TUNSTALL_ERROR_WRONG_CODE,
        Error::InBase(cause) if status_of(cause) == TUNSTALL_ERROR_READ => TUNSTALL_ERROR_READ,
        Error::BaseNeeded { .. }
        | Error::WrongBase { .. }
        | Error::DamagedBase { .. }
        | Error::InBase(_) => TUNSTALL_ERROR_WRONG_BASE,
        Error::Io(_) => TUNSTALL_ERROR_READ,
        _ => TUNSTALL_ERROR_INTERNAL,
    }
}

/// Runs the body of a call, and keeps the message of its error or panic.
pub(crate) fn guarded(body: impl FnOnce() -> Result<(), Error>) -> Status {
    let (status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return TUNSTALL_OK,
        Ok(Err(error)) => (status_of(&error), error.to_string()),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            let cause = formatted.or(panic.downcast_ref().copied());
            let cause = cause.unwrap_or("a panic");
            let message = format!("a bug in tunstall ({cause}); please report it");
            (TUNSTALL_ERROR_INTERNAL, message)
        }
    };
    let message = CString::new(message.replace('\0', " ")).unwrap_or_default();
    _ = LAST_ERROR.try_with(|last| last.replace(message));
    status
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::hint::black_box;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        let last = || LAST_ERROR.with_borrow(|last| last.to_str().unwrap().to_owned());
        assert_eq!(guarded(|| panic!("plain")), TUNSTALL_ERROR_INTERNAL);
        assert_eq!(last(), "a bug in tunstall (plain); please report it");
        let status = guarded(|| panic!("one\0{}", black_box(2)));
        assert_eq!(status, TUNSTALL_ERROR_INTERNAL);
        assert_eq!(last(), "a bug in tunstall (one 2); please report it");
    }
}
