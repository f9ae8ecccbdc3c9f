//! One tree with wide codewords that follows which symbol comes after which. Where neighbours are
//! alike, as in text, images and tables, its words are longer, so it is both smaller and faster.

mod tree;

use crate::format::short::MAX_SHORT;
use crate::model::{MAX_PAIRED_RANKS, Trees};
use crate::plan::construction::alphabet::Alphabet;
use crate::plan::construction::candidate::{Candidate, Cost, Judge, Rates};
use crate::plan::construction::evidence::Evidence;
use crate::plan::construction::shortlist::Shortlist;
use crate::plan::construction::wide::{entry_sizes, least_waste, widths};
use crate::plan::timing::{FITTING_NS, PAIR_NS, PAIRED_RANK_NS, WideShape, paired_build_ns};
use crate::table::Spelling;
use tree::{Neighbours, Rehearsal, grow};

/// A first look counts the pairs of one symbol in so many, and the design those of one in so many.
/// They take 1% and 6% of the time of coding. Twice as many made the corpus 0.2% smaller.
const SYMBOLS_FOR_A_GLANCE: usize = 128;
const SYMBOLS_FOR_A_PAIR: usize = 16;
/// Fewer leave the likely pairs with errors of more than a tenth, and more gain nothing.
const LEAST_GLANCED: usize = 2048;
const LEAST_PAIRS: usize = 8192;
const MOST_PAIRS: usize = 65_536;
/// What the design gains is at most this many times what a first look saw, on the corpus.
const LUCKIEST: f64 = 1.3;
/// Where a first look sees this share of the entropy gained, one tree is fitted whatever the budget.
const LARGE_GAIN: f64 = 0.25;
/// Fitting a tree takes as long as coding some 70,000 symbols. One is fitted for each so many.
const SYMBOLS_FOR_A_TREE: usize = 700_000;
const MOST_TREES: usize = 3;

pub(super) fn best(evidence: &Evidence, judge: Judge) -> Option<Candidate> {
    let codeword_bits = evidence.wide_codeword_bits()?;
    let (alphabet, glance) = glance(evidence)?;
    let sketches = |neighbours: &Neighbours, luck| {
        shortlist(
            evidence,
            judge,
            (&alphabet, neighbours),
            codeword_bits,
            luck,
        )
    };
    if sketches(&glance, LUCKIEST).is_empty() {
        return None;
    }
    let pairs = (evidence.len / SYMBOLS_FOR_A_PAIR).clamp(LEAST_PAIRS, MOST_PAIRS);
    let fitting_ns = FITTING_NS + PAIRED_RANK_NS * alphabet.len() as f64;
    let is_large_gain = glance.gain > LARGE_GAIN * evidence.coded_entropy(0);
    if !is_large_gain && !evidence.budget.affords(PAIR_NS * pairs as f64 + fitting_ns) {
        return None;
    }
    let neighbours = Neighbours::count(evidence, &alphabet, pairs);
    let mut rehearsal = None;
    sketches(&neighbours, 1.0).best(|shape| {
        if rehearsal.is_some() && !evidence.budget.affords(fitting_ns) {
            return None;
        }
        let tunes = evidence.len >= SYMBOLS_FOR_A_TREE;
        // Tuning fits the first tree twice.
        evidence
            .budget
            .spend(fitting_ns * f64::from(1 + u8::from(tunes && rehearsal.is_none())));
        let rehearsal = rehearsal.get_or_insert_with(|| Rehearsal::new(evidence, &alphabet, tunes));
        let (paired, bits) = grow(&neighbours, &alphabet, shape, rehearsal);
        let model = alphabet.model(Trees::Paired(paired));
        let cost = cost(evidence, &alphabet, shape, bits, model.to_bytes().len());
        Some(Candidate::quick(model, cost))
    })
}

/// The alphabet of a tree of pairs, and a first look at its pairs.
fn glance(evidence: &Evidence) -> Option<(Alphabet, Neighbours)> {
    let mut alphabet = evidence
        .ranked
        .as_ref()
        .filter(|_| evidence.len > MAX_SHORT)?
        .clone();
    alphabet.truncate(MAX_PAIRED_RANKS);
    let pairs = (evidence.len / SYMBOLS_FOR_A_GLANCE).clamp(LEAST_GLANCED, LEAST_PAIRS);
    let neighbours = Neighbours::count(evidence, &alphabet, pairs);
    Some((alphabet, neighbours))
}

/// The bits that knowing the symbol before saves on each, by a first look.
pub(in crate::plan) fn pair_gain(evidence: &Evidence) -> f64 {
    glance(evidence).map_or(0.0, |(_, neighbours)| neighbours.gain.max(0.0))
}

fn shortlist<'a>(
    evidence: &Evidence,
    judge: Judge<'a>,
    (alphabet, neighbours): (&Alphabet, &Neighbours),
    codeword_bits: u8,
    luck: f64,
) -> Shortlist<'a, WideShape> {
    let (entropy, gain) = (evidence.coded_entropy(0), luck * neighbours.gain);
    let mut shortlist = Shortlist::new(judge, (evidence.len / SYMBOLS_FOR_A_TREE).min(MOST_TREES));
    for bits in widths(evidence, codeword_bits).filter(|_| gain > 0.0) {
        let (width, spelling, later) = (
            f64::from(bits),
            Spelling::Symbols,
            (entropy - gain).max(entropy / 100.0),
        );
        for (entry_size, more) in entry_sizes(spelling, neighbours.longest_word(bits)) {
            // The first symbol of a word gains nothing.
            let carried = (width - least_waste(later, alphabet.len(), bits) - more).max(entropy);
            let length =
                (1.0 + (carried - entropy) / later).min(spelling.word_limit(entry_size) as f64);
            let shape = WideShape {
                bits,
                spelling,
                entry_size,
                bytes: alphabet.len(),
                is_mapped: false,
            };
            shortlist.offer(
                cost(
                    evidence,
                    alphabet,
                    shape,
                    width / length,
                    neighbours.model_bytes,
                ),
                shape,
            );
        }
    }
    shortlist
}

fn cost(
    evidence: &Evidence,
    alphabet: &Alphabet,
    shape: WideShape,
    bits: f64,
    model_bytes: usize,
) -> Cost {
    let mut times = shape.times();
    times.build_ns += paired_build_ns(shape.bits, model_bytes);
    Cost::new(
        evidence,
        Rates::of_trees(alphabet, bits),
        times,
        model_bytes,
    )
}
