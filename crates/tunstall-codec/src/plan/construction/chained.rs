//! Chained trees: each symbol is asked for by questions down a Huffman tree, and a word may end
//! between two of them. With enough trees, any frequencies are coded close to their entropy.

use super::alphabet::{Alphabet, Rarity};
use super::candidate::{Candidate, Cost, Offer, Rates};
use super::counts::Counts;
use super::evidence::{Evidence, Use};
use super::questions::{Design, Fineness, SHORTER_WORDS_EXCESS, design};
use crate::coder::PlaneEncoder;
use crate::model::{Trees, WORD_LIMITS};
use crate::plan::timing::{ChainedShape, QUESTIONS_NS};

/// A symbol costs no codeword here, only a column of the encoding table, so rarer ones get words.
const RARITY: Rarity = Rarity {
    one_in: 4096,
    together: 0.001,
};
/// With fewer symbols than this, a long tail of rare ones takes more in the model than as exceptions.
const FEW_SYMBOLS: usize = 1 << 19;
const RARITY_OF_FEW: Rarity = Rarity {
    together: 0.008,
    ..RARITY
};
/// Each step gains about 1% on a wide alphabet. The first fits the first-level cache, and the last
/// gives a tree to every question, which 129 equally likely symbols need.
const LADDER: [Fineness; 4] = [
    fineness(0.15, 16, SHORTER_WORDS_EXCESS),
    fineness(0.1, 40, SHORTER_WORDS_EXCESS),
    fineness(0.03, 100, SHORTER_WORDS_EXCESS),
    fineness(0.002, 256, 1.0),
];

const fn fineness(least_share: f64, max_trees: usize, word_limit_excess: f64) -> Fineness {
    Fineness {
        least_share,
        max_trees,
        // A span of 64 such codes then fits the room that a member has for tables.
        table_bytes: 512 << 10,
        word_limit_excess,
    }
}

/// Words within a factor of 2 of each other waste 0.086 bit of 8, and real trees a little more.
const LEAST_EXCESS: f64 = 1.015;
/// Where one symbol is likelier than this, its splits are uneven whatever the trees. On coins the
/// excess then grows by at least this slope, to 5% at 0.88.
const EVEN_ENOUGH: f64 = 0.65;
const UNEVEN_SLOPE: f64 = 0.15;
/// The first step has about this many trees for each bit of entropy, on the corpus.
const TREES_A_BIT: f64 = 2.0;
/// A step in the middle of the ladder leaves at least this share of the size, on the corpus.
const BEST_STEP: f64 = 0.988;
/// But after a poor step it may come this near the entropy, as on a long tail of rare symbols.
const FAIR_EXCESS: f64 = 1.04;

pub(super) fn offers<'a>(evidence: &'a Evidence) -> Vec<Offer<'a>> {
    let first = |raw_bits| {
        let entropy = evidence.coded_entropy(raw_bits);
        lead(
            evidence,
            raw_bits,
            0,
            (entropy * TREES_A_BIT) as usize + 2,
            0.0,
        )
    };
    evidence.raw_bit_choices().map(first).collect()
}

fn least_excess(likeliest: f64) -> f64 {
    LEAST_EXCESS + UNEVEN_SLOPE * (likeliest - EVEN_ENOUGH).max(0.0)
}

/// The shape under the encoder that `len` symbols of so many `ranks` will get.
fn as_encoded(shape: ChainedShape, ranks: usize, entropy: f64, len: usize) -> ChainedShape {
    if !PlaneEncoder::walks(shape.trees, ranks, len) {
        return shape;
    }
    // With a tree for every question each answer is one bit, and with few trees a symbol is one answer.
    let answers =
        1.0 + (entropy - 1.0).max(0.0) * (shape.trees as f64 / ranks as f64).sqrt().min(1.0);
    ChainedShape {
        steps: 0,
        answers,
        ..shape
    }
}

/// A lead to the code at this `step` of the ladder, which has at least so many `trees` and takes at
/// least so many `bits` for each symbol.
fn lead<'a>(
    evidence: &'a Evidence,
    raw_bits: u8,
    step: usize,
    trees: usize,
    bits: f64,
) -> Offer<'a> {
    let entropy = evidence.coded_entropy(raw_bits);
    let rates = Rates {
        raw_bits,
        codeword_bits: bits.max(entropy * least_excess(evidence.likeliest_share(raw_bits))),
        ..Rates::default()
    };
    let fitting = WORD_LIMITS
        .into_iter()
        .find(|&limit| f64::from(limit) * entropy >= 8.0);
    let shape = ChainedShape {
        trees,
        max_length: fitting.unwrap_or(WORD_LIMITS[WORD_LIMITS.len() - 1]),
        steps: 0,
        answers: 0.0,
    };
    let ranks = evidence.tops[usize::from(raw_bits)].distinct;
    let shape = as_encoded(shape, ranks, entropy, evidence.len);
    let mut best_case = Cost::new(evidence, rates, shape.times(), 0);
    best_case.design_ns += QUESTIONS_NS;
    Offer::lead(best_case, move || {
        evidence.budget.spend(QUESTIONS_NS);
        let rarity = if evidence.len < FEW_SYMBOLS && evidence.usage != Use::Saved {
            RARITY_OF_FEW
        } else {
            RARITY
        };
        let Some(alphabet) = Alphabet::new(&evidence.counts, raw_bits, rarity) else {
            return Vec::new();
        };
        let (mut offers, mut trees, mut least_bits) = (Vec::new(), trees, 0.0);
        let counts = Counts::without_context(&alphabet.counts);
        if let Some(Design {
            questions,
            shape,
            bits,
        }) = design(&counts, LADDER[step])
        {
            let model = alphabet.model(Trees::Questions(questions));
            let shape = as_encoded(shape, alphabet.len(), entropy, evidence.len);
            let rates = Rates::of_trees(&alphabet, bits);
            offers.push(Offer::Candidate(Candidate::new(
                evidence, model, rates, shape,
            )));
            (trees, least_bits) = (shape.trees, (BEST_STEP * bits).min(FAIR_EXCESS * entropy));
        }
        let (last, every_question) = (LADDER.len() - 1, alphabet.len() - 1);
        if step + 1 < last && trees < every_question {
            offers.push(lead(
                evidence,
                raw_bits,
                step + 1,
                trees + trees.div_ceil(2),
                least_bits,
            ));
        }
        if step == 0 {
            offers.push(lead(
                evidence,
                raw_bits,
                last,
                every_question.min(4 * trees),
                0.0,
            ));
        }
        offers
    })
}
