//! Which output each input goes to, which `compress` and `decompress` share.

use std::cell::Cell;
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::batch;
use super::folders::{self, EXTENSION, Item, Recursion, Role, Wanted, original_name};
use super::input::Input;
use super::progress::Progress;
use super::relay::{self, Broken, Pace};
use crate::failure::{Failure, Outcome};
use crate::output::{Inputs, Output, create_folder, is_standard};
use crate::terminal;

const COPIED_AT_ONCE: usize = 1 << 20;

/// The arguments of a command that turns each input into an output.
#[derive(clap::Args)]
pub struct Conversion {
    /// The files to read; `-` is standard input, and writes to standard output
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Where to write; `-` is standard output. A folder is mirrored there, with its other files copied
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    recursion: Recursion,
    /// Overwrite the output, or write binary data to a terminal
    #[arg(short, long)]
    force: bool,
    /// Show no progress and no result
    #[arg(short, long)]
    quiet: bool,
}

impl Conversion {
    /// From standard input to standard output. The terminal is left to the pipeline's other programs.
    pub fn filter(force: bool) -> Self {
        Self {
            files: vec!["-".into()],
            output: None,
            recursion: Recursion::default(),
            force,
            quiet: true,
        }
    }

    pub fn has_folder(&self) -> bool {
        self.files.iter().any(|path| self.recursion.enters(path))
    }

    fn named_output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard(path))
    }

    /// The folder that takes the place of the one that is read. With none, outputs go beside inputs.
    pub fn mirror(&self) -> Option<&Path> {
        let is_apart = |out: &&Path| !folders::is_same(out, &self.files[0]);
        self.named_output()
            .filter(|_| self.has_folder())
            .filter(is_apart)
    }

    /// The folder that `-o` leads into.
    pub fn output_folder(&self) -> Option<&Path> {
        match self.named_output()?.parent() {
            _ if self.has_folder() => self.mirror(),
            Some(parent) if parent.as_os_str().is_empty() => Some(".".as_ref()),
            parent => parent,
        }
    }

    /// Checks the arguments, and lists the files.
    pub fn list(&self, wanted: Wanted) -> Outcome<Vec<Outcome<Item>>> {
        if self.files.len() > 1 && self.named_output().is_some() {
            return Err(Failure::usage(
                "-o names one output but there are several inputs; leave it out, or join them with -o -",
            ));
        }
        if let Some(mirror) = self.mirror().filter(|out| out.exists() && !out.is_dir()) {
            return Err(Failure::new(format!(
                "{} is not a folder, and a folder is to be mirrored there; choose another output with -o",
                mirror.display()
            )));
        }
        let mut items = self.recursion.list(&self.files, wanted, self.mirror());
        let taken: HashSet<_> = folders::coded(&items)
            .filter_map(|item| converted_name(&item.path, wanted))
            .collect();
        items.retain(|item| match item {
            Ok(item) if item.role == Role::Copied && taken.contains(&item.path) => {
                folders::skip(
                    &item.path,
                    "the output of that name is made from the file beside it",
                );
                false
            }
            _ => true,
        });
        Ok(items)
    }

    /// Runs `convert` on each item that is to be coded. No output replaces an item or a `spared` file.
    pub fn run(
        &self,
        items: Vec<Outcome<Item>>,
        wanted: Wanted,
        spared: impl IntoIterator<Item = PathBuf>,
        mut convert: impl FnMut(&Run, &Item) -> Outcome,
    ) -> Outcome {
        let files = || {
            items
                .iter()
                .flatten()
                .filter(|item| item.role != Role::Folder)
        };
        let name = match &self.files[..] {
            [folder] => folder.display().to_string(),
            _ => "total".into(),
        };
        let whole = self.has_folder().then(|| {
            let sizes = files().filter_map(|item| item.path.metadata().ok());
            Progress::new(&name, Some(sizes.map(|it| it.len()).sum()), self.quiet)
        });
        let run = Run {
            conversion: self,
            wanted,
            mirror: self.mirror(),
            inputs: files()
                .map(|item| item.path.clone())
                .chain(spared)
                .collect(),
            whole,
            total: Cell::default(),
        };
        if let Some(mirror) = run.mirror {
            create_folder(mirror, &self.files[0])?;
        }
        let outcome = batch::each(items, |item| {
            let item = item?;
            match item.role {
                Role::Coded => convert(&run, &item),
                Role::Copied => run.copy(&item),
                Role::Folder => create_folder(&run.target(&item)?, &item.path),
            }
        });
        run.print_total(&name);
        outcome
    }
}

fn converted_name(path: &Path, wanted: Wanted) -> Option<PathBuf> {
    match wanted {
        Wanted::Plain => Some(path.with_added_extension(EXTENSION)),
        Wanted::Compressed => original_name(path),
    }
}

