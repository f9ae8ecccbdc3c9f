//! The bytes that get words, once raw bits are set aside and the rarest are left to exceptions.

use crate::format::exceptions::Form;
use crate::model::{Bytes, MAX_MAPPED, Model, Trees};
use arrayvec::ArrayVec;

pub(super) type RankCounts = ArrayVec<u32, 256>;

/// Which symbols are too rare for words.
#[derive(Clone, Copy)]
pub(super) struct Rarity {
    /// Those rarer than one in this many,
    pub(super) one_in: u64,
    /// while together they are less than this share.
    pub(super) together: f64,
}

#[derive(Clone)]
pub(in crate::plan) struct Alphabet {
    pub(super) raw_bits: u8,
    /// Likeliest first. Their raw bits are cleared, unless they are a [map](Model::is_mapped).
    bytes: Bytes,
    pub(super) is_mapped: bool,
    /// The count of each rank.
    pub(super) counts: RankCounts,
    pub(super) left_out: LeftOut,
}

/// The symbols that are left to exceptions.
#[derive(Clone, Copy)]
pub(super) struct LeftOut {
    /// Their share of all symbols, and the bits that tell which byte each is.
    pub(super) share: f64,
    pub(super) choice_bits: f64,
}

impl LeftOut {
    /// Symbols that may be any bytes.
    pub(super) fn any(share: f64) -> Self {
        Self {
            share,
            choice_bits: 8.0,
        }
    }
}

impl Alphabet {
    /// `None` if only one symbol is left, which no tree can code.
    pub(super) fn new(counts: &[u32; 256], raw_bits: u8, rarity: Rarity) -> Option<Self> {
        let (mut keys, mut len, mut total) = ([0u64; 256], 0, 0);
        for (count, group) in without_raw_bits(counts, raw_bits).into_iter().zip(0..) {
            // These sort by falling count, and then by rising byte.
            keys[len] = u64::from(!count) << 8 | group << raw_bits;
            (len, total) = (len + usize::from(count > 0), total + count);
        }
        let mut ranked = &mut keys[..len];
        ranked.sort_unstable();
        let (count_in, mut left_out) = (|key: u64| !(key >> 8) as u32, 0);
        while let [_, _, ..] = ranked
            && let count = count_in(ranked[ranked.len() - 1])
            && u64::from(count) * rarity.one_in < total.into()
            && f64::from(left_out + count) < rarity.together * f64::from(total)
        {
            left_out += count;
            ranked.split_off_last_mut();
        }
        (ranked.len() > 1).then(|| Self {
            raw_bits,
            bytes: ranked.iter().map(|&key| key as u8).collect(),
            is_mapped: false,
            counts: ranked.iter().map(|&key| count_in(key)).collect(),
            left_out: LeftOut::any(f64::from(left_out) / f64::from(total)),
        })
    }

    /// The first `most` bytes of an alphabet without raw bits, as a map with some.
    pub(super) fn mapped(&self, raw_bits: u8, most: usize) -> Self {
        let (kept, left_out) = self.first(most);
        Self {
            raw_bits,
            bytes: self.bytes[..kept.len()].iter().copied().collect(),
            is_mapped: true,
            counts: without_raw_bits(kept, raw_bits),
            left_out,
        }
    }

    /// The counts of the first `most` ranks, as far as a map holds them, and all the others.
    pub(super) fn first(&self, most: usize) -> (&[u32], LeftOut) {
        let kept = self.len().min(most).min(MAX_MAPPED);
        (
            &self.counts[..kept],
            LeftOut::any(self.left_out_after(kept)),
        )
    }

    /// The share of all symbols that would be left out with only so many `ranks`.
    pub(super) fn left_out_after(&self, ranks: usize) -> f64 {
        let sum = |counts: &[u32]| f64::from(counts.iter().sum::<u32>());
        self.left_out.share + sum(&self.counts[ranks.min(self.len())..]) / sum(&self.counts)
    }

