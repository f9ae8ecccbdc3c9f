//! The cost model: how long a reader and the writer take, in nanoseconds. Only the ratios matter.
//! They are the same on every machine, so that every machine writes the same bytes.

mod measured;

pub(super) use measured::*;

use crate::format::layout::{Filter, Layout};
use crate::model::{WIDE_ENTRY_SIZES, WORD_LIMITS, entry_size};
use crate::table::Spelling;

/// The time to code so many symbols in so many pages.
pub(super) fn coding_ns(symbols: usize, pages: usize) -> f64 {
    CODING_NS * symbols as f64 + PAGE_NS * pages as f64
}

/// How long a code takes, apart from its raw bits and exceptions.
#[derive(Clone, Copy, Default)]
pub(super) struct Times {
    /// Decoding one bit of its codewords, and one symbol besides.
    pub(super) bit_ns: f64,
    pub(super) symbol_ns: f64,
    /// Building its tables in a reader, and in the writer.
    pub(super) build_ns: f64,
    pub(super) design_ns: f64,
    /// What the writer takes for each symbol, beyond the usual.
    pub(super) writing_ns: f64,
}

/// What a tree of pairs takes to build beyond a wide one.
pub(super) fn paired_build_ns(bits: u8, model_bytes: usize) -> f64 {
    PAIRED_NODE_NS * f64::from(1 << bits) + PAIRED_MODEL_NS * model_bytes as f64
}

/// What bundles take besides their own code.
pub(super) fn bundle_times(mapped_bytes: Option<usize>) -> Times {
    Times {
        symbol_ns: UNBUNDLE_NS + mapped_bytes.map_or(0.0, map_ns),
        build_ns: BUNDLE_TABLE_NS,
        ..Times::default()
    }
}

/// Looking one symbol up in a map of so many `bytes`.
pub(super) fn map_ns(bytes: usize) -> f64 {
    SHUFFLE_NS * (bytes.saturating_sub(1) / 16) as f64
}

/// The size of the tables of a code with wide codewords.
#[derive(Clone, Copy)]
pub(super) struct WideShape {
    pub(super) bits: u8,
    pub(super) spelling: Spelling,
    pub(super) entry_size: usize,
    /// The bytes in its alphabet, and whether that is a map.
    pub(super) bytes: usize,
    pub(super) is_mapped: bool,
}

impl WideShape {
    pub(super) fn times(self) -> Times {
        let table_bytes = self.entry_size << self.bits;
        let copy = WIDE_CODEWORD_NS[(self.entry_size / WIDE_ENTRY_SIZES[0]).ilog2() as usize];
        let if_spelt = |spelling, time| if self.spelling == spelling { time } else { 0.0 };
        let first = if_spelt(Spelling::LookedUp, LOOK_UP_NS);
        Times {
            bit_ns: (copy * (1.0 + table_bytes as f64 / CACHED_WIDE_BYTES) + first)
                / f64::from(self.bits),
            symbol_ns: if_spelt(Spelling::Nibbles, NIBBLE_NS)
                + if self.is_mapped {
                    map_ns(self.bytes)
                } else {
                    0.0
                },
            build_ns: WIDE_TREE_NS + WIDE_PART_NS * (table_bytes / 8) as f64,
            ..Times::default()
        }
    }
}

/// The size of the tables of a code whose codewords are bytes.
#[derive(Clone, Copy)]
pub(super) struct ChainedShape {
    pub(super) trees: usize,
    pub(super) max_length: u8,
    /// The steps of the encoding table.
    pub(super) steps: usize,
    /// The questions that a symbol takes, if it is coded question by question, and else 0.
    pub(super) answers: f64,
}

impl ChainedShape {
    pub(super) fn times(self) -> Times {
        let tree_ns = if self.answers > 0.0 {
            READER_TREE_NS
        } else {
            WRITER_TREE_NS
        };
        Times {
            bit_ns: self.codeword_ns() / 8.0,
            symbol_ns: 0.0,
            build_ns: self.trees as f64 * READER_TREE_NS,
            design_ns: self.trees as f64 * tree_ns + self.steps as f64 * STEP_NS,
            writing_ns: self.answers * ANSWER_NS,
        }
    }

    fn codeword_ns(self) -> f64 {
        let fitting = WORD_LIMITS.iter().position(|&most| self.max_length <= most);
        let table_bytes = self.trees * 256 * entry_size(self.max_length);
        fitting.map_or(f64::INFINITY, |at| CHAINED_CODEWORD_NS[at])
            * (1.0 + table_bytes as f64 / CACHED_CHAINED_BYTES)
    }
}

/// The time from an element's planes to its bytes.
pub(super) fn undoing_ns(layout: Layout) -> f64 {
    let join = match layout.planes() {
        1 => 0.0,
        2 | 4 | 8 => JOIN_NS,
        _ => TILED_JOIN_NS,
    };
    let differences = layout.filter.near().into_iter().chain(layout.filter.far());
    let filter = match layout.filter {
        Filter::None => 0.0,
        Filter::Rotation if layout.channels() == 1 && !layout.big_endian => 0.0,
        _ => FILTER_NS + DIFFERENCE_NS * differences.count() as f64,
    };
    let index = layout.index.map_or(0.0, |index| match index.multiples {
        Some(multiples) if multiples.scale.is_some() => FRACTION_NS,
        _ => INDEX_NS,
    });
    (join + filter) * layout.planes() as f64 + index * layout.channels() as f64
}
