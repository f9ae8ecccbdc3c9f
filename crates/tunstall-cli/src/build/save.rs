//! `--save`: the code as a file, for the `--code` of other commands.

use std::path::{self, Path};

use tunstall_codec::SavedCode;
use tunstall_core::Code;
use tunstall_report::Names;

use crate::failure::{Failure, Outcome};
use crate::output::{Output, is_standard};
use crate::terminal;

pub struct Save<'a> {
    path: &'a Path,
    force: bool,
    /// The source's file and the report's, which the code must not replace.
    spared: Vec<&'a Path>,
}

impl<'a> Save<'a> {
    /// Fails now, before any long work, if the code could not be written later.
    pub fn new(
        path: &'a Path,
        force: bool,
        inputs: &[&'a Path],
        report: &'a Path,
    ) -> Outcome<Self> {
        if path::absolute(path).ok() == path::absolute(report).ok() {
            return Err(Failure::usage(
                "--save and the report go to the same place; give -o another file",
            ));
        }
        let mut spared = inputs.to_vec();
        spared.extend(Some(report).filter(|report| !is_standard(report)));
        // Opening and closing a FIFO would end its reader's input.
        if path.is_file() || path.is_dir() || !path.exists() {
            Output::create(path, force, &spared)?.expect_binary()?;
        }
        Ok(Self {
            path,
            force,
            spared,
        })
    }

    /// Writes the report between packing the code and saving it, so that a code which cannot be
    /// packed, or a report which cannot be made, leaves no file.
    pub fn after(&self, code: &Code, names: &Names, report: impl FnOnce() -> Outcome) -> Outcome {
        let bytes = names.bytes();
        let saved = SavedCode::from_code(code, bytes.as_deref()).map_err(Failure::new)?;
        match report() {
            // `| head` must not cost the user their code.
            Ok(()) | Err(Failure::ClosedPipe) => {}
            failure => return failure,
        }
        Output::save(self.path, self.force, &self.spared, &saved.to_bytes())?;
        let symbols = code.model().symbols();
        if symbols > 256 {
            terminal::note(format!(
                "the commands work on bytes, so they reach only the first 256 of these {symbols} \
                 symbols, each as the byte of its number; the Rust library and the C header take all"
            ));
        } else if bytes.is_none() && code.readings().is_none() && !names.resemble_byte_values() {
            terminal::note(
                "in the saved code each symbol stands for the byte of its number; \
                 for text, name each symbol by one ASCII character",
            );
        }
        Ok(())
    }
}
