//! One tree, stored node by node. A node that lacks a child for some symbol is itself a word, so
//! wide alphabets do not spend a codeword on every child of every split.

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
    /// The words of a built tree whose root has a child for each of the `symbols`.
    pub fn from_nodes(nodes: &[Node], symbols: usize) -> Self {
        // For each node, the last node on its path that finished a symbol.
        let mut word_of = vec![0; nodes.len()];
        let mut edges = Vec::with_capacity(nodes.len());
        for (at, node) in nodes.iter().enumerate().skip(1) {
            word_of[at] = word_of[usize::from(node.parent)];
            if let Some(rank) = node.symbol {
                edges.push(word_of[at] << 18 | usize::from(rank) << 10 | at);
                word_of[at] = at;
            }
        }
        edges.sort_unstable();
        let mut children = vec![&edges[..0]; nodes.len()];
        edges
            .chunk_by(|a, b| a >> 18 == b >> 18)
            .for_each(|siblings| children[siblings[0] >> 18] = siblings);
        let (mut order, mut branches) = (children[0].to_vec(), Vec::with_capacity(edges.len()));
        while let Some(&edge) = order.get(branches.len()) {
            order.extend(children[edge % 1024]);
            branches.push(Branch {
                rank: (edge >> 10) as u8,
                children: children[edge % 1024].len() as u16,
            });
        }
        let max_length = nodes.iter().map(|node| node.length).max().unwrap_or(0);
        Self {
            symbols,
            branches,
            max_length,
        }
    }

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
