//! A quick look at what contexts could gain, since learning them takes twenty times as long as coding.

use crate::plan::construction::alphabet::Alphabet;
use crate::plan::construction::evidence::Evidence;
use crate::plan::entropy::{log, unbiased_bits};

/// One symbol in so many is looked at, within bounds. That takes a tenth of the time of coding them.
const SYMBOLS_FOR_A_LOOK: usize = 16;
const LEAST_SYMBOLS: usize = 32_768;
const MOST_SYMBOLS: usize = 131_072;
/// The last ranks make a context of this many bits, and the last four one of so many for repeats.
const CONTEXT_BITS: u32 = 8;
const REPEAT_BITS: u32 = 14;
/// Learnt contexts gain at most this many times what the fixed ones do, on the corpus.
const LUCKIEST: f64 = 1.35;
/// And they are never hoped to leave less than this share of the entropy, as a short period does.
pub(super) const LEAST_LEFT: f64 = 0.1;

/// The least share of their order-0 entropy that contexts are hoped to leave of these planes.
pub(super) fn hoped_share(evidence: &Evidence, alphabet: &Alphabet) -> f64 {
    let wanted = (evidence.len / SYMBOLS_FOR_A_LOOK).clamp(LEAST_SYMBOLS, MOST_SYMBOLS);
    let (ranks, width) = (evidence.stretches(alphabet, wanted, false), alphabet.len());
    let rank_bits = width.next_power_of_two().ilog2();
    let (mut counts, mut plain) = (vec![0; width << CONTEXT_BITS], vec![0; width]);
    // What followed the same four ranks last time, and how often that came again.
    let (mut followers, mut repeats) = (vec![u16::MAX; 1 << REPEAT_BITS], 0u32);
    let (mut context, mut last_four) = (0, 0u32);
    for &rank in &ranks {
        counts[context * width + usize::from(rank)] += 1;
        context = (context << rank_bits | usize::from(rank)) % (1 << CONTEXT_BITS);
        let follower =
            &mut followers[(last_four.wrapping_mul(0x9e37_79b9) >> (32 - REPEAT_BITS)) as usize];
        repeats += u32::from(std::mem::replace(follower, rank.into()) == rank.into());
        last_four = last_four << 8 | u32::from(rank);
    }
    for row in counts.chunks(width) {
        plain
            .iter_mut()
            .zip(row)
            .for_each(|(sum, count)| *sum += count);
    }
    let without = unbiased_bits(&plain, width).0;
    let gain = 1.0 - unbiased_bits(&counts, width).0 / without;
    // The share of a right guess's bits that the guesses save, against guessing by chance.
    let by_chance: f64 = alphabet.shares().iter().map(|share| share * share).sum();
    let guessed = f64::from(repeats) / ranks.len() as f64;
    let from_repeats = 1.0 - log(guessed.max(by_chance)) / log(by_chance).min(-0.001);
    (1.0 - LUCKIEST * gain.max(from_repeats * from_repeats)).max(LEAST_LEFT)
}