/// The files that were written.
#[derive(Clone, Copy, Default)]
struct Total {
    coded: u64,
    copied: u64,
    bytes_read: u64,
    bytes_written: u64,
}

/// A conversion under way.
pub struct Run<'a> {
    conversion: &'a Conversion,
    wanted: Wanted,
    mirror: Option<&'a Path>,
    inputs: Inputs,
    /// With a folder there is one bar and one total, in place of those of each file.
    whole: Option<Progress>,
    total: Cell<Total>,
}

impl Run<'_> {
    fn target(&self, item: &Item) -> Outcome<PathBuf> {
        let place = match (&self.conversion.output, &item.within, self.mirror) {
            (_, Some(within), Some(mirror)) => mirror.join(within),
            (Some(target), within, _) if within.is_none() || is_standard(target) => {
                return Ok(target.clone());
            }
            _ if is_standard(&item.path) => return Ok(item.path.clone()),
            _ => item.path.clone(),
        };
        if item.role != Role::Coded {
            return Ok(place);
        }
        match converted_name(&place, self.wanted) {
            // `-.tun` holds a file called `-`, not standard output.
            Some(name) if is_standard(&name) => Ok("./-".into()),
            Some(name) => Ok(name),
            None => Err(Failure::new(format!(
                "{} does not end in .{EXTENSION}; name the output with -o",
                place.display()
            ))),
        }
    }

    /// Opens the output for the whole of an item.
    pub fn output(&self, item: &Item, input: &Input) -> Outcome<Output> {
        self.open(&self.target(item)?, input)
    }

    /// A part must not pass for the whole under the original's name.
    pub fn output_for_part(&self, input: &Input) -> Outcome<Output> {
        self.open(
            self.conversion.output.as_deref().unwrap_or("-".as_ref()),
            input,
        )
    }

    fn open(&self, target: &Path, input: &Input) -> Outcome<Output> {
        let mut output = Output::sparing(target, self.conversion.force, &self.inputs)?;
        if let Some(metadata) = &input.metadata {
            output.inherit(metadata);
        }
        Ok(output)
    }

    /// For a file's work, which passes `len` bytes.
    pub fn progress(&self, input: &Input, len: Option<u64>, output: &Output) -> Progress {
        match &self.whole {
            Some(whole) if !output.is_terminal() => whole.part(input.len().unwrap_or(0)),
            _ => Progress::new(
                &input.name,
                len,
                self.conversion.quiet || output.is_terminal(),
            ),
        }
    }

    /// Commits the output of `read` bytes of input.
    pub fn finish(&self, input: &Input, read: u64, output: Output) -> Outcome {
        let written = output.written();
        let is_quiet = self.conversion.quiet || self.whole.is_some();
        output.conclude(&input.name, &self.sizes(read, written), is_quiet)?;
        self.count(Role::Coded, read, written);
        Ok(())
    }

    fn copy(&self, item: &Item) -> Outcome {
        let input = Input::open(&item.path)?;
        let mut output = self.output(item, &input)?;
        let progress = self.progress(&input, input.len(), &output);
        let failed = |error: io::Error| input.failure(error);
        let source = progress.track(input.file.try_clone().map_err(failed)?);
        let len = match relay::copy(source, &mut output, COPIED_AT_ONCE, Pace::WhenFull) {
            Ok(len) => len,
            Err(Broken::Source(error)) => return Err(failed(error)),
            Err(Broken::Sink(error)) => return Err(output.failure(&error)),
        };
        input.confirm()?;
        output.commit()?;
        self.count(Role::Copied, len, len);
        Ok(())
    }

    fn count(&self, role: Role, read: u64, written: u64) {
        self.total.update(|total| Total {
            coded: total.coded + u64::from(role == Role::Coded),
            copied: total.copied + u64::from(role == Role::Copied),
            bytes_read: total.bytes_read + read,
            bytes_written: total.bytes_written + written,
        });
    }

    fn sizes(&self, read: u64, written: u64) -> String {
        match self.wanted {
            Wanted::Plain => terminal::shrinkage(read, written),
            Wanted::Compressed => format!("{written} bytes"),
        }
    }

    fn print_total(mut self, name: &str) {
        let Conversion { output, quiet, .. } = self.conversion;
        if self.whole.take().is_none() || *quiet || output.as_deref().is_some_and(is_standard) {
            return;
        }
        let total = self.total.get();
        let files = if total.coded == 1 { "file" } else { "files" };
        let verb = match self.wanted {
            Wanted::Plain => "compressed",
            Wanted::Compressed => "decompressed",
        };
        let (place, copied) = match self.mirror {
            Some(mirror) => (
                format!(" -> {}", mirror.display()),
                format!(", {} copied", total.copied),
            ),
            None => Default::default(),
        };
        let sizes = self.sizes(total.bytes_read, total.bytes_written);
        terminal::status(format_args!(
            "{name}{place}: {} {files} {verb}{copied}: {sizes}",
            total.coded
        ));
    }
}
