//! Counting pairs of symbols, and fitting the budgets of a tree to them.

use crate::model::{
    COST_UNITS, MOST_OWN_BITS, NEVER, Paired, PairedTree, Successions, Trees, context_of,
    level_cost,
};
use crate::plan::construction::alphabet::Alphabet;
use crate::plan::construction::evidence::Evidence;
use crate::plan::entropy::{bits, log, unbiased_bits};
use crate::plan::survey::count;
use crate::plan::timing::{PAIR_NS, SKETCHES_NS, WideShape};
use crate::table::{ByteMap, PairedEncodeTable};
use std::f64::consts::LN_2;

/// Parses take turns, since each step waits for the one before it.
const PARSES: usize = 4;
/// One symbol in so many is parsed, within bounds that give the bits of a word to about 1% and 0.5%.
const SYMBOLS_FOR_A_PARSED: usize = 64;
const LEAST_PARSED: usize = 4096;
const MOST_PARSED: usize = 16_384;
/// Each context is taken to have had this many more symbols, with the frequencies of all. The starts
/// of words are taken to have had this many. From the corpus, where half or twice as many do as well.
const ASSUMED_SYMBOLS: f64 = 8.0;
const ASSUMED_STARTS: f64 = 200.0;
/// Two symbols in three, or more, are not the first of their word and so gain from a context.
const GAINING: f64 = 0.7;
/// What a context takes in the model for each rank that has followed it, with those that lie between.
const BITS_A_PAIR: f64 = 7.0;
/// A tree with this share of its codewords in use wastes under 0.1 bit of each.
const FULL_ENOUGH: f64 = 0.94;
const MOST_FITTINGS: usize = 8;

/// How the symbols of a sample depend on those before them.
pub(super) struct Neighbours {
    own_bits: u8,
    /// For each context, the count of each rank.
    counts: Vec<u32>,
    width: usize,
    /// The entropy of a symbol after its context, and how much less that is than without.
    entropy: f64,
    pub(super) gain: f64,
    pub(super) model_bytes: usize,
}

impl Neighbours {
    /// Counts about `wanted` pairs, in as many contexts as pay for themselves.
    pub(super) fn count(evidence: &Evidence, alphabet: &Alphabet, wanted: usize) -> Self {
        let (ranks, width) = (evidence.stretches(alphabet, wanted, false), alphabet.len());
        evidence
            .budget
            .spend(SKETCHES_NS + PAIR_NS * ranks.len() as f64);
        let wanted = wanted.min(ranks.len());
        // More contexts than a sample has symbols to fill would only fit its noise.
        let mut own_bits = ((wanted / width).max(2).ilog2() as u8 - 1)
            .min(MOST_OWN_BITS)
            .min(width.ilog2() as u8);
        let rows: [u16; 256] =
            std::array::from_fn(|rank| (context_of(rank, own_bits) * width) as u16);
        let (mut counts, mut row) = (vec![0; usize::from(rows[width - 1]) + width], 0);
        for rank in ranks.iter().copied().map(usize::from) {
            counts[row + rank] += 1;
            row = rows[rank].into();
        }
        let plain = unbiased_bits(&merged(&counts, width, |_| 0), width).0;
        let mut best = Self {
            own_bits,
            counts: Vec::new(),
            width,
            entropy: 0.0,
            gain: 0.0,
            model_bytes: 0,
        };
        let (sampled, mut most) = (ranks.len() as f64, f64::NEG_INFINITY);
        loop {
            let (left, pairs) = unbiased_bits(&counts, width);
            let (gain, model_bits) = ((plain - left) / sampled, BITS_A_PAIR * pairs as f64);
            let saved = GAINING * gain * evidence.len as f64 - model_bits;
            if saved < most {
                return best;
            }
            (most, best.own_bits, best.entropy, best.gain) =
                (saved, own_bits, left / sampled, gain);
            (best.model_bytes, best.counts) = (2 * width + model_bits as usize / 8, counts);
            let Some(fewer) = own_bits.checked_sub(1) else {
                return best;
            };
            let first_rank = |context: usize| {
                context
                    .checked_sub(1 << own_bits)
                    .map_or(context, |later| 1 << (usize::from(own_bits) + later))
            };
            (counts, own_bits) = (
                merged(&best.counts, width, |context| {
                    context_of(first_rank(context), fewer)
                }),
                fewer,
            );
        }
    }

    /// About what the costliest word costs, in bits.
    fn threshold(&self, codeword_bits: u8) -> f64 {
        f64::from(codeword_bits) + log(self.entropy.max(0.05) * LN_2)
    }

    /// About the length of the longest word, if that repeats the likeliest symbol.
    pub(super) fn longest_word(&self, codeword_bits: u8) -> f64 {
        let after = &self.counts[..self.width];
        let repeat = bits(after.iter().sum::<u32>().into()) - bits(after[0].into());
        self.threshold(codeword_bits) / repeat.clamp(0.01, self.entropy.max(0.01))
    }

    fn levels(&self, shares: &[f64]) -> Vec<u8> {
        let mut nearest = [NEVER; 256];
        for level in (0..NEVER).rev() {
            let up_to = (usize::from(level_cost(level)) + usize::from(level_cost(level + 1))) / 2;
            nearest[..=up_to].fill(level);
        }
        let mut levels = Vec::with_capacity(self.counts.len());
        for row in self.counts.chunks(self.width) {
            let total = log(f64::from(row.iter().sum::<u32>()) + ASSUMED_SYMBOLS);
            let cost = |(&count, share): (&u32, &f64)| {
                COST_UNITS * (total - log(f64::from(count) + ASSUMED_SYMBOLS * share))
            };
            levels.extend(
                row.iter()
                    .zip(shares)
                    .map(|pair| nearest[usize::from((cost(pair) + 0.5) as u8)]),
            );
        }
        levels
    }
}

