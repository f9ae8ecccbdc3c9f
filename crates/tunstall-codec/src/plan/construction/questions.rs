//! From counts to a source of questions: its weights, how many trees it has, and its word limit.

use super::counts::{Counts, level};
use crate::model::{LONGEST_WORD, Questions, WORD_LIMITS, entry_size};
use crate::plan::entropy::{ONE_BIT, mean_over_words, probability, total_entropy};
use crate::plan::timing::ChainedShape;
use crate::table::{MAX_ROWS, MAX_STEPS};
use tunstall_markov::bounded::{Builder, Node};

/// How many contexts' trees are built to predict the size, to within about 1% on the corpus.
const PROBES: f64 = 24.0;
/// Without contexts, how many trees are built as a parse would visit them. The first alone can be
/// 5% better than the rest, as on 129 equally likely symbols.
const VISITS: usize = 6;
/// The size of encoding table to aim for, below the limits since it may be only predicted.
const ENCODER_STEPS: usize = MAX_STEPS / 4 * 3;
const ENCODER_ROWS: usize = MAX_ROWS / 4 * 3;
/// What a lower word limit is usually worth: its entries are half the size, and a quarter faster.
pub(super) const SHORTER_WORDS_EXCESS: f64 = 1.015;
/// A limit under which a word holds fewer bits than this, of a codeword's 8, is not tried.
const LEAST_WORD_BITS: f64 = 7.0;
/// A grain this large is more than any group weighs.
const COARSEST_GRAIN: u32 = 1 << 24;
/// Keeps a context whose next symbol is certain from predicting codewords without end.
const LEAST_INFORMATION: f64 = 0.001;

/// How finely symbols are split into questions.
#[derive(Clone, Copy)]
pub(super) struct Fineness {
    /// A group of symbols gets a tree if its share of the data, times the outcomes that this
    /// saves, reaches this.
    pub(super) least_share: f64,
    pub(super) max_trees: usize,
    pub(super) table_bytes: usize,
    /// The size that a lower word limit may bring, against the highest.
    pub(super) word_limit_excess: f64,
}

/// A source of questions, with what its trees are predicted to give.
pub(super) struct Design {
    pub(super) questions: Questions,
    pub(super) shape: ChainedShape,
    /// For each symbol.
    pub(super) bits: f64,
}

/// For each context, the level of each rank and then that of its escape.
fn levels(counts: &Counts) -> Vec<u16> {
    let mut levels = Vec::new();
    for (context, row) in counts.rows().enumerate() {
        let start = levels.len();
        levels.extend(
            row.iter()
                .map(|&count| level(count).max(u16::from(context == 0))),
        );
        let written = &mut levels[start..];
        if written.iter().all(|&level| level == 0) {
            written[0] = 1;
        }
        let escapes: u32 = row
            .iter()
            .zip(&*written)
            .filter(|(_, level)| **level == 0)
            .map(|(count, _)| count)
            .sum();
        let needs_escape = written.contains(&0);
        levels.push(if needs_escape {
            level(escapes).max(1)
        } else {
            0
        });
    }
    levels
}

/// `None` if the contexts need more trees or table memory than they may have.
pub(super) fn design(counts: &Counts, fineness: Fineness) -> Option<Design> {
    let Fineness {
        least_share,
        mut max_trees,
        table_bytes,
        word_limit_excess,
    } = fineness;
    let levels = levels(counts);
    let weight: u64 = levels.iter().map(|&level| u64::from(level).pow(2)).sum();
    let mut grain = (weight as f64 * least_share) as u32 + 1;
    loop {
        let build = |grain| Questions::new(&counts.contexts, &levels, grain, max_trees);
        let (questions, fitting) =
            (counts.contexts.count() <= max_trees).then(|| finest_that_fits(build, grain))??;
        let mut fit = word_limit(&questions, counts, word_limit_excess);
        let questions = questions.with_max_length(fit.max_length);
        let trees = questions.source().states();
        // Without contexts, a code whose table would be large is coded question by question.
        let encoder_room = |rows: usize| match counts.contexts.count() {
            1 => usize::MAX,
            _ => (ENCODER_STEPS / counts.symbols).min(ENCODER_ROWS) / rows,
        };
        // The trees that were probed may have far fewer rows than the others.
        if (encoder_room(fit.rows) / 2..=encoder_room(fit.rows)).contains(&trees) {
            let mut rows = trees;
            questions.for_each_tree(|nodes| rows += inner_rows(nodes) as usize);
            fit.rows = rows.div_ceil(trees);
        }
        let room = encoder_room(fit.rows).min(table_bytes / (256 * entry_size(fit.max_length)));
        if trees <= room {
            let bits = match counts.contexts.count() {
                1 => fit.bits * first_tree_advantage(&questions, fit.max_length),
                _ => fit.bits,
            };
            return Some(Design {
                questions,
                shape: ChainedShape {
                    trees,
                    max_length: fit.max_length,
                    steps: trees * fit.rows * counts.symbols,
                    answers: 0.0,
                },
                bits,
            });
        }
        (grain, max_trees) = (fitting, room);
    }
}

