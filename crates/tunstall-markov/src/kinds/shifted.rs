//! Shifted codes: one tree of questions, under a root that has every rank.
//!
//! Under shift `k` the root's child `j` stands for rank `k + j`. So a child's probability is a mean
//! over the shifts, whose shares follow from the tree. Each round of policy iteration builds a tree
//! from the last estimates of those probabilities and of each shift's value, and measures it.

use alloc::{vec, vec::Vec};
use core::iter;

use tunstall_core::{Code, CodeKind, Root, Size, Split};

use super::answers::{Answers, LEAF, finish};
use crate::chain::{Chain, Effort};
use crate::policy::best::{ITERATIONS, blend, penalties, split_worth};
use crate::source::QuestionSource;
use crate::word_ends::{Length, WordEnds};
use crate::{Builder, Error, MarkovSource, Offsets};

/// The only state, with no symbol ruled out.
const ROOT: Root = Root {
    state: 0,
    skipped: 0,
};
/// The rounds of a small tree do not settle, so it gets more: until they have built this many leaves.
const LEAVES_TO_SPEND: u64 = 1 << 13;
const MOST_ROUNDS: u64 = 64;

/// A source's probabilities by rank, and the sum of each with all later ones.
struct Ranks {
    probabilities: Vec<f64>,
    tails: Vec<f64>,
}

/// The words under one of the root's children, given that child.
#[derive(Default)]
struct Subtree {
    /// Their mean length, without the first symbol.
    length: f64,
    /// The probability of each shift that they lead to, up to the largest.
    shifts: Vec<f64>,
}

pub(super) fn search(source: &MarkovSource, size: Size) -> Result<Code, Error> {
    let states = source.states();
    if states > 1 {
        return Err(Error::ShiftedWithStates { states });
    }
    let order = source.model().ranked(0);
    let codewords = size.at_least(order.len() as u64).map_err(Error::Core)?;
    if order.len() == 1 {
        let length = Length {
            symbols: 1.0,
            approximate: false,
        };
        return finish(source, (CodeKind::Shifted, size), &[ROOT], &[1, 0], length);
    }
    let ranks = Ranks::new(source, &order);
    // `firsts` are the probabilities of the root's children. State 0 is the root, so the value of
    // shift `k` is `values[k + 1]`.
    let (mut firsts, mut values) = (ranks.probabilities.clone(), vec![0.0; order.len()]);
    let mut round = |is_first: bool| {
        let questions = QuestionSource::under_whole_root(source, &firsts)?;
        let worth = split_worth(&questions, &values);
        let offsets = Offsets::from_nats(iter::repeat_n(0.0, worth.len()), penalties(&worth));
        let splits = Builder::Auto.first_tree(&questions, size, &offsets)?;
        let tree = ShiftedTree::new(order.len(), &splits)?;
        let (length, latest_firsts, latest_values) = ranks.measure(&tree.subtrees(&ranks));
        if is_first {
            values[1..].copy_from_slice(&latest_values);
        }
        blend(&mut firsts, &latest_firsts);
        blend(&mut values[1..], &latest_values);
        Ok::<_, Error>((length, tree))
    };
    let (mut length, mut tree) = round(true)?;
    for _ in 0..(LEAVES_TO_SPEND / codewords).clamp(ITERATIONS, MOST_ROUNDS) {
        let latest = round(false)?;
        if latest.0.symbols > length.symbols {
            (length, tree) = latest;
        }
    }
    let mut counts = vec![order.len() as u32];
    let level = tree.tops.iter().map(|&top| (top, ROOT)).collect();
    (tree.answers).count_children(source, &[order], level, &mut counts, |_| {})?;
    finish(source, (CodeKind::Shifted, size), &[ROOT], &counts, length)
}

/// One round's tree.
struct ShiftedTree {
    /// The first question under each of the root's children.
    tops: Vec<u32>,
    answers: Answers,
}

impl ShiftedTree {
    /// The source of the splits has as many states as there are `symbols`.
    fn new(symbols: usize, splits: &[Split]) -> Result<Self, Error> {
        let mut tops = vec![LEAF; symbols];
        for (split, node) in splits.iter().zip(symbols as u32..) {
            if split.parent == 0 {
                tops[split.branch as usize] = node;
            }
        }
        let answers = Answers::new(symbols as u32, splits, 1)?;
        Ok(Self { tops, answers })
    }

