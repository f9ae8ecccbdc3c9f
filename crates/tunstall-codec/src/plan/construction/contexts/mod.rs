//! Chained trees whose questions depend on the symbols before. They are the smallest codes and the
//! slowest to design, so they are worth it only where size comes first.

mod learning;
mod outlook;

use crate::model::{Trees, WORD_LIMITS};
use crate::plan::construction::alphabet::{Alphabet, Rarity};
use crate::plan::construction::candidate::{Candidate, Cost, Offer, Rates};
use crate::plan::construction::evidence::{Evidence, Use};
use crate::plan::construction::questions::{Design, Fineness, SHORTER_WORDS_EXCESS, design};
use crate::plan::survey::{LONG_STRETCH, count, gather};
use crate::plan::timing::ChainedShape;
use learning::{Learnt, learn, trees_for};
use outlook::{LEAST_LEFT, hoped_share};
use std::rc::Rc;

/// The most symbols that contexts are learnt from: 2,000 for each tree that there can be.
const TRAINING_SYMBOLS: usize = 2 << 20;
/// Tables of more trees, or more bytes, miss the second-level cache on nearly every codeword.
const MAX_TREES: usize = 1024;
const MOST_TABLE_BYTES: usize = 4 << 20;
/// A shorter input gets a table of this many times its length, but never less than 256 trees'.
const TABLE_BYTES_A_SYMBOL: usize = 4;
const LEAST_TABLE_BYTES: usize = 512 << 10;
/// The table of one tree with the shortest words.
const TREE_BYTES: usize = 256 * 8;
/// A context makes rare symbols likely, so only the rarest are left out.
const RARITY: Rarity = Rarity {
    one_in: 30_000,
    together: 0.0003,
};
/// What a group of symbols needs for a tree, as a share of an average context.
const LEAST_SHARE: f64 = 0.03;
/// Learning takes at least this for each symbol, and this in all, from the corpus's weights.
const LEARNING_NS: f64 = 20.0;
const LEAST_LEARNING_NS: f64 = 1e6;
/// The corpus's context codes have this many contexts for each symbol, or more, and take this many
/// times the entropy that is left.
const LEAST_CONTEXTS: f64 = 0.8;
const LEAST_EXCESS: f64 = 1.012;
/// And their models take this many bytes for each tree.
const LEAST_TREE_BYTES: usize = 6;
/// Where fewer symbols than this differ from the one before, words of 253 cannot match exceptions.
const LEAST_CHANGES: f64 = 0.02;
/// Low bits are tried raw if that adds at most this much to the order-0 entropy.
const RAW_BITS_EXCESS: f64 = 1.005;
/// With more symbols than this, the encoding table has room for too few trees without a raw bit.
const WIDE_ALPHABET: usize = 128;
/// A bit of the model is paid for once, and a bit saved in training stands for several. Below this
/// weight, though, the contexts that are learnt fit the training symbols' noise.
const LEAST_MODEL_WEIGHT: f64 = 0.5;
/// Building a tree takes a reader as long as decoding this many symbols. A saved code is built once, so
/// it counts as serving enough for this many trees at least.
const SYMBOLS_FOR_A_TREE: usize = 10_000;
const LEAST_SAVED_TREES: usize = 512;
/// Fewer contexts leave more trees for each. They are cut to this share at a time, and the next cut
/// is hoped to be this much smaller.
const FEWER: (usize, usize) = (3, 5);
const HOPED_FROM_FEWER: f64 = 0.997;

pub(super) fn offers<'a>(evidence: &'a Evidence) -> Vec<Offer<'a>> {
    if evidence.changes() < LEAST_CHANGES && evidence.usage != Use::Saved {
        return Vec::new();
    }
    let learning =
        move |share| Offer::lead(best_case(evidence, share), move || learn_all(evidence));
    match (&evidence.ranked, evidence.usage) {
        (Some(ranked), Use::InFile { .. }) => {
            let look = move || vec![learning(hoped_share(evidence, ranked))];
            vec![Offer::lead(best_case(evidence, LEAST_LEFT), look)]
        }
        _ => vec![learning(LEAST_LEFT)],
    }
}

/// If contexts leave this `share` of the entropy.
fn best_case(evidence: &Evidence, share: f64) -> Cost {
    let (entropy, ranks) = (evidence.coded_entropy(0), evidence.tops[0].distinct as f64);
    let rates = Rates {
        codeword_bits: LEAST_EXCESS * share * entropy,
        ..Rates::default()
    };
    let shape = ChainedShape {
        trees: MAX_TREES.min((LEAST_CONTEXTS * ranks * trees_for(share * entropy)) as usize + 2),
        max_length: WORD_LIMITS[0],
        steps: 0,
        answers: 0.0,
    };
    Cost {
        design_ns: LEAST_LEARNING_NS + LEARNING_NS * evidence.len as f64,
        ..Cost::new(
            evidence,
            rates,
            shape.times(),
            shape.trees * LEAST_TREE_BYTES,
        )
    }
}

