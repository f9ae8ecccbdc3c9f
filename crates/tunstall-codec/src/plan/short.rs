//! The plan of an input of up to 64 KiB, which is one page. It takes microseconds, and once the
//! planner is warm it allocates nothing in `fast` and `balanced`.

use super::budget::Budget;
use super::choose::{Goal, choose};
use super::construction::{Evidence, Use};
use super::layout::{PageFinder, Region};
use super::span_plan::Request;
use super::survey::Sample;
use crate::format::layout::Layout;
use crate::model::Model;

#[derive(Default)]
pub(crate) struct ShortPlanner(PageFinder);

impl ShortPlanner {
    /// The layout of an `input` that is not empty.
    pub(crate) fn region(&mut self, request: &Request, input: &[u8]) -> Region {
        match request.code {
            Some(_) => Region::plain(0..input.len(), request.element_size.unwrap_or(1)),
            None => self
                .0
                .region(request.kernel, input, request.element_size, request.hint),
        }
    }

    /// Keeps the memory of a region that has been written.
    pub(crate) fn recycle(&mut self, region: Region) {
        self.0.recycle(region);
    }

    /// Whether plain bytes may beat the `size` that the input took under a `region`'s layout. That
    /// was chosen from estimates, and each of its planes needs a code.
    pub(crate) fn doubts(request: &Request, input: &[u8], region: &Region, size: usize) -> bool {
        region.layout != Layout::BYTES
            && request.element_size.is_none()
            && size as f64 > Sample::whole(input).predicted_bytes()
    }

    /// Visits the model that each of the mode's goals chooses for a plane, with its predicted bytes.
    /// The writer keeps the one that comes out shortest.
    pub(crate) fn models(
        request: &Request,
        input_len: usize,
        plane: &[u8],
        mut visit: impl FnMut(&Model, f64),
    ) {
        let usage = Use::InFile {
            input_len: input_len as u64,
            codeword_bits: request.codeword_bits,
        };
        let (sample, budget) = (Sample::whole(plane), Budget::of(0.0));
        let samples = [&sample];
        let evidence = Evidence::new(&samples, usage, &budget);
        for goal in [Goal::first(request.mode, usage)]
            .into_iter()
            .chain(Goal::second(request.mode, usage))
        {
            budget.earn(goal.budget_ns(plane.len()));
            if let Some(chosen) = &choose(goal, &evidence, request.kernel)
                && let Some(model) = &chosen.model
            {
                visit(model, chosen.cost.bytes);
            }
        }
    }
}
