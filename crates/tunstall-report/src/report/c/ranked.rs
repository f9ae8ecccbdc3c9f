//! The tree of a C header whose words can end at inner nodes, or carry raw bits.

use std::collections::VecDeque;

use tunstall_core::{Branch, Child, Code, CodeKind};

use super::text::{Text, unsigned};
use crate::Error;
use crate::tables::TreeShape;

const NODES: &str = "
/* The nodes, leaves included, breadth first, with the roots of the trees in front. The children of
 * node n are those from tunstall_node_children[n] up to the first of node n + 1, by rank. Each node
 * has the last codeword under it, which is its own if it lacks a child. */";

/// A state's branches in the order of their codewords, which in a Tunstall code is that of symbols.
pub(super) fn by_rank(code: &Code, state: u32) -> Vec<Branch> {
    let branches = code.model().branches(state);
    if code.kind() == CodeKind::Tunstall {
        return branches.to_vec();
    }
    let places = code.model().ranked(state).into_iter();
    places.map(|place| branches[place as usize]).collect()
}

pub(super) fn tables(code: &Code, shape: &TreeShape, text: &mut Text) -> Result<(), Error> {
    let (nodes, model) = (code.nodes()?, code.model());
    let roots = (0..code.trees()).map(|tree| Child::Node(nodes.root(tree)));
    let mut waiting: VecDeque<_> = roots.collect();
    let (mut children, mut lasts) = (vec![waiting.len()], Vec::new());
    while let Some(child) = waiting.pop_front() {
        match child {
            Child::Leaf(index) => lasts.push(index),
            Child::Node(node) => {
                lasts.push(nodes.indices(node).end - 1);
                waiting.extend(nodes.edges(node).map(|edge| edge.child));
            }
        }
        children.push(lasts.len() + waiting.len());
    }
    text.code(NODES)?;
    text.array(&unsigned(shape.nodes), "node_children", children)?;
    text.array(&unsigned(shape.last_leaf), "node_lasts", lasts)?;

    let (mut ranked, mut firsts) = (Vec::new(), vec![0]);
    for state in 0..model.states() {
        ranked.extend(by_rank(code, state));
        firsts.push(ranked.len());
    }
    text.code("\n/* The symbol of each rank, state after state. */")?;
    let symbols = ranked.iter().map(|branch| branch.symbol);
    text.array(&unsigned(model.symbols() - 1), "rank_symbols", symbols)?;
    if model.states() > 1 {
        text.code("\n/* The first rank of each state, and the state after each rank. */")?;
        text.array(&unsigned(shape.branches), "state_ranks", &firsts)?;
        let states = ranked.iter().map(|branch| branch.next);
        text.array(
            &unsigned(u64::from(model.states()) - 1),
            "rank_states",
            states,
        )?;
    }
    if code.trees() > 1 {
        let mut trees = vec![0; ranked.len()];
        for tree in 0..code.trees() {
            let root = code.root(tree);
            trees[firsts[root.state as usize] + root.skipped as usize] = tree;
        }
        text.code("\n/* The tree whose root begins with each rank, if any word leads to one. */")?;
        text.array(&unsigned(u64::from(code.trees()) - 1), "rank_trees", trees)?;
    }
    Ok(())
}
