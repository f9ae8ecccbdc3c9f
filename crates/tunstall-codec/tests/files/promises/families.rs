//! Families of inputs that planners get wrong, each with parameters drawn from a seed.

use super::super::data::Rng;
use super::limits::PIECE;

/// An input, what it is, and the element size to compress it with.
pub struct Case {
    pub name: String,
    pub bytes: Vec<u8>,
    pub element_size: usize,
}

pub type Family = fn(&mut Rng, usize) -> Case;

pub const FAMILIES: [Family; 10] = [
    sparse_noise,
    padded_rows,
    coin,
    scattered,
    skewed,
    drift,
    sorted_integers,
    mask,
    periodic,
    walk,
];

impl Rng {
    fn unit(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Every order of magnitude is as likely as any other.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.unit())
    }

    /// So many different bytes, in a row or scattered.
    fn alphabet(&mut self, len: usize) -> Vec<u8> {
        let mut bytes: Vec<u8> = (0..=255).collect();
        if self.below(3) > 0 {
            (1..256).for_each(|at| bytes.swap(at, self.below(at + 1)));
        }
        bytes.truncate(len);
        bytes
    }

    /// From 2 to 256, with the ends likelier than their neighbours.
    fn alphabet_len(&mut self) -> usize {
        (self.between(2.0, 400.0) as usize).min(256)
    }
}

fn case(name: String, bytes: Vec<u8>) -> Case {
    Case {
        name,
        bytes,
        element_size: 1,
    }
}

/// The first of `alphabet`, with any of the others at this density.
pub fn noise(rng: &mut Rng, len: usize, density: f64, alphabet: &[u8]) -> Vec<u8> {
    let mut next = || match rng.unit() < density {
        true => alphabet[1 + rng.below(alphabet.len() - 1)],
        false => alphabet[0],
    };
    (0..len).map(|_| next()).collect()
}

/// Rows that start with `filled` random bytes below `symbols`, and go on with zeros.
pub fn rows(rng: &mut Rng, len: usize, period: usize, filled: usize, symbols: usize) -> Vec<u8> {
    let byte = |at| {
        if at % period < filled {
            rng.below(symbols) as u8
        } else {
            0
        }
    };
    (0..len).map(byte).collect()
}

pub fn uniform(rng: &mut Rng, len: usize, alphabet: &[u8]) -> Vec<u8> {
    (0..len)
        .map(|_| alphabet[rng.below(alphabet.len())])
        .collect()
}

pub fn sorted(rng: &mut Rng, count: usize, bound: usize, width: usize) -> Vec<u8> {
    let mut values: Vec<usize> = (0..count).map(|_| rng.below(bound)).collect();
    values.sort_unstable();
    let bytes = |value: usize| (value as u64).to_le_bytes().into_iter().take(width);
    values.into_iter().flat_map(bytes).collect()
}

/// An image of discs with radii up to `radius`, each labelled from 1 to `labels`.
pub fn discs(
    rng: &mut Rng,
    (width, height): (usize, usize),
    count: usize,
    radius: usize,
    labels: usize,
) -> Vec<u8> {
    let mut image = vec![0; width * height];
    for _ in 0..count {
        let (x, y, radius) = (rng.below(width), rng.below(height), 1 + rng.below(radius));
        let label = 1 + rng.below(labels) as u8;
        for row in y.saturating_sub(radius)..height.min(y + radius) {
            let half = (radius * radius - row.abs_diff(y).pow(2)).isqrt();
            image[row * width..][x.saturating_sub(half)..width.min(x + half)].fill(label);
        }
    }
    image
}

fn sparse_noise(rng: &mut Rng, len: usize) -> Case {
    let (density, symbols) = (rng.between(0.0002, 0.9), rng.alphabet_len());
    let alphabet = rng.alphabet(symbols);
    let name = format!("noise of {} symbols at {density:.4}", symbols - 1);
    case(name, noise(rng, len, density, &alphabet))
}

fn padded_rows(rng: &mut Rng, len: usize) -> Case {
    let period = match rng.below(2) {
        0 => 2 << rng.below(17),
        _ => rng.between(2.0, 200_000.0) as usize,
    };
    let filled = (period as f64 * rng.between(0.01, 1.0)).ceil() as usize;
    let symbols = rng.alphabet_len();
    let name = format!("rows of {period} with {filled} below {symbols}");
    case(name, rows(rng, len, period, filled, symbols))
}

