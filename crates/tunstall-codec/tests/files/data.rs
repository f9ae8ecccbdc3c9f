//! Generated inputs. The golden files hold some of them, so what a generator gives never changes:
//! all use exact arithmetic alone, and no other crate.

use super::arrays::numbers::Array;

/// SplitMix64.
pub struct Rng(pub u64);

impl Rng {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (((self.next() >> 32) * bound as u64) >> 32) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Constant,
    /// Zeros, with another byte once in so many.
    Sparse(usize),
    /// So many equally likely symbols.
    Uniform(usize),
    /// So many symbols, each this many percent as likely as the one before.
    Geometric(usize, u64),
    /// A bell around 128 with noisy low bits, from a sum of four numbers below this one.
    Bell(usize),
    /// So many symbols, of which the last so many mostly decide the next.
    Markov(usize, usize),
    /// A random pattern of this length, over and over.
    Periodic(usize),
    /// Runs of eight symbols, with this mean length.
    Runs(usize),
    /// Three common symbols, and any byte once in so many.
    Outliers(usize),
    /// Another kind after each stretch of this length.
    Drift(usize),
    /// Elements of this size with noise in the low bytes and a skewed top byte.
    Wide(usize),
    Numbers(Array),
}

use Kind::*;

pub const KINDS: [Kind; 27] = [
    Constant,
    Sparse(20_000),
    Sparse(300),
    Sparse(40),
    Uniform(2),
    Uniform(3),
    Uniform(17),
    Uniform(128),
    Uniform(200),
    Uniform(256),
    Geometric(2, 3),
    Geometric(2, 30),
    Geometric(16, 12),
    Geometric(40, 70),
    Geometric(256, 97),
    Bell(4),
    Bell(40),
    Markov(2, 5),
    Markov(20, 2),
    Markov(256, 1),
    Periodic(2),
    Periodic(1000),
    Runs(6),
    Runs(900),
    Outliers(1500),
    Drift(70_000),
    Wide(4),
];

impl Kind {
    pub fn generate(self, len: usize, seed: u64) -> Vec<u8> {
        let mut rng = Rng(seed);
        let rng = &mut rng;
        // An odd factor scatters the symbols over the bytes.
        let scatter = |symbol: usize| (symbol * 37 + 11) as u8;
        let mut out = Vec::with_capacity(len);
        match self {
            Constant => out.resize(len, seed as u8),
            Sparse(rarity) => out.extend((0..len).map(|_| match rng.below(rarity) {
                0 => 1 + rng.below(3) as u8,
                _ => 0,
            })),
            Uniform(symbols) => out.extend((0..len).map(|_| scatter(rng.below(symbols)))),
            Geometric(symbols, percent) => {
                let (mut weight, mut total, mut bounds) = (1u64 << 24, 0, Vec::new());
                for _ in 0..symbols {
                    total += weight as usize;
                    bounds.push(total);
                    weight = weight * percent / 100;
                }
                out.extend((0..len).map(|_| {
                    let drawn = rng.below(total);
                    scatter(bounds.partition_point(|&bound| bound <= drawn))
                }));
            }
            Bell(width) => out.extend((0..len).map(|_| {
                (128 - 2 * width + (0..4).map(|_| rng.below(width)).sum::<usize>()) as u8
            })),
            Markov(symbols, order) => {
                let mut past = 0;
                out.extend((0..len).map(|_| {
                    let choice = rng.next().trailing_zeros() / 3;
                    let symbol = Rng(past << 8 | u64::from(choice)).below(symbols);
                    past = (past << 8 | symbol as u64) % (1 << (8 * order));
                    scatter(symbol)
                }));
            }
            Periodic(period) => {
                let pattern = Uniform(50).generate(period, seed);
                out.extend(pattern.iter().cycle().take(len));
            }
            Runs(mean) => {
                while out.len() < len {
                    let end = len.min(out.len() + 1 + rng.below(2 * mean));
                    out.resize(end, scatter(rng.below(8)));
                }
            }
            Outliers(rarity) => out.extend((0..len).map(|_| match rng.below(rarity) {
                0 => rng.next() as u8,
                _ => b"aaaaabbc"[rng.below(8)],
            })),
            Drift(stretch) => {
                let kinds = [
                    Geometric(16, 40),
                    Bell(10),
                    Uniform(256),
                    Constant,
                    Markov(4, 1),
                ];
                for kind in kinds.iter().cycle().take(len.div_ceil(stretch)) {
                    out.extend(kind.generate(stretch.min(len - out.len()), rng.next()));
                }
            }
            Numbers(array) => out = array.generate(len, seed),
            Wide(size) => {
                let top = Geometric(12, 50).generate(len.div_ceil(size), seed);
                out.extend((0..len).map(|at| match size - at % size {
                    1 => top[at / size],
                    2 => rng.below(32) as u8,
                    3 => 0,
                    _ => rng.next() as u8,
                }));
            }
        }
        out
    }
}
