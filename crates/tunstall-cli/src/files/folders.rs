//! `-r`: the files in folders, and what is to be done with each.
//!
//! A *mirror* is an output folder that gets the same layout as the folder that is read.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use walkdir::{DirEntry, WalkDir};

use crate::failure::{Failure, Outcome};
use crate::output::{DRAFT_PREFIX, is_standard};
use crate::terminal;

/// The extension of a compressed file.
pub const EXTENSION: &str = "tun";

/// The name without `.tun`, if it ends in that.
pub fn original_name(path: &Path) -> Option<PathBuf> {
    let is_ours = path.extension()?.eq_ignore_ascii_case(EXTENSION);
    is_ours.then(|| path.with_extension(""))
}

#[derive(clap::Args, Default)]
pub struct Recursion {
    /// Take the files in each folder, and in those below it
    #[arg(short, long)]
    recursive: bool,
    /// With -r, only the files whose name matches, such as '*.safetensors'; may be repeated
    #[arg(long, value_name = "PATTERN", requires = "recursive")]
    only: Vec<Pattern>,
}

/// Which files of a folder a command is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Plain,
    Compressed,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// To be compressed, decompressed or checked.
    Coded,
    /// In a mirror, to be copied as it is.
    Copied,
    /// In a mirror, to be made, even if it is empty.
    Folder,
}

pub struct Item {
    pub path: PathBuf,
    /// Its path within the folder that it was found in. `None` if it was named by itself.
    pub within: Option<PathBuf>,
    pub role: Role,
}

/// The items that are to be compressed, decompressed or checked.
pub fn coded(items: &[Outcome<Item>]) -> impl Iterator<Item = &Item> {
    items
        .iter()
        .flatten()
        .filter(|item| item.role == Role::Coded)
}

/// Whether two paths lead to one file or folder.
pub fn is_same(one: &Path, other: &Path) -> bool {
    same_file::is_same_file(one, other).unwrap_or(false)
}

impl Item {
    /// A file that was named by itself.
    pub fn named(path: &Path) -> Self {
        Self {
            path: path.into(),
            within: None,
            role: Role::Coded,
        }
    }
}

impl Recursion {
    pub fn enters(&self, path: &Path) -> bool {
        self.recursive && !is_standard(path) && path.is_dir()
    }

    /// The `paths`, with each folder's files in its place, by name. All are listed before any is
    /// written, so no output is taken for an input. `mirror` is the folder that they will go to.
    pub fn list(
        &self,
        paths: &[PathBuf],
        wanted: Wanted,
        mirror: Option<&Path>,
    ) -> Vec<Outcome<Item>> {
        let mut items = Vec::new();
        for path in paths {
            if self.enters(path) {
                let found = self.walk(path, wanted, mirror);
                if coded(&found).next().is_none() {
                    terminal::note(self.nothing_in(path, wanted));
                }
                items.extend(found);
            } else if !is_standard(path) && path.is_dir() {
                let name = path.display();
                items.push(Err(Failure::new(format!(
                    "cannot read {name}: it is a directory; name a file, or take its files with -r"
                ))));
            } else {
                items.push(Ok(Item::named(path)));
            }
        }
        items
    }

    fn nothing_in(&self, folder: &Path, wanted: Wanted) -> String {
        let which = match (self.only.is_empty(), wanted) {
            (true, Wanted::Plain) => "is left to compress",
            (true, Wanted::Compressed) => "ends in .tun",
            (false, Wanted::Plain) => "matches --only",
            (false, Wanted::Compressed) => "ends in .tun and matches --only",
        };
        format!("no file in {} {which}", folder.display())
    }

    fn walk(&self, root: &Path, wanted: Wanted, mirror: Option<&Path>) -> Vec<Outcome<Item>> {
        let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
        let entries = walk.into_iter().filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_type().is_dir() || is_entered(entry, root, mirror)
        });
        let item = |entry: walkdir::Result<DirEntry>| match entry {
            Ok(entry) => {
                let within = entry.path().strip_prefix(root).ok()?.to_owned();
                let role = self.role(&entry, &within, wanted, mirror.is_some());
                (role == Some(Role::Coded) || mirror.is_some()).then_some(Ok(Item {
                    path: entry.into_path(),
                    within: Some(within),
                    role: role?,
                }))
            }
            Err(error) => {
                let path = error.path().unwrap_or(root);
                let Some(cause) = error.io_error() else {
                    skip(path, LOOP);
                    return None;
                };
                Some(Err(Failure::reading(path.display(), cause)))
            }
        };
        entries.filter_map(item).collect()
    }

    fn role(&self, entry: &DirEntry, within: &Path, wanted: Wanted, mirrors: bool) -> Option<Role> {
        if entry.file_type().is_dir() {
            return Some(Role::Folder);
        }
        if !entry.file_type().is_file() {
            skip(entry.path(), "it is not a regular file");
            return None;
        }
        if entry
            .file_name()
            .as_encoded_bytes()
            .starts_with(DRAFT_PREFIX.as_bytes())
        {
            skip(entry.path(), "it is an unfinished output");
            return None;
        }
        let is_coded = match (wanted, original_name(within)) {
            (Wanted::Plain, None) => self.matches(within),
            // In a mirror it must come back under its own name, so it is compressed once more.
            (Wanted::Plain, Some(_)) => mirrors && self.matches(within),
            (Wanted::Compressed, Some(name)) => self.matches(&name) || self.matches(within),
            (Wanted::Compressed, None) => false,
        };
        Some(if is_coded { Role::Coded } else { Role::Copied })
    }

    /// A pattern with a slash is for the path within the folder, and any other for the last name.
    fn matches(&self, within: &Path) -> bool {
        let options = MatchOptions {
            require_literal_separator: true,
            ..MatchOptions::new()
        };
        let name = within.file_name().unwrap_or_default();
        let matches = |pattern: &Pattern| {
            let subject = if pattern.as_str().contains('/') {
                within.as_os_str()
            } else {
                name
            };
            pattern.matches_with(&subject.to_string_lossy(), options)
        };
        self.only.is_empty() || self.only.iter().any(matches)
    }
}

const LOOP: &str = "it leads back to a folder above it";

fn is_entered(folder: &DirEntry, root: &Path, mirror: Option<&Path>) -> bool {
    let real = |path: &Path| fs::canonicalize(path).ok();
    let Some(place) = real(folder.path()) else {
        return true;
    };
    let reason = if mirror.and_then(real).is_some_and(|mirror| mirror == place) {
        "it is the output"
    } else if real(root).is_some_and(|root| root.starts_with(&place)) {
        LOOP
    } else if folder.path_is_symlink() && mirror.is_none() {
        // Its files would be written outside the folder, or twice.
        "it is a link to a folder, which is followed only into a mirror"
    } else {
        return true;
    };
    skip(folder.path(), reason);
    false
}

pub fn skip(path: &Path, reason: &str) {
    terminal::note(format_args!("{} is left out: {reason}", path.display()));
}
