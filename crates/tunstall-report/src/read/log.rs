//! Tells a log of readings from a source. Its times would pass for symbols, and its values for counts.

use super::block::Block;
use super::error::{SourceError, SourceErrorKind};
use super::heading::{folded, weight_column};
use super::number;
use super::weights::NEVER_ROUNDING;
use crate::escape::quoted;

/// First words of a heading over times or sample numbers.
const TIMES: [&str; 18] = [
    "t",
    "ts",
    "time",
    "timestamp",
    "date",
    "datetime",
    "epoch",
    "elapsed",
    "uptime",
    "sec",
    "seconds",
    "ms",
    "millis",
    "micros",
    "tick",
    "ticks",
    "sample",
    "seq",
];
/// First words of a heading over what a sensor gave.
const READINGS: [&str; 6] = ["adc", "reading", "voltage", "volts", "temp", "temperature"];

/// Fails if `block` looks like a log, and nothing says that its numbers are counts or probabilities.
pub(super) fn refuse(block: &Block) -> Result<(), SourceError> {
    let header = (block.header.as_deref()).filter(|header| header.len() == block.width());
    let header = header.unwrap_or_default();
    // A matrix is no taller than it is wide, whatever its states are called.
    let is_tall = block.width() >= 2 && block.rows.len() > block.width();
    if !is_tall || weight_column(header).is_some() || holds_probabilities(block) {
        return Ok(());
    }
    let times = header.iter().find(|text| begins_with(text, &TIMES));
    let readings = header.last().filter(|text| begins_with(text, &READINGS));
    let sign = match times.or(readings) {
        Some(heading) => format!("a column is headed {}", quoted(heading)),
        None if block.column(0).all(is_time) => "its rows begin with times".into(),
        None => return Ok(()),
    };
    let message = format!(
        "this looks like data, not a source, since {sign}; count how often each value occurs, \
         under the header symbol,count, or write each as one byte and fit a source to those (--from); \
         a sensor's log goes to --samples"
    );
    let line = block.rows[0].0;
    Err(SourceError::new(SourceErrorKind::Ambiguous, line, message))
}

/// So that `Time (ms)`, `time_s` and `adc0` count too.
fn begins_with(heading: &str, words: &[&str]) -> bool {
    let mut parts = heading.split(|c: char| !c.is_alphabetic());
    let first = parts.find(|part| !part.is_empty()).map(folded);
    first.is_some_and(|first| words.contains(&first.as_str()))
}

/// Whether a cell holds a time of day, as in `12:30:05`, or begins with a date, as in `2024-05-17`.
fn is_time(cell: &str) -> bool {
    let shape = cell.replace(|c: char| c.is_ascii_digit(), "0");
    shape.contains("0:00:00") || shape.starts_with("0000-00-00")
}

/// Whether the last column is a distribution.
fn holds_probabilities(block: &Block) -> bool {
    let value = |cell| number::value(cell, false, block.decimal_point);
    let sum: Option<f64> = block.column(block.width() - 1).map(value).sum();
    sum.is_some_and(|sum| (sum - 1.0).abs() <= NEVER_ROUNDING)
}
