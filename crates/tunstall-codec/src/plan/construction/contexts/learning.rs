//! Learning contexts, one order at a time. A longer context is kept if the bits that it saves pay
//! for its weights in the file and for its trees; otherwise it is merged into its suffix.

use crate::plan::construction::counts::{Counts, level};
use crate::plan::entropy::{bits, total_entropy};
use crate::plan::survey::count;
use std::cmp::Reverse;

/// The longest context. On the corpus only two- and four-symbol alphabets reach it.
const MAX_ORDER: usize = 8;
/// After an order that saves less than this share, the next saved less still on the corpus.
const LEAST_GAIN: f64 = 0.006;
/// The most longer contexts that are tried at each order, half as many again as there can be trees.
const MAX_TRIED: usize = 1500;
/// A context seen less often cannot save the bits that its weights take.
const LEAST_SEEN: u32 = 32;
/// With this many, and [`MAX_TRIED`] more, a trial stays within the format's 4,096 contexts.
const MOST_CONTEXTS: usize = 2000;
/// A tree must save this share of the size for each share of a reader's time that it takes, which
/// is about what `small` asks of a whole code.
const PRICE_OF_TIME: f64 = 0.02;
/// A context of `h` bits needs about `1 + h^3 / 20` trees: 2 at 3 bits, and 12 at 6.
const CUBED_BITS_FOR_A_TREE: f64 = 20.0;
/// What a model spends on a context: its name, its escape and its length.
const CONTEXT_BITS: f64 = 20.0;
/// And on each level: Golomb codes take a bit or two, and under twice the level's logarithm.
const LEVEL_BITS: f64 = 1.2;
const BITS_FOR_EACH_OF_LEVEL: f64 = 1.6;

/// About how many trees a context of this `entropy` needs for its splits to stay even.
pub(super) fn trees_for(entropy: f64) -> f64 {
    1.0 + entropy * entropy * entropy / CUBED_BITS_FOR_A_TREE
}

fn trees_needed(row: &[u32]) -> f64 {
    trees_for(total_entropy(row) / f64::from(row.iter().sum::<u32>().max(1)))
}

fn model_bits(row: &[u32]) -> f64 {
    let listed = row
        .iter()
        .rposition(|&count| level(count) > 0)
        .map_or(0, |last| last + 1);
    CONTEXT_BITS
        + row[..listed]
            .iter()
            .map(|&count| LEVEL_BITS + BITS_FOR_EACH_OF_LEVEL * bits(u64::from(level(count)) + 1))
            .sum::<f64>()
}

/// The bits saved by coding `row` with its own counts, and not those of the `pool` that holds it.
fn saving(row: &[u32], pool: &[u32]) -> f64 {
    let total = bits(pool.iter().sum::<u32>().into());
    let each = row.iter().zip(pool).filter(|(count, _)| **count > 0);
    // A symbol seen once gets no weight of its own, and takes the escape.
    let pooled: f64 = each
        .map(|(&count, &pooled)| {
            if count == 1 {
                0.0
            } else {
                f64::from(count) * (total - bits(pooled.into()))
            }
        })
        .sum();
    let singles = row.iter().filter(|&&count| count == 1).count() as f64;
    pooled - (total_entropy(row) - singles * bits(singles as u64))
}

/// The contexts worth having, and how much.
pub(super) struct Learnt {
    counts: Counts,
    /// For each context, the bits that it saves for each tree that it needs.
    worth: Vec<f64>,
}

impl Learnt {
    pub(super) fn contexts(&self) -> usize {
        self.worth.len()
    }

    /// The counts with about `most` contexts: the worthiest, and their prefixes.
    pub(super) fn best(&self, most: usize) -> Counts {
        let Counts {
            contexts, symbols, ..
        } = &self.counts;
        let mut order: Vec<usize> = (0..self.contexts()).collect();
        order.sort_by(|&a, &b| self.worth[b].total_cmp(&self.worth[a]));
        let mut kept = vec![false; order.len()];
        order[..most]
            .iter()
            .for_each(|&context| kept[context] = true);
        for (index, &(prefix, _)) in contexts.extensions.iter().enumerate().rev() {
            kept[usize::from(prefix)] |= kept[index + 1];
        }
        let suffix = contexts.moves(*symbols).suffix;
        let mut best = Counts::without_context(self.counts.row(0));
        // For each context, the number of the one that takes its symbols.
        let mut heirs = vec![0];
        for (&(prefix, rank), context) in contexts.extensions.iter().zip(1..) {
            if kept[context] {
                best.contexts
                    .extensions
                    .push((heirs[usize::from(prefix)], rank));
                best.table.extend(self.counts.row(context));
                heirs.push(best.contexts.extensions.len() as u16);
            } else {
                heirs.push(heirs[usize::from(suffix[context])]);
                best.add(heirs[context].into(), self.counts.row(context));
            }
        }
        best
    }
}

/// A bit of the model counts as `model_weight` bits of `ranks`. Decoding takes as long as building
/// `free_trees` trees.
pub(super) fn learn(
    ranks: &[u8],
    symbols: usize,
    (free_trees, max_trees): (usize, usize),
    model_weight: f64,
) -> Learnt {
    let mut worth = vec![f64::INFINITY];
    let mut counts = Counts::without_context(&count(ranks)[..symbols]);
    let mut trees = trees_needed(counts.row(0));
    let mut longest = 0..1;
    for _ in 0..MAX_ORDER {
        let size: f64 = counts.rows().map(total_entropy).sum();
        let tree_price = size * PRICE_OF_TIME
            / (free_trees as f64 + trees.max(trees_needed(counts.row(0)) * symbols as f64 / 2.0));
        let places = longest.start * symbols..longest.end * symbols;
        let mut tried: Vec<usize> = places
            .filter(|&place| counts.table[place] >= LEAST_SEEN)
            .collect();
        tried.sort_by_key(|&place| Reverse(counts.table[place]));
        tried.truncate(MAX_TRIED);
        tried.sort_unstable();
        let mut contexts = counts.contexts.clone();
        contexts.extensions.extend(
            tried
                .iter()
                .map(|place| ((place / symbols) as u16, (place % symbols) as u8)),
        );
        let moves = contexts.moves(symbols);
        let trial = Counts::measure(contexts, &moves.next, ranks, symbols);

        let (known, suffix) = (longest.end, |context: usize| {
            usize::from(moves.suffix[context])
        });

        let worth_of = |context: usize| {
            let row = trial.row(context);
            (saving(row, counts.row(suffix(context))) - model_weight * model_bits(row))
                / trees_needed(row)
        };
        let candidates: Vec<(usize, f64)> = (known..known + tried.len())
            .map(|context| (context, worth_of(context)))
            .collect();
        counts.table = trial.table[..known * symbols].to_vec();
        let mut saved = 0.0;
        for (context, its_worth) in candidates {
            if its_worth > tree_price {
                counts
                    .contexts
                    .extensions
                    .push(trial.contexts.extensions[context - 1]);
                counts.table.extend(trial.row(context));
                let needed = trees_needed(trial.row(context));
                (trees, saved) = (trees + needed, saved + needed * its_worth);
                worth.push(its_worth);
            } else {
                counts.add(suffix(context), trial.row(context));
            }
        }
        longest = known..counts.contexts.count();
        // Twice the budget leaves a choice among the contexts, and more would only take time.
        if longest.is_empty()
            || known > 1 && saved < LEAST_GAIN * size
            || trees > 2.0 * max_trees as f64
            || longest.end > MOST_CONTEXTS
        {
            break;
        }
    }
    Learnt { counts, worth }
}
