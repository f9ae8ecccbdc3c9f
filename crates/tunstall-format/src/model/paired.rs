//! One tree with wide codewords, in which a symbol's cost depends on the one before it.
//!
//! Each first symbol has a *budget*, and the tree holds every string whose later symbols stay within
//! it. So nothing is sorted by cost: one queue lists the strings by length.

use super::wide::{CODEWORD_BITS, INVALID, LONGEST_WIDE_WORD};
use crate::bits::{BitReader, BitWriter};
use crate::fault::{Fault, require};

/// Costs and budgets count in these parts of a bit.
pub const COST_UNITS: f64 = 16.0;
/// The level of a pair that is in no word.
pub const NEVER: u8 = 31;
/// So that a count of children fits a byte.
pub const MAX_PAIRED_RANKS: usize = 255;
/// The most ranks that are contexts by themselves, as a power of two.
pub const MOST_OWN_BITS: u8 = 6;
/// Children are made this many at a time, past a node's last if need be.
const BATCH: usize = 8;

/// Steps grow with the cost, since a rare pair matters less.
pub const fn level_cost(level: u8) -> u8 {
    level + (level as u16 * level as u16 / 5) as u8
}

/// How many levels each budget pays for.
const LEVELS_WITHIN: [u8; 256] = {
    let (mut within, mut budget, mut levels) = ([0; 256], 0, 0);
    while budget < 256 {
        levels += (levels < NEVER && level_cost(levels) as usize == budget) as u8;
        within[budget] = levels;
        budget += 1;
    }
    within
};

/// The context after a `rank`. The first `2^own_bits` have one each, and later ones share one for
/// each doubling.
#[inline]
pub fn context_of(rank: usize, own_bits: u8) -> usize {
    match rank >> own_bits {
        0 => rank,
        later => (1 << own_bits) + later.ilog2() as usize,
    }
}

#[derive(Clone, Debug)]
pub struct Paired {
    pub bits: u8,
    pub max_length: u8,
    pub own_bits: u8,
    /// For each first rank, what the rest of its word may cost.
    pub budgets: Vec<u8>,
    /// At `context * ranks + rank`, the level of that rank's cost in that context.
    pub levels: Vec<u8>,
}

/// A string: what is left of its budget, its last rank, and the node without that rank.
#[derive(Clone, Copy, Default)]
pub struct PairedNode(u32);

impl PairedNode {
    fn budget(self) -> usize {
        self.0 as usize % 256
    }

    #[inline]
    pub fn rank(self) -> usize {
        (self.0 >> 8) as usize % 256
    }

    #[inline]
    pub fn parent(self) -> usize {
        (self.0 >> 16) as usize
    }
}

/// The ranks that may follow each context, cheapest first.
pub struct Successions {
    /// For each context, what a child adds to the node of a parent whose rank is cleared.
    steps: Vec<u32>,
    stride: usize,
    /// For each context and number of levels, how many of its ranks lie within them.
    counts: Vec<[u8; 32]>,
    contexts: [u8; 256],
}

/// Every node is a word, and its number is its codeword. The single symbols come first.
pub struct PairedTree {
    pub nodes: Vec<PairedNode>,
    /// Where the nodes of each length end, from length 1 on.
    pub ends: Vec<usize>,
}

impl Paired {
    pub fn ranks(&self) -> usize {
        self.budgets.len()
    }

    pub(super) fn write(&self, bits: &mut BitWriter) {
        bits.bits((self.bits - CODEWORD_BITS.start()).into(), 3);
        bits.bits(self.max_length.into(), 6);
        bits.bits(self.own_bits.into(), 3);
        self.budgets
            .iter()
            .for_each(|&budget| bits.bits(budget.into(), 8));
        for row in self.levels.chunks(self.ranks()) {
            let listed = row
                .iter()
                .rposition(|&level| level != NEVER)
                .map_or(0, |last| last + 1);
            bits.bits(listed as u32, 8);
            row[..listed]
                .iter()
                .for_each(|&level| bits.bits(level.into(), 5));
        }
    }

