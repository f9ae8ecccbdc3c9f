//! A file or standard input, with the name that messages give it.

use std::cmp::Ordering;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;
use std::sync::Once;

use same_file::Handle;
use tunstall_codec::{Error, Storage};

use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::terminal;

pub struct Input {
    pub file: File,
    pub name: String,
    /// Only for a regular file that is read from its start.
    pub metadata: Option<Metadata>,
    /// What a regular file was like when it was opened.
    opened: Option<Metadata>,
    growth_note: Once,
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
            growth_note: Once::new(),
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

    /// Reads it all, unless it is larger than `limit_mib`.
    pub fn read_at_most(&self, limit_mib: u64, fix: &str) -> Outcome<Vec<u8>> {
        let (name, limit) = (&self.name, limit_mib << 20);
        let too_large = || Failure::new(format!("{name} is larger than {limit_mib} MiB; {fix}"));
        if self.len().is_some_and(|len| len > limit) {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        // Growing by doubling could take twice the memory.
        let reserved = bytes.try_reserve_exact(self.len().unwrap_or(0) as usize);
        reserved.map_err(|error| Failure::reading(name, &error.into()))?;
        let read = (&self.file).take(limit + 1).read_to_end(&mut bytes);
        if read.map_err(|error| self.failure(error))? as u64 > limit {
            return Err(too_large());
        }
        self.confirm()?;
        Ok(bytes)
    }

    /// Fails if the file was cut or rewritten since it was opened. Call it after the last read, and
    /// before anything is made final: a file that was cut just seems to end. One that grew, as a log
    /// does, was sound as far as it was read, and gets a note.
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
            Ordering::Greater => {
                self.growth_note.call_once(|| terminal::note(format_args!(
                    "{} grew from {old} to {new} bytes while it was read; its newest bytes may be left out",
                    self.name
                )));
                return Ok(());
            }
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
            error => Failure::new(format!("{}: {error}{}", self.name, option_for(&error))),
        }
    }
}

/// Only for an input that has been made [seekable](Input::seekable).
impl Storage for Input {
    fn size(&self) -> io::Result<u64> {
        self.file.size()
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        self.file.fetch_into(position, out)
    }
}

/// The option that mends an error, in brackets.
fn option_for(error: &Error) -> &'static str {
    match error {
        Error::CodeNeeded | Error::WrongCode => " (--code FILE)",
        Error::BaseNeeded { .. } | Error::WrongBase { .. } => " (--base OLD)",
        Error::InBase(inner) => match **inner {
            Error::BaseNeeded { .. } | Error::WrongBase { .. } => {
                " (another --base for each link of a chain, the newest first)"
            }
            _ => option_for(inner),
        },
        _ => "",
    }
}
