//! A rectangle of numbers in a grid, and whatever labels stand above it and to its left.

use std::collections::BTreeMap;

use super::error::{SourceError, SourceErrorKind};
use super::grid::{Grid, Record};
use super::heading::{is_position, weight_column};
use super::number::{is_numbering, is_numeric, is_placeholder};
use super::totals::is_total;

/// The most columns of names before the numbers: a state and its next state.
const MAX_LABEL_COLUMNS: usize = 2;

/// Short rows are filled out with empty cells, so that the first gap can be named. Text that needs
/// more than this many is no block, and would take memory in proportion to its length squared.
const MAX_FILLED_CELLS: u64 = 1 << 20;

pub(super) struct Block<'a> {
    /// As wide as the rows, or a cell short where R has left out the corner.
    pub header: Option<Vec<&'a str>>,
    /// Each row's line and cells. There is at least one, and all are as wide.
    pub rows: Vec<(usize, Vec<&'a str>)>,
    /// How many of the first columns hold words.
    pub labels: usize,
    pub decimal_point: bool,
}

impl<'a> Block<'a> {
    /// `None` if this grid's separator does not lay numbers out in rows.
    pub(super) fn find(grid: &'a Grid) -> Option<Result<Self, SourceError>> {
        let width = usual_width(grid)?;
        // A lone column is found with any separator, so it waits for the last.
        if width == 1 && grid.separator != ' ' {
            return None;
        }
        let first = first_row(&grid.records, width)?;
        let is_row = |row: &&Record| !row.is_comment(grid.separator) || is_failure(row.text(0));
        let body: Vec<_> = grid.records[first..].iter().filter(is_row).collect();
        let filled = |row: &&Record| width.saturating_sub(row.cells.len()) as u64;
        if body.iter().map(filled).sum::<u64>() > MAX_FILLED_CELLS {
            return None;
        }
        let is_empty = |&column: &usize| body.iter().all(|row| row.text(column).is_empty());
        let margin = (0..width).take_while(is_empty).count();
        let cells = |row: &'a Record| (margin..width).map(|column| row.text(column)).collect();
        let above = first
            .checked_sub(1)
            .map(|row| headings(&grid.records[row], margin));
        let mut block = Self {
            header: above.filter(|header| (width - 1..=width).contains(&(margin + header.len()))),
            rows: body.iter().map(|&row| (row.line, cells(row))).collect(),
            labels: 0,
            decimal_point: grid.separator == ',',
        };
        block.lift_numbered_header()?;
        block.lift_numeric_symbols();
        block.find_labels()?;
        Some(match body.iter().find(|row| row.width() > width) {
            None => Ok(block),
            Some(row) => {
                let (own, usual) = (row.width() - margin, width - margin);
                let message =
                    format!("{own} cells, where other rows have {usual}; make them alike");
                Err(SourceError::new(SourceErrorKind::Layout, row.line, message))
            }
        })
    }

