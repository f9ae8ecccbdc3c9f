//! Trees whose nodes have only their likeliest children: those of AIVF and shifted codes.
//!
//! A node with `m` children has the symbols of ranks 0 to `m - 1`. If it lacks a child it is a word,
//! which tells that the next symbol's rank is `m` or more, and so the next root skips `m` ranks.

use crate::error::require;
use crate::memory::{filled, reserved};
use crate::{Branch, CodeKind, Error, Model, Root};
use alloc::{vec, vec::Vec};

const NO_TREE: u32 = u32::MAX;

/// What is known of one rank of one state.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Rank {
    /// Its place among the model's branches.
    branch: u32,
    /// The probability of this rank and all later ones.
    tail: f64,
    /// The tree whose first child has this rank.
    tree: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ranked {
    pub kind: CodeKind,
    roots: Vec<Root>,
    ranks: Vec<Vec<Rank>>,
    /// The rank of each of the model's branches.
    ranks_by_branch: Vec<Vec<u32>>,
    /// Nodes, leaves included, are numbered breadth first with the roots in front. The children of
    /// node `n` are those from `first_children[n]` up to the first of node `n + 1`.
    first_children: Vec<u32>,
    /// The words under each node and its earlier siblings.
    words_through: Vec<u32>,
}

impl Ranked {
    /// Checks the trees that `children` describes, breadth first.
    pub(super) fn new(
        kind: CodeKind,
        model: &Model,
        roots: &[Root],
        children: &[u32],
    ) -> Result<Self, Error> {
        let nodes = children.len() as u64;
        if nodes > crate::limits::MAX_NODES {
            return Err(Error::TooManyNodes { nodes });
        }
        let mut trees = Self {
            kind,
            roots: roots.to_vec(),
            ranks: Vec::new(),
            ranks_by_branch: Vec::new(),
            first_children: reserved(nodes + 1)?,
            words_through: filled(0, children.len())?,
        };
        trees.rank(model)?;
        trees.assign_trees(model, children)?;
        trees.link(model, children)?;
        trees.count_words();
        Ok(trees)
    }

    fn rank(&mut self, model: &Model) -> Result<(), Error> {
        for state in 0..model.states() {
            let (branches, order) = (model.branches(state), model.ranked(state));
            let possible = |branch: &Branch| branch.probability > 0.0;
            let rule = "every state must have a branch, and every branch a probability above 0";
            require(!order.is_empty() && branches.iter().all(possible), rule)?;
            let (mut ranks, mut by_branch, mut tail) = (Vec::new(), vec![0; order.len()], 0.0);
            for (rank, &branch) in order.iter().enumerate().rev() {
                tail += branches[branch as usize].probability;
                by_branch[branch as usize] = rank as u32;
                let tree = NO_TREE;
                ranks.push(Rank { branch, tail, tree });
            }
            ranks.reverse();
            self.ranks.push(ranks);
            self.ranks_by_branch.push(by_branch);
        }
        Ok(())
    }

    /// Notes in each rank the tree that begins with it.
    fn assign_trees(&mut self, model: &Model, children: &[u32]) -> Result<(), Error> {
        let rising = self.roots.is_sorted_by(|a, b| a < b);
        require(rising, "the roots must be in rising order")?;
        for (root, tree) in self.roots.iter().zip(0..) {
            let ranks = self.ranks.get_mut(root.state as usize);
            let rank = ranks.and_then(|ranks| ranks.get_mut(root.skipped as usize));
            let rule = "a root must have a state, and skip fewer symbols than it has";
            rank.ok_or(Error::Malformed { rule })?.tree = tree;
        }
        if self.kind == CodeKind::Shifted {
            let is_whole = children.first() == Some(&(self.ranks[0].len() as u32));
            let rule = "a shifted code must have one state, and one root with every symbol";
            require(
                model.states() == 1 && self.roots.len() == 1 && is_whole,
                rule,
            )?;
            (self.ranks[0].iter_mut().zip(0..)).for_each(|(rank, shift)| rank.tree = shift);
        }
        let has_start = self.tree(model.start(), 0) != NO_TREE;
        require(has_start, "the start state must have a tree")
    }

