//! A file or standard input, with the name that messages give it.

use std::cmp::Ordering;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;

use same_file::Handle;
use tunstall_codec::Error;

use crate::failure::{Failure, Outcome};
use crate::output::is_standard;

pub struct Input {
    pub file: File,
    pub name: String,
    /// Only for a regular file that is read from its start.
    pub metadata: Option<Metadata>,
    /// What a regular file was like when it was opened.
    opened: Option<Metadata>,
}

pub fn name_of(path: &Path) -> String {
    match is_standard(path) {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

impl Input {
    pub fn open(path: &Path) -> Outcome<Self> {
        let name = name_of(path);
        let opened = match is_standard(path) {
            true => Handle::stdin().and_then(|stdin| stdin.as_file().try_clone()),
            false => File::open(path),
        };
        let inspect = |mut file: File| {
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            let is_whole = metadata.is_file() && file.stream_position()? == 0;
            Ok((file, metadata, is_whole))
        };
        let (file, metadata, is_whole) = opened
            .and_then(inspect)
            .map_err(|error| Failure::reading(&name, &error))?;
        Ok(Self {
            file,
            name,
            metadata: is_whole.then(|| metadata.clone()),
            opened: metadata.is_file().then_some(metadata),
        })
    }

    /// Opens compressed data, which nobody means to type.
    pub fn open_compressed(path: &Path) -> Outcome<Self> {
        let input = Self::open(path)?;
        if input.file.is_terminal() {
            return Err(Failure::new(format!(
                "{} is a terminal; name a file, or pipe one in",
                input.name
            )));
        }
        Ok(input)
    }

    pub fn len(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    pub fn read_all(&mut self) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file
            .read_to_end(&mut bytes)
            .map_err(|error| self.failure(error))?;
        self.confirm()?;
        Ok(bytes)
    }

    /// Fails if the file has changed since it was opened. Call it after the last read, and before
    /// anything is made final: a file that was cut just seems to end.
    pub fn confirm(&self) -> Outcome {
        self.check_unchanged()
            .map_err(|error| Failure::reading(&self.name, &error))
    }

    /// [`Input::confirm`], as an error of reading.
    pub fn check_unchanged(&self) -> io::Result<()> {
        let Some(before) = &self.opened else {
            return Ok(());
        };
        // The bytes that were read cannot tell, since files in /proc and /sys misstate their size.
        let now = self.file.metadata()?;
        let (old, new) = (before.len(), now.len());
        let change = match new.cmp(&old) {
            Ordering::Less => format!("was cut from {old} to {new} bytes"),
            Ordering::Greater => format!("grew from {old} to {new} bytes"),
            Ordering::Equal if now.modified().ok() != before.modified().ok() => "changed".into(),
            Ordering::Equal => return Ok(()),
        };
        Err(io::Error::other(format!(
            "it {change} while it was read; wait until nothing writes to it, or use a copy"
        )))
    }

    /// Allows positioned reads, by copying a pipe to a nameless temporary file.
    pub fn seekable(mut self) -> Outcome<Self> {
        if self.metadata.is_none() {
            let spool = tempfile::tempfile()
                .and_then(|mut spool| io::copy(&mut self.file, &mut spool).map(|_| spool));
            let name = format!("a temporary copy of {}", self.name);
            self.confirm()?;
            self.file = spool.map_err(|error| Failure::writing(name, &error))?;
            self.opened = None;
        }
        Ok(self)
    }

    /// The failure to report for an error from reading or decoding this input.
    pub fn failure(&self, error: impl Into<Error>) -> Failure {
        // A file that changes looks damaged, and the change is the cause to name.
        if let Err(changed) = self.confirm() {
            return changed;
        }
        match error.into() {
            Error::Io(error) => Failure::reading(&self.name, &error),
            error @ (Error::CodeNeeded | Error::WrongCode) => {
                Failure::new(format!("{}: {error} (--code FILE)", self.name))
            }
            error => Failure::new(format!("{}: {error}", self.name)),
        }
    }
}
