//! The trees in the language of Graphviz.

use std::io::Write;

use super::Report;
use super::outline::{Outline, Room, Shape};
use crate::escape::dot;
use crate::figure::{counted, significant};
use crate::{Error, Format};

const ROOM: Room = Room {
    tips: 1 << 16,
    folded_tips: 1 << 10,
    depth: 1 << 16,
};

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    let outline = Outline::new(report.code, ROOM, Format::Dot)?;
    let spelling = report.spelling();
    let noun = spelling.tree_noun();
    writeln!(
        out,
        "digraph tunstall {{\n  rankdir=LR;\n  ordering=out;\n  node [shape=box];"
    )?;
    if outline.is_folded() {
        writeln!(
            out,
            r#"  label="A dashed box is a folded subtree; the csv format lists every word.";"#
        )?;
    }
    for position in (0..report.code.trees()).flat_map(|tree| outline.walk(tree)) {
        let item = &outline.items[position];
        let probability = significant(item.probability, 6);
        let state = || dot(&spelling.tree(item.tree));
        let attributes = match &item.shape {
            Shape::Open(_) if item.parent.is_none() && report.has_states() => {
                format!(r#"shape=ellipse, label="{noun} {}""#, state())
            }
            Shape::Open(_) => "shape=point".into(),
            Shape::Folded(indices) => {
                let words = counted(indices.end - indices.start, "word", "words");
                format!(r#"style=dashed, label="{words}\n{probability}""#)
            }
            Shape::Leaf(index) => {
                let next = report
                    .has_states()
                    .then(|| format!(r"\nnext {noun} {}", state()));
                let (codeword, next) = (spelling.codeword(*index), next.unwrap_or_default());
                format!(r#"label="{codeword}\n{probability}{next}""#)
            }
        };
        writeln!(out, "  n{position} [{attributes}];")?;
        if let Some((parent, symbol)) = item.parent {
            let attributes = match symbol {
                Some(symbol) => format!(r#"label="{}""#, dot(&spelling.symbol(symbol))),
                None => r#"style=dashed, label="else""#.into(),
            };
            writeln!(out, "  n{parent} -> n{position} [{attributes}];")?;
        }
    }
    Ok(writeln!(out, "}}")?)
}
