//! Foresees that a fitted source and its code will not fit in memory.
//!
//! The builders find that out too, but only after the fit, which takes tens of seconds for millions
//! of states. One pass over the data, watching a sample of its contexts, comes close enough.

use tunstall_core::Size;

/// Less than a state takes while it is fitted.
const BYTES_PER_STATE: f64 = 160.0;
/// What a fit holds at once for each branch: its count, its place in the model, its cost and its edge.
const BYTES_PER_BRANCH: f64 = 56.0;
/// What the builders ask for, for each internal node that they expect.
const BYTES_PER_NODE: f64 = 48.0;
/// The share of the estimate that is demanded, so that chance refuses nothing that would fit.
const MARGIN: f64 = 0.75;
const SAMPLES: usize = 1 << 14;
const SLOT_BITS: u32 = 16;

/// Returns why `data` cannot be fitted at `order` and given a code of `size`, if that is clear.
pub fn check(data: &[u8], order: usize, is_smoothed: bool, size: Size) -> Result<(), String> {
    let worst = Shape {
        states: 256f64.powi(order as i32).min(data.len() as f64),
        branches: 256f64.powi(order as i32 + 1).min(data.len() as f64),
        symbols: 2.0,
    };
    if order == 0 || data.len() <= order || is_available(worst.bytes(size)) {
        return Ok(());
    }
    let mut shape = Shape::sample(data, order);
    if is_smoothed {
        // Every state then has the whole alphabet, and the widest makes the fewest nodes.
        shape.symbols = 256.0;
    }
    let bytes = MARGIN * shape.bytes(size);
    if is_available(bytes) {
        return Ok(());
    }
    Err(format!(
        "order {order} gives about {:.0} states, whose code needs more than {:.0} MiB of memory, \
         which is not available; use a lower --order or a smaller size",
        (shape.states / 1000.0).ceil() * 1000.0,
        bytes / f64::from(1 << 20)
    ))
}

fn is_available(bytes: f64) -> bool {
    let mut room = Vec::<u8>::new();
    let granted = room.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(room);
    granted
}

struct Shape {
    states: f64,
    /// The pairs of a state and a symbol that follows it in the data.
    branches: f64,
    /// How many symbols can come next, on average over the data.
    symbols: f64,
}

/// A context that is watched.
#[derive(Clone, Copy, Default)]
struct Watched {
    hash: u64,
    /// How often it was drawn, and how often it occurs.
    draws: u32,
    count: u32,
    /// A bit for each byte that follows it.
    followers: [u64; 4],
}

impl Watched {
    fn width(&self) -> f64 {
        self.followers
            .map(u64::count_ones)
            .iter()
            .sum::<u32>()
            .into()
    }
}

impl Shape {
    /// Draws contexts at random positions. One that occurs `count` times stands for `1 / count` of a
    /// state at each of them, so the mean of that, times the positions, is the number of states.
    fn sample(data: &[u8], order: usize) -> Self {
        let watched = watch(data, order);
        let drawn = || watched.iter().filter(|context| context.draws > 0);
        let sum = |of: &dyn Fn(&Watched) -> f64| -> f64 {
            drawn().map(|it| f64::from(it.draws) * of(it)).sum()
        };
        let draws = sum(&|_| 1.0);
        // The total of `of` over all contexts, less four standard deviations: a few lucky draws of
        // rare contexts must not pass for millions of states.
        let least_total = |of: fn(&Watched) -> f64| {
            let share = |it: &Watched| of(it) / f64::from(it.count);
            let least = sum(&share) - 4.0 * sum(&|it| share(it).powi(2)).sqrt();
            (data.len() - order) as f64 * least.max(0.0) / draws
        };
        Self {
            states: least_total(|_| 1.0),
            branches: least_total(Watched::width),
            symbols: sum(&Watched::width) / draws,
        }
    }

    fn bytes(&self, size: Size) -> f64 {
        let splits = match size {
            // A total of leaves does not grow with the states, and a lone symbol adds no leaf.
            Size::Leaves(_) => 0.0,
            _ if self.symbols == 1.0 => 0.0,
            _ => (size.codewords().unwrap_or(0) as f64 / (self.symbols - 1.0).max(1.0)).floor(),
        };
        let by_states = self.states * BYTES_PER_STATE.max(BYTES_PER_NODE * (1.0 + splits));
        // Most of the fit's memory is freed before the nodes take theirs, so the two do not add.
        by_states.max(self.branches * BYTES_PER_BRANCH)
    }
}

/// Counts the sampled contexts and their followers. A draw whose slot is taken is dropped.
fn watch(data: &[u8], order: usize) -> Vec<Watched> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    let append = |hash: u64, byte: u8| hash.wrapping_add(byte.into()).wrapping_mul(BASE);
    let hash_at = |at: usize| data[at..at + order].iter().copied().fold(0, append);
    let slot = |hash: u64| (hash >> (u64::BITS - SLOT_BITS)) as usize;

    let mut watched = vec![Watched::default(); 1 << SLOT_BITS];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..SAMPLES {
        let hash = hash_at(rng.usize(..data.len() - order));
        let context = &mut watched[slot(hash)];
        if context.draws == 0 || context.hash == hash {
            (context.hash, context.draws) = (hash, context.draws + 1);
        }
    }
    let (mut hash, oldest_weight) = (hash_at(0), BASE.wrapping_pow(order as u32));
    for (&oldest, &next) in data.iter().zip(&data[order..]) {
        let context = &mut watched[slot(hash)];
        if context.hash == hash {
            context.count += 1;
            context.followers[usize::from(next / 64)] |= 1 << (next % 64);
        }
        let without_oldest = hash.wrapping_sub(oldest_weight.wrapping_mul(oldest.into()));
        hash = append(without_oldest, next);
    }
    watched
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::Shape;

    #[test]
    fn the_sample_comes_close_to_the_full_count_and_claims_no_more_states() {
        let mut rng = fastrand::Rng::with_seed(2);
        let noise: Vec<u8> = (0..30_000).map(|_| rng.u8(..)).collect();
        let skewed: Vec<u8> = (0..30_000)
            .map(|_| rng.u32(..).trailing_zeros() as u8)
            .collect();
        for (data, order) in [(&noise, 1), (&noise, 2), (&noise, 64), (&skewed, 5)] {
            let mut followers = HashMap::<_, HashSet<_>>::new();
            let grams = || data.windows(order + 1);
            for gram in grams() {
                followers
                    .entry(&gram[..order])
                    .or_default()
                    .insert(gram[order]);
            }
            let symbols: usize = grams().map(|gram| followers[&gram[..order]].len()).sum();
            let shape = Shape::sample(data, order);
            let states = shape.states / followers.len() as f64;
            let symbols = shape.symbols * grams().len() as f64 / symbols as f64;
            assert!((0.8..=1.0).contains(&states), "{order}: {states}");
            let branches =
                shape.branches / followers.values().map(HashSet::len).sum::<usize>() as f64;
            assert!((0.8..=1.0).contains(&branches), "{order}: {branches}");
            assert!((0.9..1.1).contains(&symbols), "{order}: {symbols}");
        }
    }
}
