//! Inputs made from recipes, for the search that hunts for broken promises and slow plans.
//!
//! A recipe is a list of numbers from 0 to 1. They pick the kinds of data, their parameters, and how
//! they are mixed. A small change of one number makes a small change of the input, so a search can
//! climb. `cargo xtask bench hunt` does that, and the tests run a few fixed recipes.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use tunstall_codec::{ElementType, Options};

/// The shortest input that has the promises.
const LEAST_LEN: f64 = (1 << 20) as f64;
/// The numbers that pick the length, the item and the mixture, and then those of each ingredient.
const OVERALL: usize = 8;
const OF_INGREDIENT: usize = 10;
const INGREDIENTS: usize = 3;
pub const NUMBERS: usize = OVERALL + INGREDIENTS * OF_INGREDIENT;

#[derive(Clone)]
pub struct Recipe {
    pub numbers: [f64; NUMBERS],
    /// For the random symbols themselves.
    pub seed: u64,
}

/// What an array's items are, as a caller would state it.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Byte,
    Number(ElementType),
    Record(usize),
}

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
    pub item: Item,
    /// Whether the encoder is told of the item.
    pub is_stated: bool,
    /// An element size to time it with, which need not suit it.
    pub any_size: usize,
}

impl Item {
    pub fn size(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Number(number) => number.size(),
            Self::Record(size) => size,
        }
    }
}

impl Input {
    /// Options with no flags, but with the type of the items if that is stated.
    pub fn options(&self) -> Options {
        match self.item {
            Item::Number(number) if self.is_stated => Options::new().element_type(number),
            Item::Record(size) if self.is_stated => Options::new().row_length(size),
            _ => Options::new(),
        }
    }

    /// The same with an element size, which takes the place of a record's stated size.
    pub fn with_size(&self, size: usize) -> Options {
        match self.item {
            Item::Record(_) => Options::new().element_size(size),
            _ => self.options().element_size(size),
        }
    }
}

/// Some of a recipe's numbers, to be used in turn.
struct Dials<'a>(std::slice::Iter<'a, f64>);

impl Dials<'_> {
    fn unit(&mut self) -> f64 {
        self.0
            .next()
            .expect("a recipe has enough numbers")
            .clamp(0.0, 0.999_999)
    }

    fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    /// Every order of magnitude takes as much of the dial as any other.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.unit())
    }
}

type Random = Xoshiro256PlusPlus;

impl Recipe {
    pub fn from_seed(seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        Self {
            numbers: std::array::from_fn(|_| random.random()),
            seed,
        }
    }

    /// The input, of 1 MiB up to `longest` bytes.
    pub fn input(&self, longest: usize) -> Input {
        use ElementType::*;
        let (overall, ingredients) = self.numbers.split_at(OVERALL);
        let (dials, random) = (
            &mut Dials(overall.iter()),
            &mut Random::seed_from_u64(self.seed),
        );
        let len = (LEAST_LEN * (longest as f64 / LEAST_LEN).powf(dials.unit().powi(4))) as usize;
        let item = match (dials.below(4), dials.below(63)) {
            (0 | 1, _) => Item::Byte,
            (2, which) => Item::Number([I16, I32, I64, Bf16, F32, F64, U16][which / 9]),
            (_, size) => Item::Record(2 + size),
        };
        let (is_stated, any_size) = (dials.below(3) > 0, 2 + dials.below(63));
        let (mixture, stretch) = (dials.below(6), dials.between(300.0, 600_000.0) as usize);
        let is_aligned = dials.below(4) > 0;
        let stretch = match mixture {
            0 | 1 => len,
            2 => 128 << 10,
            _ if is_aligned => stretch.next_multiple_of(item.size()),
            _ => stretch,
        };
        // The last two mixtures take turns among the ingredients. The others draw the first afresh.
        let kinds = if mixture >= 4 { mixture - 2 } else { 1 };
        let (mut bytes, mut names) = (Vec::with_capacity(len), Vec::new());
        for numbers in ingredients.chunks(OF_INGREDIENT).take(kinds).cycle() {
            let wanted = stretch.min(len - bytes.len());
            let (name, part) = ingredient(&mut Dials(numbers.iter()), random, item, wanted);
            names.extend((names.len() < kinds).then_some(name));
            bytes.extend(&part[..wanted]);
            if bytes.len() == len {
                break;
            }
        }
        let stated = if is_stated { "stated" } else { "unstated" };
        let name = format!(
            "{len} bytes of {stated} {item:?}, anew every {stretch}: {}",
            names.join("; then ")
        );
        Input {
            name,
            bytes,
            item,
            is_stated,
            any_size,
        }
    }
}

