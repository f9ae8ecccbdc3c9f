//! Rust's errors and panics as Python exceptions.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

pyo3::import_exception!(tunstall._errors, Error);
pyo3::import_exception!(tunstall._errors, CorruptError);
pyo3::import_exception!(tunstall._errors, OutOfRangeError);

/// An exception on its way to Python. Unlike `PyErr`, it can be made from the other crates' errors.
pub(crate) struct Failure(PyErr);

pub(crate) type Outcome<T> = Result<T, Failure>;

impl Failure {
    pub(crate) fn new(message: impl ToString) -> Self {
        Self(Error::new_err(message.to_string()))
    }
}

pub(crate) fn out_of_range(message: impl ToString) -> Failure {
    Failure(OutOfRangeError::new_err(message.to_string()))
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<tunstall_codec::Error> for Failure {
    fn from(error: tunstall_codec::Error) -> Self {
        use tunstall_codec::Error::*;
        let (message, mut cause, mut is_in_base) = (error.to_string(), error, false);
        while let InBase(inner) = cause {
            (cause, is_in_base) = (*inner, true);
        }
        Self(match cause {
            Io(error) => os_error(error),
            CodeNeeded | WrongCode => Error::new_err(format!("{message} (code=)")),
            BaseNeeded { .. } | WrongBase { .. } => Error::new_err(match is_in_base {
                true => {
                    format!(
                        "{message} (base= takes a list of the links of a chain, the newest first)"
                    )
                }
                false => format!("{message} (base=)"),
            }),
            OutOfRange { .. } => OutOfRangeError::new_err(message),
            Corrupt { .. }
            | CorruptCode { .. }
            | DamagedBase { .. }
            | NotTunstall
            | NotSavedCode => CorruptError::new_err(message),
            _ => Error::new_err(message),
        })
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        tunstall_codec::Error::from(error).into()
    }
}

/// Carries an exception through the codec, for [`os_error`] to unwrap. Its kind is always `Other`,
/// so that the codec neither tries again nor takes it for the end of the file.
pub(crate) fn carried(exception: PyErr) -> io::Error {
    io::Error::other(exception)
}

/// An `OSError` with its `errno`, which PyO3's own conversion leaves out.
fn os_error(error: io::Error) -> PyErr {
    match error.raw_os_error() {
        // Windows has numbers of its own.
        Some(errno) if cfg!(unix) => PyOSError::new_err((errno, error.to_string())),
        _ => error.into(),
    }
}

macro_rules! with_their_message {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::new(error)
            }
        }
    )*};
}

with_their_message!(
    numpy::AsSliceError,
    tunstall_codec::words::Error,
    tunstall_core::Error,
    tunstall_markov::Error,
    tunstall_report::Error
);

impl From<numpy::BorrowError> for Failure {
    fn from(_: numpy::BorrowError) -> Self {
        Self::new(
            "another call is writing to this buffer, or reading from `out`: give each its own",
        )
    }
}

/// Runs `work` without the GIL, [`guarded`].
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    py.detach(|| guarded(work))
}

/// Makes a panic an `Error`. PyO3 would raise a `BaseException`, which `except Exception` does not
/// catch.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or("no message");
        Err(Failure::new(format_args!(
            "internal error ({cause}): if another thread wrote to an argument during the call, \
             give the call a copy; if not, please report it"
        )))
    })
}

/// Takes a lock that a [`guarded`] panic may have poisoned.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
