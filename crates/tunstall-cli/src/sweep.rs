//! `tunstall sweep`.

use std::ops::RangeInclusive;

use clap::value_parser;
use tunstall_core::{CodeKind, Size};
use tunstall_report::{AnySource, Format, Sweep};

use crate::build::destination::{DestinationArgs, format_parser};
use crate::build::method::{MethodArgs, kind_parser};
use crate::build::samples::SensorLog;
use crate::build::source::SourceArgs;
use crate::build::spinner::with_spinner;
use crate::failure::{Failure, Outcome};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall sweep --pmf 0.7,0.3
  tunstall sweep --pmf 0.83,0.17 --min-bits 8 --max-bits 32 --format csv
  tunstall sweep --pmf 0.7,0.2,0.1 --kind tunstall,aivf,shifted --max-bits 10
  tunstall sweep --from data.bin --order 1 -o rates.svg";

const MAX_BITS: u32 = Size::MAX_CODEWORDS.ilog2();
/// Unless told otherwise, a sweep ends at this width, or sooner if its trees would then hold more
/// than 2^`USUAL_TOTAL_BITS` leaves, but shows at least `FEWEST_SIZES`.
const USUAL_MAX_BITS: u32 = 16;
const USUAL_TOTAL_BITS: u32 = 20;
const FEWEST_SIZES: u32 = 3;
/// The usual sizes for a log, which are those that a small device has room for.
const LOG_BITS: RangeInclusive<u32> = 6..=10;

/// Show the rate and the memory of the tables at each codeword size, to choose one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The first size [default: the smallest that holds the symbols]
    #[arg(long, value_name = "W", value_parser = value_parser!(u32).range(1..=i64::from(MAX_BITS)), help_heading = "Sizes")]
    min_bits: Option<u32>,
    /// The last size [default: 16, or less where there are many states]
    #[arg(long, value_name = "W", value_parser = value_parser!(u32).range(1..=i64::from(MAX_BITS)), help_heading = "Sizes")]
    max_bits: Option<u32>,
    /// The kinds of code to set side by side, with commas between them
    #[arg(long, default_value = "tunstall", value_delimiter = ',', value_parser = kind_parser(), ignore_case = true, help_heading = "Building")]
    kind: Vec<CodeKind>,
    #[command(flatten)]
    method: MethodArgs,
    /// The form of the report [default: table]
    #[arg(long, value_parser = format_parser(Sweep::FORMATS), ignore_case = true, help_heading = "Output")]
    format: Option<Format>,
    #[command(flatten)]
    destination: DestinationArgs,
}

pub fn run(args: &Args) -> Outcome {
    let destination = args
        .destination
        .open(args.format, Sweep::FORMATS, &args.source.inputs())?;
    let kinds = CodeKind::ALL
        .iter()
        .copied()
        .filter(|kind| args.kind.contains(kind));
    let kinds: Vec<CodeKind> = kinds.collect();
    let sweep = match args.source.samples.load()? {
        Some(log) => args.of_log(&log, &kinds),
        None => args.of_source(&kinds),
    }?;
    destination.write(|format, output| sweep.write(format, output))
}

/// Calls `add` for each size and kind.
fn fill(
    widths: RangeInclusive<u32>,
    kinds: &[CodeKind],
    add: impl Fn(&mut Sweep, CodeKind, u32) -> Outcome,
) -> Outcome<Sweep> {
    let mut sweep = Sweep::new();
    // The largest comes first, so that a size past a limit is refused at once.
    for bits in widths.rev() {
        with_spinner(&format!("building at {}", Size::Bits(bits)), || {
            kinds
                .iter()
                .try_for_each(|&kind| add(&mut sweep, kind, bits))
        })?;
    }
    Ok(sweep)
}

impl Args {
    fn of_source(&self, kinds: &[CodeKind]) -> Outcome<Sweep> {
        // The sweep reaches at least this size, whatever the source.
        let reached = self.max_bits.or(self.min_bits).unwrap_or(FEWEST_SIZES);
        let named = self.source.load(Size::Bits(reached))?;
        let widths = self.widths(named.source())?;
        self.method.note_unused(Some(named.source()), kinds);
        fill(widths, kinds, |sweep, kind, bits| {
            let code =
                self.method
                    .build(named.source(), self.source.order(), kind, Size::Bits(bits))?;
            sweep.add(&code).map_err(Failure::new)
        })
    }

    fn of_log(&self, log: &SensorLog, kinds: &[CodeKind]) -> Outcome<Sweep> {
        let (least, most) = LOG_BITS.into_inner();
        let first = self
            .min_bits
            .unwrap_or(least.min(self.max_bits.unwrap_or(least)));
        let last = self.max_bits.unwrap_or(most.max(first));
        if last < first {
            return Err(Failure::usage(
                "--min-bits is above --max-bits; raise --max-bits",
            ));
        }
        self.method.note_unused(None, kinds);
        fill(first..=last, kinds, |sweep, kind, bits| {
            let (code, rates) = log.build(kind, bits)?;
            sweep.add_for_log(&code, rates).map_err(Failure::new)
        })
    }

    fn widths(&self, source: &AnySource) -> Outcome<RangeInclusive<u32>> {
        let (trees, symbols) = match source {
            AnySource::Memoryless(source) => {
                let occurs = |&symbol: &u32| source.probability(symbol) > 0.0;
                (1, (0..source.symbols() as u32).filter(occurs).count())
            }
            AnySource::Markov(source) => {
                let widths = (0..source.states()).map(|k| source.model().branches(k).len());
                (source.states(), widths.max().unwrap_or(0))
            }
        };
        // An AIVF code is built with a tree for nearly every symbol of every state.
        let trees = match self.kind.contains(&CodeKind::Aivf) {
            true => trees.saturating_mul(symbols.max(2) as u32 - 1),
            false => trees,
        };
        let least = symbols.max(2).next_power_of_two().ilog2();
        let first = self.min_bits.unwrap_or(least).max(least);
        let usual = USUAL_TOTAL_BITS
            .saturating_sub(trees.ilog2())
            .min(USUAL_MAX_BITS);
        let last = self
            .max_bits
            .unwrap_or(usual.max(first + FEWEST_SIZES - 1).min(MAX_BITS));
        if last < first {
            let reason = match first == least {
                true => format!("{symbols} symbols need"),
                false => "--min-bits asks for".into(),
            };
            let first = Size::Bits(first);
            return Err(Failure::usage(format!(
                "{reason} at least {first}; raise --max-bits"
            )));
        }
        if self.min_bits.is_some_and(|asked| asked < first) {
            terminal::note(format!(
                "the sweep begins at {first} bits, which {symbols} symbols need"
            ));
        }
        Ok(first..=last)
    }
}
