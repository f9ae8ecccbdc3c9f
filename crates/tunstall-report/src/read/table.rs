//! Tables with a header: one row for each symbol or transition.

use super::error::{SourceError, SourceErrorKind};
use super::grid::{Grid, HEADER_SEARCH_ROWS, Record};
use super::heading::{self, Columns};
use super::listing::{Listing, Row};
use super::number;
use super::weights::NEVER_ROUNDING;
use crate::escape::quoted;

/// The row that looks most like a header, whether or not it is complete.
pub(super) fn find_header(grid: &Grid) -> Option<usize> {
    let known = |row: usize| heading::known(grid.records[row].texts().into_iter());
    let rows = grid.records.len().min(HEADER_SEARCH_ROWS);
    let first = (0..rows).find(|&row| known(row) >= 2)?;
    // A title can hold such words too, but no numbers follow it.
    let below = (first + 1..rows).take_while(|&row| !grid.records[row].has_digits());
    below.filter(|&row| known(row) >= 2).last().or(Some(first))
}

/// A header in which only the heading of the numbers need mean something, such as `colour,count`.
pub(super) fn find_loose_header(grid: &Grid) -> Option<usize> {
    let pairs = grid.records.windows(2).take(HEADER_SEARCH_ROWS);
    pairs.enumerate().find_map(|(header, pair)| {
        let (titles, below) = (titles(grid, header), &pair[1]);
        let (weight, _) = heading::weight_column(&titles)?;
        if lacks_every_weight(grid, header, weight) {
            return Some(header);
        }
        // Cut at its spaces or commas, a title has words of that kind too.
        let fits = match grid.separator {
            ' ' => below.width() == titles.len(),
            _ if below.has_digits() => true,
            _ => below.width() <= titles.len() && heading::weight_column(&below.texts()).is_none(),
        };
        let names_a_state = titles[weight].len() == 1 && rows_add_up(grid, header, &titles);
        (titles.len() >= 2 && fits && !names_a_state && has_weights(grid, header)).then_some(header)
    })
}

/// Whether there are numbers under the heading that promises them.
pub(super) fn has_weights(grid: &Grid, header: usize) -> bool {
    heading::weight_column(&titles(grid, header)).is_some_and(|(column, _)| {
        grid.body(header)
            .any(|row| number::is_numeric(row.text(column)))
    })
}

/// Whether the column of weights has a heading, and no row fills it in. A row that ends before that
/// column must begin with a whole number, or the heading may be only a title above other text.
fn lacks_every_weight(grid: &Grid, header: usize, column: usize) -> bool {
    let is_gap = |row: &Record| match row.cells.len() > column {
        true => row.text(column).is_empty() || number::is_placeholder(row.text(column)),
        false => grid.separator != ' ' && row.text(0).parse::<i64>().is_ok(),
    };
    let width = grid.records[header].width();
    let mut rows = grid.body(header).peekable();
    width >= 2 && rows.peek().is_some() && rows.all(|row| row.width() <= width && is_gap(row))
}

/// Whether each row is a distribution, as under the header `p,q` of a matrix.
fn rows_add_up(grid: &Grid, header: usize, titles: &[&str]) -> bool {
    grid.body(header).all(|row| {
        let columns = (0..titles.len()).filter(|&column| !heading::is_position(titles[column]));
        let values = columns.map(|column| number::value(row.text(column), false, true));
        values
            .sum::<Option<f64>>()
            .is_some_and(|sum| (sum - 1.0).abs() <= NEVER_ROUNDING)
    })
}

/// The headings, with an empty one for the row numbers that R writes under none.
fn titles(grid: &Grid, header: usize) -> Vec<&str> {
    let mut titles = grid.records[header].texts();
    // With commas, a cell too many is more likely a decimal comma.
    if grid.separator != ','
        && grid.body(header).all(|row| row.width() == titles.len() + 1)
        && number::is_numbering(grid.body(header).map(|row| row.text(0)))
    {
        titles.insert(0, "");
    }
    titles
}

pub(super) fn list(grid: &Grid, header: usize) -> Result<Listing<'_>, SourceError> {
    let (titles, line) = (titles(grid, header), grid.records[header].line);
    let mut columns = Columns::find(&titles, line)?;
    // Graph editors save a column of labels even if no edge has one.
    if let Some((_, next)) = columns.states
        && heading::is_label(titles[columns.symbol])
        && (grid.body(header)).all(|row| row.name(columns.symbol).is_empty())
    {
        columns.symbol = next;
    }
    let mut rows = Vec::new();
    for record in grid.body(header) {
        grid.check_width(record, titles.len())?;
        // Joined files and printed pages repeat the header.
        if record.texts() != titles {
            rows.push(Row::pick(&columns, record.line, |column| {
                record.name(column)
            }));
        }
    }
    let mut listing = Listing::under(&columns, rows, grid.separator == ',');
    if let Some((from, to)) = columns.states
        && columns.is_guessed
        && !listing.leads_to_own_states()
    {
        let (from, to) = (quoted(titles[from]), quoted(titles[to]));
        let message = format!(
            "either {from} or {to} may hold the symbols; head one of them symbol, or both from,to"
        );
        return Err(SourceError::new(SourceErrorKind::Ambiguous, line, message));
    }
    listing.notes.extend(columns.assumption(&titles));
    for (column, title) in titles.iter().enumerate() {
        if !columns.uses(column) && !title.is_empty() {
            listing.notes.push(heading::unused_column(title));
        }
    }
    Ok(listing)
}
