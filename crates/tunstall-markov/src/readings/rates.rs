//! What a log costs under a code, and under the codes that a device would otherwise use.

use alloc::{collections::BinaryHeap, vec, vec::Vec};
use core::cmp::Reverse;

use tunstall_core::{Code, Readings};

use crate::Error;

/// The bits a reading that one log takes, in several ways of coding the same residuals.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LogRates {
    /// Under the code, with its raw bits.
    pub code: f64,
    /// Under the Rice code that suits the log best.
    pub rice: f64,
    /// Under the log's own Huffman code, which has no escape and whose table is not counted.
    pub huffman: f64,
    /// The entropy of the residuals, each taken alone.
    pub entropy: f64,
}

impl LogRates {
    /// Measures a code from [`ReadingFit`](crate::ReadingFit) on a log.
    ///
    /// # Errors
    /// If the code is not for readings, the log is empty, or a reading is outside the width.
    pub fn of(code: &Code, log: &[i32]) -> Result<Self, Error> {
        let readings = code.readings().ok_or(Error::NotForReadings)?;
        if log.is_empty() {
            return Err(Error::NoData);
        }
        let residuals = readings.residuals(log)?;
        let counts = histogram(&residuals);
        let each = |bits: u64| bits as f64 / log.len() as f64;
        let rice = (0..=readings.width()).map(|low_bits| rice_bits(&counts, low_bits));
        Ok(Self {
            code: of_code(code, readings, &residuals)?,
            rice: each(rice.fold(u64::MAX, u64::min)),
            // A lone symbol still takes a bit.
            huffman: each(huffman_bits(&counts)).max(1.0),
            entropy: entropy(&counts),
        })
    }
}

/// The count of each residual, up to the largest.
pub(super) fn histogram(residuals: &[u16]) -> Vec<u64> {
    let mut counts = vec![
        0;
        residuals
            .iter()
            .max()
            .map_or(0, |&top| usize::from(top) + 1)
    ];
    for &residual in residuals {
        counts[usize::from(residual)] += 1;
    }
    counts
}

/// The bits a reading that the code takes. They are counted by parsing, since successive
/// differences of a noisy signal are not independent.
pub(super) fn of_code(code: &Code, cut: Readings, residuals: &[u16]) -> Result<f64, Error> {
    let symbols: Vec<u32> = residuals
        .iter()
        .map(|&residual| cut.symbol(residual))
        .collect();
    let mut bits: u64 = symbols
        .iter()
        .map(|&symbol| u64::from(cut.raw_bits(symbol)))
        .sum();
    let (nodes, mut tree, mut at) = (code.nodes()?, code.start_tree(), 0);
    while at < symbols.len() {
        let word = nodes.first_word(tree, &symbols[at..])?;
        (tree, at) = (word.next, at + word.symbols.len());
        bits += u64::from(code.codewords().ilog2());
    }
    Ok(bits as f64 / symbols.len() as f64)
}

/// The raw bits of a cut and the entropy of its symbols, for each reading.
pub(super) fn least_rate(cut: Readings, counts: &[u64]) -> f64 {
    let counts = symbol_counts(cut, counts);
    let raw_bits = |(count, symbol): (&u64, u32)| count * u64::from(cut.raw_bits(symbol));
    let raw: u64 = counts.iter().zip(0..).map(raw_bits).sum();
    entropy(&counts) + raw as f64 / counts.iter().sum::<u64>() as f64
}

/// The count of each symbol of a cut, from that of each residual.
pub(super) fn symbol_counts(cut: Readings, counts: &[u64]) -> Vec<u64> {
    let mut of_symbols = vec![0; cut.escape() as usize + 1];
    for (&count, residual) in counts.iter().zip(0..=u16::MAX) {
        of_symbols[cut.symbol(residual) as usize] += count;
    }
    of_symbols
}

fn entropy(counts: &[u64]) -> f64 {
    let total = counts.iter().sum::<u64>() as f64;
    let shares = counts
        .iter()
        .filter(|&&count| count > 0)
        .map(|&count| count as f64 / total);
    shares.fold(0.0, |sum, share| sum - share * libm::log2(share))
}

fn rice_bits(counts: &[u64], low_bits: u32) -> u64 {
    let length = |residual: u64| (residual >> low_bits) + 1 + u64::from(low_bits);
    counts
        .iter()
        .zip(0..)
        .map(|(count, residual)| count * length(residual))
        .sum()
}

/// Each merge adds a bit to every reading under it.
fn huffman_bits(counts: &[u64]) -> u64 {
    let occurring = counts.iter().copied().filter(|&count| count > 0);
    let (mut heap, mut bits): (BinaryHeap<_>, _) = (occurring.map(Reverse).collect(), 0);
    while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
        bits += first + second;
        heap.push(Reverse(first + second));
    }
    bits
}
