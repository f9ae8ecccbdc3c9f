//! Decoding a plane that is too short to pay for its code's table.
//!
//! A model of a few dozen bytes can describe a table of 8 MiB. Building only the tree that each
//! codeword needs keeps the work in proportion to the plane.

use crate::error::{Fault, require};
use crate::kernel::WRONG_LENGTH;
use crate::model::{Model, Trees};
use tunstall_markov::bounded::{Builder, Node};

/// The table of one tree with the smallest entries. Without a table, each codeword costs a tree.
const TABLE_BYTES_PER_CODED_BYTE: u64 = 2048;
/// With this, even one of a full block's eight planes pays for the largest table.
const TABLE_BYTES_PER_SYMBOL: u64 = 256;

/// How much a code is about to decode.
#[derive(Clone, Copy, Default)]
pub(crate) struct PlaneSize {
    pub(crate) coded_bytes: usize,
    pub(crate) symbols: usize,
}

impl PlaneSize {
    pub(super) fn pays_for_table(self, model: &Model) -> bool {
        // The largest table of one wide tree takes no longer to build than 40 trees of 256 words.
        model.has_wide_codewords()
            || model.table_bytes() as u64
                <= TABLE_BYTES_PER_CODED_BYTE * self.coded_bytes as u64
                    + TABLE_BYTES_PER_SYMBOL * self.symbols as u64
    }
}

/// Fills `out` from all of a lane's codewords. The last word may be cut short.
pub(super) fn decode_lane(
    model: &Model,
    codewords: &[u8],
    mut out: &mut [u8],
) -> Result<(), Fault> {
    let (mut builder, mut tree) = (Builder::new(), 0);
    let only_tree = match &model.trees {
        Trees::Listed(listed) => listed.nodes(),
        _ => Vec::new(),
    };
    for &codeword in codewords {
        require(!out.is_empty(), WRONG_LENGTH)?;
        let nodes = match &model.trees {
            Trees::Questions(questions) => {
                builder.build(questions.source(), tree, questions.max_length())
            }
            _ => &only_tree,
        };
        let mut leaves = nodes.iter().skip(1).filter(|node| node.is_leaf);
        // A codeword that its tree does not use is an empty word, and leads to tree 0.
        let leaf = leaves.nth(codeword.into()).copied().unwrap_or_default();
        let word;
        (word, out) = out.split_at_mut(out.len().min(leaf.length.into()));
        write_word(&model.alphabet, nodes, leaf, word);
        tree = leaf.state;
    }
    require(out.is_empty(), WRONG_LENGTH)
}

/// Writes as many of the symbols from the root to `node` as `out` holds.
fn write_word(alphabet: &[u8], nodes: &[Node], mut node: Node, out: &mut [u8]) {
    while let Some(last) = node.length.checked_sub(1) {
        if let (Some(rank), Some(byte)) = (node.symbol, out.get_mut(usize::from(last))) {
            *byte = alphabet[usize::from(rank)];
        }
        node = nodes[usize::from(node.parent)];
    }
}
