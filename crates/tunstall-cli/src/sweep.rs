//! `tunstall sweep`.

use std::ops::RangeInclusive;

use clap::value_parser;
use tunstall_core::Size;
use tunstall_report::{AnySource, Format, Sweep};

use crate::build::destination::{DestinationArgs, format_parser};
use crate::build::method::MethodArgs;
use crate::build::source::SourceArgs;
use crate::build::spinner::with_spinner;
use crate::failure::{Failure, Outcome};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall sweep --pmf 0.7,0.3
  tunstall sweep --pmf 0.83,0.17 --min-bits 8 --max-bits 32 --format csv
  tunstall sweep --from data.bin --order 1 -o rates.svg";

const MAX_BITS: u32 = Size::MAX_CODEWORDS.ilog2();
/// Unless told otherwise, a sweep ends at this width, or sooner if its trees would then hold more
/// than 2^`USUAL_TOTAL_BITS` leaves, but shows at least `FEWEST_SIZES`.
const USUAL_MAX_BITS: u32 = 16;
const USUAL_TOTAL_BITS: u32 = 20;
const FEWEST_SIZES: u32 = 3;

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
    // The sweep reaches at least this size, whatever the source.
    let reached = args.max_bits.or(args.min_bits).unwrap_or(FEWEST_SIZES);
    let named = args.source.load(Size::Bits(reached))?;
    let widths = args.widths(named.source())?;
    args.method.note_unused(named.source());
    let mut sweep = Sweep::new();
    // The largest comes first, so that a size past a limit is refused at once.
    for bits in widths.rev() {
        with_spinner(&format!("building at {}", Size::Bits(bits)), || {
            let code = args.method.build(named.source(), Size::Bits(bits))?;
            sweep.add(&code).map_err(Failure::new)
        })?;
    }
    destination.write(|format, output| sweep.write(format, output))
}

impl Args {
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
