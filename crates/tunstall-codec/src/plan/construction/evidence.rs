//! What is known of the planes that one code will serve. Every construction starts from this.

use super::alphabet::{Alphabet, Rarity, without_raw_bits};
use crate::format::code::code_size;
use crate::format::plane::RAW_GROUP;
use crate::format::short::MAX_SHORT;
use crate::plan::budget::Budget;
use crate::plan::entropy::total_entropy;
use crate::plan::survey::{PLAIN, RUN, Sample};
use crate::plan::timing::SKETCHES_NS;

/// What a saved code's own bytes count for, against those that it saves on its samples. They are
/// not in any file, but a model that is free would learn the samples by heart.
const SAVED_MODEL_WEIGHT: f64 = 0.7;

/// What the quick constructions leave to exceptions. A rare symbol costs a wide tree one codeword in
/// thousands, but fewer ranks make both of its tables faster, and each exception takes as long as 13 codewords.
pub(super) const QUICK_RARITY: Rarity = Rarity {
    one_in: 12_000,
    together: 0.0003,
};

/// Where a code will be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::plan) enum Use {
    /// In a file that is at least this long so far, and whose codewords may be this wide.
    InFile { input_len: u64, codeword_bits: u8 },
    /// Apart, for short inputs that are not known yet.
    Saved,
}

/// The sampled symbols without their raw bits.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Top {
    /// Their order-0 entropy, for each symbol.
    pub(in crate::plan) entropy: f64,
    /// The share of the likeliest, and how many there are.
    pub(in crate::plan) likeliest: f64,
    pub(in crate::plan) distinct: usize,
}

impl Top {
    pub(in crate::plan) fn new(counts: &[u32]) -> Self {
        let total = f64::from(counts.iter().sum::<u32>());
        Self {
            entropy: total_entropy(counts) / total,
            likeliest: f64::from(counts.iter().copied().max().unwrap_or(0)) / total,
            distinct: counts
                .iter()
                .map(|&count| u32::from(count > 0))
                .sum::<u32>() as usize,
        }
    }

    /// For each number of raw bits.
    fn of_each(mut counts: [u32; 256]) -> [Self; 8] {
        std::array::from_fn(|raw_bits| {
            let top = Self::new(&counts[..256 >> raw_bits]);
            for group in 0..128 >> raw_bits {
                counts[group] = counts[2 * group] + counts[2 * group + 1];
            }
            top
        })
    }
}

pub(in crate::plan) struct Evidence<'a> {
    pub(in crate::plan) samples: &'a [&'a Sample<'a>],
    pub(in crate::plan) usage: Use,
    /// The counts of all the samples together.
    pub(in crate::plan) counts: [u32; 256],
    /// The symbols in all the samples, and in all the planes.
    sampled: usize,
    pub(in crate::plan) len: usize,
    /// The groups that raw bits would come in.
    pub(in crate::plan) raw_groups: usize,
    /// For each number of raw bits, what is left above them.
    pub(in crate::plan) tops: [Top; 8],
    /// The whole bytes by falling count, if there are two.
    pub(in crate::plan) ranked: Option<Alphabet>,
    /// The pages of all the planes.
    pub(in crate::plan) pages: usize,
    /// Whether the symbols are bundles, which get no raw bits: those would take a second pass.
    pub(super) are_bundles: bool,
    /// What designing their code may cost.
    pub(in crate::plan) budget: &'a Budget,
}

impl<'a> Evidence<'a> {
    /// At least one sample has a symbol.
    pub(in crate::plan) fn new(
        samples: &'a [&'a Sample<'a>],
        usage: Use,
        budget: &'a Budget,
    ) -> Self {
        budget.spend(SKETCHES_NS);
        let mut counts = [0; 256];
        for sample in samples {
            let both = counts.iter_mut().zip(&sample.counts);
            both.for_each(|(sum, count)| *sum += count);
        }
        Self {
            sampled: samples.iter().map(|sample| sample.symbols().len()).sum(),
            len: samples.iter().map(|sample| sample.len).sum(),
            raw_groups: samples.iter().map(|it| it.len.div_ceil(RAW_GROUP)).sum(),
            tops: Top::of_each(counts),
            ranked: Alphabet::new(&counts, 0, QUICK_RARITY),
            pages: samples.iter().map(|it| it.len.div_ceil(it.page)).sum(),
            are_bundles: false,
            budget,
            samples,
            usage,
            counts,
        }
    }

    /// For `len` bundles with these `counts` that stand for the planes. Only counts may be asked of it.
    pub(super) fn of_bundles(&self, counts: [u32; 256], len: usize, rarity: Rarity) -> Self {
        Self {
            len,
            raw_groups: len.div_ceil(RAW_GROUP).max(self.pages),
            tops: [Top::new(&counts); 8],
            ranked: Alphabet::new(&counts, 0, rarity),
            are_bundles: true,
            counts,
            ..*self
        }
    }

    /// The widest that codewords may be, if that is more than a byte.
    pub(in crate::plan) fn wide_codeword_bits(&self) -> Option<u8> {
        match self.usage {
            Use::InFile { codeword_bits, .. } => Some(codeword_bits).filter(|&bits| bits > 8),
            Use::Saved => None,
        }
    }

