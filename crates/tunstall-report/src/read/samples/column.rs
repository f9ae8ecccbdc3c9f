//! Which cells of a log hold the readings, told from its first rows.

use crate::escape::quoted;
use crate::read::error::{SourceError, SourceErrorKind};
use crate::read::grid::{Grid, Record};
use crate::read::heading::folded;
use crate::read::number;

/// A comma may be a decimal mark, and a space may be in a date, so they come last.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// What follows `#` in a cell whose value could not be had.
const FAULTS: [&str; 10] = [
    "ERR", "ERROR", "NUM", "VALUE", "REF", "NAME", "NULL", "DIV/0", "N/A", "NA",
];
/// How many headings an error names.
const HEADINGS_OFFERED: usize = 12;

pub(super) struct Column {
    pub separator: char,
    pub place: usize,
    /// The line of the first reading.
    pub first_line: usize,
    /// The line of the header, or of the last title where there is none, or else 0.
    pub top: usize,
    /// The header's cells, if there is one.
    pub header: Vec<String>,
    /// The most cells that a row may have.
    pub width: usize,
}

impl Column {
    /// `head` is the beginning of the text. There is no column if there are no rows.
    pub(super) fn find(
        head: &str,
        name: Option<&str>,
        notes: &mut Vec<String>,
    ) -> Result<Option<Self>, SourceError> {
        let grids = || {
            SEPARATORS
                .into_iter()
                .map(|separator| Grid::split(head, separator))
        };
        let is_named =
            |row: &&Record| name.is_some_and(|name| !headed(&row.texts(), name).is_empty());
        // Where the data is missing, only the header shows the separator.
        let is_header = |row: &Record| row.width() > 1 && is_named(&row);
        let has_header = |grid: &Grid| grid.separator != ' ' && grid.records.iter().any(is_header);
        let grid = (grids().find(|grid| usual_width(grid) > 1))
            .or_else(|| grids().find(has_header))
            .unwrap_or_else(|| Grid::split(head, SEPARATORS[0]));
        let (separator, usual) = (grid.separator, usual_width(&grid));
        let rows: Vec<&Record> = grid.records.iter().filter(|row| !is_remark(row)).collect();
        if rows.is_empty() {
            return Ok(None);
        }
        let first = first_data(&rows, usual);
        // A header of numbers, as pandas writes for an array, looks like data but for its blank corner.
        let first = first
            + usize::from(
                rows.get(first)
                    .is_some_and(|row| is_numbered_header(row, separator)),
            );
        // NumPy writes its header as a comment.
        let first_line = rows.get(first).map_or(usize::MAX, |row| row.line);
        let above: Vec<&Record> = grid
            .records
            .iter()
            .filter(|row| row.line < first_line)
            .collect();
        let fits = |row: &&Record| !is_remark(row) && row.width() + 1 >= usual;
        let header =
            (above.iter().copied().rfind(is_named)).or_else(|| above.iter().copied().rfind(fits));
        // Joined files repeat the header. Take its first copy: with a column of text, the data under
        // that one was not seen as data.
        let header = header.and_then(|last| {
            above
                .iter()
                .copied()
                .find(|row| row.texts() == last.texts())
        });
        let data = &rows[first..];
        let titles = header.map_or(Vec::new(), |header| titles(header, data, separator));

        let line = header.or(data.first().copied()).map(|row| row.line);
        let place = place(&titles, data, name)
            .map_err(|(kind, message)| SourceError::new(kind, line, message))?;
        // A bad cell in the first rows must be reported, and not be taken for more of the header.
        let mut first_line = first_line;
        if let Some(header) = header {
            let preamble = &rows[..rows.partition_point(|row| row.line < header.line)];
            check_preamble(preamble, header, usual, place, name)?;
            let mut between = rows[..first].iter().filter(|row| row.line > header.line);
            let is_units = |row: &Record| {
                row.width() > 1 && !row.has_digits() && !number::is_placeholder(row.text(place))
            };
            first_line = between
                .find(|row| !is_units(row))
                .map_or(first_line, |row| row.line);
            if name.is_none() {
                let title = quoted(titles.get(place).map_or("", String::as_str));
                notes.push(format!(
                    "the readings are those under {title}, on line {}",
                    header.line
                ));
            }
        } else if first > 0 {
            notes.push(format!("the readings begin on line {first_line}"));
        }
        Ok(Some(Self {
            separator,
            place,
            first_line,
            top: header
                .or(rows[..first].last().copied())
                .map_or(0, |row| row.line),
            width: if titles.is_empty() {
                usual
            } else {
                titles.len()
            },
            header: titles,
        }))
    }

