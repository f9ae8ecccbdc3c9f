//! Closing a file with a check. NFS and quotas may report a failed write only then.

use std::fs::File;
use std::io;

/// Closes `file`, and returns the error that dropping it would discard.
#[cfg(unix)]
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

#[cfg(not(unix))]
pub fn close(_: File) -> io::Result<()> {
    Ok(())
}
