//! Bit-packing behind a map: no trees, and each symbol is its position among the likeliest bytes.
//! It is the fastest code there is, and suits symbols that are all about as likely.

use super::candidate::{Candidate, Cost, Judge, Rates};
use super::evidence::{Evidence, Use};
use crate::model::{MAX_MAPPED, Trees};
use crate::plan::timing::{Times, map_ns};

/// A model's fields before its alphabet.
const FIELD_BYTES: usize = 3;

pub(super) fn best(evidence: &Evidence, mut judge: Judge) -> Option<Candidate> {
    let ranked = evidence
        .ranked
        .as_ref()
        .filter(|_| evidence.usage != Use::Saved)?;
    let enough = ranked.len().min(MAX_MAPPED).next_power_of_two().ilog2() as u8;
    let priced = (1..=enough).rev().map(|raw_bits| {
        let (kept, left_out) = ranked.first(1 << raw_bits);
        let times = Times {
            symbol_ns: map_ns(kept.len()),
            ..Times::default()
        };
        let rates = Rates::leaving_out(left_out, raw_bits, 0.0);
        (
            raw_bits,
            Cost::new(evidence, rates, times, FIELD_BYTES + kept.len()),
        )
    });
    let (raw_bits, cost) = priced.filter(|&(_, cost)| judge.accepts(cost)).last()?;
    Some(Candidate::quick(
        ranked
            .mapped(raw_bits, 1 << raw_bits)
            .model(Trees::Constant),
        cost,
    ))
}
