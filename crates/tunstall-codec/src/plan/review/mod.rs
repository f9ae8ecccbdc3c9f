//! Comparing what a span took with what was promised and predicted.

pub(super) mod audit;

use super::blocks::{PIECE, cut, extents, predicted_size};
use super::budget::Budget;
use super::choose::Assignment;
use super::entropy::total_entropy;
use super::layout::Region;
use super::paging::{LONG_SIZE, predicted_page};
use super::plane_code::{BUSY_ENCODERS, encoder_bytes};
use super::span_plan::{BlockPlan, Outcome, SpanPlan};
use super::survey::{Surveyor, count};
use super::timing::COUNT_NS;
use crate::format::layout::{Layout, PerPlane};
use std::ops::Range;
use std::sync::Arc;

/// The promises add 0.01 bit a byte. Each full span leaves a little of that for the file's header, and
/// for a last span that is too short to pay for its own frames.
const EXTRA_BYTES: f64 = 0.01 / 8.0;
const RESERVED_BYTES: f64 = 80.0;
/// A span shorter than this can only be the last of a longer input, and may use the reserve.
const SHORT_SPAN: usize = 1 << 20;
/// A block is far above its prediction at this ratio, and this many bytes more. Blocks of the corpus
/// stay under it.
const FAR_ABOVE: f64 = 1.3;
const FIXED_BYTES: f64 = 200.0;
/// Such blocks are planned again if they would together save this share of the span's size.
const WORTH_REPAIRING: f64 = 0.005;
/// Other codes are written if they are predicted to save this share.
const WORTH_IMPROVING: f64 = 0.001;

/// Data that drifts within a piece is cut into blocks of this length. It is, if they would keep the
/// promise with codes this far above their entropy, and of this many bytes each.
const QUARTER: usize = PIECE / 4;
const QUICK_EXCESS: f64 = 1.12;
const CODE_BYTES: f64 = 900.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RepairTurn {
    First,
    /// Only the promise is worth one more, and it takes no chances on quarters or on short trials.
    Last,
}

impl RepairTurn {
    /// The share of the symbols that it tries its codes on.
    pub(super) fn tried_share(self) -> f64 {
        match self {
            Self::First => 0.125,
            Self::Last => 1.0,
        }
    }
}

/// The blocks of a plan that stand, and those that replace the others and still need codes.
pub(super) struct Verdict {
    pub(super) kept: Vec<BlockPlan>,
    pub(super) redone: Vec<BlockPlan>,
    pub(super) breaks_promise: bool,
    /// Whether it counts on quick codes for [quarters](QUARTER) to keep the promise.
    pub(super) has_quarters: bool,
}

/// How a block fares under the promise for its own bytes.
#[derive(Clone, Copy)]
struct Standing {
    /// The bytes by which it is above that.
    excess: f64,
    /// Whether it would keep it in [quarters](QUARTER).
    drifts: bool,
    /// Whether it would even come below its entropy in them. That is the same in every mode.
    gains_by_quarters: bool,
}

