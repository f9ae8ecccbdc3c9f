//! A C header: a code's tables, followed by the functions in the `.h` files beside this one.

mod arrays;
mod constants;
mod options;
mod ranked;
mod text;

use std::io::{self, Write};

use tunstall_core::CodeKind;

pub use self::options::{Prefix, Tables};
use self::text::Text;
use super::Report;
use crate::figure::{counted, measure, memory};
use crate::packing::packed_bits;
use crate::tables::{Footprint, TreeShape, is_ranked};
use crate::{Error, Format};

const MAX_WORDS: u64 = 1 << 20;
const MAX_SYMBOLS: u64 = 1 << 24;
const MAX_NODES: u64 = 1 << 24;
const MAX_BITS: u64 = 31;

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<(), Error> {
    let code = report.code;
    let within = |amount: u64, limit, unit, fix| match amount <= limit {
        true => Ok(()),
        false => Err(Error::TooLarge {
            format: Format::C,
            limit,
            unit,
            fix,
        }),
    };
    let smaller = "use a smaller size";
    within(code.leaves(), MAX_WORDS, "words", smaller)?;
    within(
        packed_bits(code).into(),
        MAX_BITS,
        "bits a codeword",
        smaller,
    )?;
    let shape = TreeShape::of(code)?;
    within(shape.nodes, MAX_NODES, "inner nodes", smaller)?;
    let words = (report.tables == Tables::Words)
        .then(|| Footprint::of(code))
        .transpose()?;
    if let Some(words) = words {
        let fix = "use --tables tree, or a smaller size";
        within(words.symbols, MAX_SYMBOLS, "symbols in all its words", fix)?;
    }

    let text = &mut Text::new(out, &report.prefix);
    write_opening(report, words, &shape, text)?;
    constants::write(code, &shape, text)?;
    text.code("")?;
    text.code(include_str!("access.h"))?;
    if let Some(words) = words {
        arrays::words(code, words.symbols, text)?;
    }
    let ranked = is_ranked(code);
    if ranked {
        ranked::tables(code, &shape, text)?;
    } else {
        arrays::tree(code, &shape, text)?;
    }
    // A code for readings takes those, and not its symbols.
    let has_names = code.readings().is_none();
    if has_names {
        arrays::names(report.names, text)?;
    }
    text.code("")?;
    let spells = report.tables == Tables::Words;
    for (is_needed, part) in [
        (
            has_names && report.names.bytes().is_some(),
            include_str!("bytes.h"),
        ),
        (ranked, include_str!("ranks.h")),
        (!ranked, include_str!("branches.h")),
        (spells, include_str!("words.h")),
        (!spells && ranked, include_str!("ranked_tree.h")),
        (!spells && !ranked, include_str!("tree.h")),
        (!ranked, include_str!("decoder.h")),
        (true, include_str!("pieces.h")),
        (true, include_str!("packer.h")),
        (ranked, include_str!("ranked_put.h")),
        (!ranked, include_str!("put.h")),
        (true, include_str!("encoder.h")),
    ] {
        if is_needed {
            text.code(part)?;
        }
    }
    // The include guard alone would silently drop a different header with the same prefix.
    let fingerprint = format!("{:#010x}u", text.fingerprint);
    Ok(text.code(&format!(
        "#define TUNSTALL_FINGERPRINT {fingerprint}\n\
         #elif TUNSTALL_FINGERPRINT != {fingerprint}\n\
         #error \"another header has the same names; give each its own with --prefix\"\n\
         #endif"
    ))?)
}

fn write_opening(
    report: &Report,
    words: Option<Footprint>,
    shape: &TreeShape,
    text: &mut Text,
) -> io::Result<()> {
    let code = report.code;
    let (count, size) = (counted(code.leaves(), "word", "words"), report.width());
    let tree = memory(shape.bytes(code));
    let tables = match words {
        Some(words) => format!(
            "{} of tables to decode, {tree} to encode",
            memory(words.bytes)
        ),
        None => format!("{tree} of tables"),
    };
    let (rate, entropy) = (measure(code.rate()), measure(code.entropy()));
    let title = report.title();
    text.code(&format!(
        "/* {title} with its encoder and decoder, written by tunstall. C99 or C++; no allocation."
    ))?;
    text.code(&format!(" * {count}, codewords of {size}, {tables}."))?;
    if report.code.is_approximate() {
        text.code(&format!(" * {}", crate::figure::APPROXIMATE))?;
    }
    if code.kind() != CodeKind::Tunstall {
        text.code(&format!(" * {}", crate::figure::NOT_ALONE))?;
    }
    for (name, value) in report.reading_lines() {
        text.code(&format!(" * {name}: {value}."))?;
    }
    if let Some(packed) = report.packed_rate() {
        text.code(&format!(
            " * Packed as these functions pack it, the stream takes {packed}."
        ))?;
    }
    text.code(&format!(
        " * Rate {rate} bits a symbol; entropy {entropy}. */"
    ))?;
    text.code("#ifndef TUNSTALL_CODE_H\n#define TUNSTALL_CODE_H\n")?;
    text.code("#include <stddef.h>\n#include <stdint.h>\n")
}