    /// Whether a row of the table only looks like a comment, as it begins with `####` or `#ERR`.
    pub(super) fn begins_with_fault(&self, row: &Record) -> bool {
        let Some(mark) = row.text(0).strip_prefix('#') else {
            return false;
        };
        let is_prose = self.separator == ' ' && !row.texts().into_iter().all(is_value);
        if row.line <= self.top || is_prose {
            return false;
        }
        let is_full = row.cells.len() >= self.width;
        if FAULTS.contains(&mark) {
            return is_full || self.place == 0;
        }
        // Above a bare list of numbers, a line of `#` is a banner.
        let is_banner = self.width == 1 && self.header.is_empty() && row.line < self.first_line;
        !mark.is_empty() && mark.chars().all(|c| c == '#') && is_full && !is_banner
    }
}

/// Makes sure that the rows above `header` hold no readings, which would be lost.
fn check_preamble(
    preamble: &[&Record],
    header: &Record,
    usual: usize,
    place: usize,
    name: Option<&str>,
) -> Result<(), SourceError> {
    let place_under = |row: &Record| headed(&row.texts(), name?).first().copied();
    let is_by_heading = place_under(header).is_some();
    // Where an earlier header has the column. "Device,ADS1115" over "Rate,100" does not have it.
    let mut earlier = None;
    for row in preamble.iter().filter(|row| row.width() >= usual) {
        if !has_value(row) {
            earlier = place_under(row)
                .or(earlier)
                .or((!is_by_heading).then_some(place));
            continue;
        }
        // A setting begins with its name.
        let at = earlier.or(is_value(row.text(0)).then_some(place));
        if at.is_some_and(|at| is_value(row.text(at))) {
            let message = format!(
                "this row seems to hold a reading, but line {} below it looks like the header; \
                 remove whichever does not belong, or begin it with #",
                header.line
            );
            return Err(SourceError::new(SourceErrorKind::Layout, row.line, message));
        }
    }
    Ok(())
}

/// Whether a row is a comment, or the fence round a pasted block. `#N/A` and its like are cells.
pub(super) fn is_remark(row: &Record) -> bool {
    let text = row.text(0);
    let is_error =
        text == "#N/A" || text.ends_with(['!', '?']) && !text.contains(char::is_lowercase);
    text.starts_with(['#', '`']) && !is_error || text.starts_with("//")
}

/// The median width of the rows that hold digits.
fn usual_width(grid: &Grid) -> usize {
    let rows = grid
        .records
        .iter()
        .filter(|row| row.has_digits() && !is_remark(row));
    let mut widths: Vec<usize> = rows.map(Record::width).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// Whether a cell is meant as a value, sound or not.
fn is_value(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '−', '+', '\'']);
    digits.starts_with(char::is_numeric)
        || cell.starts_with('#') && cell.len() > 1
        || number::is_placeholder(cell)
}

fn has_value(row: &Record) -> bool {
    row.texts().into_iter().any(is_value)
}

/// The first row of data: the first with a value under the header, if there is one.
fn first_data(rows: &[&Record], usual: usize) -> usize {
    let is_header = |row: &Record| row.width() >= usual && !has_value(row);
    let is_full = |row: &Record| {
        row.width() >= usual
            && row
                .texts()
                .into_iter()
                .all(|cell| cell.is_empty() || is_value(cell))
    };
    // Lines such as "Rate,100" may stand above the header, but only data is all values. Where no row
    // is, a later row without values is more likely a fault than a second header.
    let header = match rows.iter().position(|row| is_full(row)) {
        Some(sure) => rows[..sure].iter().rposition(|row| is_header(row)),
        None => rows.iter().position(|row| is_header(row)),
    };
    // Without a header, a short row at the top is a title.
    let is_data = |row: &Record| has_value(row) && (header.is_some() || row.width() >= usual);
    let found = (header.unwrap_or(0)..rows.len()).find(|&at| is_data(rows[at]));
    found.unwrap_or(rows.len())
}

