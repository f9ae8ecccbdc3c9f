//! `tunstall verify`.

use std::io::BufRead;
use std::path::PathBuf;

use tunstall_codec::{DecodeOptions, Decoder, Error};

use super::batch;
use super::coding::Coding;
use super::folders::{Recursion, Wanted};
use super::input::Input;
use super::progress::Progress;
use crate::failure::{Failure, Outcome};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall verify data.bin.tun
  tunstall verify -q *.tun && echo all sound";

/// Check every byte of compressed files, writing nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files to check; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    recursion: Recursion,
    /// Report only the files that fail
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    coding: Coding,
}

pub fn run(args: &Args) -> Outcome {
    let code = args.coding.saved_code(&args.files)?;
    let mut bases = args.coding.bases(&args.files, code.as_ref())?;
    let items = args.recursion.list(&args.files, Wanted::Compressed, None);
    batch::each(items, |item| {
        let item = item?;
        let (input, options) = (Input::open_compressed(&item.path)?, bases.decoding(&item)?);
        let len = decode(&input, &options, args.quiet).map_err(|error| input.failure(error))?;
        input.confirm()?;
        if args.quiet {
            return Ok(());
        }
        match terminal::print(format!(
            "{}: ok, {len} bytes\n",
            terminal::escape(&input.name)
        )) {
            // The exit status must speak for every file, even when nobody reads the lines.
            Err(Failure::ClosedPipe) => Ok(()),
            printed => printed,
        }
    })
}

/// Decodes the whole input, and returns the original's length.
fn decode(input: &Input, options: &DecodeOptions, quiet: bool) -> Result<u64, Error> {
    let progress = Progress::new(&input.name, input.len(), quiet);
    let mut decoder = Decoder::with_options(progress.track(&input.file), options)?;
    let mut len = 0;
    while let count @ 1.. = decoder.fill_buf()?.len() {
        decoder.consume(count);
        len += count as u64;
    }
    Ok(len)
}
