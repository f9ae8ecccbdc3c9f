//! Rows and columns that only add up the others, and would pass for the commonest symbol.

use std::collections::HashMap;

use super::error::{SourceError, SourceErrorKind};
use super::heading::{Unit, folded};
use super::listing::{Listing, Row};
use super::number;
use super::weights::{NEVER_ROUNDING, holds_counts, of_state};
use crate::escape::quoted;
use crate::figure::trimmed;

/// What pandas, R and spreadsheets in several languages call a total.
const LABELS: [&str; 14] = [
    "total",
    "totals",
    "sum",
    "sums",
    "all",
    "σ",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "somme",
    "totale",
    "totaal",
    "итого",
    "合計",
];
const QUALIFIERS: [&str; 4] = ["grand", "row", "column", "col"];

pub(super) fn is_total(label: &str) -> bool {
    let label = folded(label);
    let bare = QUALIFIERS.iter().find_map(|word| label.strip_prefix(word));
    LABELS.contains(&bare.unwrap_or(&label))
}

/// One cell that may be a total, beside the sum of the others in its row or column.
#[derive(Default)]
struct Tally<'a> {
    total: Option<(&'a Row<'a>, f64)>,
    sum: f64,
    parts: usize,
    has_fractions: bool,
}

impl Tally<'_> {
    fn adds_up(&self) -> bool {
        let total = self.total.map_or(0.0, |(_, total)| total);
        let allowed = if self.has_fractions {
            NEVER_ROUNDING * total
        } else {
            0.0
        };
        (total - self.sum).abs() <= allowed
    }

    /// Whether the row adds up to 1 with the cell, which is then a probability like the rest.
    fn is_distribution(&self) -> bool {
        let total = self.total.map_or(0.0, |(_, total)| total);
        (total + self.sum - 1.0).abs() <= NEVER_ROUNDING
    }
}

/// Tallies the rows of each `group`, in the order in which the groups are listed. A cell that is
/// no number spoils its sum.
fn tally<'a>(
    listing: &'a Listing<'a>,
    group: impl Fn(&'a Row<'a>) -> &'a str,
    is_total: impl Fn(&Row) -> bool,
) -> Vec<(&'a str, Tally<'a>)> {
    let (mut places, mut tallies) = (HashMap::new(), Vec::<(_, Tally)>::new());
    for row in &listing.rows {
        let place = *places.entry(group(row)).or_insert_with(|| {
            tallies.push((group(row), Tally::default()));
            tallies.len() - 1
        });
        let value = number::value(
            row.weight,
            listing.unit == Unit::Percent,
            listing.decimal_point,
        );
        let (value, tally) = (value.unwrap_or(f64::NAN), &mut tallies[place].1);
        tally.has_fractions |= value.fract() != 0.0;
        if is_total(row) {
            tally.total = Some((row, value));
        } else {
            (tally.sum, tally.parts) = (tally.sum + value, tally.parts + 1);
        }
    }
    tallies
}

/// In a list typed on one line, other labels such as `all` and `σ` are far more likely names.
pub(super) fn drop_typed(listing: &mut Listing) {
    let is_plain =
        |row: &Row| ["total", "totals", "grandtotal", "sum"].contains(&&*folded(&row.symbol));
    if listing.rows.last().is_some_and(is_plain) {
        drop_from_list(listing, listing.rows.len() - 1);
    }
}

/// Leaves out the totals, with a note. What is named like one but does not add up gets one too.
pub(super) fn drop(listing: &mut Listing) -> Result<(), SourceError> {
    let Some(last) = listing.rows.last() else {
        return Ok(());
    };
    if last.states.is_some() {
        drop_column(listing)?;
        if listing.is_chain {
            drop_row(listing);
            warn_of_last_state(listing);
        }
    } else if is_total(&last.symbol) {
        let label = quoted(&last.symbol);
        if !drop_from_list(listing, listing.rows.len() - 1) {
            let note =
                format!("{label} is not the sum of the other rows, so it was read as a symbol");
            listing.notes.push(note);
        }
    } else if listing.rows.len() > 2 {
        drop_from_list(listing, 0);
    }
    Ok(())
}

