//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tunstall_codec::{DecodeOptions, Kernel, Mode, Options, SavedCode};

use super::bases::{BaseArgs, Bases};
use super::input::Input;
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;

#[derive(clap::Args)]
pub struct Coding {
    /// A saved code, from `train` or `build --save`
    #[arg(long, value_name = "FILE")]
    pub code: Option<PathBuf>,
    #[command(flatten)]
    bases: BaseArgs,
    /// Threads for coding; 0 means all cores. The output does not depend on it
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: u16,
}

impl Coding {
    /// `code` is the [saved code](Self::saved_code), which may have come from a pipe.
    pub fn encoding_with(&self, code: Option<&SavedCode>) -> Outcome<Options> {
        let options = Options::new()
            .kernel(kernel()?)
            .threads(self.threads.into());
        Ok(match code {
            Some(code) => options.code(code),
            None => options,
        })
    }

    /// The bases of the `files`, with the options for reading both.
    pub fn bases<'a>(
        &'a self,
        files: &'a [PathBuf],
        code: Option<&SavedCode>,
    ) -> Outcome<Bases<'a>> {
        let options = DecodeOptions::new()
            .kernel(kernel()?)
            .threads(self.threads.into());
        let options = match code {
            Some(code) => options.code(code),
            None => options,
        };
        self.bases.prepare(files.iter().chain(&self.code), options)
    }

    pub fn saved_code(&self, files: &[PathBuf]) -> Outcome<Option<SavedCode>> {
        let load = |path| load_code(path, files);
        self.code.as_deref().map(load).transpose()
    }
}

/// Reads the saved code at `path`, which `files` are to be coded with.
pub fn load_code(path: &Path, files: &[PathBuf]) -> Outcome<SavedCode> {
    if is_standard(path) && files.iter().any(|file| is_standard(file)) {
        return Err(Failure::usage(
            "the data and the code cannot both be standard input; name a file for one",
        ));
    }
    let mut input = Input::open_compressed(path)?;
    SavedCode::from_bytes(&input.read_all()?).map_err(|error| input.failure(error))
}

/// Resolved up front, so that a bad `TUNSTALL_KERNEL` is not blamed on a file.
pub fn kernel() -> Outcome<Kernel> {
    Kernel::active().map_err(Failure::new)
}

pub fn mode_parser() -> impl TypedValueParser<Value = Mode> {
    PossibleValuesParser::new(Mode::ALL.iter().map(|mode| mode.name()))
        .try_map(|name| name.parse::<Mode>())
}

pub fn element_size_parser() -> impl TypedValueParser<Value = usize> {
    clap::value_parser!(u8).range(1..=64).map(usize::from)
}

pub fn with_element_size(options: Options, size: Option<usize>) -> Options {
    match size {
        Some(size) => options.element_size(size),
        None => options,
    }
}
