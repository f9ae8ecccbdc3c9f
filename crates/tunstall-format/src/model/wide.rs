//! One tree with codewords of 8 to 14 bits, rebuilt from the costs of its ranks.
//!
//! A word that ends at an inner node says that the next rank is none of that node's children. In a
//! *shifted* code the next word counts its first rank from there, so one tree does the work of a tree
//! for each such case.

use crate::bits::{BitReader, BitWriter};
use crate::fault::Fault;
use arrayvec::ArrayVec;
use std::ops::RangeInclusive;
use tunstall_markov::wide::Tree;

pub const CODEWORD_BITS: RangeInclusive<u8> = 8..=14;
/// The sizes of a table's entries.
pub const WIDE_ENTRY_SIZES: [usize; 4] = [8, 16, 32, 64];

pub type Costs = ArrayVec<u8, 256>;

/// With its length and a shift, this fills the largest entry.
pub(super) const LONGEST_WIDE_WORD: usize = 62;

#[derive(Clone, Debug)]
pub struct Wide {
    bits: u8,
    is_shifted: bool,
    tree: Tree,
}

impl Wide {
    /// `None` if the costs make no tree, or one whose words are too long for a table.
    pub fn new(bits: u8, is_shifted: bool, costs: &Costs, first_costs: &Costs) -> Option<Self> {
        let codewords = CODEWORD_BITS.contains(&bits).then(|| 1 << bits)?;
        let tree = Tree::new(costs, first_costs, codewords).ok()?;
        (tree.longest() <= LONGEST_WIDE_WORD).then_some(Self {
            bits,
            is_shifted,
            tree,
        })
    }

    pub(super) fn write(&self, bits: &mut BitWriter) {
        let (costs, first_costs) = (self.tree.costs(), self.tree.first_costs());
        let has_first_costs = first_costs != from_zero(costs).as_slice();
        bits.bits((self.bits - CODEWORD_BITS.start()).into(), 3);
        bits.bits(self.is_shifted.into(), 1);
        bits.bits(has_first_costs.into(), 1);
        write_rising(bits, costs);
        if has_first_costs {
            write_rising(bits, first_costs);
        }
    }

    pub(super) fn read(bits: &mut BitReader, ranks: usize) -> Result<Self, Fault> {
        let width = CODEWORD_BITS.start() + bits.bits(3)? as u8;
        let (is_shifted, has_first_costs) = (bits.bits(1)? == 1, bits.bits(1)? == 1);
        let costs = read_rising(bits, ranks)?;
        let first_costs = match has_first_costs {
            true => read_rising(bits, ranks)?,
            false => from_zero(&costs),
        };
        Self::new(width, is_shifted, &costs, &first_costs).ok_or(Fault(INVALID))
    }

    /// The width of a codeword.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    pub fn is_shifted(&self) -> bool {
        self.is_shifted
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// How many ranks the next word leaves out, after one whose node has so many `children`.
    #[inline]
    pub fn shift(&self, children: usize) -> usize {
        usize::from(self.is_shifted) * children
    }
}

pub(super) const INVALID: &str = "a wide code has an invalid width or costs";

/// The first costs that a model need not list.
pub fn from_zero(costs: &[u8]) -> Costs {
    costs.iter().map(|cost| cost - costs[0]).collect()
}

fn write_rising(bits: &mut BitWriter, costs: &[u8]) {
    let mut last = 0;
    for &cost in costs {
        bits.golomb((cost - last).into(), 0);
        last = cost;
    }
}

fn read_rising(bits: &mut BitReader, count: usize) -> Result<Costs, Fault> {
    let (mut costs, mut cost) = (Costs::new(), 0);
    for _ in 0..count {
        cost += bits.golomb(0)?;
        costs.push(cost.try_into().map_err(|_| Fault(INVALID))?);
    }
    Ok(costs)
}
