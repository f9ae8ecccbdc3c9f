//! A temporary file that becomes the output by a rename.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::{NamedTempFile, TempPath};

use super::close::close;
use super::{access, interrupt};

/// How the name of an unfinished output starts.
pub const DRAFT_PREFIX: &str = ".tunstall-";

pub struct Pending {
    temporary: TempPath,
    target: PathBuf,
    replace: bool,
    /// Whose permissions and owner to take: the input's, or else the replaced file's.
    pattern: Option<Metadata>,
    modified: Option<SystemTime>,
}

impl Pending {
    pub fn create(
        target: PathBuf,
        replace: bool,
        existing: Option<Metadata>,
    ) -> io::Result<(File, Self)> {
        let mut unfinished = interrupt::unfinished()?;
        let (file, temporary) = beside(&target, access::create_private)?.into_parts();
        interrupt::record(&temporary);
        *unfinished = Some(temporary.to_path_buf());
        Ok((
            file,
            Self {
                temporary,
                target,
                replace,
                pattern: existing,
                modified: None,
            },
        ))
    }

    pub fn inherit(&mut self, source: &Metadata) {
        self.pattern = Some(source.clone());
        self.modified = source.modified().ok();
    }

    pub fn commit(self, file: File) -> io::Result<()> {
        if let Some(modified) = self.modified {
            // Not every file system keeps times, and the data matters more.
            let _ = file.set_modified(modified);
        }
        let mut unfinished = interrupt::unfinished()?;
        // An empty file shows what the umask and the directory's defaults give a new one.
        let ordinary = || {
            let empty = beside(&self.target, |path| File::create_new(path)).ok()?;
            empty.as_file().metadata().ok()
        };
        if let Some(pattern) = self.pattern.or_else(ordinary) {
            access::copy(&pattern, &file);
        }
        // Before the rename, so that a cut file never takes the target's place.
        close(file)?;
        *unfinished = None;
        match self.replace {
            true => self.temporary.persist(&self.target),
            false => self.temporary.persist_noclobber(&self.target),
        }
        .map_err(|failed| failed.error)
    }
}

/// A hidden file in the directory of `target`, since a rename cannot leave its file system.
fn beside(target: &Path, create: fn(&Path) -> io::Result<File>) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(target.parent().unwrap_or(Path::new("")), create)
}
