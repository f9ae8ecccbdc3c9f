//! Showing that a span keeps its promise, mostly without counting all of its bytes.
//!
//! The promise is a multiple of the order-0 entropy. Bytes drawn at random give an estimate of that
//! entropy and its standard error, and so a floor under it. If the floor is too low, more are drawn,
//! and in the end the caller counts them all.
//!
//! The places are drawn from a hash of the coded span. So no pattern in the input can keep in step
//! with them, as it can with the planner's samples, and the bytes written are still the same each time.
//! A plan that is not yet written gets fixed places, and is audited again once it is.

use crate::plan::blocks::PIECE;
use crate::plan::budget::Budget;
use crate::plan::entropy::{BIAS_BITS, bits};
use crate::plan::survey::Surveyor;
use crate::plan::timing::{DRAW_NS, SAMPLE_NS};
use arrayvec::ArrayVec;

/// The floor is this many standard errors below the estimate. A normal error goes that far less than
/// once in a million times.
const STANDARD_ERRORS: f64 = 5.0;
/// The first draw takes this many bytes of a span, and at least so many of each piece.
const FIRST_DRAWN: usize = 6144;
const LEAST_OF_PIECE: usize = 96;
/// Drawing more than this many of a piece takes about as long as counting it.
const MOST_OF_PIECE: usize = PIECE / 16;

/// Whether the pieces of the span are shown to have at least so many `bytes` of entropy together.
pub(super) fn shows_entropy(surveyor: Surveyor, bytes: f64, seed: u32, budget: &Budget) -> bool {
    let pieces: Vec<_> = surveyor.span.chunks(PIECE).zip(0u64..).collect();
    let mut drawn = (FIRST_DRAWN / pieces.len().max(1)).max(LEAST_OF_PIECE);
    while bytes > 0.0 && drawn <= MOST_OF_PIECE {
        let draws = surveyor.workers.map(pieces.clone(), |(), (piece, number)| {
            draw(
                piece,
                drawn,
                u64::from(seed) << 32 | number << 16 | drawn as u64,
            )
        });
        budget.spend(pieces.len() as f64 * (SAMPLE_NS / 2.0 + DRAW_NS * drawn as f64));
        let estimate: f64 = draws.iter().map(|it| it.0).sum();
        let doubt = STANDARD_ERRORS * draws.iter().map(|it| it.1).sum::<f64>().sqrt();
        if estimate - doubt >= bytes {
            return true;
        }
        // The doubt shrinks with the root of the draws. So does, about, the estimate's bias.
        let needed = (doubt / (estimate - bytes).max(doubt / 4.0)).max(1.5);
        drawn = (drawn as f64 * 1.3 * needed * needed) as usize;
    }
    bytes <= 0.0
}

/// An estimate of a piece's entropy in bytes, from one byte in each of `drawn` equal parts, and the
/// variance of that estimate.
pub(in crate::plan) fn draw(piece: &[u8], drawn: usize, mut state: u64) -> (f64, f64) {
    let mut counts = [0u32; 256];
    let drawn = drawn.min(piece.len());
    // In units of 2^-16 bytes, so that the parts cover the whole piece.
    let part = ((piece.len() as u64) << 16) / drawn as u64;
    let mut bytes = (0..drawn as u64).map(|number| {
        state = state
            .wrapping_mul(0x5851_f42d_4c95_7f2d)
            .wrapping_add(0x1405_7b7e_f767_814f);
        piece[((number * part + (((state >> 40) * part) >> 24)) >> 16) as usize]
    });
    // Many bytes are fetched before any is counted, so that their waits for memory overlap.
    while bytes.size_hint().0 > 0 {
        let batch: ArrayVec<u8, 128> = bytes.by_ref().take(128).collect();
        batch
            .iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
    }
    let (drawn, all) = (drawn as f64, bits(drawn as u64));
    let (mut mean, mut square, mut distinct) = (0.0, 0.0, 0.0);
    for &count in counts.iter().filter(|&&count| count > 0) {
        let (share, cost) = (f64::from(count) / drawn, all - bits(count.into()));
        (mean, square, distinct) = (
            mean + share * cost,
            square + share * cost * cost,
            distinct + 1.0,
        );
    }
    // Counts from a sample look more skewed than their source, by at least this much on average.
    let bias = BIAS_BITS * (distinct - 1.0) / drawn;
    let variance = ((square - mean * mean).max(0.0) + 2.0 * bias) / drawn;
    let bytes = piece.len() as f64 / 8.0;
    (
        (mean + bias * (1.0 - drawn / piece.len() as f64)) * bytes,
        variance * bytes * bytes,
    )
}