fn coin(rng: &mut Rng, len: usize) -> Case {
    let (chance, alphabet) = (rng.between(0.005, 0.5), rng.alphabet(2));
    case(
        format!("coin of {chance:.4}"),
        noise(rng, len, chance, &alphabet),
    )
}

fn scattered(rng: &mut Rng, len: usize) -> Case {
    let symbols = 2 + (rng.below(255) >> rng.below(4));
    let alphabet = rng.alphabet(symbols);
    case(
        format!("{symbols} equally likely symbols"),
        uniform(rng, len, &alphabet),
    )
}

fn skewed(rng: &mut Rng, len: usize) -> Case {
    let (symbols, steepness) = (rng.alphabet_len(), rng.between(0.05, 4.0));
    let (alphabet, is_zipf) = (rng.alphabet(symbols), rng.below(2) == 0);
    let mut total = 0.0;
    let bounds: Vec<f64> = (1..=symbols)
        .map(|rank| {
            total += match is_zipf {
                true => (rank as f64).powf(-steepness),
                false => (-steepness * rank as f64).exp(),
            };
            total
        })
        .collect();
    let mut next = || {
        let drawn = rng.unit() * total;
        alphabet[bounds.partition_point(|&bound| bound < drawn)]
    };
    let law = if is_zipf { "Zipf" } else { "geometric" };
    case(
        format!("{law} {steepness:.2} on {symbols} symbols"),
        (0..len).map(|_| next()).collect(),
    )
}

/// One family or several, with other parameters for each stretch.
fn drift(rng: &mut Rng, len: usize) -> Case {
    let stretch = match rng.below(2) {
        0 => PIECE,
        _ => rng.between(20_000.0, 600_000.0) as usize,
    };
    let steady: [Family; 6] = [sparse_noise, padded_rows, coin, scattered, skewed, mask];
    let only = rng.below(steady.len() + 2);
    let (mut bytes, mut first) = (Vec::new(), None);
    while bytes.len() < len {
        let family = steady
            .get(only)
            .unwrap_or_else(|| &steady[rng.below(steady.len())]);
        let part = family(rng, stretch.min(len - bytes.len()));
        first.get_or_insert(part.name);
        bytes.extend(part.bytes);
    }
    case(
        format!("drift every {stretch}, from {}", first.unwrap()),
        bytes,
    )
}

fn sorted_integers(rng: &mut Rng, len: usize) -> Case {
    let width = 1 << rng.below(4);
    let bound = rng.between(4.0, 256f64.powi(width.min(4) as i32)) as usize;
    let element_size = [1, width][rng.below(2)];
    Case {
        name: format!("sorted {width}-byte integers below {bound}, as elements of {element_size}"),
        bytes: sorted(rng, len.div_ceil(width), bound, width),
        element_size,
    }
}

fn mask(rng: &mut Rng, len: usize) -> Case {
    let (width, radius) = (
        rng.between(100.0, 4000.0) as usize,
        rng.between(2.0, 300.0) as usize,
    );
    let count = 1 + (rng.between(0.005, 1.5) * len as f64) as usize / (radius * radius);
    let labels = [1, rng.alphabet_len() - 1][rng.below(2)];
    let mut bytes = discs(rng, (width, len.div_ceil(width)), count, radius, labels);
    bytes.truncate(len);
    case(
        format!("{count} discs up to {radius} with {labels} labels, {width} wide"),
        bytes,
    )
}

fn periodic(rng: &mut Rng, len: usize) -> Case {
    let period = rng.between(2.0, 20_000.0) as usize;
    let pattern = [sparse_noise, scattered, skewed][rng.below(3)](rng, period);
    let bytes = pattern.bytes.into_iter().cycle().take(len).collect();
    case(format!("period {period} of {}", pattern.name), bytes)
}

/// A random walk that wraps around, and often stands still.
fn walk(rng: &mut Rng, len: usize) -> Case {
    let (symbols, moving, reach) = (
        rng.alphabet_len(),
        rng.between(0.005, 2.0),
        1 + rng.below(4),
    );
    let mut at = 0;
    let mut next = || {
        if rng.unit() < moving {
            at = (at + 4 * symbols + rng.below(2 * reach + 1) - reach) % symbols;
        }
        at as u8
    };
    let name = format!("walk on {symbols} symbols, by up to {reach} with chance {moving:.3}");
    case(name, (0..len).map(|_| next()).collect())
}
