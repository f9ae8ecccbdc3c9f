//! The ways to give a source, which `build` and `sweep` share.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use clap::builder::RangedU64ValueParser;
use tunstall_core::Size;
use tunstall_markov::Fit;
use tunstall_report::{Fitting, NamedSource, SourceError, SourceErrorKind};

use super::samples::SampleArgs;
use super::spinner::with_spinner;
use super::{forecast, numbers};
use crate::failure::{Failure, Outcome};
use crate::files::input::{Input, name_of};
use crate::terminal;

const MAX_SOURCE_FILE_MIB: u64 = 64;
/// Fitting holds the data in memory, several times over above order 0.
const MAX_DATA_MIB: u64 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "Source (give one)")]
#[command(group = ArgGroup::new("given").required(true).args(["pmf", "counts", "source", "from", "samples"]))]
pub struct SourceArgs {
    /// Probabilities, such as 0.7,0.3 or 1/3,2/3 or dry=70%,wet=30%
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pmf: Option<String>,
    /// Whole numbers, such as 7,3 or dry=7,wet=3
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    counts: Option<String>,
    /// A table (symbol,probability or state,symbol,probability,next or
    /// position,symbol,probability), a transition matrix, or JSON; `-` is standard input
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// Fit the source to the bytes of a file; `-` is standard input
    #[arg(long, value_name = "DATA")]
    from: Option<PathBuf>,
    /// With --from, how many bytes of context make a state [default: 0]
    #[arg(long, value_name = "K", conflicts_with_all = ["pmf", "counts", "source"])]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(0..=Fit::MAX_ORDER as u64))]
    order: Option<usize>,
    /// With --from, add C to every count, so that the code can encode what the data never held
    #[arg(long, value_name = "C", conflicts_with_all = ["pmf", "counts", "source"])]
    #[arg(allow_negative_numbers = true, value_parser = parse_smoothing)]
    smoothing: Option<f64>,
    /// With --from, take every byte below N as a symbol, and not only those that occur
    #[arg(long, value_name = "N", conflicts_with_all = ["pmf", "counts", "source"])]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=256))]
    alphabet: Option<u32>,
    /// With --source, read a matrix with a column, and not a row, for each state
    #[arg(long, conflicts_with_all = ["pmf", "counts", "from"])]
    transpose: bool,
    /// Begin in this state, and not in the first
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    start: Option<String>,
    #[command(flatten)]
    pub samples: SampleArgs,
}

fn parse_smoothing(text: &str) -> Result<f64, &'static str> {
    let count = text
        .parse()
        .ok()
        .filter(|count: &f64| count.is_finite() && *count >= 0.0);
    count.ok_or("give a count of 0 or more, such as 1 or 0.5")
}

impl SourceArgs {
    /// The file that is read, which no output may replace.
    pub fn inputs(&self) -> Vec<&Path> {
        self.source
            .iter()
            .chain(&self.from)
            .map(PathBuf::as_path)
            .chain(self.samples.path())
            .collect()
    }

    pub fn order(&self) -> usize {
        self.order.unwrap_or(0)
    }

    /// Reads the source for a code of `size`, and tells the user what the reader assumed.
    pub fn load(&self, size: Size) -> Outcome<NamedSource> {
        let in_list = |flag| move |error: SourceError| Failure::usage(format!("{flag}: {error}"));
        let named = if let Some(path) = &self.source {
            let fix = "to fit a source to data, use --from";
            let text = Input::open(path)?.read_at_most(MAX_SOURCE_FILE_MIB, fix)?;
            interpret(path, || match self.transpose {
                true => NamedSource::read_transposed(&text),
                false => NamedSource::read(&text),
            })?
        } else if let Some(path) = &self.from {
            self.fit(path, size)?
        } else if let Some(list) = &self.counts {
            NamedSource::from_counts(list).map_err(in_list("--counts"))?
        } else {
            let list = self.pmf.as_deref().unwrap_or_default();
            NamedSource::from_probabilities(list).map_err(in_list("--pmf"))?
        };
        named.notes().iter().for_each(terminal::note);
        match &self.start {
            Some(state) => named.starting_in(state).map_err(in_list("--start")),
            None => Ok(named),
        }
    }

    fn fit(&self, path: &Path, size: Size) -> Outcome<NamedSource> {
        let smoothing = self.smoothing.unwrap_or(0.0);
        let order = self.order();
        let fitting = Fitting::order(order).smoothing(smoothing);
        let fitting = self.alphabet.map_or(fitting, |size| fitting.alphabet(size));
        let data =
            Input::open(path)?.read_at_most(MAX_DATA_MIB, "fit the source to a part of it")?;
        let name = name_of(path);
        forecast::check(&data, order, smoothing > 0.0, size)
            .map_err(|why| Failure::new(format!("{name}: {why}")))?;
        let named = interpret(path, || fitting.to(&data))?;
        if let Some(note) = numbers::note(&name, &data) {
            terminal::note(note);
        }
        let symbols = named.names().bytes().map_or(0, |bytes| bytes.len());
        match (smoothing > 0.0, self.alphabet) {
            (true, None) if symbols < 256 => terminal::note(format!(
                "--smoothing covers only the bytes in the data, {symbols} of 256; \
                 for every byte below N, add --alphabet N"
            )),
            (false, Some(_)) => {
                terminal::note("without --smoothing, what the data never held cannot be encoded");
            }
            _ => {}
        }
        Ok(named)
    }
}

/// Makes a source of what was read from `path`.
fn interpret(
    path: &Path,
    make: impl FnOnce() -> Result<NamedSource, SourceError>,
) -> Outcome<NamedSource> {
    with_spinner("reading", make).map_err(|error| {
        let hint = if error.kind() == SourceErrorKind::NotText {
            " (--from takes any data)"
        } else {
            ""
        };
        Failure::new(format!("{}: {error}{hint}", name_of(path)))
    })
}
