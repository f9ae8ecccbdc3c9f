//! AIVF codes: the best policy's trees for the source of questions, one for each question.

use alloc::{vec, vec::Vec};
use core::mem;

use tunstall_core::{Code, CodeKind, Root, Size};

use super::answers::{Answers, finish};
use crate::policy::best;
use crate::source::QuestionSource;
use crate::{Budget, Error, MarkovSource};

/// How much work the search for an AIVF code does, counted as by
/// [`Preset::operations`](crate::Preset::operations).
///
/// # Errors
/// As [`build`](crate::build).
pub fn aivf_operations(source: &MarkovSource, size: Size) -> Result<u64, Error> {
    let questions = QuestionSource::new(source)?.source;
    Ok(best::trees(&questions, Budget::PerTree(size))?.operations)
}

pub(super) fn search(source: &MarkovSource, size: Size) -> Result<Code, Error> {
    let QuestionSource {
        source: questions,
        roots,
    } = QuestionSource::new(source)?;
    let trees = best::trees(&questions, Budget::PerTree(size))?;
    let answers = Answers::new(questions.states(), &trees.splits, 0)?;
    let orders: Vec<_> = (0..source.states())
        .map(|state| source.model().ranked(state))
        .collect();
    // For each state, the tree that skips no symbol.
    let firsts: Vec<usize> = (0..roots.len())
        .filter(|&tree| roots[tree].skipped == 0)
        .collect();

    // Most trees follow no word, and are left out.
    let start = questions.model().start() as usize;
    let (mut reached, mut waiting, mut counts) =
        (vec![false; roots.len()], vec![start], Vec::new());
    reached[start] = true;
    while let Some(tree) = waiting.pop() {
        let reach = |Root { state, skipped }| {
            let next = firsts[state as usize] + skipped as usize;
            if !mem::replace(&mut reached[next], true) {
                waiting.push(next);
            }
        };
        let root = vec![(tree as u32, roots[tree])];
        answers.count_children(source, &orders, root, &mut counts, reach)?;
        counts.clear();
    }

    let kept = (0..).zip(roots).filter(|&(tree, _)| reached[tree as usize]);
    let kept: Vec<(u32, Root)> = kept.collect();
    let roots: Vec<Root> = kept.iter().map(|&(_, root)| root).collect();
    answers.count_children(source, &orders, kept, &mut counts, |_| {})?;
    finish(
        source,
        (CodeKind::Aivf, size),
        &roots,
        &counts,
        trees.length,
    )
}
