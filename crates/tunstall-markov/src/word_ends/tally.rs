//! Two ways to add up where each tree's words end, and how long they are.
//!
//! Both give exactly 0 to a state in which no word ends, which rounding must not blur: one stray
//! edge would join two classes of the chain that never meet.

use alloc::{vec, vec::Vec};
use core::mem;

use tunstall_core::Split;

use super::by_tree::ByTree;
use crate::chain::{Chain, Effort};
use crate::memory::reserved;
use crate::{Error, MarkovSource};

/// The chain of word ends, and the expected length of each tree's words.
type Tally = Result<(Chain, Vec<f64>), Error>;

/// For few states: the leaves on a branch are the nodes that have it, less those that split it.
///
/// This visits no leaves. Probabilities are summed as integers, so the difference is exact.
pub(super) fn by_branch(source: &MarkovSource, splits: &[Split], effort: &mut Effort) -> Tally {
    const CERTAIN: f64 = (1u64 << 62) as f64;
    let mass = |probability: f64| ((probability * CERTAIN) as i64).max(1) as u128;
    let (states, branches) = (source.states() as usize, source.branch_count());
    let (mut reaching, mut going_on) = (vec![0; states * states], vec![0; states * branches]);
    // The probability, tree and state of each internal node.
    let mut nodes: Vec<(f64, u32, u32)> = reserved((states + splits.len()) as u64)?;
    for tree in 0..source.states() {
        nodes.push((1.0, tree, tree));
        reaching[tree as usize * (states + 1)] = mass(1.0);
    }
    for split in splits {
        let (above, tree, state) = nodes[split.parent as usize];
        let to = source.model().branches(state)[split.branch as usize];
        let branch = source.span(state).start + split.branch as usize;
        going_on[tree as usize * branches + branch] += mass(above);
        reaching[tree as usize * states + to.next as usize] += mass(above * to.probability);
        nodes.push((above * to.probability, tree, to.next));
    }
    effort.operations += (nodes.len() + going_on.len()) as u64;

    let (mut chain, mut lengths, mut row) = (Chain::new(), Vec::new(), vec![0.0; states]);
    for (reaching, going_on) in reaching.chunks(states).zip(going_on.chunks(branches)) {
        for (&reaching, state) in reaching.iter().zip(0..) {
            for (branch, going_on) in source
                .model()
                .branches(state)
                .iter()
                .zip(&going_on[source.span(state)])
            {
                row[branch.next as usize] +=
                    (reaching - going_on) as f64 / CERTAIN * branch.probability;
            }
        }
        chain.push_row((0..).zip(row.iter_mut().map(mem::take)));
        let finished = |(&mass, state): (&u128, u32)| mass as f64 * source.yield_of(state);
        let length = match source.asks_questions() {
            true => reaching.iter().zip(0..).map(finished).sum(),
            false => reaching.iter().sum::<u128>() as f64,
        };
        lengths.push(length / CERTAIN);
    }
    Ok((chain, lengths))
}

/// For many states: tree by tree, over the children that are not split.
pub(super) fn by_leaf(source: &MarkovSource, splits: &[Split], effort: &mut Effort) -> Tally {
    let states = source.states() as usize;
    let mut chain = Chain::new();
    let (mut lengths, mut row) = (Vec::with_capacity(states), vec![0.0; states]);
    // The children of one tree's nodes, as (state, probability), and where each node's begin.
    let mut children: Vec<(u32, f64)> = Vec::new();
    let mut first_child: Vec<usize> = Vec::new();

    for (splits, tree) in ByTree::new(source.states(), splits)?.trees().zip(0..) {
        children.clear();
        first_child.clear();
        let open = |children: &mut Vec<_>, (state, probability): (u32, f64)| {
            let branches = source.model().branches(state).iter();
            children.extend(branches.map(|to| (to.next, probability * to.probability)));
            probability * source.yield_of(state)
        };
        first_child.push(0);
        let mut length = open(&mut children, (tree, 1.0));
        for Split { parent, branch } in splits {
            let (state, probability) =
                &mut children[first_child[parent as usize] + branch as usize];
            let node = (*state, mem::take(probability));
            first_child.push(children.len());
            length += open(&mut children, node);
        }
        lengths.push(length);
        effort.operations += children.len() as u64;

        for &(next, probability) in &children {
            row[next as usize] += probability;
        }
        // Each state's sum is taken once, by way of the leaves or the states, whichever are fewer.
        chain.reserve(children.len().min(states))?;
        if children.len() < states {
            let sum = |&(next, _): &(u32, f64)| (next, mem::take(&mut row[next as usize]));
            chain.push_row(children.iter().map(sum));
        } else {
            chain.push_row((0..).zip(row.iter_mut().map(mem::take)));
        }
    }
    Ok((chain, lengths))
}
