//! From trees of questions back to trees of symbols.
//!
//! A node of symbols is a chain of questions, each reached by "no". It has a child for every "yes"
//! on the chain, and is complete if the chain asks its last question.

use alloc::vec::Vec;

use tunstall_core::{Code, CodeKind, Root, Size, Split};

use crate::memory::{make_room, reserved};
use crate::word_ends::Length;
use crate::{Error, MarkovSource};

/// Stands for a leaf where a node is expected.
pub(super) const LEAF: u32 = u32::MAX;

/// The nodes that follow each answer of each split question.
pub(super) struct Answers(Vec<[u32; 2]>);

impl Answers {
    /// Nodes before `first_binary` are not questions, so their splits get no links.
    pub(super) fn new(roots: u32, splits: &[Split], first_binary: u32) -> Result<Self, Error> {
        let count = roots as usize + splits.len();
        let mut links = reserved(count as u64)?;
        links.resize(count, [LEAF; 2]);
        for (split, node) in splits.iter().zip(roots..) {
            if split.parent >= first_binary {
                links[split.parent as usize][split.branch as usize] = node;
            }
        }
        Ok(Self(links))
    }

    /// Gives `child` the first question under each child of a node, by rank. The node's own first
    /// question is `question`, and `symbols` are possible there.
    pub(super) fn children(
        &self,
        mut question: u32,
        symbols: usize,
        mut child: impl FnMut(usize, u32),
    ) {
        let mut rank = 0;
        while question != LEAF {
            let [yes, no] = self.0[question as usize];
            child(rank, yes);
            rank += 1;
            if rank + 1 == symbols {
                return child(rank, no);
            }
            question = no;
        }
    }

    /// Appends to `counts` how many children each node has, breadth first from `level`, whose nodes
    /// are given by their first questions. `word` is given the root that follows each word.
    pub(super) fn count_children(
        &self,
        source: &MarkovSource,
        orders: &[Vec<u32>],
        mut level: Vec<(u32, Root)>,
        counts: &mut Vec<u32>,
        mut word: impl FnMut(Root),
    ) -> Result<(), Error> {
        let mut below = Vec::new();
        while !level.is_empty() {
            make_room(counts, level.len())?;
            for (question, Root { state, skipped }) in level.drain(..) {
                let (order, before) = (&orders[state as usize][skipped as usize..], below.len());
                self.children(question, order.len(), |rank, child| {
                    let state = source.model().branches(state)[order[rank] as usize].next;
                    below.push((child, Root { state, skipped: 0 }));
                });
                let count = (below.len() - before) as u32;
                counts.push(count);
                if (count as usize) < order.len() {
                    word(Root {
                        state,
                        skipped: skipped + count,
                    });
                }
            }
            core::mem::swap(&mut level, &mut below);
        }
        Ok(())
    }
}

/// The code with these trees, whose words have this mean length.
pub(super) fn finish(
    source: &MarkovSource,
    (kind, size): (CodeKind, Size),
    roots: &[Root],
    counts: &[u32],
    length: Length,
) -> Result<Code, Error> {
    length.into_code(source, |model, analysis| {
        Code::from_children(kind, model, roots, counts, size, analysis)
    })
}
