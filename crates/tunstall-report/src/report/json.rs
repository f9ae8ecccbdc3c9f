//! The report for programs.

use std::io::Write;

use tunstall_core::{CodeKind, Indexing, Word};

use super::{Listed, Report};
use crate::figure::exact;
use crate::json::{Object, list, record};
use crate::{Error, escape};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    let code = report.code;
    let words = (report.listed != Listed::None)
        .then(|| code.words())
        .transpose()?;
    let mut object = Object::new(out);
    for (name, value) in report.figures() {
        object.member(name, value)?;
    }
    let indexing = match code.indexing() {
        Indexing::Shared => "shared",
        Indexing::PerTree => "per-tree",
    };
    object.member("indexing", escape::json(indexing))?;
    object.member("start", code.start_tree())?;
    if code.kind() != CodeKind::Tunstall {
        object.member("kind", escape::json(code.kind().name()))?;
    }
    if code.kind() == CodeKind::Aivf {
        let roots = (0..code.trees()).map(|tree| code.root(tree)).map(|root| {
            record(&[
                ("state", root.state.to_string()),
                ("skipped", root.skipped.to_string()),
            ])
        });
        object.rows("roots", roots)?;
    }
    if let Some(readings) = code.readings() {
        let members = [
            ("width", readings.width().to_string()),
            ("signed", readings.is_signed().to_string()),
            ("differences", readings.takes_differences().to_string()),
            ("origin", readings.origin().to_string()),
            ("raw_bits", readings.raw_bits(0).to_string()),
            ("escape", readings.escape().to_string()),
        ];
        object.member("readings", record(&members))?;
    }
    let names = report.names;
    for (key, names) in [
        ("symbol_names", names.symbol_names()),
        ("state_names", names.state_names()),
    ] {
        if !names.is_empty() {
            object.member(key, list(names.iter().map(|name| escape::json(name))))?;
        }
    }
    if let Some(bytes) = names.bytes() {
        object.member("symbol_bytes", list(bytes))?;
    }
    if let Some(trace) = report.trace {
        object.rows("trace", trace.json_rows())?;
    }
    if let Some(words) = words {
        object.rows("words", words.map(|word| word_record(&word)))?;
    }
    if let Some(parse) = &report.parse {
        let spelling = report.spelling();
        let codeword = |word: &Word| escape::json(&spelling.codeword(word.index));
        object.member("input", list(&parse.input))?;
        if parse.is_decoded {
            object.member("decoded", list(&parse.input))?;
        }
        object.rows("parse", parse.words.iter().map(word_record))?;
        object.member("encoded", list(parse.words.iter().map(codeword)))?;
    }
    Ok(object.finish()?)
}

fn word_record(word: &Word) -> String {
    record(&[
        ("tree", word.tree.to_string()),
        ("index", word.index.to_string()),
        ("symbols", list(&word.symbols)),
        ("probability", exact(word.probability)),
        ("next", word.next.to_string()),
    ])
}
