//! `tunstall build`, and the arguments that `sweep` shares with it.

pub mod destination;
mod forecast;
mod header;
pub mod method;
mod numbers;
pub mod samples;
mod save;
pub mod source;
pub mod spinner;

use std::path::PathBuf;

use clap::ArgGroup;
use tunstall_core::{Code, CodeKind, Size};
use tunstall_markov::LogRates;
use tunstall_report::{Format, Names, Report, Trace};

use self::destination::{DestinationArgs, format_parser};
use self::header::HeaderArgs;
use self::method::{MethodArgs, kind_parser};
use self::save::Save;
use self::source::SourceArgs;
use self::spinner::with_spinner;
use crate::failure::{Failure, Outcome};
use crate::output::is_standard;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall build --pmf 0.7,0.3 --bits 2
  tunstall build --pmf 0.2,0.4,0.4 --bits 3 --encode 12100
  tunstall build --counts a=5,b=2,c=1 --leaves 7 --trace
  tunstall build --pmf 0.83,0.17 --bits 48 --summary
  tunstall build --pmf 0.6,0.3,0.1 --leaves 7 --kind aivf
  tunstall build --source weather.csv --bits 3 -o trees.svg
  tunstall build --from data.bin --order 1 --bits 8 --summary --save data.code
  tunstall build --from log.bin --smoothing 1 --bits 8 --tables tree --prefix log -o log.h
  tunstall build --samples log.csv --column adc --width 12 --differences --kind shifted --bits 8 -o adc.h";

/// Build a code for a source, and list, draw or export it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    size: SizeArgs,
    /// aivf and shifted (one table) are nearer the entropy, but a codeword no longer decodes alone
    #[arg(long, default_value_t, value_parser = kind_parser(), ignore_case = true, help_heading = "Building")]
    kind: CodeKind,
    #[command(flatten)]
    method: MethodArgs,
    /// Leave out the words
    #[arg(long, help_heading = "Output")]
    summary: bool,
    /// List every word, however long the table
    #[arg(long, conflicts_with = "summary", help_heading = "Output")]
    all: bool,
    /// Show each split and the queues
    #[arg(long, conflicts_with = "samples", help_heading = "Output")]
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
    #[arg(long, conflicts_with_all = ["from", "samples"], help_heading = "Output")]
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
    /// At most N leaves; with states, in all the trees together, but for each tree of an aivf code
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

/// A code, with all that its report may show.
struct BuiltCode {
    code: Code,
    names: Names,
    trace: Option<Trace>,
    log_rates: Option<LogRates>,
}

impl Args {
    fn build(&self) -> Outcome<BuiltCode> {
        let (kind, size) = (self.kind, self.size.size());
        if self.trace && kind != CodeKind::Tunstall {
            return Err(Failure::usage(
                "--trace shows the splits of a Tunstall code; leave out --kind, or --trace",
            ));
        }
        if self.source.samples.path().is_some() && self.size.bits.is_none() {
            return Err(Failure::usage("with --samples, give the size as --bits"));
        }
        if let Some((log, bits)) = self.source.samples.load()?.zip(self.size.bits) {
            self.method.note_unused(None, &[kind]);
            let (code, rates) = with_spinner("building", || log.build(kind, bits))?;
            return Ok(BuiltCode {
                names: samples::names(&code),
                code,
                trace: None,
                log_rates: Some(rates),
            });
        }
        let mut named = self.source.load(size)?;
        if self.byte_values {
            let refuse = |error| Failure::new(format!("--byte-values: {error}"));
            named = named.with_byte_values().map_err(refuse)?;
        }
        self.method.note_unused(Some(named.source()), &[kind]);
        let code = with_spinner("building", || {
            self.method
                .build(named.source(), self.source.order(), kind, size)
        })?;
        let trace = self.trace.then(|| self.method.trace(named.source(), &code));
        Ok(BuiltCode {
            trace: trace.transpose()?,
            code,
            names: named.names().clone(),
            log_rates: None,
        })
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
    let format = destination.format();
    let maps_bytes = save.is_some() || format == Format::C;
    let BuiltCode {
        code,
        names,
        trace,
        log_rates,
    } = args.build()?;

    let mut report = args.header.apply(Report::with_names(&code, &names));
    if let Some(rates) = log_rates {
        report = report.log_rates(rates);
    }
    if args.summary {
        report = report.summary();
    } else if args.all {
        report = report.all_words();
    }
    if let Some(trace) = &trace {
        report = report.trace(trace);
    }
    if let Some(text) = &args.encode {
        let hint = code.readings().map_or(
            "",
            |_| "; to code readings, --save the code and give it to `tunstall encode`",
        );
        report = report
            .encode(text)
            .map_err(|error| Failure::new(format!("--encode: {error}{hint}")))?;
    }
    if let Some(text) = &args.decode {
        report = report
            .decode(text, args.length)
            .map_err(|error| Failure::new(format!("--decode: {error}")))?;
    }
    let write = || destination.write(|format, output| report.write(format, output));
    match save {
        Some(save) => save.after(&code, &names, write),
        None => write(),
    }?;
    if maps_bytes {
        warn_of_byte_values(&names);
    }
    let is_shown =
        is_standard(args.destination.path()) && matches!(format, Format::Table | Format::Json);
    if let Some(rates) = log_rates.filter(|_| !is_shown) {
        samples::print_rates(&code, rates);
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
