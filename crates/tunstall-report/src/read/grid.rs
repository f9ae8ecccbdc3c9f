//! From separated text to rows of cells.

use super::error::{SourceError, SourceErrorKind::Layout};
use super::text::{Lines, trim};

/// A space comes last, since it also occurs inside the cells of the other kinds of file.
pub(super) const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];

/// How far down a header may stand, in rows that are not empty.
pub(super) const HEADER_SEARCH_ROWS: usize = 100;

/// A row that holds something.
#[derive(Debug)]
pub(super) struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Record {
    /// The trimmed text of a cell, which is empty past the end of the row.
    pub(super) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| trim(cell))
    }

    /// Like `text`, except that a space or a line end alone is a name too.
    pub(super) fn name(&self, column: usize) -> &str {
        match (self.text(column), self.cells.get(column)) {
            ("", Some(cell)) if !cell.is_empty() => match cell.trim_matches(' ') {
                "" => " ",
                other => other,
            },
            (text, _) => text,
        }
    }

    pub(super) fn has_digits(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| cell.contains(char::is_numeric))
    }

    /// The trimmed text of each cell, up to the last one with any.
    pub(super) fn texts(&self) -> Vec<&str> {
        (0..self.width()).map(|column| self.text(column)).collect()
    }

    /// Whether this is a comment, or the fence round a pasted block.
    pub(super) fn is_comment(&self, separator: char) -> bool {
        // Spaces cut a comment into cells, as they do a row for the symbol #.
        let is_prose = || separator == ' ' && !self.has_digits();
        self.text(0).starts_with(['#', '`']) && (self.width() == 1 || is_prose())
    }

    /// Whether this is a line drawn across a table, such as Markdown's row of alignments.
    fn is_rule(&self, separator: char) -> bool {
        let is_drawn = |cell: &str| match cell.trim_matches(':') {
            dashes if separator == '|' && dashes.chars().all(|c| c == '-') => !dashes.is_empty(),
            line => {
                (line.contains("---") || line.contains("==="))
                    && line.chars().all(|c| "-=+:|".contains(c))
            }
        };
        let cells = self.cells.iter().map(|cell| trim(cell));
        cells.filter(|cell| !cell.is_empty()).all(is_drawn)
    }

    /// The number of columns up to the last one with text.
    pub(super) fn width(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !trim(cell).is_empty())
            .map_or(0, |last| last + 1)
    }
}

#[derive(Debug)]
pub(super) struct Grid {
    pub records: Vec<Record>,
    pub separator: char,
    /// The lines of rows such as `,` or `""`, which have cells but no text, and are no records.
    pub blank_rows: Vec<usize>,
    /// The line of a quote that is never closed. The records stop there.
    open_quote: Option<usize>,
}

impl Grid {
    pub(super) fn split(text: &str, separator: char) -> Self {
        let (text, open_quote) = tidy_quotes(text, separator);
        let lines = Lines::new(&text);
        let mut blank_rows = Vec::new();
        let mut records: Vec<Record> = csv::ReaderBuilder::new()
            .delimiter(separator as u8)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes())
            .into_records()
            // With rows of any length and valid UTF-8 in memory, no record can fail.
            .flatten()
            .map(|record| {
                // A record's position is that of the empty lines before it.
                let start = record
                    .position()
                    .map_or(0, |position| position.byte() as usize);
                let empty = text.as_bytes()[start..]
                    .iter()
                    .take_while(|&&b| b == b'\n')
                    .count();
                let cells = record
                    .iter()
                    .filter(|cell| separator != ' ' || !cell.is_empty());
                let cells = cells.map(str::to_owned).collect();
                let row = Record {
                    line: lines.line_at(start + empty),
                    cells,
                };
                // Spaces alone are an empty line.
                let has_cells = match record.len() {
                    1 => record[0].is_empty(),
                    _ => separator != ' ',
                };
                if has_cells && row.width() == 0 {
                    blank_rows.push(row.line);
                }
                row
            })
            .filter(|record| record.width() > 0)
            .collect();
        let count = records.len();
        records.retain(|record| !record.is_rule(separator));
        if separator == '|' && records.len() < count {
            let cells = records.iter_mut().flat_map(|record| &mut record.cells);
            cells.for_each(remove_emphasis);
            records.retain(|record| record.width() > 0);
        }
        let open_quote = open_quote.map(|offset| lines.line_at(offset));
        Self {
            records,
            separator,
            blank_rows,
            open_quote,
        }
    }

    /// Numbers the lines as those of a text with so many more above it.
    pub(super) fn move_down(&mut self, lines: usize) {
        let all = self.records.iter_mut().map(|record| &mut record.line);
        all.chain(&mut self.blank_rows)
            .chain(&mut self.open_quote)
            .for_each(|line| *line += lines);
    }

    /// The rows below the header, less comments and the fence that ends a pasted block.
    pub(super) fn body(&self, header: usize) -> impl Iterator<Item = &Record> {
        self.records[header + 1..]
            .iter()
            .filter(|row| !row.is_comment(self.separator))
    }

    pub(super) fn check_quotes(&self) -> Result<(), SourceError> {
        let message = r#"a quote is never closed; close it, or write """" for the name ""#;
        self.open_quote
            .map_or(Ok(()), |line| Err(SourceError::new(Layout, line, message)))
    }

    pub(super) fn check_width(&self, row: &Record, columns: usize) -> Result<(), SourceError> {
        if row.width() <= columns {
            return Ok(());
        }
        let fix = match self.separator {
            ',' => "put quotes round a decimal comma, or separate the cells with semicolons",
            _ => "put quotes round a name that holds the separator",
        };
        let message = format!("{} cells under a header of {columns}; {fix}", row.width());
        Err(SourceError::new(Layout, row.line, message))
    }
}

/// Leaves the text of a Markdown cell that is set in bold or as code.
fn remove_emphasis(cell: &mut String) {
    for mark in ["**", "`"] {
        let inside = trim(cell)
            .strip_prefix(mark)
            .and_then(|rest| rest.strip_suffix(mark));
        if let Some(text) = inside.filter(|text| !text.is_empty()) {
            *cell = text.to_owned();
        }
    }
}

/// Drops the spaces before an opening quote, where `csv` would take the quote for text.
/// Also returns the offset of a quote that is left open.
fn tidy_quotes(text: &str, separator: char) -> (String, Option<usize>) {
    let mut tidy = String::with_capacity(text.len());
    let mut cell_start = 0;
    let mut only_spaces = true;
    let mut inside = false;
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        if inside {
            if c == '"' {
                let doubled = chars.next_if_eq(&'"');
                inside = doubled.is_some();
                tidy.extend(doubled);
            }
        } else if c == separator || c == '\n' {
            (cell_start, only_spaces) = (tidy.len() + 1, true);
        } else if c == '"' && only_spaces {
            tidy.truncate(cell_start);
            (inside, only_spaces) = (true, false);
        } else {
            only_spaces &= c.is_whitespace();
        }
        tidy.push(c);
    }
    (tidy, inside.then_some(cell_start))
}
