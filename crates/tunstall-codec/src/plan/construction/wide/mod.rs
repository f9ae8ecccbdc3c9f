//! One tree with wide codewords. A table copy takes as long whatever the width, so this is the
//! fastest code that comes close to the entropy of skewed symbols.
//!
//! Each way to set raw bits aside, each width, and shifts or none, make a *sketch* whose size is
//! estimated by a formula. Only the best few are grown into trees, and for a short input only one.

mod tree;

use crate::format::short::MAX_SHORT;
use crate::model::{CODEWORD_BITS, Trees, WIDE_ENTRY_SIZES};
use crate::plan::construction::alphabet::Alphabet;
use crate::plan::construction::candidate::{Candidate, Cost, Judge, Rates};
use crate::plan::construction::evidence::{Evidence, Use};
use crate::plan::construction::grouping::{Grouping, groupings};
use crate::plan::construction::shortlist::Shortlist;
use crate::plan::timing::{GROWING_NS, RANK_NS, WideShape};
use crate::table::Spelling;
use std::ops::RangeInclusive;
use tree::{Grown, grow, longest_word};

/// The widest codewords that are tried have a table entry for each so many symbols, and so many
/// narrower widths are tried too, or for a few KiB one. Others were never chosen on the corpus, in pieces of any length.
const SYMBOLS_FOR_AN_ENTRY: usize = 4;
const NARROWER_WIDTHS: u8 = 3;
/// The bits that a codeword wastes, fitted to the corpus: at least so many, more as words get
/// shorter, more without shifts, and more for each share of the longest word that is cut off.
const LEAST_WASTE: f64 = 0.06;
const SHORT_WORD_WASTE: f64 = 2.6;
const UNSHIFTED_WASTE: f64 = 0.55;
const CUT_WASTE: f64 = 3.0;
/// Words are cut to this share of their length at most.
const DEEPEST_CUT: f64 = 0.6;
/// A tree that is grown wastes at least this share of the estimate, on the corpus and the families.
const LUCKIEST: f64 = 0.75;
/// Growing and rating a tree takes as long as coding some 8,000 symbols. One is grown for each so many.
const SYMBOLS_FOR_A_TREE: usize = 100_000;
/// That is for so many ranks. More take as much longer.
const RANKS_OF_A_TREE: usize = 96;
/// A model takes this many bytes for its fields, and these for each rank's cost.
const FIELD_BYTES: f64 = 5.0;
const COST_BYTES: f64 = 0.3;

#[derive(Clone, Copy)]
struct Sketch {
    grouping: Grouping,
    shape: WideShape,
    waste: f64,
}

pub(super) fn best(evidence: &Evidence, judge: Judge) -> Option<Candidate> {
    let Use::InFile {
        codeword_bits,
        input_len,
    } = evidence.usage
    else {
        return None;
    };
    let ranked = evidence.ranked.as_ref()?;
    let is_rated = input_len > MAX_SHORT as u64;
    let luck = if evidence.len >= 2 * SYMBOLS_FOR_A_TREE {
        LUCKIEST
    } else {
        1.0
    };
    let affordable = evidence.budget.left() / 4.0 / (GROWING_NS + RANK_NS * ranked.len() as f64);
    let mut shortlist = Shortlist::new(
        judge,
        evidence
            .tries(SYMBOLS_FOR_A_TREE * ranked.len().div_ceil(RANKS_OF_A_TREE))
            .min(affordable as usize),
    );
    for_each_sketch(evidence, ranked, codeword_bits, |sketch| {
        shortlist.offer(sketch.estimate(evidence, luck), sketch)
    });
    shortlist.best(|sketch| sketch.grow(evidence, ranked, is_rated))
}

/// The widths that are worth trying for these planes, up to `most`.
pub(super) fn widths(evidence: &Evidence, most: u8) -> RangeInclusive<u8> {
    let paying = (evidence.len / SYMBOLS_FOR_AN_ENTRY).max(1).ilog2() as u8;
    let widest = paying.clamp(*CODEWORD_BITS.start(), most);
    (widest
        - if evidence.len > MAX_SHORT / 8 {
            NARROWER_WIDTHS
        } else {
            1
        })
    .max(*CODEWORD_BITS.start())..=widest
}

