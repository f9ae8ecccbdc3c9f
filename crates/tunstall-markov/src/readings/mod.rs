//! Codes for a sensor, from a log of its readings.
//!
//! A *cut* is one choice of the raw bits and the escape: see [`Readings::cut`].

mod rates;

pub use rates::LogRates;

use alloc::vec::Vec;

use tunstall_core::{Code, CodeKind, Readings, Size, Source};

use crate::{Error, MarkovSource, build};

const MAX_BITS: u32 = 20;
/// The escapes that are tried. Past these, another raw bit does as well with a smaller table.
const ESCAPES: [u32; 15] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 48];
/// Cuts are compared with codewords of at most this many bits, which keeps the search short.
const TRIAL_BITS: u32 = 10;
/// They are compared on this many stretches of the log, of this many readings each.
const TRIAL_STRETCHES: usize = 32;
const STRETCH: usize = 1 << 10;
/// A cut must save this share of the bits to replace one with more raw bits or fewer symbols.
const LEAST_SAVING: f64 = 1e-3;
/// A device holds a word's raw bits until the word ends. This bounds them, for each bit of a codeword.
const MOST_HELD_BITS: u32 = 24;
/// What is added to each symbol's count, so that those the log lacks can be coded.
const SMOOTHING: f64 = 0.5;

/// Makes a code for a sensor's [readings](Readings) from a log of them.
///
/// It chooses the raw bits and the escape that code the log in the fewest bits. Every reading of
/// the width can then be coded, whether the log holds it or not.
///
/// ```
/// use tunstall_markov::{CodeKind, LogRates, ReadingFit};
///
/// let log: Vec<i32> = (0..5000).map(|time| 2000 + time / 40 % 3).collect();
/// let code = ReadingFit::width(12).differences(true).build(&log, CodeKind::Shifted, 8)?;
/// let rates = LogRates::of(&code, &log)?;
/// assert!(rates.code < 0.5 && rates.huffman > 1.0);
/// # Ok::<(), tunstall_markov::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct ReadingFit {
    width: u32,
    signed: Option<bool>,
    differences: bool,
}

impl ReadingFit {
    /// A fit to readings of `width` bits, from 1 to 16.
    pub fn width(width: u32) -> Self {
        Self {
            width,
            signed: None,
            differences: false,
        }
    }

    /// Says whether readings can be negative. By default they can if the log's are.
    pub fn signed(self, signed: bool) -> Self {
        let signed = Some(signed);
        Self { signed, ..self }
    }

    /// Codes each reading's difference from the one before, and not from the log's median.
    pub fn differences(self, differences: bool) -> Self {
        Self {
            differences,
            ..self
        }
    }

    /// The code of this kind, with codewords of `bits` bits.
    ///
    /// # Errors
    /// If the log is empty, a reading is outside the width, or `bits` is not from 1 to 20.
    pub fn build(self, log: &[i32], kind: CodeKind, bits: u32) -> Result<Code, Error> {
        if !(1..=MAX_BITS).contains(&bits) {
            return Err(Error::BadReadingBits { bits });
        }
        let uncut = self.uncut(log)?;
        let residuals = uncut.residuals(log)?;
        let counts = rates::histogram(&residuals);
        let spacing = (residuals.len() / TRIAL_STRETCHES).max(STRETCH);
        let stretches = residuals
            .chunks(spacing)
            .flat_map(|part| part.iter().take(STRETCH));
        let sample: Vec<u16> = stretches.copied().collect();
        let sample_counts = rates::histogram(&sample);

        let trial_bits = bits.min(TRIAL_BITS);
        let mut best = (f64::INFINITY, uncut);
        for cut in cuts(uncut, counts.len(), trial_bits) {
            // A code hardly ever beats the entropy, so most cuts need not be built.
            if rates::least_rate(cut, &sample_counts) < best.0 {
                let code = code_for(cut, &counts, kind, trial_bits)?;
                let rate = rates::of_code(&code, cut, &sample)?;
                let fits = most_held_bits(&code, cut)? <= MOST_HELD_BITS * trial_bits;
                if fits && rate < best.0 * (1.0 - LEAST_SAVING) {
                    best = (rate, cut);
                }
            }
        }
        code_for(best.1, &counts, kind, bits)
    }

    /// The readings, with the log's median as their origin.
    fn uncut(self, log: &[i32]) -> Result<Readings, Error> {
        let [unsigned, signed] =
            [false, true].map(|signed| Readings::new(self.width, signed, self.differences));
        let (unsigned, signed) = (unsigned?, signed?);
        // If neither holds the log, the error should name the odd readings and not the usual ones.
        let misfits = |readings: Readings| {
            log.iter()
                .filter(|value| !readings.range().contains(value))
                .count()
        };
        let is_signed = (self.signed).unwrap_or_else(|| misfits(signed) < misfits(unsigned));
        let readings = if is_signed { signed } else { unsigned };
        if log.is_empty() {
            return Err(Error::NoData);
        }
        readings.residuals(log)?;
        let median = *log.to_vec().select_nth_unstable(log.len() / 2).1;
        Ok(readings.cut(median, 0, 1)?)
    }
}

/// The cuts worth trying for residuals below `end`: the most raw bits first, then the fewest symbols.
fn cuts(uncut: Readings, end: usize, bits: u32) -> impl Iterator<Item = Readings> {
    (0..uncut.width()).rev().flat_map(move |raw_bits| {
        // Once nothing escapes, more symbols would stand for nothing.
        let enough = ESCAPES.partition_point(|&escape| ((escape as usize) << raw_bits) < end);
        let escapes = ESCAPES.into_iter().take(enough + 1);
        let escapes = escapes.filter(move |&escape| escape < 1 << bits);
        escapes.filter_map(move |escape| uncut.cut(uncut.origin(), raw_bits, escape).ok())
    })
}

/// `counts` are those of each residual.
fn code_for(cut: Readings, counts: &[u64], kind: CodeKind, bits: u32) -> Result<Code, Error> {
    let counts = rates::symbol_counts(cut, counts).into_iter();
    let weights: Vec<f64> = counts.map(|count| SMOOTHING + count as f64).collect();
    let source = MarkovSource::from(Source::from_weights(&weights)?);
    Ok(build(&source, kind, Size::Bits(bits))?.with_readings(cut)?)
}

/// The most raw bits that go with one word.
fn most_held_bits(code: &Code, cut: Readings) -> Result<u32, Error> {
    let held = |symbols: &[u32]| symbols.iter().map(|&symbol| cut.raw_bits(symbol)).sum();
    let words = code.words()?;
    Ok(words.map(|word| held(&word.symbols)).max().unwrap_or(0))
}