    /// Finds each node's children, and marks the nodes that are words.
    fn link(&mut self, model: &Model, children: &[u32]) -> Result<(), Error> {
        let mismatch = "the nodes must be the roots and their descendants";
        require(self.roots.len() <= children.len(), mismatch)?;
        let mut states: Vec<u32> = reserved(children.len() as u64)?;
        states.extend(self.roots.iter().map(|root| root.state));
        for (node, &count) in children.iter().enumerate() {
            let room = count as usize <= children.len() - states.len();
            require(node < states.len() && room, mismatch)?;
            let (state, root) = (states[node], self.roots.get(node));
            let ranks = &self.ranks[state as usize][root.map_or(0, |root| root.skipped as usize)..];
            // A word may be empty, but it must rule a symbol out, or parsing would never end.
            let fits = (usize::from(root.is_some())..=ranks.len()).contains(&(count as usize));
            require(fits, "a node has too many children, or a root has none")?;
            if let Some(rest) = ranks.get(count as usize) {
                require(rest.tree != NO_TREE, "every word must lead to a tree")?;
                self.words_through[node] = 1;
            }
            self.first_children.push(states.len() as u32);
            let next = |rank: &Rank| model.branches(state)[rank.branch as usize].next;
            states.extend(ranks[..count as usize].iter().map(next));
        }
        self.first_children.push(states.len() as u32);
        Ok(())
    }

    fn count_words(&mut self) {
        for node in (0..self.words_through.len()).rev() {
            let mut words = 0;
            for child in self.first_children[node]..self.first_children[node + 1] {
                words += self.words_through[child as usize];
                self.words_through[child as usize] = words;
            }
            self.words_through[node] += words;
        }
    }

    /// The number of words in each tree.
    pub(super) fn tree_words(&self) -> impl Iterator<Item = u64> {
        let of_roots = &self.words_through[..self.roots.len()];
        of_roots.iter().map(|&words| words.into())
    }

    /// The tree for `state` once `skipped` ranks are ruled out.
    pub(super) fn tree(&self, state: u32, skipped: u32) -> u32 {
        self.ranks[state as usize][skipped as usize].tree
    }

    /// A tree's root and its node. Every shift of a shifted code has node 0.
    pub(super) fn root(&self, tree: u32) -> (Root, u32) {
        match self.kind {
            CodeKind::Shifted => {
                assert!((tree as usize) < self.ranks[0].len(), "no such shift");
                let (state, skipped) = (0, tree);
                (Root { state, skipped }, 0)
            }
            _ => (self.roots[tree as usize], tree),
        }
    }

    /// How many children a node has. A shift leaves the last ones of the root without symbols.
    #[inline]
    pub(super) fn degree(&self, node: u32, Root { state, skipped }: Root) -> u32 {
        let stored = self.first_children[node as usize + 1] - self.first_children[node as usize];
        stored.min(self.ranks[state as usize].len() as u32 - skipped)
    }

    /// The place among the model's branches of a node's `child`, and the probability of the symbols
    /// that are possible at the node.
    #[inline]
    pub(super) fn branch(&self, Root { state, skipped }: Root, child: u32) -> (usize, f64) {
        let ranks = &self.ranks[state as usize][skipped as usize..];
        let possible = if skipped == 0 { 1.0 } else { ranks[0].tail };
        (ranks[child as usize].branch as usize, possible)
    }

    /// Which child a branch of the model would be, unless it is ruled out.
    #[inline]
    pub(super) fn place_of(&self, Root { state, skipped }: Root, branch: usize) -> Option<u32> {
        self.ranks_by_branch[state as usize][branch].checked_sub(skipped)
    }

    /// The node of a child, unless it is a leaf.
    #[inline]
    pub(super) fn child(&self, node: u32, child: u32) -> Option<u32> {
        let child = (self.first_children[node as usize] + child) as usize;
        (self.first_children[child] < self.first_children[child + 1]).then_some(child as u32)
    }

    /// The number of words under the children before this one.
    #[inline]
    pub(super) fn words_before(&self, node: u32, child: u32) -> u64 {
        let last = child.checked_sub(1);
        let last = last.map(|last| (self.first_children[node as usize] + last) as usize);
        last.map_or(0, |last| self.words_through[last].into())
    }

    /// If the node lacks a child: the chance that a word ends there, and the next tree.
    #[inline]
    pub(super) fn inner_word(&self, node: u32, at: Root) -> Option<(f64, u32)> {
        let ranks = &self.ranks[at.state as usize][at.skipped as usize..];
        let rest = ranks.get(self.degree(node, at) as usize)?;
        Some((rest.tail / ranks[0].tail, rest.tree))
    }
}
