//! What a file stores of a code, and how its trees are rebuilt from that with integers alone.
//!
//! Inside a model a symbol is known by its *rank*, its position in the model's alphabet.

mod bundled;
mod contexts;
mod listed;
mod paired;
mod questions;
mod wide;
mod word_limits;

pub use bundled::{BUNDLE_SIZES, bundled_ranks};
pub use contexts::Contexts;
pub use listed::Listed;
pub use paired::{
    COST_UNITS, MAX_PAIRED_RANKS, MOST_OWN_BITS, NEVER, Paired, PairedTree, Successions,
    context_of, level_cost,
};
pub use questions::{MAX_LEVEL, Questions};
pub use wide::{CODEWORD_BITS, Costs, WIDE_ENTRY_SIZES, Wide, from_zero};
pub use word_limits::{LONGEST_WORD, WORD_LIMITS, entry_size};

use crate::bits::{BitReader, BitWriter};
use crate::bytes::Fields;
use crate::fault::{Fault, require};
use arrayvec::ArrayVec;
use tunstall_markov::bounded::Node;

/// The most memory that one code's decoding table may take.
pub const MAX_TABLE_BYTES: usize = 8 << 20;

/// The size of a table for codewords of so many `bits`, whose entries must hold so many `bytes`.
fn wide_table_bytes(bits: u8, bytes: usize) -> usize {
    bytes.next_power_of_two().max(WIDE_ENTRY_SIZES[0]) << bits
}

/// In the byte for a model's raw bits: the alphabet is a map.
const MAPPED: u8 = 0x80;
/// The most bytes in a map.
pub const MAX_MAPPED: usize = 128;

pub type Bytes = ArrayVec<u8, 256>;

/// The constructions. A file names one by its number, whose meaning never changes.
#[derive(Clone, Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "short inputs are coded with no allocation"
)]
pub enum Trees {
    /// 0: no codewords. Every symbol but the alphabet's first is an exception.
    Constant,
    /// 1: one tree, node by node.
    Listed(Listed),
    /// 2: trees built from the weights of a source of questions.
    Questions(Questions),
    /// 4: one tree with wide codewords. The number 3 names a saved code.
    Wide(Wide),
    /// 5: one tree with wide codewords, from the costs of pairs.
    Paired(Paired),
    /// 6: no trees of its own, but a code for bundles of its ranks.
    Bundled(Bundled),
}

#[derive(Clone, Debug)]
pub struct Model {
    /// How many low bits of each symbol are stored raw.
    pub raw_bits: u8,
    /// The coded bytes, likeliest first, with their low bits cleared.
    pub alphabet: Bytes,
    /// Whether the alphabet is a *map*: it then holds whole bytes, and the raw bits are the low
    /// bits of a byte's position in it. So any bytes that are about as likely can share a rank.
    pub is_mapped: bool,
    pub trees: Trees,
}

impl Model {
    pub fn write(&self, out: &mut Vec<u8>) {
        let construction = match self.trees {
            Trees::Constant => 0,
            Trees::Listed(_) => 1,
            Trees::Questions(_) => 2,
            Trees::Wide(_) => 4,
            Trees::Paired(_) => 5,
            Trees::Bundled(_) => 6,
        };
        let raw_bits = self.raw_bits | if self.is_mapped { MAPPED } else { 0 };
        out.extend([construction, raw_bits, (self.alphabet.len() - 1) as u8]);
        out.extend_from_slice(&self.alphabet);
        match &self.trees {
            Trees::Constant => {}
            Trees::Bundled(bundled) => bundled.write(out),
            Trees::Listed(listed) => listed.write(&mut BitWriter::new(out)),
            Trees::Questions(questions) => questions.write(&mut BitWriter::new(out)),
            Trees::Wide(wide) => wide.write(&mut BitWriter::new(out)),
            Trees::Paired(paired) => paired.write(&mut BitWriter::new(out)),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::with_capacity(256);
        self.write(&mut out);
        out
    }

    /// Whether the model in these `bytes` takes only microseconds, and no allocation, to read.
    pub fn is_quick(bytes: &[u8]) -> bool {
        matches!(bytes, [0 | 4, ..])
    }

    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        const UNSUITED: &str = "a code's alphabet does not suit its construction";
        let mut fields = Fields(bytes);
        let [construction, raw_bits, last] = fields.array()?;
        let mut model = Self {
            raw_bits: raw_bits & !MAPPED,
            alphabet: Bytes::new(),
            is_mapped: raw_bits & MAPPED != 0,
            trees: Trees::Constant,
        };
        require(model.raw_bits < 8, "a code has more than 7 raw bits")?;
        model
            .alphabet
            .extend(fields.take(usize::from(last) + 1)?.iter().copied());
        let (mut seen, raw) = ([false; 256], !model.mask());
        let is_new =
            |&byte: &u8| !std::mem::replace(&mut seen[usize::from(byte)], true) && byte & raw == 0;
        require(
            model.alphabet.iter().all(is_new),
            "a code's alphabet is invalid",
        )?;
        let may_be_mapped = matches!(construction, 0 | 4 | 6)
            && model.raw_bits > 0
            && model.alphabet.len() <= MAX_MAPPED;
        require(may_be_mapped || !model.is_mapped, UNSUITED)?;
        let (ranks, mut bits) = (model.ranks(), BitReader::new(fields.0));
        require((construction == 0) == (ranks == 1), UNSUITED)?;
        match construction {
            0 => {}
            1 => model.trees = Trees::Listed(Listed::read(&mut bits, ranks)?),
            2 => model.trees = Trees::Questions(Questions::read(&mut bits, ranks)?),
            4 => model.trees = Trees::Wide(Wide::read(&mut bits, ranks)?),
            5 => model.trees = Trees::Paired(Paired::read(&mut bits, ranks)?),
            6 => {
                model.trees = Trees::Bundled(Bundled::read(fields, ranks)?);
                return Ok(model);
            }
            _ => return Err(Fault("a code has an unknown construction")),
        }
        bits.finish()?;
        require(
            model.table_bytes() <= MAX_TABLE_BYTES,
            "a code's table is past the limit of 8 MiB",
        )?;
        Ok(model)
    }