    /// Whether the planes are the input's own bytes, which are what the modes' promises speak of.
    pub(in crate::plan) fn is_plain(&self) -> bool {
        self.samples
            .iter()
            .any(|sample| sample.kind == PLAIN && sample.len > MAX_SHORT / 2)
    }

    /// Whether the planes are those of blocks with a base or a selector.
    pub(in crate::plan) fn is_extended(&self) -> bool {
        self.samples.iter().any(|it| it.is_extended())
    }

    /// Whether the planes come from a filter that looks back.
    pub(in crate::plan) fn holds_differences(&self) -> bool {
        self.samples.iter().any(|it| it.kind.2)
    }

    /// Whether wide codewords are allowed, and the planes are an extended block's. Its pages are decoded one
    /// at a time, while chained trees are fast only if several take turns.
    pub(super) fn needs_lone_lanes(&self) -> bool {
        matches!(
            self.usage,
            Use::InFile {
                codeword_bits: 9..,
                ..
            }
        ) && self.is_extended()
    }

    /// How many of a construction's codes are worth making: one for each so many `symbols`, or a few
    /// for long planes that have been counted in full, since a quick choice has failed on those.
    pub(super) fn tries(&self, symbols: usize) -> usize {
        let is_second_look = self.sampled == self.len && self.len > MAX_SHORT;
        (self.len / symbols).max(3 * usize::from(is_second_look))
    }

    pub(in crate::plan) fn sampled(&self) -> f64 {
        self.sampled as f64
    }

    /// The order-0 entropy of each plane apart, added up.
    pub(in crate::plan) fn entropy_bytes(&self) -> f64 {
        let apart: f64 = self.samples.iter().map(|it| it.entropy_bytes()).sum();
        apart.min(self.coded_entropy(0) * self.len as f64 / 8.0)
    }

    /// The order-0 entropy of all the planes together, for each symbol, without its raw bits.
    pub(in crate::plan) fn coded_entropy(&self, raw_bits: u8) -> f64 {
        self.tops[usize::from(raw_bits)].entropy
    }

    /// The share of the likeliest byte, once raw bits are cleared.
    pub(in crate::plan) fn likeliest_share(&self, raw_bits: u8) -> f64 {
        self.tops[usize::from(raw_bits)].likeliest
    }

    pub(in crate::plan) fn likeliest_byte(&self, raw_bits: u8) -> u8 {
        let counts = without_raw_bits(&self.counts, raw_bits);
        let most = counts.iter().max();
        (counts
            .iter()
            .position(|count| Some(count) == most)
            .unwrap_or(0)
            << raw_bits) as u8
    }

    /// The share of symbols that differ from the one before.
    pub(in crate::plan) fn changes(&self) -> f64 {
        let each = self.samples.iter();
        each.map(|it| it.changes * it.len as f64).sum::<f64>() / self.len as f64
    }

    /// Whether symbols repeat far more often than by chance.
    pub(in crate::plan) fn has_runs(&self) -> bool {
        /// The corpus's photographs have 0.87 of the changes that chance gives, and padded rows 0.65.
        const MOST_CHANGES: f64 = 0.8;
        let by_chance: f64 = self
            .counts
            .iter()
            .map(|&count| f64::from(count) / self.sampled())
            .map(|share| share * share)
            .sum();
        self.changes() < MOST_CHANGES * (1.0 - by_chance)
    }

    /// The numbers of raw bits that may be used. They come in whole groups, which would waste
    /// bytes on the short inputs that a saved code is for.
    pub(in crate::plan) fn raw_bit_choices(&self) -> std::ops::Range<u8> {
        0..if self.usage == Use::Saved { 1 } else { 8 }
    }

    /// The ranks of about `wanted` symbols, in runs. Those for `rehearsing` are other ones.
    pub(super) fn stretches(
        &self,
        alphabet: &Alphabet,
        wanted: usize,
        rehearsing: bool,
    ) -> Vec<u8> {
        let (mut ranks, rank_of) = (Vec::with_capacity(2 * wanted), alphabet.ranks());
        let planes = self.samples.len();
        let step = (planes * RUN).div_ceil(wanted);
        for (number, sample) in self.samples.iter().enumerate().step_by(step) {
            let seed = number + usize::from(rehearsing) * planes;
            let share = (sample.len as f64 * step as f64 / self.len as f64).min(1.0);
            sample.gather_runs(
                (share * wanted as f64).ceil() as usize,
                seed,
                rehearsing,
                &mut ranks,
            );
        }
        ranks
            .iter_mut()
            .for_each(|symbol| *symbol = rank_of[usize::from(*symbol)]);
        ranks
    }

    /// What keeping a model of this many bytes costs.
    pub(in crate::plan) fn model_price(&self, model_bytes: usize) -> f64 {
        match self.usage {
            Use::InFile { input_len, .. } => code_size(model_bytes, input_len) as f64,
            Use::Saved => SAVED_MODEL_WEIGHT * model_bytes as f64,
        }
    }
}
