//! Whether other layouts, or plain bytes, could beat those of a span that has been written.
//!
//! The search's estimates know only the frequencies of each plane, pooled over its region. Plain bytes
//! can have a code for each piece, and codes that follow pairs and runs. So the regions that they might
//! beat are planned again as plain bytes, and the real sizes decide.

use super::blocks::PIECE;
use super::budget::Budget;
use super::construction::{Evidence, Use, pair_gain};
use super::layout::{Cover, Region};
use super::review::foreseen;
use super::span_plan::{BlockPlan, Outcome, Outlook, SpanPlan};
use super::survey::Sample;
use crate::format::layout::{Filter, Layout};

/// Another cover is written only if it could come down to this share of the best size so far.
const WORTH_A_TRY: f64 = 0.99;
/// Plain bytes take at least this share of what they are estimated at, on the arrays.
const LUCKIEST: f64 = 0.98;
/// A glance sees too few pairs of a wide alphabet, and too few runs. So the estimate is trusted only this
/// far for single bytes, and where one more plan adds little to so much work for each byte.
const LUCKIEST_AT_ALL: f64 = 0.7;
const MUCH_WORK_NS: f64 = 1.5;
/// No estimate is trusted for a span that took this many times its prediction, even after repairs.
const MISLED: f64 = 1.15;
/// A span gets one glance, and one more for each so much work. Plans that take long have many unlike
/// planes, and one glance tells little of those.
const WORK_FOR_A_GLANCE_NS: f64 = 1e6;
/// A short input is spared the glance if its layouts take less than this share of the estimate.
const FAR_AHEAD: f64 = 0.5;
/// The symbols that a glance at a piece counts, and about the bits that a word of pairs carries.
const GLANCED: usize = 4096;
const WORD_BITS: f64 = 12.0;

impl SpanPlan {
    /// Whether it is worth writing, now that another plan has taken `size` bytes.
    pub(crate) fn could_beat(&self, size: usize) -> bool {
        let Outlook { doubt, excess, .. } = self.outlook;
        foreseen(self).size as f64 - doubt.max(excess) < WORTH_A_TRY * size as f64
    }
}

pub(super) struct Contest<'a> {
    pub(super) span: &'a [u8],
    pub(super) usage: Use,
    /// Whether the input is long enough to have promises.
    pub(super) is_long: bool,
    /// The work of planning the span so far.
    pub(super) planning_ns: f64,
    pub(super) budget: &'a Budget,
}

impl Contest<'_> {
    /// The cover of a written plan, but with plain bytes for each region that those could beat.
    /// `None` if they could not gain enough together.
    pub(super) fn plainer(&self, plan: &SpanPlan, outcome: &Outcome) -> Option<Cover> {
        if self.is_long && outcome.size as f64 > MISLED * foreseen(plan).size as f64 {
            return Some(Cover::new([], self.span.len(), 1));
        }
        let has_no_base =
            |it: &(&BlockPlan, _)| it.0.extension().is_none_or(|it| it.base.is_none());
        let blocks = plan.blocks.iter().zip(&outcome.blocks);
        let mut blocks = blocks.filter(has_no_base).peekable();
        let (mut kept, mut gain) = (Vec::new(), 0.0);
        for region in plan.cover.regions() {
            let (mut len, mut size) = (0.0, 0.0);
            while let Some((block, (bytes, _))) =
                blocks.next_if(|it| it.0.extent.start < region.range.end)
            {
                len += block.extent.len() as f64;
                size += *bytes as f64 + block.code_bytes();
            }
            // Rotated bytes have the same frequencies as plain ones, but a faster code.
            let is_rotated = region.layout.size == 1 && region.layout.filter == Filter::Rotation;
            let is_far_ahead = !self.is_long && size < FAR_AHEAD * region.plain_share * len;
            let saved = match region.layout == Layout::BYTES || is_rotated || is_far_ahead {
                true => 0.0,
                false => size - len * self.least_share(region, size / outcome.size as f64),
            };
            gain += saved.max(0.0);
            kept.extend((saved <= 0.0).then(|| region.clone()));
        }
        (gain > (1.0 - WORTH_A_TRY) * outcome.size as f64)
            .then(|| Cover::new(kept, self.span.len(), 1))
    }

    /// The least share of its bytes that a region may take as plain ones. It gets this `part` of the glances.
    fn least_share(&self, region: &Region, part: f64) -> f64 {
        let bytes = &self.span[region.range.clone()];
        let glances = part * (1.0 + self.planning_ns / WORK_FOR_A_GLANCE_NS);
        let glances = (glances.round() as usize).min(bytes.len().div_ceil(PIECE));
        if glances == 0 {
            return LUCKIEST * region.plain_share;
        }
        let parts = bytes.chunks(bytes.len().div_ceil(glances));
        let mean = parts.map(|part| self.glance(part)).sum::<f64>() / glances as f64;
        let took_long = self.planning_ns > MUCH_WORK_NS * self.span.len() as f64;
        let least = match self.is_long && (took_long || region.layout.size == 1) {
            true => LUCKIEST_AT_ALL * mean,
            false => LUCKIEST * mean,
        };
        least.min(LUCKIEST * region.plain_share)
    }

    /// The share of its bytes that the piece in the middle of some `bytes` may take.
    fn glance(&self, bytes: &[u8]) -> f64 {
        let piece = &bytes[bytes.len().saturating_sub(PIECE) / 2..][..bytes.len().min(PIECE)];
        let sample = Sample::of_plane(piece.into(), GLANCED, 0);
        let gain = pair_gain(&Evidence::new(&[&sample], self.usage, self.budget));
        // The first symbol of each word gains nothing.
        let gaining = 1.0 - (sample.entropy - gain) / WORD_BITS;
        let as_runs = sample.predicted_bytes() / piece.len() as f64;
        as_runs.min((sample.entropy - gaining * gain) / 8.0)
    }
}
