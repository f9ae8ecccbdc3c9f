//! Leaves holes in a file where whole pages of it are zero.

use std::fs::File;
use std::io::{self, Seek, Write};

/// The usual block of a file system, which is the smallest hole that saves room.
const PAGE: usize = 4096;

/// A file that is written in order. Finish it at the end, since it may end in a hole.
pub struct SparseFile {
    /// Absent once it is finished.
    file: Option<File>,
    /// Where the next byte belongs, or `None` if zeros cannot be skipped.
    position: Option<u64>,
    /// The zeros that have been accepted since the last write to the file.
    skipped: i64,
}

impl SparseFile {
    pub fn new(file: File) -> Self {
        Self {
            position: open_end(&file),
            file: Some(file),
            skipped: 0,
        }
    }

    pub fn file(&self) -> &File {
        self.file.as_ref().expect("finishing consumes the writer")
    }

    /// Flushes, and hands the file back to be closed.
    pub fn finish(mut self) -> io::Result<File> {
        self.flush()?;
        Ok(self.file.take().expect("it is finished only once"))
    }

    fn leave_hole(&mut self, len: i64) -> io::Result<()> {
        if len > 0 {
            self.file().seek_relative(len)?;
        }
        self.skipped = 0;
        Ok(())
    }
}

impl Write for SparseFile {
    /// Takes one run of pages: either all of them are zero, or none is.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(position) = self.position else {
            return self.file().write(bytes);
        };
        let is_zero = |page: &[u8]| page == &[0; PAGE][..page.len()];
        let to_boundary = PAGE - (position % PAGE as u64) as usize;
        let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let zeros = is_zero(first);
        let alike = rest.chunks(PAGE).take_while(|page| is_zero(page) == zeros);
        let mut len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if zeros {
            self.skipped += len as i64;
        } else {
            self.leave_hole(self.skipped)?;
            len = self.file().write(&bytes[..len])?;
        }
        self.position = Some(position + len as u64);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.skipped > 0 {
            // A seek alone does not lengthen a file.
            self.leave_hole(self.skipped - 1)?;
            self.file().write_all(&[0])?;
        }
        Ok(())
    }
}

impl Drop for SparseFile {
    /// A command that fails midway still owes standard output the zeros that it had accepted.
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

/// The file's position, if what is skipped from there on will read as zeros. That rules out a
/// device, a file with old bytes ahead, and one opened by `>>`, whose writes ignore a seek.
#[cfg(unix)]
fn open_end(mut file: &File) -> Option<u64> {
    use rustix::fs::{OFlags, fcntl_getfl};

    let (metadata, position) = (file.metadata().ok()?, file.stream_position().ok()?);
    let appends = fcntl_getfl(file).ok()?.contains(OFlags::APPEND);
    (metadata.is_file() && position >= metadata.len() && !appends).then_some(position)
}

#[cfg(not(unix))]
fn open_end(_: &File) -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_runs_in_any_pieces_read_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut data = Vec::new();
            for _ in 0..rng.usize(..6) {
                let len = rng.choice([1, PAGE - 1, PAGE, 3 * PAGE + 1]).unwrap();
                data.resize(data.len() + len, rng.u8(..2));
            }
            let named = tempfile::NamedTempFile::new().unwrap();
            let mut file = SparseFile::new(named.reopen().unwrap());
            for piece in data.chunks(rng.usize(100..4 * PAGE)) {
                file.write_all(piece).unwrap();
                if rng.u8(..4) == 0 {
                    file.flush().unwrap();
                }
            }
            drop(file);
            assert!(std::fs::read(named.path()).unwrap() == data);
        }
    }
}