/// What fitting one tree leaves for the next.
pub(super) struct Rehearsal {
    /// Other symbols than those whose pairs were counted, which would flatter a tree.
    ranks: Vec<u8>,
    /// Their number, weighted by how hard they are: those have more words and more information alike.
    worth: f64,
    /// What each rank costs at the start of a word, in bits.
    first_costs: Vec<f64>,
    /// Whether those are good enough, or wait for a parse to show how words really start.
    is_tuned: bool,
}

impl Rehearsal {
    pub(super) fn new(evidence: &Evidence, alphabet: &Alphabet, tunes: bool) -> Self {
        let mut ranks = evidence.stretches(
            alphabet,
            (evidence.len / SYMBOLS_FOR_A_PARSED).clamp(LEAST_PARSED, MOST_PARSED),
            true,
        );
        ranks.truncate(ranks.len() / PARSES * PARSES);
        let shares = alphabet.shares();
        let first_costs: Vec<f64> = shares.iter().map(|&share| -log(share)).collect();
        let entropy: f64 = shares
            .iter()
            .zip(&first_costs)
            .map(|(share, cost)| share * cost)
            .sum();
        let information: f64 = count(&ranks)
            .iter()
            .zip(&first_costs)
            .map(|(&count, cost)| f64::from(count) * cost)
            .sum();
        Self {
            worth: (information / entropy).max(1.0),
            ranks,
            first_costs,
            is_tuned: !tunes,
        }
    }

    /// How many words start with each rank.
    fn parse(&self, table: &PairedEncodeTable) -> [u32; 256] {
        let (mut starts, len) = ([0; 256], self.ranks.len() / PARSES);
        let parts: [_; PARSES] = std::array::from_fn(|part| &self.ranks[part * len..][..len]);
        let mut nodes = [table.start(); PARSES];
        for at in 1..len {
            for (node, part) in nodes.iter_mut().zip(parts) {
                *node = table.next(*node, part[at - 1], part[at]);
                starts[usize::from(part[at])] += u32::from(*node < table.ranks());
            }
        }
        starts
    }
}

/// The rows of `counts`, added up where `target` gives the same row. It never falls.
fn merged(counts: &[u32], width: usize, target: impl Fn(usize) -> usize) -> Vec<u32> {
    let mut sums = vec![0; (target(counts.len() / width - 1) + 1) * width];
    for (context, row) in counts.chunks(width).enumerate() {
        sums[target(context) * width..]
            .iter_mut()
            .zip(row)
            .for_each(|(sum, count)| *sum += count);
    }
    sums
}

/// A tree of this `shape`, and the bits that it takes for each symbol.
pub(super) fn grow(
    neighbours: &Neighbours,
    alphabet: &Alphabet,
    shape: WideShape,
    rehearsal: &mut Rehearsal,
) -> (Paired, f64) {
    let shares = alphabet.shares();
    let mut paired = Paired {
        bits: shape.bits,
        max_length: shape.spelling.word_limit(shape.entry_size) as u8,
        own_bits: neighbours.own_bits,
        budgets: vec![0; alphabet.len()],
        levels: neighbours.levels(&shares),
    };
    let (successions, mut threshold) = (paired.successions(), neighbours.threshold(shape.bits));
    let positions = ByteMap::to_positions(&alphabet.model(Trees::Constant), 0);
    loop {
        let tree = fit(
            &mut paired,
            &successions,
            &rehearsal.first_costs,
            &mut threshold,
        );
        let starts = rehearsal.parse(&PairedEncodeTable::of_tree(
            positions.clone(),
            &paired,
            &successions,
            &tree,
        ));
        let words = f64::from(starts.iter().sum::<u32>());
        if std::mem::replace(&mut rehearsal.is_tuned, true) {
            let rate = f64::from(shape.bits)
                * (words / rehearsal.worth).max(1.0 / f64::from(paired.max_length));
            return (paired, rate);
        }
        for ((cost, &count), share) in rehearsal.first_costs.iter_mut().zip(&starts).zip(&shares) {
            *cost = log(words + ASSUMED_STARTS) - log(f64::from(count) + ASSUMED_STARTS * share);
        }
    }
}

/// Sets the budgets to what `threshold` leaves after each first cost, and moves that until the tree
/// nearly fills its codewords.
fn fit(
    paired: &mut Paired,
    successions: &Successions,
    first_costs: &[f64],
    threshold: &mut f64,
) -> PairedTree {
    let codewords = 1 << paired.bits;
    let mut try_at = |threshold: f64, most| {
        for ((budget, cost), rank) in paired.budgets.iter_mut().zip(first_costs).zip(0..) {
            // Ranks round in different ways, so that the tree grows in small steps.
            *budget = (COST_UNITS * (threshold - cost) + f64::from(rank * 5 % 8) / 8.0) as u8;
        }
        paired.tree(successions, most)
    };
    let (mut fitting, mut too_high) = (f64::NEG_INFINITY, f64::INFINITY);
    for _ in 0..MOST_FITTINGS {
        let tree = try_at(*threshold, 2 * codewords);
        let share = tree.nodes.len() as f64 / codewords as f64;
        if (FULL_ENOUGH..=1.0).contains(&share) {
            return tree;
        }
        *(if share < 1.0 {
            &mut fitting
        } else {
            &mut too_high
        }) = *threshold;
        // Each bit about doubles the nodes.
        *threshold += log((1.0 + FULL_ENOUGH) / 2.0 / share);
        if *threshold <= fitting || *threshold >= too_high {
            *threshold = (fitting + too_high) / 2.0;
        }
    }
    if fitting.is_finite() {
        *threshold = fitting;
    }
    try_at(*threshold, codewords)
}
