//! One table for a spreadsheet: the parse if there is one, or else the words or the figures.

use std::io::Write;

use tunstall_core::Word;

use super::{Listed, Report};
use crate::Error;
use crate::escape::spreadsheet;
use crate::figure::exact;
use crate::layout::Csv;

const HEADINGS: [&str; 7] = [
    "tree",
    "index",
    "codeword",
    "word",
    "length",
    "probability",
    "next",
];

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    let mut csv = Csv::new(out);
    if report.parse.is_none() && report.listed == Listed::None {
        let figures = report.figures();
        csv.row(figures.iter().map(|(name, _)| name))?;
        csv.row(figures.iter().map(|(_, value)| value))?;
        return Ok(csv.finish()?);
    }
    let spelling = report.spelling();
    let row = |word: &Word| {
        report.with_states(vec![
            spreadsheet(&spelling.tree(word.tree)),
            word.index.to_string(),
            spelling.codeword(word.index),
            spreadsheet(&spelling.word(&word.symbols)),
            word.symbols.len().to_string(),
            exact(word.probability),
            spreadsheet(&spelling.tree(word.next)),
        ])
    };
    csv.row(report.with_states(HEADINGS.to_vec()))?;
    match &report.parse {
        Some(parse) => parse.words.iter().try_for_each(|word| csv.row(row(word)))?,
        None => report
            .code
            .words()?
            .try_for_each(|word| csv.row(row(&word)))?,
    }
    Ok(csv.finish()?)
}
