//! The final choice of a region's layout, where the search's estimates are too close to trust.
//!
//! Those estimates know only the frequencies of each plane. Real codes also follow pairs and runs,
//! and pay for their tables and pages. So each finalist is planned in full, and its codes are tried
//! on a sample. The contest does not depend on the mode, so it never makes a slower mode larger.

use super::blocks::{PIECE, cut, predicted_size};
use super::budget::Budget;
use super::choose::{Assigner, Codebook, Goal};
use super::construction::{Evidence, Use, pair_gain};
use super::extend::mask_zeros;
use super::layout::Region;
use super::paging::USUAL_SIZE;
use super::span_plan::Request;
use super::survey::{Depth, Sample, Surveyor};
use crate::format::layout::{Filter, Layout};
use crate::mode::Mode;
use std::sync::Arc;

/// Plain bytes enter the contest if the favourite is estimated to take this share of their size.
const CLOSE: f64 = 0.93;
/// Otherwise it depends on what their pairs could gain. A short input is spared that look below this share.
const FAR_AHEAD: f64 = 0.5;
/// The symbols that are counted for that, and about the bits that a word of pairs carries.
const GLANCED: usize = 4096;
const WORD_BITS: f64 = 12.0;
/// The share of a finalist's symbols that its codes are tried on.
const TRIED_SHARE: f64 = 1.0 / 16.0;
/// The work that each finalist may take, in ns: so much, and so much more for each byte.
const LEAST_NS: f64 = 200_000.0;
const BYTE_NS: f64 = 1.5;
/// A later finalist must be this much smaller, since the earlier are the likelier to be right.
const DOUBT: f64 = 1.004;

pub(super) struct Contest<'a> {
    pub(super) request: &'a Request,
    pub(super) surveyor: Surveyor<'a>,
    pub(super) usage: Use,
}

impl Contest<'_> {
    /// The best of the `finalists` for one stretch of a span, and of its plain bytes. The first
    /// finalist wins if the budget does not reach.
    pub(super) fn winner(&self, finalists: Vec<Region>, budget: &Budget) -> Option<Arc<Region>> {
        let mut finalists: Vec<_> = finalists.into_iter().map(Arc::new).collect();
        let range = finalists.first()?.range.clone();
        let each_ns = LEAST_NS + BYTE_NS * range.len() as f64;
        budget.earn(3.0 * BYTE_NS * range.len() as f64);
        if self.request.element_size.is_none()
            && budget.affords(2.0 * each_ns)
            && finalists.iter().all(|it| self.plain_could_beat(it, budget))
        {
            finalists.push(Region::plain(range, 1).into());
        }
        if finalists.len() > 1 && budget.affords(2.0 * each_ns) {
            let priced = finalists.into_iter().map(|region| {
                let own = Budget::of(each_ns);
                let share = self.share(&region, &own);
                budget.spend(own.spent());
                (share, region)
            });
            let best =
                priced.reduce(|best, next| if DOUBT * next.0 < best.0 { next } else { best });
            return best.map(|(_, region)| region);
        }
        finalists.into_iter().next()
    }

    fn plain_could_beat(&self, region: &Region, budget: &Budget) -> bool {
        let lead = region.share / region.plain_share;
        let is_short = Goal::first(Mode::Balanced, self.usage).promise().is_none();
        // Rotated bytes have the same frequencies as plain ones, but a faster code.
        let is_rotated_f8 = region.layout.size == 1 && region.layout.filter == Filter::Rotation;
        if region.layout == Layout::BYTES || is_rotated_f8 || lead < FAR_AHEAD && is_short {
            return false;
        }
        // Plain bytes can have a code for each piece, so one piece shows more than a mix of all does.
        let bytes = &self.surveyor.span[region.range.clone()];
        let bytes = &bytes[bytes.len().saturating_sub(PIECE) / 2..][..bytes.len().min(PIECE)];
        lead > CLOSE || {
            let sample = Sample::of_plane(bytes.into(), GLANCED, 0);
            let gain = pair_gain(&Evidence::new(&[&sample], self.usage, budget));
            // The first symbol of each word gains nothing.
            let gaining = 1.0 - (sample.entropy - gain) / WORD_BITS;
            (sample.entropy - gaining * gain) / 8.0 < region.share
        }
    }

    /// The share of its bytes that a region is predicted to take.
    fn share(&self, region: &Arc<Region>, budget: &Budget) -> f64 {
        let mut blocks = cut(region);
        mask_zeros(self.surveyor, &mut blocks);
        let samples = self
            .surveyor
            .survey(&mut blocks, (Depth::Excerpts, USUAL_SIZE), budget);
        let assigner = Assigner {
            request: self.request,
            workers: self.surveyor.workers,
            codebook: &Codebook::default(),
            goal: Goal::first(Mode::Balanced, self.usage).with_trials(TRIED_SHARE),
            len: region.range.len(),
            table_room: usize::MAX,
        };
        assigner.assign(&samples, budget).apply(&mut blocks);
        let sizes = blocks
            .iter()
            .map(|block| predicted_size(block) + block.code_bytes());
        let list = region.list().map_or(0, <[u8]>::len);
        (sizes.sum::<f64>() + list as f64) / region.range.len() as f64
    }
}