/// `None` if the plan stands. `promise` is the multiple of the entropy that the span must stay within.
///
/// If the span is above it, the blocks that are furthest above the promise for their own bytes are
/// redone as plain bytes. For those, a code from their own counts comes close enough to the entropy.
pub(super) fn verdict(
    surveyor: Surveyor,
    (plan, outcome): (&SpanPlan, &Outcome),
    (promise, repair, seeks_drift): (Option<f64>, RepairTurn, bool),
    budget: &Budget,
) -> Option<Verdict> {
    let is_first = repair == RepairTurn::First;
    let sizes = || {
        plan.blocks
            .iter()
            .zip(outcome.blocks.iter().map(|it| it.0 as f64))
    };
    let excess =
        |(block, size): (&BlockPlan, f64)| size - FAR_ABOVE * predicted_size(block) - FIXED_BYTES;
    let is_mispredicted = is_first
        && sizes().map(excess).filter(|&it| it > 0.0).sum::<f64>()
            > WORTH_REPAIRING * outcome.size as f64;
    let (culprits, breaks_promise) = promise
        .map(|it| culprits(surveyor, (plan, outcome), (it, seeks_drift), budget))
        .unwrap_or_default();
    let (mut kept, mut redone) = (Vec::new(), Vec::new());
    let mut plain: Vec<(Range<usize>, bool)> = Vec::new();
    for (number, (block, size)) in sizes().enumerate() {
        let extent = block.extent.clone();
        if let Some(&Some(Standing { drifts, .. })) = culprits.get(number) {
            let before = plain.pop_if(|last| (last.0.end, last.1) == (extent.start, drifts));
            plain.push((
                before.map_or(extent.start, |it| it.0.start)..extent.end,
                drifts,
            ));
        } else if is_mispredicted && excess((block, size)) > 0.0 {
            let page_len = usize::from(block.layout().looks_back()) * block.page_len;
            redone.push(BlockPlan {
                page_len,
                ..block.clone()
            });
        } else {
            kept.push(block.clone());
        }
    }
    let has_quarters = is_first && plain.iter().any(|it| it.1);
    for (range, drifts) in plain {
        let parts = extents(range, if drifts && is_first { QUARTER } else { PIECE });
        redone.extend(parts.flat_map(|part| cut(&Region::plain(part, 1).into())));
    }
    (!redone.is_empty()).then_some(Verdict {
        kept,
        redone,
        breaks_promise,
        has_quarters,
    })
}

/// The outcome that a plan would have, if its predictions came true.
pub(super) fn foreseen(plan: &SpanPlan) -> Outcome {
    let size = |block| (predicted_size(block) as usize, PerPlane::new());
    let blocks: Vec<_> = plan.blocks.iter().map(size).collect();
    let codes: f64 = plan.blocks.iter().map(BlockPlan::code_bytes).sum();
    Outcome {
        size: blocks.iter().map(|it| it.0).sum::<usize>() + codes as usize,
        blocks,
        ..Outcome::default()
    }
}

/// Whether a span came out larger than its plan predicted, by enough to be worth mending.
pub(super) fn is_above_prediction(plan: &SpanPlan, outcome: &Outcome) -> bool {
    outcome.size as f64 > (1.0 + WORTH_REPAIRING) * foreseen(plan).size as f64
}

/// Whether the data may change within blocks: if most are plain bytes with a new code of their own,
/// or if all are plain bytes and the span `is_hard` to code.
pub(super) fn may_drift(plan: &SpanPlan, is_hard: bool) -> bool {
    let is_plain = |block: &BlockPlan| block.layout() == Layout::BYTES;
    if is_hard && plan.blocks.iter().all(is_plain) {
        return true;
    }
    let blocks = plan.blocks.iter();
    let plain = blocks.filter(|it| is_plain(it) && it.code_bytes() > 0.0);
    let mut codes: Vec<_> = plain.flat_map(BlockPlan::codes).map(Arc::as_ptr).collect();
    codes.sort_unstable();
    codes.dedup();
    2 * codes.len() > plan.blocks.len().max(4)
}

