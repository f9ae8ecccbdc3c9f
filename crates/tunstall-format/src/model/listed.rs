//! One tree, stored node by node. A node that lacks a child for some symbol is itself a word, so
//! wide alphabets do not spend a codeword on every child of every split.
//!
//! The planner no longer makes these, but stored files and saved codes hold them.

use super::word_limits::LONGEST_WORD;
use crate::bits::{BitReader, BitWriter, width_for};
use crate::fault::{Fault, require};
use tunstall_markov::bounded::Node;

/// A node other than the root.
#[derive(Clone, Copy, Debug)]
struct Branch {
    rank: u8,
    children: u16,
}

#[derive(Clone, Debug)]
pub struct Listed {
    symbols: usize,
    /// In breadth-first order, with the children of each node in rising rank. The root's children,
    /// one for each symbol, come first.
    branches: Vec<Branch>,
    max_length: u8,
}

impl Listed {
    pub fn write(&self, bits: &mut BitWriter) {
        let mut next = self.symbols;
        for branch in &self.branches {
            let children = &self.branches[next..][..branch.children.into()];
            next += children.len();
            bits.unary(branch.children.into());
            if children.len() < self.symbols {
                children
                    .iter()
                    .for_each(|child| bits.bits(child.rank.into(), width_for(self.symbols)));
            }
        }
    }

    pub fn read(bits: &mut BitReader, symbols: usize) -> Result<Self, Fault> {
        let branch = |rank: usize| Branch {
            rank: rank as u8,
            children: 0,
        };
        let mut branches: Vec<_> = (0..symbols).map(branch).collect();
        let (mut at, mut words, mut max_length, mut level_end) = (0, 0, 1, symbols);
        while at < branches.len() {
            if at == level_end {
                (max_length, level_end) = (max_length + 1, branches.len());
            }
            let count = bits.unary()? as usize;
            words += usize::from(count < symbols);
            let fits = count <= symbols
                && words <= 256
                && branches.len() + count < 512
                && max_length <= LONGEST_WORD;
            require(fits, "a listed tree is too large")?;
            let mut lowest = 0;
            for _ in 0..count {
                let rank = if count == symbols {
                    lowest
                } else {
                    bits.bits(width_for(symbols))? as usize
                };
                require(
                    (lowest..symbols).contains(&rank),
                    "a listed tree has an invalid child",
                )?;
                branches.push(branch(rank));
                lowest = rank + 1;
            }
            branches[at].children = count as u16;
            at += 1;
        }
        Ok(Self {
            symbols,
            branches,
            max_length,
        })
    }

    pub fn max_length(&self) -> u8 {
        self.max_length
    }

    /// The tree with its words as leaves: a word with children gets a leaf for all other symbols.
    pub fn nodes(&self) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(2 * self.branches.len());
        nodes.push(Node::default());
        let mut parents = vec![0; self.branches.len()];
        let mut next = self.symbols;
        for (at, branch) in self.branches.iter().enumerate() {
            let parent = parents[at];
            let own = nodes.len() as u16;
            let children = usize::from(branch.children);
            let length = nodes[usize::from(parent)].length + 1;
            nodes.push(Node {
                parent,
                symbol: Some(branch.rank),
                length,
                is_leaf: children == 0,
                ..Node::default()
            });
            if (1..self.symbols).contains(&children) {
                nodes.push(Node {
                    parent: own,
                    length,
                    is_leaf: true,
                    ..Node::default()
                });
            }
            parents[next..][..children].fill(own);
            next += children;
        }
        nodes
    }
}
