//! The macros and types of a C header.

use std::iter::successors;

use tunstall_core::{Code, CodeKind, Readings};

use super::text::{Text, unsigned};
use crate::Error;
use crate::packing::Grouping;
use crate::tables::{TreeShape, follows_state, is_ranked};

pub(super) fn write(code: &Code, shape: &TreeShape, text: &mut Text) -> Result<(), Error> {
    let Grouping {
        codewords: group,
        bits,
    } = Grouping::of(code);
    let (model, readings, held_bits) = (code.model(), code.readings(), held_bits(code)?);
    let width = readings.map_or(0, Readings::width);
    let symbols = readings.map_or(model.symbols(), |_| 1 << width);
    let constants = [
        ("SYMBOLS", symbols),
        ("WORDS", code.leaves()),
        ("CODEWORDS", code.codewords()),
        ("TREES", code.trees().into()),
        ("START_TREE", code.start_tree().into()),
        ("SOURCE_STATES", model.states().into()),
        ("SOURCE_START", model.start().into()),
        ("FOLLOWS_STATE", follows_state(code).into()),
        ("HAS_GAPS", shape.has_gaps.into()),
        ("RANKED", is_ranked(code).into()),
        ("ALL_RANKS", shape.branches),
        ("SHIFTED", (code.kind() == CodeKind::Shifted).into()),
        ("GROUP", group.into()),
        ("GROUP_BITS", bits.into()),
        ("FIRST_PLACE", code.codewords().pow(group - 1)),
        ("STEP_WORDS", step_words(code)?),
        ("HAS_READINGS", readings.is_some().into()),
        ("ESCAPE_BITS", width.into()),
        ("HELD_BITS", held_bits),
    ];
    for (name, value) in constants {
        text.code(&format!("#define TUNSTALL_{name} {value}u"))?;
    }
    let mut symbol_type = unsigned(symbols - 1);
    if let Some(readings) = readings {
        write_readings(readings, text)?;
        text.code(&format!(
            "typedef {} tunstall_held_count;",
            unsigned(held_bits)
        ))?;
        if readings.is_signed() {
            symbol_type = symbol_type.replace("uint", "int");
        }
    }
    text.code(&format!("\ntypedef {symbol_type} tunstall_symbol;"))?;
    let last_codeword = if follows_state(code) {
        shape.last_leaf
    } else {
        code.leaves() - 1
    };
    for (name, largest) in [
        ("state", u64::from(code.trees().max(model.states())) - 1),
        ("node", shape.nodes),
        ("leaf", last_codeword),
        (
            "group",
            if bits <= 32 {
                u32::MAX.into()
            } else {
                u64::MAX
            },
        ),
    ] {
        text.code(&format!("typedef {} tunstall_{name};", unsigned(largest)))?;
    }
    Ok(())
}

fn write_readings(readings: Readings, text: &mut Text) -> Result<(), Error> {
    let (least, most) = readings.range().into_inner();
    Ok(text.code(&format!(
        "\n/* The functions take and give readings. The origin is counted from the least. */\n\
         #define TUNSTALL_MIN_READING ({least})\n\
         #define TUNSTALL_MAX_READING {most}\n\
         #define TUNSTALL_ORIGIN {}u\n\
         #define TUNSTALL_DIFFERENCES {}u\n\
         #define TUNSTALL_LOW_RAW_BITS {}u\n\
         #define TUNSTALL_ESCAPE {}u\n\
         #define TUNSTALL_RAW_BITS_OF(symbol) ((symbol) < TUNSTALL_ESCAPE ? TUNSTALL_LOW_RAW_BITS : TUNSTALL_ESCAPE_BITS)",
        readings.origin() - least,
        u8::from(readings.takes_differences()),
        readings.raw_bits(0),
        readings.escape(),
    ))?)
}

/// The most words that one symbol can end: one, and then the empty words of a run of roots.
fn step_words(code: &Code) -> Result<u64, Error> {
    let nodes = code.nodes()?;
    let after_empty = |&tree: &u32| Some(nodes.inner_word(nodes.root(tree))?.next);
    let run = |tree| successors(Some(tree), after_empty).count() as u64;
    Ok((0..code.trees()).map(run).max().unwrap_or(1))
}

/// The most raw bits that go with one word.
fn held_bits(code: &Code) -> Result<u64, Error> {
    let Some(readings) = code.readings() else {
        return Ok(0);
    };
    // A shift can turn a word's first symbol into the escape.
    let of_first = match code.kind() {
        CodeKind::Shifted => readings.width() - readings.raw_bits(0),
        _ => 0,
    };
    let held = |symbols: Vec<u32>| {
        symbols
            .into_iter()
            .map(|symbol| u64::from(readings.raw_bits(symbol)))
            .sum()
    };
    let most: Option<u64> = code.words()?.map(|word| held(word.symbols)).max();
    Ok(most.unwrap_or(0) + u64::from(of_first))
}