    /// How many ranks stand out from a long, flat tail, if at most so many do.
    pub(super) fn head(&self, most: usize) -> Option<usize> {
        /// No symbol of the tail is this many times its mean over all bytes, and as many more by chance.
        const ABOVE_MEAN: u32 = 4;
        let mut tail: u32 = self.counts.iter().sum();
        let is_in_tail = |&count: &u32| {
            let mean = tail / 256;
            tail -= count;
            count <= ABOVE_MEAN * (mean + 1)
        };
        let head = self.counts.iter().take(most + 1).position(is_in_tail)?;
        Some(head.max(2))
    }

    /// Leaves all but so many `ranks` to exceptions. The likeliest stands in for those, so it gets their counts.
    pub(super) fn truncate(&mut self, ranks: usize) {
        if ranks >= self.len() {
            return;
        }
        let (before, share) = (self.left_out, self.left_out_after(ranks));
        let (mut dropped, mut golomb_bits) = (0, 0.0);
        for (count, choice) in self.counts.drain(ranks..).zip(0..) {
            dropped += count;
            golomb_bits += f64::from(count) * f64::from(Form::Golomb(0).cost(choice));
        }
        self.counts[0] += dropped;
        let bits = before.share * before.choice_bits
            + (share - before.share) * (golomb_bits / f64::from(dropped)).min(8.0);
        self.left_out = LeftOut {
            share,
            choice_bits: bits / share,
        };
        self.bytes
            .truncate(ranks << if self.is_mapped { self.raw_bits } else { 0 });
    }

    /// The number of bytes that a model lists.
    pub(super) fn bytes(&self) -> usize {
        self.bytes.len()
    }

    /// The number of ranks.
    pub(super) fn len(&self) -> usize {
        self.counts.len()
    }

    /// The rank of each byte. One that was left out counts as the likeliest, which stands in for it.
    pub(super) fn ranks(&self) -> [u8; 256] {
        match self.is_mapped {
            true => crate::table::ranks(&self.bytes, 0).map(|position| position >> self.raw_bits),
            false => crate::table::ranks(&self.bytes, self.raw_bits),
        }
    }

    /// Each rank's share of the symbols.
    pub(super) fn shares(&self) -> ArrayVec<f64, 256> {
        let each = 1.0 / f64::from(self.counts.iter().sum::<u32>());
        self.counts
            .iter()
            .map(|&count| f64::from(count) * each)
            .collect()
    }

    /// The bits that a Huffman code takes for each symbol.
    pub(in crate::plan) fn huffman_bits(&self) -> f64 {
        // The counts are sorted and the sums come out sorted, so two queues do the work of a heap.
        let (mut leaves, mut sums, mut taken) = (&self.counts[..], RankCounts::new(), 0);
        for _ in 1..self.len() {
            let mut least = || match (leaves, sums.get(taken)) {
                ([rest @ .., leaf], sum) if sum.is_none_or(|sum| leaf <= sum) => {
                    leaves = rest;
                    *leaf
                }
                _ => {
                    taken += 1;
                    sums[taken - 1]
                }
            };
            let sum = least() + least();
            sums.push(sum);
        }
        sums.iter().map(|&sum| f64::from(sum)).sum::<f64>() / f64::from(sums[sums.len() - 1])
    }

    pub(super) fn model(&self, trees: Trees) -> Model {
        Model {
            raw_bits: self.raw_bits,
            alphabet: self.bytes.clone(),
            is_mapped: self.is_mapped,
            trees,
        }
    }
}

/// The count of each value of the bits above the raw ones.
pub(super) fn without_raw_bits(counts: &[u32], raw_bits: u8) -> RankCounts {
    let mut sums = RankCounts::new();
    match raw_bits {
        0 => sums
            .try_extend_from_slice(counts)
            .expect("a count for each byte at most"),
        _ => sums.extend(
            counts
                .chunks(1 << raw_bits)
                .map(|group| group.iter().sum::<u32>()),
        ),
    }
    sums
}
