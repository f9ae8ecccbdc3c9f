//! Logarithms that are the same on every platform, and what is worked out from them.

use tunstall_markov::bounded::{Node, log2};

/// One bit, in the units of [`log2`].
pub(super) const ONE_BIT: f64 = 65536.0;

/// A sample's entropy is too low by this many bits, 1 / (2 ln 2), for each distinct symbol in it.
pub(super) const BIAS_BITS: f64 = 0.72;

/// What a change of symbol takes as an exception: the corpus's mask takes 7, and sorted numbers 14.
pub(super) const CHANGE_BITS: f64 = 12.0;

/// The base-2 logarithm. Zero counts as one.
pub(super) fn bits(count: u64) -> f64 {
    f64::from(log2(count)) / ONE_BIT
}

/// The base-2 logarithm of a number from 2^-16 to 2^48.
pub(super) fn log(value: f64) -> f64 {
    bits((value * ONE_BIT) as u64) - 16.0
}

/// A number below `bound` that follows no pattern from one `seed` to the next.
#[inline]
pub(super) fn scatter(seed: usize, bound: usize) -> usize {
    let mixed = (seed as u32).wrapping_add(1).wrapping_mul(0x9e37_79b9);
    let fraction = (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 16;
    ((u64::from(fraction) * bound as u64) >> 16) as usize
}

/// `count * log2(count)`, in the units of [`log2`].
fn weighted_log(count: u32) -> i64 {
    i64::from(count) * i64::from(log2(count.into()))
}

/// The bits that symbols with these counts take under their own frequencies.
pub(super) fn total_entropy(counts: &[u32]) -> f64 {
    let mut parts = 0;
    for some in counts.chunks(64) {
        // Whether a count is zero is hard to predict, so those that matter are gathered first.
        let (mut gathered, mut len) = ([0; 64], 0);
        for &count in some {
            gathered[len % 64] = count;
            len += usize::from(count > 1);
        }
        parts += gathered[..len]
            .iter()
            .copied()
            .map(weighted_log)
            .sum::<i64>();
    }
    (weighted_log(counts.iter().sum()) - parts) as f64 / ONE_BIT
}

/// A node's probability, to four digits: the polynomial is a fit of 2^-x from 0 to 1.
pub(super) fn probability(node: &Node) -> f64 {
    let fraction = f64::from(node.cost & 0xffff) / ONE_BIT;
    let whole = f64::from_bits(1023u64.saturating_sub((node.cost >> 16).into()) << 52);
    whole * (1.0 - fraction * (0.6916 - fraction * (0.2311 - fraction * 0.0395)))
}

/// The mean of `value` over a tree's words.
pub(super) fn mean_over_words(nodes: &[Node], value: impl Fn(&Node) -> f64) -> f64 {
    // Whether a node is a leaf is hard to predict, so it is a factor and not a branch.
    let term = |node: &Node| f64::from(u8::from(node.is_leaf)) * probability(node) * value(node);
    nodes.iter().map(term).sum()
}

/// The bits that symbols would take under their source, given rows of `width` counts for their
/// contexts, and how many pairs of a context and a symbol occur.
pub(super) fn unbiased_bits(counts: &[u32], width: usize) -> (f64, usize) {
    let pairs = counts.iter().filter(|&&count| count > 0).count();
    // A pair that occurs stands for about one more that does not.
    (
        counts.chunks(width).map(total_entropy).sum::<f64>() + 2.0 * BIAS_BITS * pairs as f64,
        pairs,
    )
}
