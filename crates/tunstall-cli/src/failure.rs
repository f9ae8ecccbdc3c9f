//! How a command fails.

use std::fmt::Display;
use std::io;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The arguments are wrong: status 2.
    Usage(String),
    /// The work could not be done: status 1.
    Failed(String),
    /// The user has been told already; only the status is left.
    Reported(u8),
    /// Whoever read the output has seen enough, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn new(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    /// A failure to read the file called `name`.
    pub fn reading(name: impl Display, error: &io::Error) -> Self {
        Self::new(format!("cannot read {name}: {}", describe(error)))
    }

    /// A failure to write the file called `name`.
    pub fn writing(name: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(format!("cannot write {name}: {}", describe(error))),
        }
    }
}

/// Replaces the system's "Resource temporarily unavailable", which names neither cause nor fix.
pub fn no_thread(_: io::Error) -> io::Error {
    io::Error::other("no thread could be started; raise the limit on memory or processes (ulimit)")
}

/// The cause of a system error, and its fix where there is a usual one.
fn describe(error: &io::Error) -> &dyn Display {
    use io::ErrorKind::*;
    match error.kind() {
        NotFound => &"no such file or directory; check the path",
        PermissionDenied => &"permission denied; check its permissions and its directory's",
        IsADirectory => &"it is a directory; name a file",
        StorageFull | QuotaExceeded => &"no space left on the device; free some or write elsewhere",
        FileTooLarge => &"the file is too large; raise the size limit or write elsewhere",
        OutOfMemory => &"out of memory; raise the limit (ulimit), or use a smaller input",
        _ => error,
    }
}
