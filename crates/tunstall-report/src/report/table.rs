//! The report for a terminal.

use std::io::{self, Write};

use tunstall_core::{CodeKind, Indexing, Word};

use super::parse::Parse;
use super::{Listed, Report};
use crate::Error;
use crate::figure::{counted, excess, grouped, measure, significant, trimmed};
use crate::layout::Align::{Left, Right};
use crate::layout::Layout;
use crate::names::Spelling;

/// The most words that a table lists unasked.
const SHORT_LIST: u64 = 64;

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    if let Some(trace) = report.trace {
        trace.write_text(&report.spelling(), report.has_states(), out)?;
    }
    match report.listed {
        Listed::None => {}
        Listed::Default => write_words(report, SHORT_LIST, out)?,
        Listed::All => write_words(report, u64::MAX, out)?,
    }
    if let Some(parse) = &report.parse {
        write_parse(report, parse, out)?;
    }
    Ok(write_figures(report, out)?)
}

/// Measures in one pass and writes in another, so that no list is held in memory.
fn write_words(report: &Report, limit: u64, out: &mut dyn Write) -> Result<(), Error> {
    let spelling = report.spelling();
    let shown = report.code.leaves().min(limit);
    let each_row = |visit: &mut dyn FnMut(&[String]) -> io::Result<()>| -> Result<(), Error> {
        let mut words = report.code.words()?;
        for _ in 0..shown {
            let Some(word) = words.advance() else { break };
            visit(&report.with_states(row(&spelling, word)))?;
        }
        Ok(())
    };
    let mut layout = Layout::new(&report.with_states(vec![
        (spelling.tree_noun(), Left),
        ("index", Right),
        ("codeword", Left),
        ("word", Left),
        ("probability", Left),
        ("next", Left),
    ]));
    each_row(&mut |row| {
        layout.fit(row);
        Ok(())
    })?;
    layout.write_headings(out)?;
    each_row(&mut |row| layout.write_row(row, out))?;
    if shown < report.code.leaves() {
        let rest = counted(report.code.leaves() - shown, "more word", "more words");
        writeln!(
            out,
            "… {rest}; list all with --all or --format csv, or none with --summary"
        )?;
    }
    Ok(writeln!(out)?)
}

fn row(spelling: &Spelling, word: &Word) -> Vec<String> {
    vec![
        spelling.tree(word.tree),
        word.index.to_string(),
        spelling.codeword(word.index),
        spelling.short_word(&word.symbols),
        significant(word.probability, 6),
        spelling.tree(word.next),
    ]
}

fn write_parse(report: &Report, parse: &Parse, out: &mut dyn Write) -> io::Result<()> {
    let spelling = report.spelling();
    let list = |spell: &dyn Fn(&Word) -> String, gap| {
        parse.words.iter().map(spell).collect::<Vec<_>>().join(gap)
    };
    let symbols = if parse.is_decoded { "decoded" } else { "input" };
    let mut fields = vec![
        (symbols, spelling.word(&parse.input)),
        (
            "parse",
            list(&|word| spelling.short_word(&word.symbols), " | "),
        ),
    ];
    if report.has_states() {
        let name = match report.code.kind() {
            CodeKind::Shifted => "at shifts",
            _ => "in trees",
        };
        fields.push((name, list(&|word| spelling.tree(word.tree), " | ")));
    }
    fields.push(("encoded", list(&|word| spelling.codeword(word.index), " ")));
    if parse.is_decoded {
        fields.reverse();
    }
    for (name, value) in fields {
        field(name, &value, out)?;
    }
    if parse.padding() > 0 {
        let padding = counted(parse.padding() as u64, "symbol", "symbols");
        let note =
            format!("{padding}, to finish the last word; a decoder stops at the input's length");
        field("padding", &note, out)?;
    }
    writeln!(out)
}

fn write_figures(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let code = report.code;
    let (mut leaves, mut codewords) = (grouped(code.leaves()), grouped(code.codewords()));
    codewords += &format!(" of {}", report.width());
    if code.trees() > 1 {
        leaves += &format!(" in {} trees", grouped(code.trees()));
        codewords += match code.indexing() {
            Indexing::Shared => " shared by the trees",
            Indexing::PerTree => " for each tree",
        };
    }
    if code.kind() == CodeKind::Tunstall {
        field("leaves", &leaves, out)?;
    } else {
        field(
            "kind",
            &format!("{}. {}", code.kind(), crate::figure::NOT_ALONE),
            out,
        )?;
        field("words", &leaves, out)?;
    }
    field(
        "codewords",
        &format!("{codewords}, {} unused", grouped(code.unused())),
        out,
    )?;
    field(
        "expected length",
        &format!("{} symbols a word", measure(code.expected_length())),
        out,
    )?;
    let plain = trimmed((code.model().symbols() as f64).log2(), 3);
    // It would leave out the raw bits of readings.
    if code.readings().is_none() {
        let ratio = format!("{}, against {plain}-bit symbols", measure(code.ratio()));
        field("ratio", &ratio, out)?;
    }
    let above = excess(code.rate(), code.entropy()).map_or("against".into(), |x| x + " above");
    let (rate, entropy) = (measure(code.rate()), measure(code.entropy()));
    field(
        "rate",
        &format!("{rate} bits a symbol, {above} the entropy of {entropy}"),
        out,
    )?;
    if code.is_approximate() {
        field("", crate::figure::APPROXIMATE, out)?;
    }
    for (name, value) in report.reading_lines() {
        field(name, &value, out)?;
    }
    report
        .packed_rate()
        .map_or(Ok(()), |packed| field("packed rate", &packed, out))
}

fn field(name: &str, value: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", format!("{name:<17}{value}").trim_end())
}