/// Contexts that have been learnt, and the room that their trees have.
struct Lesson {
    alphabet: Alphabet,
    learnt: Learnt,
    max_trees: usize,
    table_bytes: usize,
}

fn learn_all<'a>(evidence: &'a Evidence) -> Vec<Offer<'a>> {
    let len = evidence.len;
    let mut training = Vec::with_capacity(len.min(2 * TRAINING_SYMBOLS));
    for (number, sample) in evidence.samples.iter().enumerate() {
        let wanted = sample
            .excerpt
            .len()
            .div_ceil(len.div_ceil(TRAINING_SYMBOLS));
        gather(&sample.excerpt, number, wanted, LONG_STRETCH, &mut training);
    }
    evidence
        .budget
        .spend(LEAST_LEARNING_NS + LEARNING_NS * training.len() as f64);
    let counts = count(&training);
    let table_bytes = (TABLE_BYTES_A_SYMBOL * len).clamp(LEAST_TABLE_BYTES, MOST_TABLE_BYTES);
    let max_trees = (table_bytes / TREE_BYTES).min(MAX_TREES);
    let model_weight = match evidence.usage {
        Use::Saved => evidence.model_price(1),
        Use::InFile { .. } => (training.len() as f64 / len as f64).max(LEAST_MODEL_WEIGHT),
    };
    let mut offers = Vec::new();
    for raw_bits in raw_bit_choices(evidence, &counts) {
        let Some(alphabet) = Alphabet::new(&counts, raw_bits, RARITY) else {
            continue;
        };
        let ranks = alphabet.ranks();
        let ranked: Vec<u8> = training
            .iter()
            .map(|&byte| ranks[usize::from(byte)])
            .collect();
        let free_trees = match evidence.usage {
            Use::Saved => max_trees.max(LEAST_SAVED_TREES),
            Use::InFile { .. } => len / SYMBOLS_FOR_A_TREE + 1,
        };
        let learnt = learn(
            &ranked,
            alphabet.len(),
            (free_trees, max_trees),
            model_weight,
        );
        let most = learnt.contexts().min(max_trees / 2);
        let lesson = Lesson {
            alphabet,
            learnt,
            max_trees,
            table_bytes,
        };
        offers.extend(with_at_most(evidence, Rc::new(lesson), most));
    }
    offers
}

/// The most raw bits that cost next to nothing, and fewer, since contexts can make low bits worth
/// coding after all.
fn raw_bit_choices(evidence: &Evidence, counts: &[u32; 256]) -> Vec<u8> {
    let allowed = RAW_BITS_EXCESS * evidence.coded_entropy(0);
    let is_wide = counts.iter().filter(|&&count| count > 0).count() > WIDE_ALPHABET;
    let is_cheap = |raw_bits: u8| evidence.coded_entropy(raw_bits) + f64::from(raw_bits) <= allowed;
    let most = |test: &dyn Fn(u8) -> bool| {
        evidence
            .raw_bit_choices()
            .rfind(|&bits| test(bits))
            .unwrap_or(0)
    };
    let mut choices = vec![
        most(&|bits| is_cheap(bits) || bits == 1 && is_wide),
        most(&is_cheap).min(1),
        0,
    ];
    choices.dedup();
    choices
}

/// The code with the most contexts, up to `most`, whose tables fit, and a lead to one with fewer.
fn with_at_most<'a>(evidence: &'a Evidence, lesson: Rc<Lesson>, most: usize) -> Vec<Offer<'a>> {
    let fewer = |most: usize| (most > 1).then_some(most * FEWER.0 / FEWER.1);
    let found = std::iter::successors(Some(most), |&most| fewer(most)).find_map(|most| {
        let counts = lesson.learnt.best(most);
        let fineness = Fineness {
            least_share: LEAST_SHARE / counts.contexts.count() as f64,
            max_trees: lesson.max_trees,
            table_bytes: lesson.table_bytes,
            word_limit_excess: SHORTER_WORDS_EXCESS,
        };
        Some((design(&counts, fineness)?, most))
    });
    let Some((
        Design {
            questions,
            shape,
            bits,
        },
        most,
    )) = found
    else {
        return Vec::new();
    };
    let model = lesson.alphabet.model(Trees::Questions(questions));
    let rates = Rates::of_trees(&lesson.alphabet, bits);
    let candidate = Candidate::new(evidence, model, rates, shape);
    let best_case = Cost {
        bytes: HOPED_FROM_FEWER * candidate.cost.bytes,
        build_ns: candidate.cost.build_ns * FEWER.0 as f64 / FEWER.1 as f64,
        ..candidate.cost
    };
    let next = fewer(most)
        .map(|most| Offer::lead(best_case, move || with_at_most(evidence, lesson, most)));
    [Offer::Candidate(candidate)]
        .into_iter()
        .chain(next)
        .collect()
}
