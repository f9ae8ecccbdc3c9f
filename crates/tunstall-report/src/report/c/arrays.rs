//! The tables of a C header.

use std::collections::{HashMap, VecDeque};
use std::io;

use tunstall_core::{Code, CodeKind};

use super::ranked::by_rank;
use super::text::{Text, unsigned};
use crate::escape::c_string;
use crate::tables::{TreeShape, follows_state};
use crate::{Error, Names};

const NODES: &str = "
/* The inner nodes, breadth first, with the roots of the trees in front. The inner children of node
 * n are those from tunstall_node_children[n] up to the first of node n + 1. Each has the number of
 * its branch, and its extra leaves: how many more than one for each branch lie under its parent's
 * branches up to and including its own. Leaves are not stored; a codeword counts those before it. */";

/// Where each tree's leaves begin, and where the last one's end.
fn tree_bounds(code: &Code) -> impl Iterator<Item = u64> {
    let firsts = (0..code.trees()).map(|tree| code.tree_leaves(tree).start);
    firsts.chain([code.leaves()])
}

/// `symbols` is the length of all the words together.
pub(super) fn words(code: &Code, symbols: u64, text: &mut Text) -> Result<(), Error> {
    let longest = code.words()?.map(|word| word.symbols.len()).max();
    text.code(&format!(
        "\n#define TUNSTALL_LONGEST_WORD {}u",
        longest.unwrap_or(1)
    ))?;
    text.code(
        "\n/* Word w is tunstall_symbols[tunstall_starts[w]] up to the start of word w + 1. */",
    )?;
    let spelled = code.words()?.flat_map(|word| word.symbols);
    let is_shifted = code.kind() == CodeKind::Shifted;
    if is_shifted {
        let symbols = by_rank(code, 0).into_iter().map(|branch| branch.symbol);
        let ranks: HashMap<u32, u32> = symbols.zip(0..).collect();
        text.code("/* They are given by rank, so that a shift can be added to the first. */")?;
        let element = unsigned(code.model().symbols() - 1);
        text.array(&element, "symbols", spelled.map(|symbol| ranks[&symbol]))?;
    } else if code.readings().is_some() {
        text.array(&unsigned(code.model().symbols() - 1), "symbols", spelled)?;
    } else {
        text.array("tunstall_symbol", "symbols", spelled)?;
    }
    let ends = code.words()?.scan(0, |end, word| {
        *end += word.symbols.len();
        Some(*end)
    });
    text.array(&unsigned(symbols), "starts", [0].into_iter().chain(ends))?;
    if follows_state(code) {
        text.code("\n/* The first word of each tree, and the tree that follows each word. */")?;
        text.array(&unsigned(code.leaves()), "first_words", tree_bounds(code))?;
        text.array(
            "tunstall_state",
            "next_trees",
            code.words()?.map(|word| word.next),
        )?;
    } else if is_shifted {
        text.code("\n/* The shift that follows each word. */")?;
        let shifts = code.words()?.map(|word| word.next);
        text.array(&unsigned(code.model().symbols() - 1), "next_trees", shifts)?;
    }
    Ok(())
}

pub(super) fn tree(code: &Code, shape: &TreeShape, text: &mut Text) -> Result<(), Error> {
    let (nodes, roots) = (code.nodes()?, code.trees() as usize);
    let mut waiting: VecDeque<_> = (0..code.trees()).map(|tree| nodes.root(tree)).collect();
    let (mut children, mut branches, mut extras) = (vec![roots], vec![0; roots], vec![0; roots]);
    while let Some(node) = waiting.pop_front() {
        let first = nodes.indices(node).start;
        for (branch, child) in nodes.subtrees(node) {
            branches.push(branch);
            extras.push(nodes.indices(child).end - first - u64::from(branch) - 1);
            waiting.push_back(child);
        }
        children.push(branches.len());
    }
    text.code(NODES)?;
    text.array(&unsigned(shape.nodes), "node_children", children)?;
    text.array(&unsigned(shape.last_branch), "node_branches", branches)?;
    text.array(&unsigned(shape.last_leaf), "node_extras", extras)?;

    let of_states = (0..code.trees()).map(|state| code.model().branches(state));
    if shape.has_gaps {
        text.code("\n/* The first branch of each state, and the symbol of each branch. */")?;
        let ends = of_states.clone().scan(0, |end, branches| {
            *end += branches.len();
            Some(*end)
        });
        text.array(
            &unsigned(shape.branches),
            "state_branches",
            [0].into_iter().chain(ends),
        )?;
        let symbols = of_states.clone().flatten().map(|branch| branch.symbol);
        text.array("tunstall_symbol", "branch_symbols", symbols)?;
    }
    if code.trees() > 1 {
        text.code("\n/* The state after each branch, and the first leaf of each tree. */")?;
        let states = of_states.flatten().map(|branch| branch.next);
        text.array("tunstall_state", "branch_states", states)?;
        text.array(&unsigned(code.leaves()), "tree_leaves", tree_bounds(code))?;
    }
    Ok(())
}

pub(super) fn names(names: &Names, text: &mut Text) -> io::Result<()> {
    if let Some(bytes) = names.bytes() {
        text.code("\n/* The byte that each symbol stands for: one list for you, and one that stays in flash. */")?;
        text.list("uint8_t tunstall_symbol_bytes[]", &bytes)?;
        text.array("uint8_t", "flash_bytes", bytes)?;
    }
    for (name, list) in [
        ("symbol_names", names.symbol_names()),
        ("state_names", names.state_names()),
    ] {
        if !list.is_empty() {
            text.code("")?;
            text.list(
                &format!("char *const tunstall_{name}[]"),
                list.iter().map(|name| c_string(name)),
            )?;
        }
    }
    Ok(())
}
