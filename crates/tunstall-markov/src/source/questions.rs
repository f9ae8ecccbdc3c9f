//! A source asked for one question at a time, likeliest symbol first.
//!
//! The question in state `(s, k)` is whether the next symbol is the `k`th likeliest of state `s`.
//! "Yes" finishes that symbol. "No" leads to `(s, k + 1)`, or finishes the last symbol if no other
//! is left. The questions are a binary finite-state source, so every builder takes them.

use alloc::{vec, vec::Vec};

use tunstall_core::{Branch, Root};

use super::{MarkovSource, Scale};
use crate::Error;

pub(crate) struct QuestionSource {
    /// A question's first branch is "yes". A state with a single symbol has no second.
    pub source: MarkovSource,
    /// What is known before each question, in rising order.
    pub roots: Vec<Root>,
}

impl QuestionSource {
    pub(crate) fn new(source: &MarkovSource) -> Result<Self, Error> {
        let (states, yields, roots) = ask(source)?;
        let first = Root {
            state: source.model().start(),
            skipped: 0,
        };
        let start = roots.partition_point(|&root| root < first) as u32;
        let boundary = source.ends_words(0).then_some(0);
        let mut source = MarkovSource::assemble(states, Scale::Weights, boundary)?;
        source.yields = yields;
        if start != 0 {
            source = source.starting_in(start)?;
        }
        Ok(Self { source, roots })
    }

    /// The questions of a source without states, as states 1 and up. State 0 is the root of a
    /// shifted code, which has a child for every rank, with these `weights`.
    pub(crate) fn under_whole_root(
        source: &MarkovSource,
        weights: &[f64],
    ) -> Result<MarkovSource, Error> {
        let (mut states, mut yields, _) = ask(source)?;
        states.iter_mut().flatten().for_each(|to| to.next += 1);
        let child = |(&weight, symbol): (&f64, u32)| Branch {
            symbol,
            probability: weight.max(f64::MIN_POSITIVE),
            next: 1,
        };
        states.insert(0, weights.iter().zip(0..).map(child).collect());
        yields.insert(0, 1.0);
        let source = MarkovSource::assemble(states, Scale::Weights, None)?;
        Ok(MarkovSource { yields, ..source })
    }
}

/// For each question: its answers, the mean number of symbols that they finish, and its root.
type Asked = (Vec<Vec<Branch>>, Vec<f64>, Vec<Root>);

fn ask(source: &MarkovSource) -> Result<Asked, Error> {
    if 2 * source.branch_count() > MarkovSource::MAX_BRANCHES {
        return Err(Error::TooManyBranches);
    }
    let mut firsts = vec![0];
    for width in source.widths() {
        firsts.push(firsts[firsts.len() - 1] + (width as u32 - 1).max(1));
    }
    let answer = |symbol, probability, next| Branch {
        symbol,
        probability,
        next,
    };
    let (mut states, mut yields, mut roots) = Asked::default();
    for state in 0..source.states() {
        let (branches, order) = (source.model().branches(state), source.model().ranked(state));
        let ranked = |rank: usize| branches[order[rank] as usize];
        let after = |rank: usize| firsts[ranked(rank).next as usize];
        let (first, last) = (states.len(), order.len() - 1);
        // From the last question back, so that a small tail is a sum and not a difference.
        let mut tail = ranked(last).probability;
        for rank in (0..last).rev() {
            let yes = ranked(rank).probability;
            let (next, finished) = match rank + 1 == last {
                true => (after(last), 1.0),
                false => ((first + rank + 1) as u32, yes / (yes + tail)),
            };
            states.push(vec![answer(0, yes, after(rank)), answer(1, tail, next)]);
            yields.push(finished);
            tail += yes;
        }
        if last == 0 {
            states.push(vec![answer(0, 1.0, after(0))]);
            yields.push(1.0);
        }
        states[first..].reverse();
        yields[first..].reverse();
        roots.extend((0..last.max(1) as u32).map(|skipped| Root { state, skipped }));
    }
    Ok((states, yields, roots))
}
