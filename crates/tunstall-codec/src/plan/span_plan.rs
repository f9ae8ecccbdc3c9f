//! What passes between the planner and the writer: a request, a plan, and its outcome.

use super::layout::{Cover, Hint, Region};
use super::plane_code::PlaneCode;
use crate::format::layout::{BASE_CHECK, Extension, Layout, PerPlane};
use crate::format::{LATEST_VERSION, VERSION};
use crate::kernel::Kernel;
use crate::mode::Mode;
use crate::saved::SavedCode;
use crate::transform::DealtPlane;
use std::ops::Range;
use std::sync::Arc;

/// The options that a plan depends on, once they have been checked.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub(crate) mode: Mode,
    /// The element size that must be used. A `hint` only may be.
    pub(crate) element_size: Option<usize>,
    pub(crate) hint: Hint,
    pub(crate) codeword_bits: u8,
    pub(crate) code: Option<SavedCode>,
    pub(crate) kernel: Kernel,
    /// Whether plans record the codes that lost, which takes time and changes no choice.
    pub(crate) explains: bool,
}

/// How to write a span: its blocks in order, each with its layout, its pages and its codes.
#[derive(Clone, Default)]
pub(crate) struct SpanPlan {
    pub(crate) blocks: Vec<BlockPlan>,
    /// The length of a page in a block that is stored, or that turns out not to shrink.
    pub(crate) stored_page: usize,
    /// The regions that it was first made from.
    pub(super) cover: Cover,
    pub(super) outlook: Outlook,
    /// Whether some of its blocks have been planned a second time, from full counts.
    pub(super) is_repaired: bool,
    /// How each new code was chosen, if the request [explains](Request::explains).
    pub(super) choices: Vec<CodeChoice>,
}

/// What is predicted of some planes under their codes, besides their bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    /// What the writer will take under these codes, beyond what it takes for any.
    pub(super) writing_ns: f64,
    /// The bytes by which plain bytes under new codes are above the promise.
    pub(super) excess: f64,
    /// The bytes by which the planes may come out smaller than predicted.
    pub(super) doubt: f64,
}

impl std::ops::AddAssign for Outlook {
    fn add_assign(&mut self, other: Self) {
        self.writing_ns += other.writing_ns;
        self.excess += other.excess;
        self.doubt += other.doubt;
    }
}

#[derive(Clone)]
pub(crate) struct BlockPlan {
    /// The region that it is part of, which has its layout and any indices.
    pub(crate) region: Arc<Region>,
    /// Its bytes in the span.
    pub(crate) extent: Range<usize>,
    /// The bytes of the original in each page.
    pub(crate) page_len: usize,
    pub(crate) planes: PerPlane<PlanePlan>,
    /// The symbols of its planes, if the survey has made them whole.
    pub(crate) surveyed: Option<Arc<[Vec<u8>]>>,
    pub(crate) extended: Option<Arc<ExtendedBlock>>,
}

/// The planes of a block with a base or a selector. They are made once, before their codes are chosen,
/// so its pages keep their length.
pub(crate) struct ExtendedBlock {
    pub(crate) extension: Extension,
    pub(crate) page_len: usize,
    pub(crate) planes: Vec<DealtPlane>,
    /// If it has a base, the checksum of each page's bytes there.
    pub(super) base_checks: Vec<[u8; BASE_CHECK]>,
}

impl ExtendedBlock {
    /// No bytes if it has no base.
    pub(crate) fn base_check(&self, page: usize) -> &[u8] {
        self.base_checks.get(page).map_or(&[], |check| check)
    }
}

#[derive(Clone)]
pub(crate) struct PlanePlan {
    /// `None` stores the plane as it is.
    pub(crate) code: Option<Arc<PlaneCode>>,
    /// The bytes that its symbols are predicted to take.
    pub(super) bytes: f64,
    /// Its share of the bytes of its code, if that is new to the file.
    pub(super) code_bytes: f64,
}