/// The bits that a codeword wastes at least, under a tree of so many `ranks` with this `entropy`.
pub(super) fn least_waste(entropy: f64, ranks: usize, bits: u8) -> f64 {
    let per_word = entropy / f64::from(bits);
    LEAST_WASTE + SHORT_WORD_WASTE * per_word * per_word + ranks as f64 / f64::from(1 << bits)
}

/// Each size of entry that suits words of up to `longest` symbols, and the waste that it adds.
pub(super) fn entry_sizes(spelling: Spelling, longest: f64) -> impl Iterator<Item = (usize, f64)> {
    let kept = move |size: usize| (spelling.word_limit(size) as f64 + 1.0) / longest;
    let (smallest, largest) = (
        WIDE_ENTRY_SIZES[0],
        WIDE_ENTRY_SIZES[WIDE_ENTRY_SIZES.len() - 1],
    );
    let suits = move |&size: &usize| {
        (kept(size) >= DEEPEST_CUT || size == largest) && (size == smallest || kept(size / 2) < 1.0)
    };
    let shifts = if spelling == Spelling::Symbols {
        UNSHIFTED_WASTE
    } else {
        0.0
    };
    WIDE_ENTRY_SIZES.into_iter().filter(suits).map(move |size| {
        let cut = (1.0 - kept(size)).max(0.0);
        (size, shifts + CUT_WASTE * cut * cut)
    })
}

fn for_each_sketch(
    evidence: &Evidence,
    ranked: &Alphabet,
    codeword_bits: u8,
    mut visit: impl FnMut(Sketch),
) {
    for grouping in groupings(evidence, ranked) {
        let Grouping {
            top,
            bytes,
            is_mapped,
            ..
        } = grouping;
        for bits in widths(evidence, codeword_bits) {
            let (longest, least) = (
                longest_word(top, bits),
                least_waste(top.entropy, top.distinct, bits),
            );
            for spelling in
                [true, false].map(|is_shifted| Spelling::of(is_shifted, top.distinct, true))
            {
                for (entry_size, more) in entry_sizes(spelling, longest)
                    .filter(|&(size, _)| size as f64 >= DEEPEST_CUT * longest)
                {
                    let shape = WideShape {
                        bits,
                        spelling,
                        entry_size,
                        bytes,
                        is_mapped,
                    };
                    visit(Sketch {
                        grouping,
                        shape,
                        waste: least + more,
                    });
                }
            }
        }
    }
}

impl Sketch {
    /// Its cost if this `share` of its waste comes true.
    fn estimate(self, evidence: &Evidence, share: f64) -> Cost {
        let (
            Grouping {
                raw_bits,
                top,
                left_out,
                ..
            },
            bits,
        ) = (self.grouping, f64::from(self.shape.bits));
        let rates = Rates::leaving_out(
            left_out,
            raw_bits,
            top.entropy * bits / (bits - share * self.waste),
        );
        let model_bytes = FIELD_BYTES + self.shape.bytes as f64 + COST_BYTES * top.distinct as f64;
        Cost::new(evidence, rates, self.shape.times(), model_bytes as usize)
    }

    /// The cost stays an estimate unless the tree `is_rated`.
    fn grow(self, evidence: &Evidence, ranked: &Alphabet, is_rated: bool) -> Option<Candidate> {
        let alphabet = &self.grouping.alphabet(evidence, ranked)?;
        evidence
            .budget
            .spend(GROWING_NS + RANK_NS * alphabet.len() as f64);
        let Grown { wide, mean_length } = grow(alphabet, self.grouping.top, self.shape, is_rated)?;
        let shape = WideShape {
            entry_size: self.shape.spelling.entry_size(wide.tree().longest()),
            ..self.shape
        };
        let cost = match mean_length {
            None => Self { shape, ..self }.estimate(evidence, 1.0),
            Some(length) => {
                let rates = Rates::of_trees(alphabet, f64::from(shape.bits) / length);
                let model_bytes =
                    FIELD_BYTES + shape.bytes as f64 + 2.0 * COST_BYTES * alphabet.len() as f64;
                Cost::new(evidence, rates, shape.times(), model_bytes as usize)
            }
        };
        Some(Candidate::quick(alphabet.model(Trees::Wide(wide)), cost))
    }
}