/// The standing of each block that must be redone, and whether the span breaks the `promise`. If it
/// `seeks_drift`, blocks that gain by quarters are redone in any case.
fn culprits(
    surveyor: Surveyor,
    (plan, outcome): (&SpanPlan, &Outcome),
    (promise, seeks_drift): (f64, bool),
    budget: &Budget,
) -> (Vec<Option<Standing>>, bool) {
    let span = surveyor.span;
    let reserve = if span.len() < SHORT_SPAN {
        -RESERVED_BYTES / 2.0
    } else {
        RESERVED_BYTES
    };
    let needed = (outcome.size as f64 + reserve - EXTRA_BYTES * span.len() as f64) / promise;
    if !seeks_drift && audit::shows_entropy(surveyor, needed, outcome.stamp, budget) {
        return (Vec::new(), false);
    }
    let count = |(): &mut (), block: &BlockPlan| entropies(span, &block.extent);
    let entropies = surveyor.workers.map(plan.blocks.iter().collect(), count);
    budget.spend(COUNT_NS * span.len() as f64);
    let mut too_many = promise * (needed - entropies.iter().map(|it| it.0).sum::<f64>());
    let breaks_promise = too_many > 0.0;
    let standing =
        |((block, (size, _)), (whole, quarters)): ((&BlockPlan, &(usize, _)), (f64, f64))| {
            let len = block.extent.len();
            // Half of the extra bytes are left for the index.
            let bound = promise * whole + EXTRA_BYTES / 2.0 * len as f64;
            let size = *size as f64 + block.code_bytes();
            let in_quarters = QUICK_EXCESS * quarters + CODE_BYTES * len.div_ceil(QUARTER) as f64;
            Standing {
                excess: size - bound,
                drifts: in_quarters < bound,
                gains_by_quarters: in_quarters < whole,
            }
        };
    let blocks = plan.blocks.iter().zip(&outcome.blocks).zip(entropies);
    let mut standings: Vec<_> = blocks.map(standing).enumerate().collect();
    standings.sort_by(|a, b| b.1.excess.total_cmp(&a.1.excess));
    let mut culprits = vec![None; standings.len()];
    for (number, standing) in standings {
        let is_to_blame = too_many > 0.0 && standing.excess > 0.0;
        if is_to_blame {
            // A block may leave the bytes of a shared code to others, so only half of its excess counts.
            too_many -= standing.excess / 2.0;
        }
        let is_redone = is_to_blame || seeks_drift && standing.gains_by_quarters;
        culprits[number] = is_redone.then_some(standing);
    }
    (culprits, breaks_promise)
}

/// The order-0 entropy of some bytes of the span, counted apart for each piece and for each quarter.
/// The parts of a piece have no more entropy than all of it, so the sums over blocks are floors too.
fn entropies(span: &[u8], extent: &Range<usize>) -> (f64, f64) {
    let (mut of_pieces, mut of_quarters, mut piece) = (0.0, 0.0, [0; 256]);
    let mut start = extent.start;
    while start < extent.end {
        let end = (start + 1).next_multiple_of(QUARTER).min(extent.end);
        let counts = count(&span[start..end]);
        of_quarters += total_entropy(&counts) / 8.0;
        piece
            .iter_mut()
            .zip(counts)
            .for_each(|(sum, count)| *sum += count);
        if end == extent.end || end.is_multiple_of(PIECE) {
            of_pieces += total_entropy(&std::mem::replace(&mut piece, [0; 256])) / 8.0;
        }
        start = end;
    }
    (of_pieces, of_quarters)
}

/// Gives the planes of `blocks` their codes from an `assignment`, for each group that is predicted
/// to take less than it did in the `outcome`. Tells whether they gain enough together.
pub(super) fn take_gains(
    blocks: &mut [BlockPlan],
    outcome: &Outcome,
    assignment: &Assignment,
) -> bool {
    let mut places = Vec::with_capacity(assignment.planes.len());
    for (number, (block, (_, sizes))) in blocks.iter_mut().zip(&outcome.blocks).enumerate() {
        for (position, (plane, &size)) in block.planes.iter_mut().zip(sizes).enumerate() {
            plane.bytes = size as f64;
            places.push((number, position));
        }
    }
    let mut gains = 0.0;
    for group in &assignment.groups {
        let (mut saved, mut is_new, mut has_room) = (0.0, false, true);
        for &at in group {
            let (block, new) = (&blocks[places[at].0], &assignment.planes[at]);
            let old = &block.planes[places[at].1];
            saved += old.bytes + old.code_bytes - new.bytes - new.code_bytes;
            is_new |= !new.has_code_of(old);
            // The writer needs the encoding tables of all a block's planes at once.
            has_room &= encoder_bytes(block.codes().chain(&new.code)) <= BUSY_ENCODERS;
        }
        if saved > 0.0 && is_new && has_room {
            gains += saved;
            for &at in group {
                blocks[places[at].0].planes[places[at].1] = assignment.planes[at].clone();
            }
        }
    }
    for block in blocks
        .iter_mut()
        .filter(|block| !block.layout().looks_back())
    {
        let (size, len) = (block.layout().size, block.extent.len());
        // A prediction for one block of many is rough, and pages that come out too large are redone.
        block.page_len =
            size * predicted_page(len.div_ceil(size), 1.1 * block.plane_bytes(), LONG_SIZE);
    }
    gains > WORTH_IMPROVING * outcome.size as f64
}
