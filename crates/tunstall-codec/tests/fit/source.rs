//! Generated symbols, and models of a chosen shape for them.

use crate::model::{Contexts, Costs, MAX_LEVEL, Model, Questions, Trees, Wide, from_zero};
use rand::distr::{Distribution, weighted::WeightedIndex};
use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

/// The symbols in a plane.
pub const LEN: usize = 1 << 17;

/// So many ranks, of which the nth has a weight of n to the power of minus `skew`.
#[derive(Clone, Copy)]
pub struct Zipf {
    pub ranks: usize,
    pub skew: f64,
}

impl Zipf {
    pub fn new(ranks: usize, skew: f64) -> Self {
        Self { ranks, skew }
    }

    fn weights(self) -> impl Iterator<Item = f64> {
        (1..=self.ranks).map(move |rank| (rank as f64).powf(-self.skew))
    }

    pub fn symbols(self, len: usize) -> Vec<u8> {
        let ranks = WeightedIndex::new(self.weights()).unwrap();
        let drawn = ranks.sample_iter(Xoshiro256PlusPlus::seed_from_u64(1));
        drawn.take(len).map(|rank| rank as u8).collect()
    }

    /// A model whose alphabet is the ranks themselves.
    pub fn model(self, trees: Trees) -> Model {
        Model {
            raw_bits: 0,
            alphabet: (0..=255).take(self.ranks).collect(),
            is_mapped: false,
            trees,
        }
    }

    pub fn wide(self, bits: u8, is_shifted: bool) -> Model {
        let total: f64 = self.weights().sum();
        // The likeliest rank's cost is exact, since it decides the longest word.
        let units = (4.0 * total.log2()).ceil() / total.log2();
        let cost = |weight: f64| (units * (total / weight).log2()).round() as u8;
        let costs: Costs = self.weights().map(cost).collect();
        let wide = Wide::new(bits, is_shifted, &costs, &from_zero(&costs));
        self.model(Trees::Wide(wide.unwrap()))
    }

    /// With a tree for every question.
    pub fn chained(self, max_length: u8) -> Model {
        let level = |weight: f64| (f64::from(MAX_LEVEL) / 4.0 * weight.sqrt()).ceil() as u16;
        let levels: Vec<_> = self.weights().map(level).chain([0]).collect();
        let questions = Questions::new(&Contexts::default(), &levels, 1, 256).unwrap();
        self.model(Trees::Questions(questions.with_max_length(max_length)))
    }
}