    pub fn ranks(&self) -> usize {
        match self.is_mapped {
            true => self.alphabet.len().div_ceil(1 << self.raw_bits),
            false => self.alphabet.len(),
        }
    }

    /// What a rank stands for: a byte, or with a map a position in it, without its raw bits.
    pub fn symbol(&self, rank: usize) -> u8 {
        match self.is_mapped {
            true => (rank << self.raw_bits) as u8,
            false => self.alphabet[rank],
        }
    }

    /// The low bits of a position in the alphabet that are raw, and no part of its rank.
    pub fn raw_position_bits(&self) -> u8 {
        if self.is_mapped { self.raw_bits } else { 0 }
    }

    /// The bits of a byte that the alphabet and the exceptions hold.
    pub fn mask(&self) -> u8 {
        if self.is_mapped {
            0xff
        } else {
            0xff << self.raw_bits
        }
    }

    pub fn has_wide_codewords(&self) -> bool {
        matches!(
            self.trees,
            Trees::Wide(_) | Trees::Paired(_) | Trees::Bundled(_)
        )
    }

    pub fn tree_count(&self) -> usize {
        match &self.trees {
            Trees::Constant => 0,
            Trees::Listed(_) | Trees::Wide(_) | Trees::Paired(_) | Trees::Bundled(_) => 1,
            Trees::Questions(questions) => questions.source().states(),
        }
    }

    pub fn max_length(&self) -> u8 {
        match &self.trees {
            Trees::Constant => 0,
            Trees::Listed(listed) => listed.max_length(),
            Trees::Questions(questions) => questions.max_length(),
            Trees::Wide(wide) => wide.tree().longest() as u8,
            Trees::Paired(paired) => paired.max_length,
            Trees::Bundled(bundled) => bundled.code.max_length(),
        }
    }

    /// The size of the decoding table.
    pub fn table_bytes(&self) -> usize {
        match &self.trees {
            Trees::Wide(wide) => wide_table_bytes(wide.bits(), wide.tree().longest() + 2),
            Trees::Paired(paired) => {
                wide_table_bytes(paired.bits, usize::from(paired.max_length) + 1)
            }
            Trees::Bundled(bundled) => bundled.code.table_bytes(),
            _ => self.tree_count() * 256 * entry_size(self.max_length()),
        }
    }

    /// Visits the nodes of each tree of byte codewords. Its leaves take them from 0 in that order.
    pub fn for_each_tree(&self, mut visit: impl FnMut(&[Node])) {
        match &self.trees {
            Trees::Constant | Trees::Wide(_) | Trees::Paired(_) | Trees::Bundled(_) => {}
            Trees::Listed(listed) => visit(&listed.nodes()),
            Trees::Questions(questions) => questions.for_each_tree(visit),
        }
    }
}

/// A code for bundles of ranks, which is a model itself.
#[derive(Clone, Debug)]
pub struct Bundled {
    /// The ranks in a bundle, the first in its lowest bits.
    pub size: usize,
    pub code: Box<Model>,
}

impl Bundled {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.size as u8);
        self.code.write(out);
    }

    fn read(mut fields: Fields, ranks: usize) -> Result<Self, Fault> {
        let size = usize::from(fields.byte()?);
        let is_wide = matches!(fields.0, [4 | 5, ..]);
        require(
            BUNDLE_SIZES.contains(&size) && ranks <= bundled_ranks(size) && is_wide,
            "a code has invalid bundles",
        )?;
        Ok(Self {
            size,
            code: Box::new(Model::read(fields.0)?),
        })
    }
}
