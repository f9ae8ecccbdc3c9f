//! `tunstall build`, and the arguments that `sweep` shares with it.

pub mod destination;
mod forecast;
mod header;
pub mod method;
mod numbers;
mod save;
pub mod source;
pub mod spinner;

use std::path::PathBuf;

use clap::ArgGroup;
use tunstall_core::Size;
use tunstall_report::{Format, Names, Report};

use self::destination::{DestinationArgs, format_parser};
use self::header::HeaderArgs;
use self::method::MethodArgs;
use self::save::Save;
use self::source::SourceArgs;
use self::spinner::with_spinner;
use crate::failure::{Failure, Outcome};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall build --pmf 0.7,0.3 --bits 2
  tunstall build --pmf 0.2,0.4,0.4 --bits 3 --encode 12100
  tunstall build --counts a=5,b=2,c=1 --leaves 7 --trace
  tunstall build --pmf 0.83,0.17 --bits 48 --summary
  tunstall build --source weather.csv --bits 3 -o trees.svg
  tunstall build --from data.bin --order 1 --bits 8 --summary --save data.code
  tunstall build --from log.bin --smoothing 1 --bits 8 --tables tree --prefix log -o log.h";

/// Build a code for a source, and list, draw or export it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    size: SizeArgs,
    #[command(flatten)]
    method: MethodArgs,
    /// Leave out the words
    #[arg(long, help_heading = "Output")]
    summary: bool,
    /// List every word, however long the table
    #[arg(long, conflicts_with = "summary", help_heading = "Output")]
    all: bool,
    /// Show each split and the queues
    #[arg(long, help_heading = "Output")]
    trace: bool,
    /// Show the parse and the codewords of these symbols, such as 12100 or dry,dry,wet
    #[arg(
        long,
        value_name = "SYMBOLS",
        allow_hyphen_values = true,
        help_heading = "Output"
    )]
    encode: Option<String>,
    /// Show the words and the symbols of these codewords, such as '011 001 000'
    #[arg(
        long,
        value_name = "CODEWORDS",
        conflicts_with = "encode",
        help_heading = "Output"
    )]
    decode: Option<String>,
    /// With --decode, how many symbols were encoded, if they end inside the last word
    #[arg(
        long,
        value_name = "N",
        requires = "decode",
        conflicts_with = "encode",
        help_heading = "Output"
    )]
    length: Option<usize>,
    /// The form of the report [default: table]
    #[arg(long, value_parser = format_parser(Format::ALL), ignore_case = true, help_heading = "Output")]
    format: Option<Format>,
    #[command(flatten)]
    destination: DestinationArgs,
    /// Also save the code, for the --code of encode, decode, compress and decompress
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    save: Option<PathBuf>,
    /// Take a symbol named 7 or 0x07 for byte 7, in the saved code and the C header
    #[arg(long, conflicts_with = "from", help_heading = "Output")]
    byte_values: bool,
    #[command(flatten)]
    header: HeaderArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Size (give one)")]
#[command(group = ArgGroup::new("size").required(true).args(["bits", "leaves", "digits"]))]
struct SizeArgs {
    /// Codewords of W bits; with states, for each tree
    #[arg(long, value_name = "W")]
    bits: Option<u32>,
    /// At most N leaves; with states, in all the trees together
    #[arg(long, value_name = "N")]
    leaves: Option<u64>,
    /// Codewords of V digits; with states, for each tree
    #[arg(long, value_name = "V", requires = "radix")]
    digits: Option<u32>,
    /// With --digits, the values that a digit can take
    #[arg(long, value_name = "M", conflicts_with_all = ["bits", "leaves"])]
    radix: Option<u32>,
}

impl SizeArgs {
    fn size(&self) -> Size {
        match (self.bits, self.digits.zip(self.radix)) {
            (Some(bits), _) => Size::Bits(bits),
            (_, Some((digits, radix))) => Size::Digits { digits, radix },
            _ => Size::Leaves(self.leaves.unwrap_or_default()),
        }
    }
}

pub fn run(args: &Args) -> Outcome {
    let inputs = args.source.inputs();
    let plan = |path| {
        Save::new(
            path,
            args.destination.force,
            &inputs,
            args.destination.path(),
        )
    };
    let save = args.save.as_deref().map(plan).transpose()?;
    let destination = args.destination.open(args.format, Format::ALL, &inputs)?;
    args.header.check(destination.format())?;
    let size = args.size.size();
    let mut named = args.source.load(size)?;
    if args.byte_values {
        let refuse = |error| Failure::new(format!("--byte-values: {error}"));
        named = named.with_byte_values().map_err(refuse)?;
    }
    let maps_bytes = save.is_some() || destination.format() == Format::C;
    args.method.note_unused(named.source());
    let code = with_spinner("building", || args.method.build(named.source(), size))?;
    let trace = args
        .trace
        .then(|| args.method.trace(named.source(), &code))
        .transpose()?;

    let mut report = args.header.apply(Report::with_names(&code, named.names()));
    if args.summary {
        report = report.summary();
    } else if args.all {
        report = report.all_words();
    }
    if let Some(trace) = &trace {
        report = report.trace(trace);
    }
    if let Some(text) = &args.encode {
        report = report
            .encode(text)
            .map_err(|error| Failure::new(format!("--encode: {error}")))?;
    }
    if let Some(text) = &args.decode {
        report = report
            .decode(text, args.length)
            .map_err(|error| Failure::new(format!("--decode: {error}")))?;
    }
    let write = || destination.write(|format, output| report.write(format, output));
    match save {
        Some(save) => save.after(&code, named.names(), write),
        None => write(),
    }?;
    if maps_bytes {
        warn_of_byte_values(named.names());
    }
    Ok(())
}

fn warn_of_byte_values(names: &Names) {
    if names.resemble_byte_values() {
        let meaning = match names.bytes() {
            Some(_) => "its character, so 0 is byte 48",
            None => "the byte of its place in the list",
        };
        terminal::note(format!(
            "each symbol stands for {meaning}; if the names are byte values, add --byte-values"
        ));
    }
}
