//! Probabilities and counts as people write them.

use super::error::{SourceError, SourceErrorKind};
use super::heading::folded;
use super::text::trim;
use crate::escape::quoted;

/// A probability, and the most by which rounding to its written digits can have moved it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probability {
    pub value: f64,
    pub rounding: f64,
}

/// Reads a decimal, a percentage or a fraction.
///
/// Each is rounded only once, so `0.07`, `7%` and `7/100` give the same bits, and so the same code.
pub(super) fn probability(
    cell: &str,
    percent_column: bool,
    line: usize,
) -> Result<Probability, SourceError> {
    let text = unsigned(cell, "probability", line)?;
    let percentage = text.strip_suffix('%').or_else(|| text.strip_prefix('%'));
    let shift = if percentage.is_some() || percent_column {
        -2
    } else {
        0
    };
    let text = trim(percentage.unwrap_or(text));
    let parsed = match text.split_once(['/', '⁄']) {
        Some((above, below)) => decimal(trim(above), shift)
            .zip(decimal(trim(below), 0))
            .map(|(above, below)| Probability {
                value: above.value / below.value,
                rounding: 0.0,
            }),
        None => fraction_character(text).or_else(|| decimal(text, shift)),
    };
    parsed
        .filter(|parsed| parsed.value.is_finite())
        .ok_or_else(|| {
            let message = format!(
                "{} is not a probability; write 0.25, 25% or 1/4",
                quoted(cell)
            );
            SourceError::new(SourceErrorKind::Number, line, message)
        })
}

/// Reads a whole number, whose digits may be grouped in threes.
///
/// `1,000` is one in half of the world, so it is read only where `decimal_point` says that
/// commas are not decimal marks.
pub(super) fn count(cell: &str, decimal_point: bool, line: usize) -> Result<u64, SourceError> {
    let text = unsigned(cell, "count", line)?;
    let ungrouped = match grouping(text) {
        Some((mark @ ('.' | ','), 1)) if mark == '.' || !decimal_point => {
            let digits = text.replace(mark, "");
            let message = format!(
                "{} may be {digits} or a decimal; write the count without the {mark:?}",
                quoted(cell)
            );
            return Err(SourceError::new(SourceErrorKind::Ambiguous, line, message));
        }
        Some((mark, _)) => text.replace(mark, ""),
        None => text.to_owned(),
    };
    let whole = |value: &f64| value.fract() == 0.0 && *value < u64::MAX as f64;
    let from_decimal = || {
        Some(decimal(&ungrouped, 0)?.value)
            .filter(whole)
            .map(|v| v as u64)
    };
    ungrouped.parse().ok().or_else(from_decimal).ok_or_else(|| {
        let message = format!(
            "{} is not a count; write a whole number below 2^64, or give probabilities",
            quoted(cell)
        );
        SourceError::new(SourceErrorKind::Number, line, message)
    })
}

/// The value of a cell that is a count or a probability.
pub(super) fn value(cell: &str, percent_column: bool, decimal_point: bool) -> Option<f64> {
    match count(cell, decimal_point, 0) {
        Ok(count) if !percent_column => Some(count as f64),
        _ => Some(probability(cell, percent_column, 0).ok()?.value),
    }
}

/// Whether a cell is meant as a number, though perhaps a negative one.
pub(super) fn is_numeric(cell: &str) -> bool {
    cell.contains(char::is_numeric)
        && value(cell.trim_start_matches(['-', '−']), false, true).is_some()
}

/// Whether a cell is what programs write where a number is missing.
pub(super) fn is_placeholder(cell: &str) -> bool {
    ["na", "nan", "inf", "null", "div0"].contains(&folded(cell).as_str())
}

/// Whether labels only count from 0 or 1, as those that pandas and R make up do.
pub(super) fn is_numbering<'a>(labels: impl IntoIterator<Item = &'a str>) -> bool {
    let number = |label: &str| {
        let digits = label
            .trim_start_matches(['V', 'X'])
            .trim_matches(['[', ',', ']']);
        digits.parse::<usize>().ok()
    };
    let mut numbers = labels.into_iter().map(number);
    match numbers.next() {
        Some(Some(first @ (0 | 1))) => numbers.zip(first + 1..).all(|(n, next)| n == Some(next)),
        _ => false,
    }
}

/// The cell without its sign, or the mark by which a spreadsheet keeps a number as text.
fn unsigned<'a>(cell: &'a str, what: &str, line: usize) -> Result<&'a str, SourceError> {
    let refuse = |message| Err(SourceError::new(SourceErrorKind::Number, line, message));
    let text = trim(cell).trim_start_matches(['\'', '+']);
    if text.is_empty() {
        return refuse(format!(
            "a {what} is missing; write 0 for a symbol that never occurs"
        ));
    }
    match text.strip_prefix(['-', '−']) {
        Some(rest) if decimal(rest, 0).is_some_and(|number| number.value == 0.0) => Ok(rest),
        Some(rest) if rest.contains(|c: char| c.is_ascii_digit()) => refuse(format!(
            "{} is negative; a {what} must be 0 or more",
            quoted(cell)
        )),
        _ => Ok(text),
    }
}

/// A decimal with a point or a comma and any exponent, times ten to the power `shift`.
fn decimal(text: &str, shift: i32) -> Option<Probability> {
    let (digits, exponent) = match text.split_once(['e', 'E']) {
        Some((digits, exponent)) => (digits, exponent.replace('−', "-").parse::<i16>().ok()?),
        None => (text, 0),
    };
    let (whole, places) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
    if !whole
        .bytes()
        .chain(places.bytes())
        .all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let exponent = i32::from(exponent) + shift;
    let value = format!("{whole}.{places}e{exponent}").parse().ok()?;
    let last_place = exponent.checked_sub(i32::try_from(places.len()).ok()?)?;
    Some(Probability {
        value,
        rounding: 0.5 * 10f64.powi(last_place),
    })
}

/// Word processors turn these fractions into one character as they are typed.
fn fraction_character(text: &str) -> Option<Probability> {
    let value = match text {
        "¼" => 0.25,
        "½" => 0.5,
        "¾" => 0.75,
        "⅓" => 1.0 / 3.0,
        "⅔" => 2.0 / 3.0,
        _ => return None,
    };
    Some(Probability {
        value,
        rounding: 0.0,
    })
}

/// The mark between groups of three digits, and how often it occurs.
fn grouping(text: &str) -> Option<(char, usize)> {
    let mark = text.chars().find(|c| !c.is_ascii_digit())?;
    let mut groups = text.split(mark);
    let first = groups.next()?;
    let grouped = (mark.is_whitespace() || ".,'’_".contains(mark))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()));
    grouped.then(|| (mark, text.matches(mark).count()))
}
