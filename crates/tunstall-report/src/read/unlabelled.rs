//! What a block of numbers is, where only its shape can tell. A note says what it was taken for.

use super::block::Block;
use super::error::{SourceError, SourceErrorKind};
use super::heading::{Unit, is_position, weight_column};
use super::listing::{Listing, Name, Row};
use super::log;
use super::number::{self, is_numbering};
use super::totals::is_total;
use super::weights::{NEVER_ROUNDING, holds_counts};
use crate::escape::quoted;

pub(super) fn list(mut block: Block<'_>) -> Result<Listing<'_>, SourceError> {
    if block.labels == 0 && begins_with_labels(&block)? {
        block.labels = 1;
    }
    let (height, width) = (block.rows.len(), block.width() - block.labels);
    let corner = block.header.as_ref().and_then(|header| header.first());
    let is_timed = block.labels == 1 && width > 1 && corner.is_some_and(|text| is_position(text));
    // Two columns of names are transitions, even if they are headed `t` and `t+1`.
    if !is_timed && block.labels < 2 {
        log::refuse(&block)?;
    }
    // A header that is short of more than its corner is a title.
    let above = block
        .header
        .as_ref()
        .and_then(|header| header.get(header.len().checked_sub(width)?..));
    let left = (block.labels > 0).then(|| block.column(block.labels - 1).collect::<Vec<_>>());
    let (columns, rows) = (names(above, width), names(left.as_deref(), height));
    let headings = match (height, width) {
        (_, 1) => above,
        (1, _) => left.as_deref(),
        _ => None,
    };
    let unit = headings.and_then(weight_column);
    let mut listing = Listing {
        unit: unit.map_or(Unit::Unstated, |(_, unit)| unit),
        decimal_point: block.decimal_point,
        is_timed,
        ..Listing::default()
    };
    let reading;
    (listing.rows, reading) = if block.labels == 2 {
        listing.is_chain = true;
        let from = |row: usize| block.rows[row].1[0].into();
        let rows = cells(&block, |row, _| (rows[row].clone(), Some(from(row))));
        (
            rows,
            "transitions from the first column to the second".into(),
        )
    } else if is_timed {
        let rows = cells(&block, |row, column| {
            (columns[column].clone(), Some(rows[row].clone()))
        });
        (rows, format!("{width} symbols at each position"))
    } else if width == 1 || height == 1 {
        let symbols = if width == 1 { rows } else { columns };
        let rows = cells(&block, |row, column| (symbols[row + column].clone(), None));
        (rows, format!("a list of {} symbols", symbols.len()))
    } else {
        listing.is_chain = true;
        let (states, nexts) = states(left.as_deref(), above, (height, width), block.rows[0].0)?;
        let rows = cells(&block, |row, column| {
            (nexts[column].clone(), Some(states[row].clone()))
        });
        let order = match (&left, above) {
            (None, Some(_)) => " in the order of the columns",
            _ => "",
        };
        (
            rows,
            format!("a transition matrix, with a row for each state{order}"),
        )
    };
    let (first, last) = (block.rows[0].0, block.rows[height - 1].0);
    let is_bare = left.is_none() && (above.is_none() || width == 1) && !listing.is_chain;
    if is_bare && unit.is_none() && holds_counts(&listing) {
        let message = "these whole numbers may be counts, or the data itself; \
                       put them in a column headed count, or fit a source to the data (--from)";
        return Err(SourceError::new(SourceErrorKind::Ambiguous, first, message));
    }
    listing.notes.push(match height {
        1 => format!("line {first} was read as {reading}"),
        _ => format!("lines {first} to {last} were read as {reading}"),
    });
    Ok(listing)
}

/// A row for each number. `place` gives its symbol and its state, from its row and column.
fn cells<'a>(
    block: &Block<'a>,
    place: impl Fn(usize, usize) -> (Name<'a>, Option<Name<'a>>),
) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for (row, (line, cells)) in block.rows.iter().enumerate() {
        for (column, weight) in cells[block.labels..].iter().enumerate() {
            rows.push(match place(row, column) {
                (next, Some(state)) => Row::cell(*line, state, next, weight),
                (symbol, None) => Row::symbol(*line, symbol, weight),
            });
        }
    }
    rows
}

