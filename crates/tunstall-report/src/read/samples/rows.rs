//! The readings of a log in text, row by row.

use super::column::{Column, is_remark};
use crate::escape::quoted;
use crate::read::error::{SourceError, SourceErrorKind};
use crate::read::grid::{Grid, Record};
use crate::read::heading::folded;
use crate::read::{number, text};

/// Text is cut into cells about this many bytes at a time, since cells take many times its memory.
const PIECE_BYTES: usize = 1 << 15;
/// What a spreadsheet calls a row that sums up those above it.
const SUMMARIES: [&str; 6] = ["total", "totals", "grandtotal", "sum", "mean", "average"];

/// Gives `take` each reading with its line.
pub(super) fn read(
    bytes: &[u8],
    name: Option<&str>,
    notes: &mut Vec<String>,
    mut take: impl FnMut(i32, usize),
) -> Result<(), SourceError> {
    let if_binary = "this is binary data; save the readings as text or .npy";
    let text = text::decode(bytes, if_binary, notes)?;
    let Some(column) = Column::find(first_piece(&text), name, notes)? else {
        return match text::trim(&text[first_piece(&text).len()..]).is_empty() {
            true => Ok(()),
            false => Err(SourceError::new(
                SourceErrorKind::Layout,
                1,
                "no readings are near the top; remove what stands above them",
            )),
        };
    };
    let (mut rest, mut lines_before, mut summaries) = (&text[..], 0, Vec::new());
    // A spreadsheet may end in blank rows, so one is a fault only once a reading follows it.
    let mut first_blank = None;
    while !rest.is_empty() {
        let piece = first_piece(rest);
        let mut grid = Grid::split(piece, column.separator);
        grid.move_down(lines_before);
        grid.check_quotes()?;
        let mut blanks = grid.blank_rows.iter().copied();
        first_blank = first_blank.or(blanks.find(|&line| line > column.top));
        for row in &grid.records {
            if (row.line < column.first_line || is_remark(row)) && !column.begins_with_fault(row) {
                continue;
            }
            if is_summary(row, column.place) {
                summaries.push(row.line);
                continue;
            }
            if let Some(line) = first_blank.filter(|&line| line < row.line) {
                return Err(missing(line));
            }
            match reading(row.text(column.place), column.separator, row.line) {
                Ok(reading) => {
                    grid.check_width(row, column.width)?;
                    take(reading, row.line);
                }
                // Joined files repeat the header.
                Err(_) if row.texts() == column.header => {}
                Err(error) => return Err(error),
            }
        }
        lines_before += piece.matches('\n').count();
        rest = &rest[piece.len()..];
    }
    if let Some(line) = first_blank {
        notes.push(format!(
            "empty rows at the end were left out, from line {line}"
        ));
    }
    if let Some(line) = summaries.first() {
        notes.push(format!(
            "rows of totals were left out, the first on line {line}"
        ));
    }
    Ok(())
}

/// Whole lines from the start of `text`, which end outside quotes unless one is never closed.
fn first_piece(text: &str) -> &str {
    let (mut end, mut quotes) = (0, 0);
    for line in text.split_inclusive('\n') {
        (end, quotes) = (end + line.len(), quotes + line.matches('"').count());
        if end >= PIECE_BYTES && quotes % 2 == 0 || end >= 8 * PIECE_BYTES {
            break;
        }
    }
    &text[..end]
}

fn is_summary(row: &Record, place: usize) -> bool {
    let label = (0..place)
        .map(|at| row.text(at))
        .find(|cell| !cell.is_empty());
    let label = label.filter(|cell| cell.starts_with(char::is_alphabetic));
    label.is_some_and(|label| SUMMARIES.contains(&folded(label).as_str()))
}

fn missing(line: usize) -> SourceError {
    let message = "the reading is missing; fill it in, or remove the row";
    SourceError::new(SourceErrorKind::Number, line, message)
}

/// A whole number, also as `+5`, `0x7ff`, `2048.0`, `2.048e3` or `2 048`.
fn reading(cell: &str, separator: char, line: usize) -> Result<i32, SourceError> {
    if let Ok(reading) = cell.parse() {
        return Ok(reading);
    }
    let refuse = |kind, message: String| Err(SourceError::new(kind, line, message));
    if cell.is_empty() {
        return Err(missing(line));
    }
    let text = cell.trim_start_matches('\'');
    let (sign, digits) = text
        .strip_prefix(['-', '−'])
        .map_or((1, text), |rest| (-1, rest));
    let size = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => u64::from_str_radix(hex, 16).ok(),
        None => match number::count(digits, separator == ',', line) {
            Err(error) if error.kind() == SourceErrorKind::Ambiguous => {
                let message = format!(
                    "{} may be thousands or a decimal; write plain whole numbers",
                    quoted(cell)
                );
                return refuse(error.kind(), message);
            }
            size => size.ok(),
        },
    };
    match size.and_then(|size| i32::try_from(size).ok()) {
        Some(size) => Ok(sign * size),
        None => refuse(
            SourceErrorKind::Number,
            format!(
                "{} is not a whole number of up to 16 bits; correct it, or scale the readings to whole steps",
                quoted(cell)
            ),
        ),
    }
}
