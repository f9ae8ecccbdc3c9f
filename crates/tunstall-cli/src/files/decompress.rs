//! `tunstall decompress`.

use std::io::Write;

use tunstall_codec::{DecodeOptions, Decoder, Error, Reader, Salvage};

use super::coding::Coding;
use super::conversion::{Conversion, Run};
use super::folders::{Item, Wanted};
use super::input::Input;
use super::range::ByteRange;
use super::relay::{self, Broken, Pace};
use crate::failure::{Failure, Outcome};
use crate::output::Output;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall decompress data.bin.tun                     write data.bin
  tunstall decompress data.bin.tun -o - | head         to standard output
  tunstall decompress data.bin.tun --range 4096..4160  only these 64 bytes
  tunstall decompress -r packed -o model               a folder
  tunstall decompress new.tun --base old               one that has a base
  tunstall decompress damaged.tun --salvage            all that can be recovered";

/// How much is written at a time.
const PIECE_BYTES: u64 = 2 << 20;

/// Decompress files, each from FILE.tun to FILE
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    conversion: Conversion,
    #[command(flatten)]
    extent: Extent,
    #[command(flatten)]
    coding: Coding,
}

// How much of the original to write. The default is all of it, or else nothing.
#[derive(clap::Args, Default)]
pub struct Extent {
    /// Only bytes A to B of the original, B excluded; either end may be left out. They go to
    /// standard output unless -o is given. `-r A..B` means the same
    #[arg(long, value_name = "A..B")]
    range: Option<ByteRange>,
    /// Write all that a damaged file still holds, with zeros for the rest, and list what is lost
    #[arg(long, conflicts_with = "range")]
    salvage: bool,
}

pub fn run(args: &Args) -> Outcome {
    convert(&args.conversion, &args.extent, &args.coding)
}

pub(super) fn convert(conversion: &Conversion, extent: &Extent, coding: &Coding) -> Outcome {
    if extent.range.is_some() && conversion.has_folder() {
        return Err(Failure::usage(
            "--range is for one file, not for a folder; name the file",
        ));
    }
    let items = conversion.list(Wanted::Compressed)?;
    let code = coding.saved_code(&conversion.files)?;
    let mut bases = coding.bases(&conversion.files, code.as_ref())?;
    bases.require_apart(conversion.mirror())?;
    let spared = bases.files(&items).into_iter().chain(coding.code.clone());
    conversion.run(items, Wanted::Compressed, spared, |run, item| {
        let options = bases.decoding(item)?;
        let job = Job::open(run, item, extent, &options)?;
        match extent.range {
            Some(range) => job.extract(range),
            None if extent.salvage => job.salvage(bases.are_given()),
            None => job.stream(),
        }
    })
}

struct Job<'a> {
    input: Input,
    output: Output,
    run: &'a Run<'a>,
    options: &'a DecodeOptions,
}

impl<'a> Job<'a> {
    fn open(
        run: &'a Run,
        item: &Item,
        extent: &Extent,
        options: &'a DecodeOptions,
    ) -> Outcome<Self> {
        let input = Input::open_compressed(&item.path)?;
        let output = match extent.range {
            Some(_) => run.output_for_part(&input)?,
            None => run.output(item, &input)?,
        };
        Ok(Self {
            input,
            output,
            run,
            options,
        })
    }

    fn stream(mut self) -> Outcome {
        let (input, output) = (&self.input, &mut self.output);
        let progress = self.run.progress(input, input.len(), output);
        let source = progress.track(
            input
                .file
                .try_clone()
                .map_err(|error| input.failure(error))?,
        );
        let decoder =
            Decoder::with_options(source, self.options).map_err(|error| input.failure(error))?;
        // A pipe can fall silent for good after a complete file.
        let pace = match input.len() {
            Some(_) => Pace::WhenFull,
            None => Pace::AtOnce,
        };
        relay::copy(decoder, output, PIECE_BYTES as usize, pace).map_err(
            |broken| match broken {
                Broken::Source(error) => input.failure(error),
                Broken::Sink(error) => output.failure(&error),
            },
        )?;
        drop(progress);
        self.finish()
    }

    fn extract(mut self, range: ByteRange) -> Outcome {
        self.input = self.input.seekable()?;
        let (input, output) = (&self.input, &mut self.output);
        let reader = Reader::with_options(&input.file, self.options)
            .map_err(|error| input.failure(error))?;
        input.confirm()?;
        let range = range
            .within(reader.len())
            .map_err(|why| Failure::new(format!("{}: {why}", input.name)))?;
        let len = range.end - range.start;
        let progress = self.run.progress(input, Some(len), output);
        let mut buffer = vec![0; len.min(PIECE_BYTES) as usize];
        for offset in range.clone().step_by(PIECE_BYTES as usize) {
            let piece = &mut buffer[..(range.end - offset).min(PIECE_BYTES) as usize];
            reader
                .read_at(offset, piece)
                .map_err(|error| input.failure(error))?;
            let written = progress.track(&mut *output).write_all(piece);
            written.map_err(|error| output.failure(&error))?;
        }
        drop((progress, reader));
        self.finish()
    }

    fn salvage(mut self, has_base: bool) -> Outcome {
        self.input = self.input.seekable()?;
        let (input, output) = (&self.input, &mut self.output);
        let progress = self.run.progress(input, None, output);
        let salvaged =
            tunstall_codec::salvage(&input.file, self.options, progress.track(&mut *output));
        drop(progress);
        // Salvage reports errors of both its streams alike.
        let report = salvaged.map_err(|error| match error {
            Error::Io(error) if output.has_failed() => output.failure(&error),
            error => input.failure(error),
        })?;
        if !report.damaged && !report.end_missing && report.lost.is_empty() {
            return self.finish();
        }
        let message = format!(
            "{}{} is damaged: {}",
            input.name,
            if has_base { " or its base" } else { "" },
            losses(&report, output.name())
        );
        input.confirm()?;
        self.output.commit()?;
        for lost in &report.lost {
            terminal::status(format!("lost {}..{}", lost.start, lost.end));
        }
        Err(Failure::new(message))
    }

    fn finish(self) -> Outcome {
        self.input.confirm()?;
        let read = self.input.len().unwrap_or(0);
        self.run.finish(&self.input, read, self.output)
    }
}

fn losses(report: &Salvage, output: &str) -> String {
    let lost: u64 = report
        .lost
        .iter()
        .map(|range| range.end - range.start)
        .sum();
    let mut text = format!("wrote {} bytes to {output}", report.len);
    text += &match lost {
        0 => ", all of them sound".into(),
        _ => format!(", with zeros for the {lost} that are lost"),
    };
    if report.end_missing {
        text += &format!(
            "; the end is missing, so anything in {}.. is lost",
            report.len
        );
    }
    if report.trailing_bytes > 0 {
        text += &format!(
            "; {} bytes follow the end of the compressed data, and were left out",
            report.trailing_bytes
        );
    }
    text
}