fn drop_from_list(listing: &mut Listing, place: usize) -> bool {
    let row = &listing.rows[place];
    let is_sum =
        |(_, tally): &(_, Tally)| tally.adds_up() && tally.sum > 1.0 - 2.0 * NEVER_ROUNDING;
    let found = is_total(&row.symbol)
        && tally(listing, |_| "", |other| other.symbol == row.symbol)
            .iter()
            .all(is_sum);
    if found {
        let line = listing.rows.remove(place).line;
        listing.notes.push(format!(
            "line {line} is the total of the other rows, and was left out"
        ));
    }
    found
}

/// Leaves out the symbol that holds each state's total.
fn drop_column(listing: &mut Listing) -> Result<(), SourceError> {
    let Some(row) = listing.rows.iter().rfind(|row| is_total(&row.symbol)) else {
        return Ok(());
    };
    let label = row.symbol.to_string();
    let mut tallies = tally(listing, Row::state, |row| row.symbol == label);
    // The corner, where the totals meet, is often left empty.
    tallies.retain(|(state, tally)| tally.total.is_some() || !is_total(state));
    let is_state = tallies.iter().any(|&(state, _)| state == label);
    let can_be_symbol = is_state || !listing.is_chain;
    let tallies = || tallies.iter().map(|(_, tally)| tally);
    if can_be_symbol && (tallies().all(Tally::is_distribution) || tallies().all(|t| t.parts < 2)) {
        return Ok(());
    }
    let mostly = 2 * tallies().filter(|tally| tally.adds_up()).count() > tallies().count();
    let is_wrong =
        |tally: &&Tally| tally.total.is_some() && !tally.sum.is_nan() && !tally.adds_up();
    match tallies()
        .find(is_wrong)
        .and_then(|tally| Some((tally.total?.0, tally.sum)))
    {
        _ if can_be_symbol && !mostly => return Ok(()),
        // Outside a matrix, a symbol may have this name and a sum by chance.
        Some((row, _)) if !listing.is_chain => {
            let (label, line) = (quoted(&label), row.line);
            listing.notes.push(format!(
                "{label} is not the sum of the others on line {line}, so it was read as a symbol"
            ));
            return Ok(());
        }
        Some((row, sum)) => {
            let (state, total, sum) = (of_state(row), quoted(row.weight), trimmed(sum, 9));
            let message = format!(
                "the numbers{state} add up to {sum}, but their total is {total}; \
                 correct them, or remove the totals"
            );
            return Err(SourceError::new(SourceErrorKind::Sum, row.line, message));
        }
        None => listing.rows.retain(|row| row.symbol != label),
    }
    listing.notes.push(format!(
        "{} is the total of each row, and was left out",
        quoted(&label)
    ));
    Ok(())
}

/// Leaves out a row of totals, which no transition leads to. In a table of probabilities pandas
/// puts the overall shares there, so the last row need not be a sum.
fn drop_row(listing: &mut Listing) {
    let Some(row) = listing.rows.iter().rfind(|row| is_total(row.state())) else {
        return;
    };
    let label = row.state().to_owned();
    let is_reached = listing.rows.iter().any(|row| row.symbol == label);
    let is_first = listing.rows[0].state() == label;
    let may_be_shares = !is_first && !holds_counts(listing);
    if !is_reached && (may_be_shares || adds_down(listing, &label)) {
        listing.rows.retain(|row| row.state() != label);
        listing.notes.push(format!(
            "the row {} sums up the others, and was left out",
            quoted(&label)
        ));
    }
}

fn adds_down(listing: &Listing, state: &str) -> bool {
    let columns = tally(listing, |row| &row.symbol, |row| row.state() == state);
    columns.iter().all(|(_, column)| column.adds_up())
}

/// A last state has two readings if it has either the name of a total or the numbers of one.
fn warn_of_last_state(listing: &mut Listing) {
    let Some(state) = listing.rows.last().map(Row::state) else {
        return;
    };
    let adds_across = || {
        let rows = tally(listing, Row::state, |row| row.symbol == state);
        rows.len() > 2 && rows.iter().all(|(_, row)| row.adds_up())
    };
    let label = quoted(state);
    let note = if !holds_counts(listing) {
        return;
    } else if is_total(state) {
        format!("{label} is not the sum of the others, so it was read as a state")
    } else if adds_down(listing, state) && adds_across() {
        format!(
            "{label} was read as a state, but is the sum of the others; if it is a total, call it Total"
        )
    } else {
        return;
    };
    listing.notes.push(note);
}
