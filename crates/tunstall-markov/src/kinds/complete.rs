//! A Tunstall code's trees as a code of another kind.

use alloc::{collections::VecDeque, vec::Vec};

use tunstall_core::{Analysis, Child, Code, CodeKind};

use crate::Error;
use crate::memory::make_room;

/// The same words, numbered by rank.
pub(super) fn as_kind(code: &Code, kind: CodeKind) -> Result<Code, Error> {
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
    let analysis = Analysis {
        expected_length: code.expected_length(),
        entropy: code.entropy(),
    };
    let ranked = Code::from_children(kind, model.clone(), &roots, &counts, code.size(), analysis)?;
    Ok(match code.is_approximate() {
        true => ranked.marked_approximate(),
        false => ranked,
    })
}
