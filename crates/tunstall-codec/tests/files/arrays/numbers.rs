//! Generated arrays. As in `data`, what a generator gives never changes.

use super::super::data::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Array {
    /// Floats of this width with 8 bits of exponent, in a bell around zero.
    Weights(usize),
    /// Signed noise of a few bits, in two bytes.
    Residuals,
    /// A random walk in each channel: the width, the channels, and whether it is big-endian.
    Walk(usize, usize, bool),
    /// A walk of the slope, in three bytes.
    Sound,
    /// Hills in rows of this many numbers: the row, the width and the channels.
    Hills(usize, usize, usize),
    /// Rows of this length whose columns are unrelated, and each nearly constant.
    Sensors(usize),
    /// Noisy rows of this length that are smooth both ways, but far smoother downward.
    Stripes(usize),
    /// Random picks among so many scattered numbers of 8 bytes.
    Categories(usize),
    /// Nanoseconds that rise by a few whole seconds.
    Times,
    /// Doubles with two decimal places, which wander far and are sometimes missing.
    Prices,
    /// Sound of 16 bits as singles, from -1 to 1.
    Samples,
    /// Records of this size, whose fields differ in their spread.
    Records(usize),
    /// The start of [`base`] after a step of training, as numbers of this width. Those with the
    /// exponent 121 or more move once in so many, and smaller ones more often and further.
    Step(usize, usize),
    /// The start of [`base`] as numbers of this width, with noise in their lowest bits.
    Jitter(usize),
    /// Such numbers of this size, of which one in so many is kept and the rest are zeros.
    Pruned(&'static Array, usize, usize),
    /// Weights of this width times a mask, which leaves zeros of either sign.
    SignedZeros(usize),
    /// Floats of this width that are a walk of integers times 0.01.
    Products(usize),
}

/// What the files that need a base are stored against.
pub fn base() -> Vec<u8> {
    Weights(2).generate(200_000, 77)
}

fn numbers_of(bytes: &[u8], width: usize) -> Vec<i64> {
    let number = |it: &[u8]| {
        it.iter()
            .rfold(0, |high, &byte| high << 8 | i64::from(byte))
    };
    bytes.chunks_exact(width).map(number).collect()
}

use Array::*;

fn bell(rng: &mut Rng, reach: usize) -> i64 {
    (0..4).map(|_| rng.below(reach) as i64).sum::<i64>() - 2 * (reach as i64 - 1)
}

/// A walk that is pulled back to zero.
fn wander(rng: &mut Rng, len: usize, reach: usize) -> Vec<i64> {
    let step = |at: &mut i64, _| {
        *at += bell(rng, reach) - *at / 2048;
        Some(*at)
    };
    (0..len).scan(0, step).collect()
}

impl Array {
    pub fn generate(self, len: usize, seed: u64) -> Vec<u8> {
        let rng = &mut Rng(seed);
        let (width, values): (usize, Vec<i64>) = match self {
            Weights(width) => {
                let weight = |_| {
                    (bell(rng, 1 << 24) as f32 / (1 << 28) as f32).to_bits() >> (32 - 8 * width)
                };
                (
                    width,
                    (0..=len / width).map(weight).map(i64::from).collect(),
                )
            }
            Residuals => (2, (0..=len / 2).map(|_| bell(rng, 9)).collect()),
            Walk(width, channels, _) => {
                let count = len / width / channels + 1;
                let walk = |it| {
                    (
                        wander(rng, count, 3 * width * width),
                        (it as i64 * 91) << (8 * width - 8),
                    )
                };
                let walks: Vec<_> = (0..channels).map(walk).collect();
                let element = |at| walks.iter().map(move |(walk, base)| base + walk[at]);
                (width, (0..count).flat_map(element).collect())
            }
            Sound => {
                let step = |at: &mut i64, slope| {
                    *at += slope;
                    Some(*at)
                };
                (
                    3,
                    wander(rng, len / 3 + 1, 12)
                        .into_iter()
                        .scan(0, step)
                        .collect(),
                )
            }
            Hills(row, width, channels) => {
                let (stride, count) = (row * channels, len / width + 1);
                let across: Vec<_> = (0..channels).map(|_| wander(rng, row, 5)).collect();
                let down = wander(rng, count / stride + 1, 2);
                let height = |at: usize| {
                    across[at % channels][at / channels % row]
                        + down[at / stride]
                        + i64::from(rng.below(9) == 0)
                };
                (width, (0..count).map(height).collect())
            }
            Sensors(row) => {
                let levels: Vec<_> = (0..row).map(|_| rng.below(1 << 16) as i64).collect();
                (
                    2,
                    (0..=len / 2)
                        .map(|at| levels[at % row] + bell(rng, 3))
                        .collect(),
                )
            }
            Stripes(row) => {
                let mut levels = wander(rng, row, 12);
                let level = |at: usize| {
                    levels[at % row] += bell(rng, 2) / 2;
                    levels[at % row]
                };
                (2, (0..=len / 2).map(level).collect())
            }
            Categories(count) => {
                let values: Vec<_> = (0..count).map(|_| (rng.next() >> 20) as i64).collect();
                (8, (0..=len / 8).map(|_| values[rng.below(count)]).collect())
            }
            Times => {
                let step = |at: &mut i64, _| {
                    *at += rng.below(7) as i64;
                    Some(*at * 1_000_000_000)
                };
                (8, (0..=len / 8).scan(1_700_000_000, step).collect())
            }
            Prices => {
                let cents = wander(rng, len / 8 + 1, 4000).into_iter();
                let price = |cents| {
                    if rng.below(999) == 0 {
                        f64::NAN
                    } else {
                        cents as f64 / 100.0
                    }
                };
                (8, cents.map(price).map(|it| it.to_bits() as i64).collect())
            }
            Samples => {
                let bits = |level: i64| (level as f32 / 32_768.0).to_bits().into();
                (
                    4,
                    wander(rng, len / 4 + 1, 40).into_iter().map(bits).collect(),
                )
            }
            Step(width, rarity) => {
                let step = |old: i64| {
                    let below = (121 - (old >> (8 * width).saturating_sub(9) & 255)).clamp(0, 6);
                    let moves = rng.below(rarity) < 1 << (2 * below);
                    old + i64::from(moves) * bell(rng, 1 + (1 << below))
                };
                (
                    width,
                    numbers_of(&base(), width).into_iter().map(step).collect(),
                )
            }
            Jitter(width) => {
                let numbers = numbers_of(&base(), width).into_iter();
                (width, numbers.map(|old| old + bell(rng, 6)).collect())
            }
            Pruned(array, size, rarity) => {
                let numbers = numbers_of(&array.generate(len + size, seed + 1), size).into_iter();
                (
                    size,
                    numbers
                        .map(|it| it * i64::from(rng.below(rarity) == 0))
                        .collect(),
                )
            }
            SignedZeros(width) => {
                let numbers = numbers_of(&Weights(width).generate(len + width, seed + 1), width);
                let mask = |it: i64| {
                    it & if rng.below(3) == 0 {
                        -1
                    } else {
                        1 << (8 * width - 1)
                    }
                };
                (width, numbers.into_iter().map(mask).collect())
            }
            Products(width) => {
                let bits = |it: i64| match width {
                    4 => (it as f32 * 0.01).to_bits().into(),
                    _ => (it as f64 * 0.01).to_bits() as i64,
                };
                (
                    width,
                    wander(rng, len / width + 1, 90)
                        .into_iter()
                        .map(bits)
                        .collect(),
                )
            }
            Records(size) => {
                let field = |at: usize| (at % size * 29 + rng.below(1 + at % size * 7 % 13)) as i64;
                (1, (0..len).map(field).collect())
            }
        };
        let bytes = |value: i64| match self {
            Walk(.., true) => value.to_be_bytes()[8 - width..].to_vec(),
            _ => value.to_le_bytes()[..width].to_vec(),
        };
        values.into_iter().flat_map(bytes).take(len).collect()
    }
}