/// What `build` gives for about the lowest grain, from `grain` up, for which it gives anything.
fn finest_that_fits(
    build: impl Fn(u32) -> Option<Questions>,
    grain: u32,
) -> Option<(Questions, u32)> {
    let mut coarser = std::iter::successors(Some(grain), |grain| {
        Some(grain * 4).filter(|&grain| grain < COARSEST_GRAIN)
    });
    let mut best = coarser.find_map(|grain| Some((build(grain)?, grain)))?;
    if best.1 > grain {
        // Three steps back narrow a factor of 4 down to about 1.2.
        for (times, over) in [(1, 2), (5, 7), (5, 6)] {
            let finer = best.1 / over * times;
            best = build(finer).map_or(best, |questions| (questions, finer));
        }
    }
    Some(best)
}

/// What trees with a limit on their words are predicted to give.
#[derive(Clone, Copy)]
struct Fit {
    max_length: u8,
    /// For each symbol.
    bits: f64,
    /// The rows that a tree adds to the encoding table.
    rows: usize,
}

/// The lowest limit that gives nearly the size that any does.
fn word_limit(questions: &Questions, counts: &Counts, excess: f64) -> Fit {
    // Contexts are probed in proportion to their bits, and a little to their symbols: long runs
    // take few bits, but many codewords if words are short.
    let symbols = |row: &[u32]| f64::from(row.iter().sum::<u32>());
    let sizes: Vec<(f64, f64)> = counts
        .rows()
        .map(|row| (total_entropy(row) + 1.0, symbols(row)))
        .map(|(bits, symbols)| (bits, bits + symbols / 2.0))
        .collect();
    let (total, mut passed) = (sizes.iter().map(|size| size.1).sum::<f64>(), 0.0);
    let mut probes = Vec::new();
    for (&(bits, size), context) in sizes.iter().zip(0..) {
        let before = (passed / total * PROBES + 0.5).floor();
        passed += size;
        let share = ((passed / total * PROBES + 0.5).floor() - before) / PROBES;
        probes.extend((share > 0.0).then_some((context, share, share * bits / size)));
    }
    let entropy = sizes.iter().map(|size| size.0).sum::<f64>() / counts.total() as f64;
    let probed_bits: f64 = probes.iter().map(|probe| probe.2).sum();
    let mut builder = Builder::new();
    let mut measure = |max_length: u8| {
        let (mut codewords, mut rows) = (0.0, 1.0);
        for &(context, share, bits) in &probes {
            let nodes = builder.build(questions.source(), context, max_length);
            codewords += bits / information(nodes);
            rows += share * f64::from(inner_rows(nodes));
        }
        Fit {
            max_length,
            bits: 8.0 * entropy * codewords / probed_bits,
            rows: rows as usize,
        }
    };
    let best = measure(LONGEST_WORD);
    WORD_LIMITS
        .into_iter()
        .filter(|&limit| f64::from(limit) * entropy > LEAST_WORD_BITS && limit < LONGEST_WORD)
        .map(measure)
        .find(|fit| fit.bits <= best.bits * excess)
        .unwrap_or(best)
}

/// The rows that a tree adds to the encoding table, besides its root's.
fn inner_rows(nodes: &[Node]) -> u32 {
    let is_row = |node: &Node| u32::from(!node.is_leaf & node.symbol.is_some());
    nodes.iter().map(is_row).sum()
}

/// The bits that a codeword of this tree carries on average.
fn information(nodes: &[Node]) -> f64 {
    (mean_over_words(nodes, |leaf| leaf.cost.into()) / ONE_BIT).max(LEAST_INFORMATION)
}

/// How many times more a codeword of tree 0 carries than one of the trees that a parse visits.
fn first_tree_advantage(questions: &Questions, max_length: u8) -> f64 {
    // Multiples of this spread evenly from 0 to 1, and stand in for random words.
    const GOLDEN: f64 = 0.618_033_988_75;
    if questions.source().states() == 1 {
        return 1.0;
    }
    let (mut builder, mut tree, mut carried) = (Builder::new(), 0, Vec::new());
    for visit in 0..=VISITS {
        let nodes = builder.build(questions.source(), tree, max_length);
        carried.push(information(nodes));
        let mut left = ((visit + 1) as f64 * GOLDEN).fract();
        let word = nodes.iter().filter(|node| node.is_leaf).find(|leaf| {
            left -= probability(leaf);
            left <= 0.0
        });
        tree = word.map_or(0, |leaf| leaf.state);
    }
    carried[0] * VISITS as f64 / carried[1..].iter().sum::<f64>()
}