/// At least `len` bytes of one kind of items, and a description of them.
fn ingredient(dials: &mut Dials, random: &mut Random, item: Item, len: usize) -> (String, Vec<u8>) {
    let count = len.div_ceil(item.size());
    let (has_zeros, zeros, zero_run) = (
        dials.below(3) == 2,
        dials.unit(),
        dials.between(1.0, 5000.0),
    );
    let (mut name, mut bytes) = match item {
        Item::Byte => symbols(dials, random, 1, count),
        Item::Record(size) => symbols(dials, random, size, count),
        Item::Number(number) => numbers(dials, random, number, count),
    };
    if has_zeros {
        name += &format!(", {zeros:.3} zeroed in runs of {}", zero_run as usize);
        let runs = bytes.chunks_mut(item.size() * zero_run as usize);
        runs.filter(|_| random.random_bool(zeros))
            .for_each(|run| run.fill(0));
    }
    (name, bytes)
}

/// So many records of `size` fields, each a symbol from a head of likely ones and a flat tail.
fn symbols(dials: &mut Dials, random: &mut Random, size: usize, count: usize) -> (String, Vec<u8>) {
    let (head, steepness) = (dials.between(1.0, 256.9) as usize, dials.between(0.02, 6.0));
    let tail = (dials.between(0.0001, 1.0) - 0.001).max(0.0);
    let (order, memory, spread) = (dials.below(8), dials.between(0.002, 1.0), dials.unit());
    let is_scattered = dials.below(3) > 0;
    let weight = |rank: usize| (rank as f64).powf(-steepness);
    let total: f64 = (1..=head).map(weight).sum();
    // A table of ranks, in which a uniform draw finds each as often as it should.
    let mut ranks = Vec::new();
    for rank in 1..=head {
        let entries = (weight(rank) / total * len_of_table(count)).ceil() as usize;
        ranks.resize(ranks.len() + entries, (rank - 1) as u8);
    }
    // Fields take turns among this many alphabets.
    let alphabet = |number: usize| {
        let mut bytes: Vec<u8> = (0..=255u8)
            .map(|byte| byte.wrapping_add(7 * number as u8 % 32))
            .collect();
        if is_scattered {
            bytes.shuffle(random);
        }
        bytes
    };
    let alphabets: Vec<_> = (0..1 + ((size - 1) as f64 * spread * spread) as usize)
        .map(alphabet)
        .collect();
    let (mut bytes, mut last) = (Vec::with_capacity(count * size), vec![0u8; size]);
    let period = size * (2.0 / (memory * memory)) as usize;
    for at in 0..count * size {
        let drawn = match random.random_bool(tail) {
            true => random.random(),
            false => ranks[random.random_range(0..ranks.len())],
        };
        let rank = &mut last[at % size];
        match order {
            5 if !random.random_bool(memory) => {}
            6 => *rank = rank.wrapping_add(drawn),
            7 if at >= period => {
                bytes.push(bytes[at - period]);
                continue;
            }
            _ => *rank = drawn,
        }
        bytes.push(alphabets[at % size % alphabets.len()][usize::from(*rank)]);
    }
    let order = match order {
        5 => format!("changing with chance {memory:.3}"),
        6 => "added up".into(),
        7 => format!("repeating every {period}"),
        _ => "independent".into(),
    };
    let scattered = if is_scattered { "scattered " } else { "" };
    let name = format!(
        "{head} {scattered}symbols of Zipf {steepness:.2} with a tail of {tail:.4}, {order}, in {} alphabets",
        alphabets.len()
    );
    (name, bytes)
}

fn len_of_table(draws: usize) -> f64 {
    draws.clamp(1024, 1 << 15) as f64
}

/// So many numbers that lie around a level or wander, and may be rounded.
fn numbers(
    dials: &mut Dials,
    random: &mut Random,
    number: ElementType,
    count: usize,
) -> (String, Vec<u8>) {
    let (noise, level) = (dials.between(0.3, 1e5), dials.between(1.0, 1e6) - 1.0);
    let (pull, step) = (
        [1.0, 1.0, 0.1, 0.001][dials.below(4)],
        [0.0, 0.0, 1.0, 10.0, 977.0][dials.below(5)],
    );
    let (outliers, scale) = (
        (dials.between(0.0001, 0.1) - 0.002).max(0.0),
        [1.0, 100.0, 3e4][dials.below(3)],
    );
    let (mut bytes, mut offset) = (Vec::with_capacity(count * number.size()), 0.0);
    for _ in 0..count {
        let bell: f64 = (0..3).map(|_| random.random_range(-1.0..1.0)).sum();
        offset = (1.0 - pull) * offset + noise * bell;
        let mut value = level
            + offset
                * if random.random_bool(outliers) {
                    1000.0
                } else {
                    1.0
                };
        if step > 0.0 {
            value = (value / step).round() * step;
        }
        let single = ((value / scale) as f32).to_le_bytes();
        match number {
            ElementType::Bf16 => bytes.extend(&single[2..]),
            ElementType::F32 => bytes.extend(single),
            ElementType::F64 => bytes.extend((value / scale).to_le_bytes()),
            _ => bytes.extend(&(value as i64).to_le_bytes()[..number.size()]),
        }
    }
    let name = format!(
        "noise {noise:.1} at {level:.0}, pull {pull}, step {step}, outliers {outliers:.4}, over {scale}"
    );
    (name, bytes)
}