fn is_numbered_header(row: &Record, separator: char) -> bool {
    let texts = row.texts();
    separator == ','
        && texts[0].is_empty()
        && texts.get(1) == Some(&"0")
        && number::is_numbering(texts[1..].iter().copied())
}

/// The headings, each above its column.
fn titles(header: &Record, data: &[&Record], separator: char) -> Vec<String> {
    let mut titles: Vec<String> = header.texts().into_iter().map(String::from).collect();
    if separator == ' ' && titles[0] == "#" {
        titles.remove(0);
    }
    // R and pandas write no heading above their row numbers.
    let is_wider = separator != ',' && data.iter().all(|row| row.width() == titles.len() + 1);
    if is_wider && number::is_numbering(data.iter().map(|row| row.text(0))) {
        titles.insert(0, String::new());
    }
    titles
}

/// The columns that `name` stands for: those headed just so, or else in any case, or else with a unit.
fn headed(titles: &[impl AsRef<str>], name: &str) -> Vec<usize> {
    let plain = |title: &str| folded(title.split(['(', '[']).next().unwrap_or_default());
    let tests: [&dyn Fn(&str) -> bool; 3] = [
        &|title| title == name,
        &|title| !folded(name).is_empty() && folded(title) == folded(name),
        &|title| !folded(name).is_empty() && plain(title) == folded(name),
    ];
    let places = |test: &dyn Fn(&str) -> bool| {
        (0..titles.len())
            .filter(|&at| test(titles[at].as_ref()))
            .collect::<Vec<_>>()
    };
    tests
        .into_iter()
        .map(places)
        .find(|places| !places.is_empty())
        .unwrap_or_default()
}

/// Where the column called `name` is, or the only column if there is no name.
fn place(
    titles: &[String],
    data: &[&Record],
    name: Option<&str>,
) -> Result<usize, (SourceErrorKind, String)> {
    let title = |at: usize| titles.get(at).map_or("", String::as_str);
    let width = data
        .iter()
        .map(|row| row.width())
        .max()
        .unwrap_or(0)
        .max(titles.len());
    let is_filled =
        |at: usize| 2 * data.iter().filter(|row| !row.text(at).is_empty()).count() > data.len();
    let columns: Vec<usize> = (0..width)
        .filter(|&at| !title(at).is_empty() || is_filled(at))
        .collect();
    let choices = || {
        let named = titles
            .iter()
            .filter(|title| !title.is_empty())
            .take(HEADINGS_OFFERED);
        let named: Vec<String> = named.map(|title| quoted(title) + ", ").collect();
        let or = if named.is_empty() { "" } else { "or " };
        format!(
            "give --column {}{or}a number from 1 to {}",
            named.concat(),
            columns.len()
        )
    };
    let Some(name) = name else {
        let is_index = |at: usize| {
            title(at).is_empty()
                && !titles.is_empty()
                && number::is_numbering(data.iter().map(|row| row.text(at)))
        };
        return match columns[..] {
            [only] => Ok(only),
            [index, only] if is_index(index) => Ok(only),
            _ => Err((
                SourceErrorKind::Ambiguous,
                format!("there are {} columns; {}", columns.len(), choices()),
            )),
        };
    };
    let by_number = name
        .parse::<usize>()
        .ok()
        .and_then(|number| columns.get(number.checked_sub(1)?));
    match (&headed(titles, name)[..], by_number) {
        (&[place], _) | ([], Some(&place)) => Ok(place),
        ([], None) => Err((
            SourceErrorKind::Layout,
            format!("there is no column {}; {}", quoted(name), choices()),
        )),
        _ => Err((
            SourceErrorKind::Repeated,
            format!(
                "several columns are headed {}; give --column a number",
                quoted(name)
            ),
        )),
    }
}