/// The constructions' best offers for some planes, for a person to read.
#[derive(Clone)]
pub(super) struct CodeChoice {
    pub(super) code: Option<Arc<PlaneCode>>,
    /// The name of each losing construction, its predicted bytes, and its decoding time in ns.
    pub(super) runners_up: Vec<(&'static str, f64, f64)>,
    /// The same figures of the winner.
    pub(super) bytes: f64,
    pub(super) decode_ns: f64,
}

/// What the writer reports of a plan that it has carried out.
#[derive(Default)]
pub(crate) struct Outcome {
    /// For each block, the bytes of its head and pages, and the bytes of each plane within them.
    pub(crate) blocks: Vec<(usize, PerPlane<usize>)>,
    /// All that the span adds to the file, with its codes and its part of the index.
    pub(crate) size: usize,
    /// A hash of all the pages.
    pub(crate) stamp: u32,
    /// The symbols and the pages that were coded, those coded twice included.
    pub(crate) coded_symbols: usize,
    pub(crate) coded_pages: usize,
}

impl SpanPlan {
    /// The earliest version of the format that has all its blocks.
    pub(crate) fn version(&self) -> u8 {
        let version = |it: &BlockPlan| {
            it.extension()
                .map_or(it.layout().version(), |_| LATEST_VERSION)
        };
        self.blocks.iter().map(version).max().unwrap_or(VERSION)
    }

    pub(super) fn uses(&self, code: &PlaneCode) -> bool {
        let mut codes = self.blocks.iter().flat_map(BlockPlan::codes);
        codes.any(|it| it.source == code.source)
    }

    /// A generous guess at the bytes that it will write.
    pub(crate) fn generous_size(&self) -> usize {
        let bytes = |block: &BlockPlan| 1.05 * block.plane_bytes() + block.code_bytes() + 256.0;
        self.blocks.iter().map(bytes).sum::<f64>() as usize
    }
}

impl BlockPlan {
    /// With every plane stored.
    pub(super) fn of_extended(
        region: Arc<Region>,
        extent: Range<usize>,
        extended: ExtendedBlock,
    ) -> Self {
        Self {
            region,
            extent,
            page_len: extended.page_len,
            planes: extended
                .planes
                .iter()
                .map(|it| PlanePlan::stored(it.symbols.len()))
                .collect(),
            surveyed: None,
            extended: Some(extended.into()),
        }
    }

    pub(crate) fn extension(&self) -> Option<Extension> {
        self.extended.as_ref().map(|it| it.extension)
    }

    pub(crate) fn plane_len(&self, plane: usize) -> usize {
        match &self.extended {
            Some(extended) => extended.planes[plane].symbols.len(),
            None => self.layout().plane_len(self.extent.len(), plane),
        }
    }

    pub(crate) fn layout(&self) -> Layout {
        self.region.layout
    }

    pub(crate) fn codes(&self) -> impl Iterator<Item = &Arc<PlaneCode>> {
        self.planes.iter().filter_map(|plane| plane.code.as_ref())
    }

    /// Whether nothing shortens it: it has no code or extension, and no index narrows its numbers.
    pub(super) fn is_stored(&self) -> bool {
        self.codes().next().is_none()
            && self.extended.is_none()
            && self.layout().planes() == self.layout().size
    }

    /// The predicted bytes of its planes.
    pub(super) fn plane_bytes(&self) -> f64 {
        self.planes.iter().map(|plane| plane.bytes).sum()
    }

    /// Its share of the bytes of new codes.
    pub(super) fn code_bytes(&self) -> f64 {
        self.planes.iter().map(|plane| plane.code_bytes).sum()
    }
}

impl PlanePlan {
    pub(super) fn stored(symbols: usize) -> Self {
        Self {
            code: None,
            bytes: symbols as f64,
            code_bytes: 0.0,
        }
    }

    /// Whether both have the same code, or both have none.
    pub(super) fn has_code_of(&self, other: &Self) -> bool {
        let source = |plane: &'_ Self| plane.code.as_ref().map(|code| code.source.clone());
        source(self) == source(other)
    }
}
