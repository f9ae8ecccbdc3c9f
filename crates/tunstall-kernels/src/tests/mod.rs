//! Every instruction set against the plain loops, and those against what they stand for.

mod chained;
mod elements;
mod fenced;
mod handover;
mod selection;
mod symbols;
mod wide;

use crate::Loops;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use std::ops::Range;
use tunstall_format::model::{Model, Trees};

/// Bytes around an output, which no loop may change.
const GUARD: [u8; 300] = [0xa5; 300];

fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// All that run here, or only the one that `TUNSTALL_KERNEL` names, which spares a slow emulator.
fn kernels() -> Vec<Loops> {
    let name = std::env::var("TUNSTALL_KERNEL").unwrap_or_default();
    let mut kernels = Loops::available().to_vec();
    kernels.retain(|kernel| name.is_empty() || kernel.name() == name);
    assert!(!kernels.is_empty(), "{name} does not run here");
    kernels
}

fn noise(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.random()).collect()
}

/// Geometric symbols from 250 on, `spread` apart, that repeat the last one with probability `sticky`.
fn source(
    random: &mut Random,
    len: usize,
    (ratio, symbols, spread, sticky): (f64, u32, u32, f64),
) -> Vec<u8> {
    let mut last = 0;
    let mut next = || {
        if !random.random_bool(sticky) {
            let rank = (random.random::<f64>().ln() / ratio.ln()) as u32 % symbols;
            last = (rank * spread + 250) as u8;
        }
        last
    };
    (0..len).map(|_| next()).collect()
}

/// A model without a map.
fn model(raw_bits: u8, alphabet: impl IntoIterator<Item = u8>, trees: Trees) -> Model {
    Model {
        raw_bits,
        alphabet: alphabet.into_iter().collect(),
        is_mapped: false,
        trees,
    }
}

/// `len` symbols cut into `count` lanes.
fn lanes(len: usize, count: usize) -> Vec<Range<usize>> {
    let share = len.div_ceil(count);
    let starts = (0..len).step_by(share);
    starts.map(|start| start..len.min(start + share)).collect()
}
