//! Output that loses nothing: a file appears whole or not at all, and never replaces an input.

mod access;
mod close;
mod identity;
mod interrupt;
mod pending;
mod sparse;

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use self::close::close;
pub use self::identity::{Inputs, is_standard};
#[cfg(target_os = "linux")]
pub use self::interrupt::record_unfinished_in;
pub use self::pending::DRAFT_PREFIX;
use self::pending::Pending;
use self::sparse::SparseFile;
use crate::failure::{Failure, Outcome};
use crate::terminal::{self, STDOUT};

/// A destination. Dropping it before [`Output::commit`] leaves no file behind.
pub struct Output {
    sink: SparseFile,
    name: String,
    /// Absent for a stream or a device, which is written in place.
    pending: Option<Pending>,
    refuses_binary: bool,
    written: u64,
    has_failed: bool,
}

impl Output {
    /// Opens `path`, or standard output for `-`.
    ///
    /// `force` allows replacing a file, but none of `inputs`, and binary data on a terminal.
    pub fn create(path: &Path, force: bool, inputs: &[impl AsRef<Path>]) -> Outcome<Self> {
        Self::sparing(path, force, &inputs.iter().collect())
    }

    /// Like [`Output::create`], for many outputs that share their inputs.
    pub fn sparing(path: &Path, force: bool, inputs: &Inputs) -> Outcome<Self> {
        let name = match is_standard(path) {
            true => STDOUT.to_owned(),
            false => path.display().to_string(),
        };
        if inputs.contains(path) {
            return Err(Failure::new(format!(
                "{name} is also an input; choose another output with -o"
            )));
        }
        // A path such as /dev/stdout can lead to the file that the shell has opened for us.
        let redirected = path.is_symlink() && identity::is_stdout(path);
        let opened = match is_standard(path) || redirected {
            true => unbuffered_stdout().map(|file| (file, None)),
            false => open(path, force),
        };
        let (file, pending) = opened.map_err(|error| failure(&name, &error))?;
        let refuses_binary = !force && file.is_terminal();
        Ok(Self {
            sink: SparseFile::new(file),
            name,
            pending,
            refuses_binary,
            written: 0,
            has_failed: false,
        })
    }

    /// Creates `path`, writes `bytes` and commits.
    pub fn save(path: &Path, force: bool, inputs: &[impl AsRef<Path>], bytes: &[u8]) -> Outcome {
        let mut output = Self::create(path, force, inputs)?;
        output
            .write_all(bytes)
            .map_err(|error| output.failure(&error))?;
        output.commit()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_terminal(&self) -> bool {
        self.sink.file().is_terminal()
    }

    /// The bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Whether a write or a flush has failed.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// The failure to report for an error from a write.
    pub fn failure(&self, error: &io::Error) -> Failure {
        failure(&self.name, error)
    }

    /// Fails at once if binary data would be refused later.
    pub fn expect_binary(&self) -> Outcome {
        match self.refuses_binary {
            true => Err(self.failure(&binary_refused())),
            false => Ok(()),
        }
    }

    /// Gives a new file the permissions, owner and modification time of `source` when it is committed.
    pub fn inherit(&mut self, source: &Metadata) {
        if let Some(pending) = &mut self.pending {
            pending.inherit(source);
        }
    }

    /// Commits, and prints what became of `input`, except in a pipeline, where that would be noise.
    pub fn conclude(self, input: &str, result: &str, quiet: bool) -> Outcome {
        let shown = !quiet && self.name != STDOUT;
        let line = shown.then(|| format!("{input} -> {}: {result}", self.name));
        self.commit()?;
        line.into_iter().for_each(terminal::status);
        Ok(())
    }

    /// Puts the finished file in its place.
    pub fn commit(self) -> Outcome {
        let committed = self.sink.finish().and_then(|file| match self.pending {
            Some(pending) => pending.commit(file),
            None => close(file),
        });
        committed.map_err(|error| failure(&self.name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = match self.refuses_binary && !is_text(bytes) {
            true => Err(binary_refused()),
            false => self.sink.write(bytes),
        };
        let count = taken.inspect_err(|_| self.has_failed = true)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().inspect_err(|_| self.has_failed = true)
    }
}

/// Makes the folder `path` if there is none, open to nobody who is kept out of `pattern`.
pub fn create_folder(path: &Path, pattern: &Path) -> Outcome {
    let created = fs::metadata(pattern).and_then(|pattern| access::create_folder(path, &pattern));
    created.map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => Failure::new(format!(
            "{} is in the way of a folder; remove it, or choose another output with -o",
            path.display()
        )),
        _ => Failure::writing(path.display(), &error),
    })
}

/// Fails if text that was printed to standard output has not been stored after all.
pub fn confirm_printed() -> Outcome {
    // Closing a duplicate reports the same errors, and leaves the stream open.
    let closed = unbuffered_stdout().and_then(close);
    closed.map_err(|error| Failure::writing(STDOUT, &error))
}

fn failure(name: &str, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::AlreadyExists => Failure::new(format!(
            "{name} already exists; overwrite it with -f, or choose another output with -o"
        )),
        _ => Failure::writing(name, error),
    }
}

fn binary_refused() -> io::Error {
    io::Error::other(
        "it is a terminal and the data is binary; redirect it, use -o, or force it with -f",
    )
}

/// Whether `bytes` is a piece of UTF-8, perhaps cut inside a character, that cannot steer a terminal.
fn is_text(bytes: &[u8]) -> bool {
    let cut = bytes
        .iter()
        .take(3)
        .take_while(|&&byte| byte & 0xc0 == 0x80)
        .count();
    let bytes = &bytes[cut..];
    let is_utf8 = str::from_utf8(bytes)
        .err()
        .is_none_or(|error| error.error_len().is_none());
    let steers = |c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t');
    is_utf8 && !String::from_utf8_lossy(bytes).contains(steers)
}

fn open(path: &Path, force: bool) -> io::Result<(File, Option<Pending>)> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(found) if !found.is_file() && (force || !is_disk(found)) => {
            return Ok((File::options().write(true).open(path)?, None));
        }
        _ if !force && path.symlink_metadata().is_ok() => {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        _ => {}
    }
    let (file, pending) = Pending::create(follow_links(path)?, force, existing)?;
    Ok((file, Some(pending)))
}

/// Where a shell's redirection to `path` would write: through every link, even to a missing file.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    while target.is_symlink() {
        // The system refuses a loop here, and a link that it does not trust.
        target.try_exists()?;
        let leads_to = target.read_link()?;
        target.pop();
        target.push(leads_to);
    }
    Ok(target)
}

#[cfg(unix)]
fn is_disk(found: &Metadata) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&found.file_type())
}

#[cfg(not(unix))]
fn is_disk(_: &Metadata) -> bool {
    false
}

/// Standard output without its line buffer, which would search every block for a line end.
fn unbuffered_stdout() -> io::Result<File> {
    Handle::stdout()?.as_file().try_clone()
}

#[cfg(test)]
mod tests {
    use super::is_text;

    #[test]
    fn text_may_be_cut_inside_a_character_but_holds_no_controls() {
        let text = "é\tline\r\n€".as_bytes();
        assert!(is_text(&text[1..text.len() - 1]));
        for binary in [&b"a\0"[..], b"\x1b[2J", b"a\xffb", "\u{9b}2J".as_bytes()] {
            assert!(!is_text(binary), "{binary:?}");
        }
    }
}