fn names<'a>(labels: Option<&[&'a str]>, count: usize) -> Vec<Name<'a>> {
    match labels {
        Some(labels) => labels.iter().map(|&label| label.into()).collect(),
        None => (0..count).map(|number| number.to_string().into()).collect(),
    }
}

/// Whether the numbers in the first column are labels.
fn begins_with_labels(block: &Block) -> Result<bool, SourceError> {
    let (height, width) = (block.rows.len(), block.width());
    let corner = block.header.as_ref().and_then(|header| header.first());
    let value = |cell| number::value(cell, false, block.decimal_point);
    let is_whole =
        |column| (block.column(column)).all(|cell| value(cell).is_some_and(|v| v.fract() == 0.0));
    let adds_up = block.rows.iter().all(|(_, cells)| {
        let sum: Option<f64> = cells.iter().map(|cell| value(cell)).sum();
        sum.is_some_and(|sum| (sum - 1.0).abs() <= NEVER_ROUNDING)
    });
    let two_readings = |message: &str| {
        Err(SourceError::new(
            SourceErrorKind::Ambiguous,
            block.rows[0].0,
            message,
        ))
    };
    if width == 1 || corner.is_some_and(|text| text.is_empty() || is_position(text)) {
        Ok(width > 1)
    } else if (height, width) == (2, 2) && is_whole(0) && !adds_up {
        if is_whole(1) && block.numbers_rows(0) {
            return two_readings(
                "this may be a matrix, or two symbols and their counts; \
                 label the rows and columns, or begin with symbol,count",
            );
        }
        Ok(!is_whole(1))
    } else if height == width && height > 2 && block.header.is_none() {
        let top = block.rows[0].1[1..].iter().copied();
        if is_numbering(top.clone()) && top.eq(block.column(0).skip(1)) {
            return two_readings(
                "the first row and column may be labels or counts; \
                 leave the corner empty if they are labels, and add labels if not",
            );
        }
        Ok(false)
    } else if width == 2 {
        Ok(height > 2 && is_whole(0))
    } else {
        let ends_in_total =
            (block.header.iter().flatten().last()).is_some_and(|text| is_total(text));
        Ok(width > height + usize::from(ends_in_total) && height > 1 && block.numbers_rows(0))
    }
}

/// The name of each row and each column of a matrix. They come from the side that has real ones,
/// while totals keep their own.
pub(super) fn states<'a>(
    left: Option<&[&'a str]>,
    above: Option<&[&'a str]>,
    (height, width): (usize, usize),
    line: usize,
) -> Result<(Vec<Name<'a>>, Vec<Name<'a>>), SourceError> {
    let (mut rows, mut columns) = (names(left, height), names(above, width));
    match (left, above) {
        (None, Some(_)) if height == width => return Ok((columns.clone(), columns)),
        (Some(_), None) if height == width => return Ok((rows.clone(), rows)),
        _ => {}
    }
    let plain = |names: &[Name<'a>]| -> Vec<Name<'a>> {
        names
            .iter()
            .filter(|name| !is_total(name))
            .cloned()
            .collect()
    };
    let (of_rows, of_columns) = (plain(&rows), plain(&columns));
    let refuse = |fault: String| {
        let message = format!("{fault}; a matrix has one row and one column for each state");
        Err(SourceError::new(SourceErrorKind::Layout, line, message))
    };
    if of_rows.len() != of_columns.len() {
        let hint = match width {
            3 => " (if each is a transition, begin with from,to,weight)",
            _ => "",
        };
        return refuse(format!("there are {height} rows of {width} numbers{hint}"));
    }
    let is_made_up = |names: &[Name]| is_numbering(names.iter().map(|name| &**name));
    let (shared, renamed) = match (is_made_up(&of_rows), is_made_up(&of_columns)) {
        (true, false) => (of_columns, &mut rows),
        (_, true) => (of_rows, &mut columns),
        (false, false) => {
            return match of_rows.iter().find(|name| !of_columns.contains(name)) {
                Some(name) => refuse(format!("the row {} has no column", quoted(name))),
                None => Ok((rows, columns)),
            };
        }
    };
    let places = renamed.iter_mut().filter(|name| !is_total(name));
    places.zip(shared).for_each(|(place, name)| *place = name);
    Ok((rows, columns))
}