    pub(super) fn width(&self) -> usize {
        self.rows[0].1.len()
    }

    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |(_, cells)| cells[column])
    }

    /// Whether a column only numbers the rows, apart from that of their total.
    pub(super) fn numbers_rows(&self, column: usize) -> bool {
        is_numbering(self.column(column).filter(|label| !is_total(label)))
    }

    /// pandas heads nameless columns 0, 1, 2, which at first looks like one more row.
    fn lift_numbered_header(&mut self) -> Option<()> {
        let ((_, first), rest) = self.rows.split_first()?;
        let header = &first[..=first.iter().rposition(|cell| !cell.is_empty())?];
        let numbers = &header[usize::from(!is_numeric(header[0]))..];
        let is_square = numbers.len() >= 2 && numbers.len() == rest.len();
        let has_corner = header[0].is_empty() || (is_position(header[0]) && numbers.len() >= 2);
        if is_numbering(numbers.iter().copied()) && (is_square || has_corner) {
            self.header = Some(header.to_vec());
            self.rows.remove(0);
        }
        (!self.rows.is_empty()).then_some(())
    }

    /// A textbook lists the values of `x` in one row and `p(x)` in the next, which can look like a
    /// matrix. A lone `p` may as well name a state, so it counts only under whole numbers.
    fn lift_numeric_symbols(&mut self) {
        let [(_, symbols), (_, weights)] = &self.rows[..] else {
            return;
        };
        let heads_weights = |label| weight_column(&[label]).is_some();
        let is_whole = |cell: &&str| cell.parse::<i64>().is_ok();
        if heads_weights(weights[0])
            && !heads_weights(symbols[0])
            && (weights[0].len() > 1 || symbols[1..].iter().all(is_whole))
        {
            self.header = Some(self.rows.remove(0).1);
        }
    }

    /// Fails unless words fill the first columns alone. A stray one is a fault to be named later.
    fn find_labels(&mut self) -> Option<()> {
        let has_words = |column: usize| {
            let words = self
                .column(column)
                .filter(|cell| !cell.is_empty() && !is_numeric(cell));
            2 * words.count() > self.rows.len()
        };
        let worded: Vec<bool> = (0..self.width()).map(has_words).collect();
        self.labels = worded
            .iter()
            .rposition(|&words| words)
            .map_or(0, |last| last + 1);
        if self.labels > 1 && self.numbers_rows(0) {
            let has_corner = |header: &&mut Vec<_>| header.len() == worded.len();
            let header = self.header.as_mut().filter(has_corner);
            for cells in self.rows.iter_mut().map(|(_, cells)| cells).chain(header) {
                cells.remove(0);
            }
            self.labels -= 1;
        }
        let numbers = self.width() - self.labels;
        let has_room = self.labels < MAX_LABEL_COLUMNS || (self.labels, numbers) == (2, 1);
        (has_room && numbers * self.rows.len() >= 2).then_some(())
    }
}

/// Whether a cell is what a spreadsheet shows for a failed formula, such as `#VALUE!`. Alone on its
/// line it looks like a comment, and to skip it would renumber the symbols after it.
fn is_failure(cell: &str) -> bool {
    let is_in_capitals = !cell.contains(|c: char| c.is_lowercase() || c.is_whitespace());
    cell == "#N/A" || cell.starts_with('#') && cell.ends_with(['!', '?']) && is_in_capitals
}

fn ends_in_number(row: &Record) -> bool {
    is_numeric(row.text(row.width() - 1))
}

/// Whether a row is one of numbers, though its last may be spoilt. It must not pass for a header.
fn holds_numbers(row: &Record) -> bool {
    let cells = row.texts();
    let last = cells[cells.len() - 1];
    is_failure(last)
        || is_placeholder(last)
        || !is_total(last) && (is_numeric(last) || cells[1..].iter().any(|cell| is_numeric(cell)))
}

/// The commonest width of the rows that end in a number.
fn usual_width(grid: &Grid) -> Option<usize> {
    let mut counts = BTreeMap::new();
    for row in grid.records.iter().filter(|row| ends_in_number(row)) {
        *counts.entry(row.width()).or_insert(0) += 1;
    }
    let (width, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    Some(width)
}

/// Where the numbers begin. A first row that lacks one must not be passed over as a title.
fn first_row(records: &[Record], width: usize) -> Option<usize> {
    let first = records.iter().position(|row| {
        let only_numbers = || {
            row.texts()
                .iter()
                .all(|cell| cell.is_empty() || is_numeric(cell))
        };
        (row.width() == width && holds_numbers(row)) || only_numbers()
    })?;
    let is_short = |row: &&Record| row.width() < width && row.cells.len() >= width;
    let short = records[..first].iter().rev().take_while(is_short).count();
    let has_header = first > short && records[first - short - 1].width() == width;
    Some(if has_header { first - short } else { first })
}

/// The cells of a header, without the mark by which NumPy makes a comment of it.
fn headings(row: &Record, margin: usize) -> Vec<&str> {
    let mut cells: Vec<&str> = row.texts().into_iter().skip(margin).collect();
    match cells.first().and_then(|cell| cell.strip_prefix('#')) {
        Some("") => drop(cells.remove(0)),
        Some(rest) => cells[0] = rest.trim_start(),
        None => {}
    }
    cells
}