    pub(super) fn read(bits: &mut BitReader, ranks: usize) -> Result<Self, Fault> {
        let mut field = |width| bits.bits(width).map(|value| value as u8);
        let (width, max_length, own_bits) =
            (CODEWORD_BITS.start() + field(3)?, field(6)?, field(3)?);
        let fits = CODEWORD_BITS.contains(&width)
            && (1..=LONGEST_WIDE_WORD + 1).contains(&max_length.into());
        require(
            fits && own_bits <= MOST_OWN_BITS && ranks <= MAX_PAIRED_RANKS,
            INVALID,
        )?;
        let budgets = (0..ranks).map(|_| field(8)).collect::<Result<_, _>>()?;
        let mut levels = vec![NEVER; (context_of(ranks - 1, own_bits) + 1) * ranks];
        for row in levels.chunks_mut(ranks) {
            for level in row.get_mut(..field(8)?.into()).ok_or(Fault(INVALID))? {
                *level = field(5)?;
            }
        }
        Ok(Self {
            bits: width,
            max_length,
            own_bits,
            budgets,
            levels,
        })
    }

    pub fn successions(&self) -> Successions {
        let (rows, stride) = (self.levels.chunks(self.ranks()), self.ranks() + BATCH);
        let (mut steps, mut counts) = (vec![0; rows.len() * stride], vec![[0; 32]; rows.len()]);
        for ((row, steps), counts) in rows.zip(steps.chunks_mut(stride)).zip(&mut counts) {
            let known = || row.iter().zip(0u32..).filter(|&(&level, _)| level < NEVER);
            known().for_each(|(&level, _)| counts[usize::from(level) + 1] += 1);
            (1..32).for_each(|level| counts[level] += counts[level - 1]);
            let mut next = *counts;
            for (&level, rank) in known() {
                let place = &mut next[usize::from(level)];
                steps[usize::from(*place)] = (rank << 8).wrapping_sub(level_cost(level).into());
                *place += 1;
            }
        }
        let contexts = std::array::from_fn(|rank| context_of(rank, self.own_bits) as u8);
        Successions {
            steps,
            stride,
            counts,
            contexts,
        }
    }

    /// The first `most` nodes. A file's tree has as many as it has codewords for.
    #[inline(always)]
    pub fn tree(&self, successions: &Successions, most: usize) -> PairedTree {
        let (steps, stride) = (&successions.steps, successions.stride);
        let (counts, contexts) = (&successions.counts, &successions.contexts);
        let mut nodes = vec![PairedNode(0); most + 256 + BATCH];
        for ((node, &budget), rank) in nodes.iter_mut().zip(&self.budgets).zip(0u32..) {
            *node = PairedNode(rank << 8 | u32::from(budget));
        }
        let (mut ends, mut parent, mut len) = (Vec::with_capacity(64), 0, self.ranks());
        while parent < len && len < most && ends.len() + 1 < self.max_length.into() {
            let end = len;
            while parent < end && len < most {
                let budget = nodes[parent].budget();
                let context = usize::from(contexts[nodes[parent].rank()]);
                let count = usize::from(counts[context][usize::from(LEVELS_WITHIN[budget]) % 32]);
                let (base, mut done) = ((parent << 16 | budget) as u32, 0);
                loop {
                    let batch: [u32; BATCH] = *steps[context * stride + done..]
                        .first_chunk()
                        .expect("padded");
                    nodes[len + done..][..BATCH]
                        .copy_from_slice(&batch.map(|step| PairedNode(base.wrapping_add(step))));
                    done += BATCH;
                    if done >= count {
                        break;
                    }
                }
                (parent, len) = (parent + 1, len + count);
            }
            ends.push(end);
        }
        nodes.truncate(len.min(most));
        ends.push(nodes.len());
        PairedTree { nodes, ends }
    }
}

impl Successions {
    /// The ranks that may follow the rank `before`, in the order of a node's children.
    #[inline]
    pub fn after(&self, before: usize) -> impl Iterator<Item = usize> {
        let context = usize::from(self.contexts[before]);
        let count = self.counts[context][usize::from(NEVER)];
        self.steps[context * self.stride..][..count.into()]
            .iter()
            .map(|step| step.wrapping_add(255) as usize >> 8)
    }
}