    /// The root's children that are not leaves, each with its place.
    fn subtrees(&self, ranks: &Ranks) -> Vec<(usize, Subtree)> {
        let measure = |top: u32| {
            let (mut subtree, mut waiting) = (Subtree::default(), vec![(top, 1.0)]);
            while let Some((question, probability)) = waiting.pop() {
                let before = waiting.len();
                self.answers
                    .children(question, self.tops.len(), |rank, child| {
                        let probability = probability * ranks.probabilities[rank];
                        subtree.length += probability;
                        waiting.push((child, probability));
                    });
                let shift = waiting.len() - before;
                if let Some(tail) = ranks.tails.get(shift) {
                    subtree
                        .shifts
                        .resize(subtree.shifts.len().max(shift + 1), 0.0);
                    subtree.shifts[shift] += probability * tail;
                }
            }
            subtree
        };
        let inner = self
            .tops
            .iter()
            .enumerate()
            .filter(|&(_, &top)| top != LEAF);
        inner.map(|(child, &top)| (child, measure(top))).collect()
    }
}

impl Ranks {
    fn new(source: &MarkovSource, order: &[u32]) -> Self {
        let probability = |&place: &u32| source.model().branches(0)[place as usize].probability;
        let probabilities: Vec<f64> = order.iter().map(probability).collect();
        let mut tails = probabilities.clone();
        for rank in (1..tails.len()).rev() {
            tails[rank - 1] += tails[rank];
        }
        Self {
            probabilities,
            tails,
        }
    }

    /// The probability of each of the root's children under a shift.
    fn under(&self, shift: usize) -> impl Iterator<Item = f64> {
        let tail = self.tails[shift];
        self.probabilities[shift..].iter().map(move |p| p / tail)
    }

    /// The mean length of a word, the long-run probability of each of the root's children, and the
    /// relative value of each shift that a word can give.
    fn measure(&self, subtrees: &[(usize, Subtree)]) -> (Length, Vec<f64>, Vec<f64>) {
        let symbols = self.tails.len();
        let mut used = vec![0];
        for (_, subtree) in subtrees {
            used.extend((0..subtree.shifts.len()).filter(|&shift| subtree.shifts[shift] > 0.0));
        }
        used.sort_unstable();
        used.dedup();
        // The subtrees that a shift leaves a symbol for, each with its probability.
        let weighted = |shift: usize| {
            let inside = subtrees.iter().enumerate();
            inside.map_while(move |(number, (child, _))| {
                Some((
                    number,
                    self.probabilities.get(shift + child)? / self.tails[shift],
                ))
            })
        };

        let (mut chain, mut lengths) = (Chain::new(), Vec::new());
        for &shift in &used {
            let (mut row, mut length) = (vec![0.0; used.len()], 1.0);
            let mut inner = subtrees.iter().peekable();
            for (child, probability) in self.under(shift).enumerate() {
                let Some((_, subtree)) = inner.next_if(|(place, _)| *place == child) else {
                    row[0] += probability;
                    continue;
                };
                length += probability * subtree.length;
                for (cell, end) in row
                    .iter_mut()
                    .zip(used.iter().map_while(|&k| subtree.shifts.get(k)))
                {
                    *cell += probability * end;
                }
            }
            chain.push_row((0..).zip(row));
            lengths.push(length);
        }
        let places = chain.places();
        let ends = WordEnds::of_chain(chain, lengths, &places, Effort::default());

        let mut firsts = vec![0.0; symbols];
        for (&shift, share) in used.iter().zip(ends.shares()) {
            for (first, probability) in firsts.iter_mut().zip(self.under(shift)) {
                *first += share * probability;
            }
        }

        // Values are relative to shift 0. A leaf under the root then gains nothing, so a shift's
        // value is the mean gain of the subtrees, whether or not a word gives that shift yet.
        let known = ends.relative_values(&mut 0);
        let gain = |(_, subtree): &(usize, Subtree)| {
            let ends = used.iter().map_while(|&shift| subtree.shifts.get(shift));
            let ahead = ends
                .zip(&known)
                .map(|(end, value)| end * (value - known[0]));
            subtree.length + ahead.sum::<f64>()
        };
        let gains: Vec<f64> = subtrees.iter().map(gain).collect();
        let value = |shift| {
            weighted(shift)
                .map(|(number, p)| p * gains[number])
                .sum::<f64>()
        };
        // The next tree cannot go far beyond this one's shifts, and all would take quadratic time.
        let reach = (2 * used[used.len() - 1] + 16).min(symbols - 1);
        let mut values: Vec<f64> = (0..reach).map(value).collect();
        values.resize(symbols - 1, values[reach - 1]);
        (ends.length(), firsts, values)
    }
}
