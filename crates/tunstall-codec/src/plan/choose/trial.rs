//! Trying a code on real symbols. Predictions take symbols to be independent, or to follow their
//! neighbours alone, and periodic or padded data can prove them wrong either way.

use crate::coder::{Pages, PlaneEncoder, Scratch};
use crate::kernel::Kernel;
use crate::plan::budget::Budget;
use crate::plan::construction::{Candidate, Evidence};
use crate::plan::entropy::{bits, scatter};
use crate::plan::survey::{Sample, count};
use crate::plan::timing::{COUNT_NS, coding_ns};
use std::sync::Arc;

/// The bounds on the symbols in a trial. The most are those of the shortest input with a promise.
const LEAST_TRIED: usize = 1 << 15;
const MOST_TRIED: usize = 1 << 20;
/// A trial codes this many symbols at a time, or a page if that is longer.
const PORTION: usize = 1 << 14;

fn tried_symbols(len: usize, share: f64) -> usize {
    ((share * len as f64) as usize)
        .clamp(LEAST_TRIED, MOST_TRIED)
        .min(len)
}

/// About the work of [`tried`].
pub(super) fn trial_ns(candidate: &Candidate, evidence: &Evidence, share: f64) -> f64 {
    coding_ns(tried_symbols(evidence.len, share), 0) + slow_ns(candidate, evidence, share)
}

/// The part of that which depends on the code.
fn slow_ns(candidate: &Candidate, evidence: &Evidence, share: f64) -> f64 {
    let share = tried_symbols(evidence.len, share) as f64 / evidence.len as f64;
    candidate.cost.design_ns + share * candidate.cost.writing_ns
}

/// The candidate with the bytes that it really takes, judged by this `share` of the symbols.
/// Returns `None` if its encoding table would be too large.
pub(super) fn tried(
    mut candidate: Candidate,
    evidence: &Evidence,
    share: f64,
    kernel: Kernel,
) -> Option<Candidate> {
    if let Some(model) = &candidate.model {
        evidence.budget.spend(slow_ns(&candidate, evidence, share));
        let encoder = PlaneEncoder::new(model, evidence.len)?;
        let bytes = rehearse(&encoder, evidence.samples, share, kernel, evidence.budget);
        candidate.cost.bytes = bytes + evidence.model_price(model.to_bytes().len());
        candidate.encoder = Some(Arc::new(encoder));
    }
    candidate.is_tried = true;
    Some(candidate)
}

/// The bytes that the planes take under a code, judged by this `share` of their symbols.
pub(super) fn rehearse(
    encoder: &PlaneEncoder,
    samples: &[&Sample],
    share: f64,
    kernel: Kernel,
    budget: &Budget,
) -> f64 {
    let len: usize = samples.iter().map(|sample| sample.len).sum();
    let available: usize = samples.iter().map(|sample| sample.excerpt.len()).sum();
    let step = available.div_ceil(tried_symbols(len, share).max(1)).max(1);
    // Whole planes are coded fastest, but short portions sample more places.
    let portions = samples.iter().flat_map(|&sample| {
        let portion = if step == 1 {
            usize::MAX
        } else {
            PORTION.max(sample.page)
        };
        sample.excerpt.chunks(portion).map(move |it| (sample, it))
    });
    let portions: Vec<_> = portions.collect();
    let (mut scratch, mut pages) = (Scratch::default(), Pages::default());
    let (mut bytes, mut symbols, mut hardness) = (0, 0, 0.0);
    let costs = (step > 1).then(|| bits_of_each(samples));
    for (number, some) in portions.chunks(step).enumerate() {
        let (sample, portion) = some[scatter(number, some.len())];
        let is_coded = encoder.encode_pages(kernel, portion, sample.page, &mut scratch, &mut pages);
        bytes += if is_coded {
            pages.size()
        } else {
            portion.len()
        };
        symbols += portion.len();
        budget.spend(coding_ns(
            portion.len(),
            portion.len().div_ceil(sample.page),
        ));
        if let Some(costs) = &costs {
            let both = count(portion).into_iter().zip(costs);
            hardness += both
                .map(|(count, cost)| f64::from(count) * cost)
                .sum::<f64>();
            budget.spend(COUNT_NS * portion.len() as f64);
        }
    }
    // Portions that happen to be hard take more bytes and have more information alike.
    let tried = if step > 1 { hardness } else { symbols as f64 };
    bytes as f64 * len as f64 / tried.max(1.0)
}

/// The information of each byte under the samples' frequencies, scaled so that its mean is 1.
fn bits_of_each(samples: &[&Sample]) -> [f64; 256] {
    /// Even a certain symbol takes a little room in a word.
    const LEAST_BITS: f64 = 0.05;
    let counts: [u64; 256] =
        std::array::from_fn(|byte| samples.iter().map(|it| u64::from(it.counts[byte])).sum());
    let total: u64 = counts.iter().sum();
    let costs = counts.map(|count| LEAST_BITS + bits(total) - bits(count));
    let sum: f64 = counts
        .iter()
        .zip(costs)
        .map(|(&count, cost)| count as f64 * cost)
        .sum();
    costs.map(|cost| cost * total as f64 / sum)
}
