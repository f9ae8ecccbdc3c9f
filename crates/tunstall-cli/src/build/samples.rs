//! `--samples`: a code for a sensor, from a log of its readings.

use std::path::{Path, PathBuf};

use clap::value_parser;
use tunstall_core::{Code, CodeKind, Readings};
use tunstall_markov::{Error, LogRates, ReadingFit};
use tunstall_report::{Names, Samples};

use super::spinner::with_spinner;
use crate::failure::{Failure, Outcome};
use crate::files::input::{Input, name_of};
use crate::terminal;

const OTHER_SOURCES: [&str; 4] = ["pmf", "counts", "source", "from"];
/// A log is held in memory, several times over.
const MAX_LOG_MIB: u64 = 1024;

#[derive(clap::Args)]
pub struct SampleArgs {
    /// A log of whole numbers: one a line, a column of a table, or .npy; `-` is standard input
    #[arg(long, value_name = "LOG")]
    #[arg(conflicts_with_all = ["order", "smoothing", "alphabet", "transpose", "start"])]
    samples: Option<PathBuf>,
    /// With --samples, the column's heading, or its number from 1
    #[arg(long, value_name = "NAME", conflicts_with_all = OTHER_SOURCES)]
    column: Option<String>,
    /// With --samples, the bits in a reading [default: 16]
    #[arg(long, value_name = "BITS", conflicts_with_all = OTHER_SOURCES)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(Readings::MAX_WIDTH)))]
    width: Option<u32>,
    /// With --samples, readings can be negative, though the log's may not be
    #[arg(long, conflicts_with_all = OTHER_SOURCES)]
    signed: bool,
    /// With --samples, code each reading's difference from the one before
    #[arg(long, conflicts_with_all = OTHER_SOURCES)]
    differences: bool,
}

/// A log, and how to make a code of it.
pub struct SensorLog {
    name: String,
    samples: Samples,
    fit: ReadingFit,
}

impl SampleArgs {
    pub fn path(&self) -> Option<&Path> {
        self.samples.as_deref()
    }

    /// Reads the log, if one was given.
    pub fn load(&self) -> Outcome<Option<SensorLog>> {
        let Some(path) = self.path() else {
            return Ok(None);
        };
        let fit = ReadingFit::width(self.width.unwrap_or(Readings::MAX_WIDTH))
            .differences(self.differences);
        Ok(Some(SensorLog {
            name: name_of(path),
            samples: read_log(&Input::open(path)?, self.column.as_deref())?,
            fit: if self.signed { fit.signed(true) } else { fit },
        }))
    }
}

/// Reads a log, and tells the user what the reader assumed.
pub fn read_log(input: &Input, column: Option<&str>) -> Outcome<Samples> {
    let bytes = input.read_at_most(MAX_LOG_MIB, "use a part of it")?;
    let samples = with_spinner("reading", || Samples::read(&bytes, column));
    let samples = samples.map_err(|error| Failure::new(format!("{}: {error}", input.name)))?;
    samples.notes().iter().for_each(terminal::note);
    Ok(samples)
}

/// The failure for a log that a code refused. It names the line of a reading outside the width.
pub fn refusal(name: &str, samples: &Samples, error: &tunstall_core::Error) -> Failure {
    if let tunstall_core::Error::OutsideWidth { range, .. } = error
        && let Err(located) = samples.check(range.clone())
    {
        return Failure::new(format!("{name}: {located}"));
    }
    Failure::new(error)
}

impl SensorLog {
    /// The code, and what the log takes under it.
    pub fn build(&self, kind: CodeKind, bits: u32) -> Outcome<(Code, LogRates)> {
        let readings = self.samples.readings();
        let built = self.fit.build(readings, kind, bits);
        let measured = built.and_then(|code| Ok((LogRates::of(&code, readings)?, code)));
        match measured {
            Ok((rates, code)) => Ok((code, rates)),
            Err(Error::Core(error)) => Err(refusal(&self.name, &self.samples, &error)),
            Err(Error::NoData) => Err(Failure::new(format!(
                "{} holds no readings; log some first",
                self.name
            ))),
            Err(error) => Err(Failure::new(error)),
        }
    }
}

/// The symbols of a code for readings are named by their numbers, and the last is the escape.
pub fn names(code: &Code) -> Names {
    let numbers = (0..code.model().symbols() - 1).map(|symbol| symbol.to_string());
    Names::new(numbers.chain(["escape".into()]).collect(), Vec::new())
}

/// Prints the rates on standard error, for when the report does not put them before the user.
pub fn print_rates(code: &Code, rates: LogRates) {
    let LogRates {
        code: own,
        rice,
        huffman,
        ..
    } = rates;
    let range = code
        .readings()
        .map(|readings| readings.range().into_inner());
    let (least, most) = range.unwrap_or_default();
    terminal::status(format!(
        "readings of {least} to {most}: {own:.3} bits each on this log; Rice takes {rice:.3}, and Huffman {huffman:.3}"
    ));
}
