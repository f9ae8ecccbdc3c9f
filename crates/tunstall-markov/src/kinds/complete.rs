//! A Tunstall code's trees as a code of another kind.

use alloc::{collections::VecDeque, vec::Vec};

use tunstall_core::{Child, Code, CodeKind};

use super::answers::finish;
use crate::memory::make_room;
use crate::word_ends::Length;
use crate::{Error, MarkovSource};

/// The same words, numbered by rank.
pub(super) fn as_kind(source: &MarkovSource, code: &Code, kind: CodeKind) -> Result<Code, Error> {
    let (model, nodes, trees) = (code.model(), code.nodes()?, 0..code.trees());
    let orders: Vec<_> = trees.clone().map(|state| model.ranked(state)).collect();
    let roots: Vec<_> = trees.clone().map(|tree| code.root(tree)).collect();
    let mut waiting: VecDeque<_> = trees.map(|tree| Child::Node(nodes.root(tree))).collect();
    let mut counts = Vec::new();
    while let Some(child) = waiting.pop_front() {
        let before = waiting.len();
        if let Child::Node(node) = child {
            let branches = model.branches(node.state());
            let step = |&place: &u32| nodes.step(node, branches[place as usize].symbol);
            let edges = orders[node.state() as usize].iter().filter_map(step);
            waiting.extend(edges.map(|edge| edge.child));
        }
        make_room(&mut counts, 1)?;
        counts.push((waiting.len() - before) as u32);
    }
    let length = Length {
        symbols: code.expected_length(),
        approximate: code.is_approximate(),
    };
    finish(source, (kind, code.size()), &roots, &counts, length)
}
