//! The layout of an input that is one page.

use super::brief::Brief;
use super::hint::Hint;
use super::pattern::{Pattern, SHORTEST};
use super::region::Region;
use super::search::{Search, SearchMemory, SearchTools};
use crate::kernel::Kernel;
use crate::plan::budget::Budget;
use crate::workers::Workers;

/// Serves one input after another, and allocates nothing once it is warm.
#[derive(Debug, Default)]
pub(crate) struct PageFinder(SearchMemory);

impl PageFinder {
    /// An element `size` must be used, and a `hint` only may be.
    pub(crate) fn region(
        &mut self,
        kernel: Kernel,
        page: &[u8],
        size: Option<usize>,
        hint: Hint,
    ) -> Region {
        let looks_plain = || {
            let pattern = Pattern::of(kernel, page, 1);
            pattern.period() == 1 && !pattern.is_smooth()
        };
        let is_told = size.is_some() || hint != Hint::default();
        if page.len() < SHORTEST || size == Some(1) || !is_told && looks_plain() {
            return Region::plain(0..page.len(), size.unwrap_or(1));
        }
        let (workers, budget) = (&Workers::new(1), &Budget::of(0.0));
        let tools = SearchTools {
            kernel,
            workers,
            budget,
        };
        let brief = Brief {
            bytes: page,
            offset: 0,
            origin: 0,
            hint,
            size,
            before: None,
            is_alone: true,
            is_final: true,
        };
        Region::of(0..page.len(), Search::run(tools, brief, &mut self.0))
    }

    /// Keeps the memory of a region that has been written.
    pub(crate) fn recycle(&mut self, region: Region) {
        if let Some(indices) = region.indices {
            self.0.indices = indices;
        }
    }
}
