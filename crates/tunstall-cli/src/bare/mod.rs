//! `tunstall encode` and `decode`: bare codewords, as a device writes and reads them.

pub mod decode;
pub mod encode;
mod readings;

use std::path::{Path, PathBuf};
use std::slice;

use tunstall_codec::words::Coder;

use crate::failure::{Failure, Outcome};
use crate::files::coding;
use crate::files::input::{Input, name_of};
use crate::output::{Output, is_standard};

/// How many symbols are held at a time.
const PIECE_SYMBOLS: usize = 1 << 16;

#[derive(clap::Args)]
struct Files {
    /// The file to read; `-` is standard input, and writes to standard output
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// A code from `build --save`
    #[arg(long, value_name = "SAVED")]
    code: PathBuf,
    /// Where to write; `-` is standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite the output, or write binary data to a terminal
    #[arg(short, long)]
    force: bool,
    /// Show no result
    #[arg(short, long)]
    quiet: bool,
}

/// A saved code, and the byte that each of its symbols stands for.
struct ByteCode {
    coder: Coder,
    bytes: Vec<u8>,
}

impl Files {
    fn load_code(&self) -> Outcome<ByteCode> {
        let saved = coding::load_code(&self.code, slice::from_ref(&self.file))?;
        let (code, bytes) = saved.code().zip(saved.symbol_bytes()).ok_or_else(|| {
            Failure::new(format!(
                "{} is a trained code, which only compress can use; make one with build --save",
                name_of(&self.code)
            ))
        })?;
        Ok(ByteCode {
            coder: Coder::new(code).map_err(Failure::new)?,
            bytes: bytes.to_vec(),
        })
    }

    fn create_output(&self, input: &Input) -> Outcome<Output> {
        let piped = is_standard(&self.file).then_some(Path::new("-"));
        let path = (self.output.as_deref().or(piped))
            .ok_or_else(|| Failure::usage("name the output with -o; -o - is standard output"))?;
        let mut output = Output::create(path, self.force, &[&self.file, &self.code])?;
        if let Some(metadata) = &input.metadata {
            output.inherit(metadata);
        }
        Ok(output)
    }
}
