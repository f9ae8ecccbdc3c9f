//! Looking at the planes of a span. Counting every symbol would take half as long as coding it, so
//! the planner works from samples, and the planes themselves are made only by the writer.

mod excerpt;
mod profile;
mod sample;

pub(super) use excerpt::excerpts;
pub(super) use profile::Profile;
pub(super) use sample::{LONG_STRETCH, PLAIN, RUN, STRETCH, Sample, count, gather};

use super::budget::Budget;
use super::paging::{LONG_SIZE, predicted_page};
use super::span_plan::BlockPlan;
use super::timing::{COUNT_NS, SAMPLE_NS, SPLIT_NS};
use crate::format::layout::{Filter, Layout, WIDEST};
use crate::kernel::Kernel;
use crate::transform::{DealtPlane, split_block};
use crate::workers::Workers;
use sample::PlaneKind;
use std::borrow::Cow;

/// One symbol in this many is counted of a long input. Twice as many made the corpus 0.1% smaller.
const SPARSEST: usize = 32;
/// The planes of elements drift less, and their samples have to be made first.
const SPARSEST_OF_ELEMENTS: usize = 80;
/// The fewest symbols counted of all the planes of one kind. They give their entropy to 0.02 bit.
const LEAST_OF_KIND: usize = 20_000;
/// The fewest symbols counted of a plane: four for each possible byte.
const LEAST_OF_PLANE: usize = 1024;

/// Excerpts are made if they are at most one part in so many. Else whole planes take about as long.
const EXCERPTED: usize = 7;

/// How closely planes are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// Only excerpts of the planes are made, and a part of those is counted.
    Excerpts,
    /// The planes are made whole, for learning contexts, and a part of them is counted.
    Planes,
    /// Every symbol is counted.
    Counts,
}

/// A span, and the means to look at it.
#[derive(Clone, Copy)]
pub(super) struct Surveyor<'a> {
    pub(super) span: &'a [u8],
    pub(super) kernel: Kernel,
    pub(super) workers: &'a Workers,
}

impl<'a> Surveyor<'a> {
    /// A sample of each plane of each block, in order. A block whose pages have no length yet gets
    /// pages of at most about `page_size` bytes.
    pub(super) fn survey(
        self,
        blocks: &mut [BlockPlan],
        (depth, page_size): (Depth, usize),
        budget: &Budget,
    ) -> Vec<Sample<'a>> {
        // Planes of one kind are likely to share a code, so together they need fewer symbols.
        let mut totals: Vec<(PlaneKind, usize)> = Vec::new();
        for block in &*blocks {
            let (kind, len) = (kind_of(block.layout(), 0), block.extent.len());
            match totals.iter_mut().find(|(known, _)| *known == kind) {
                Some((_, total)) => *total += block.layout().symbols(len) / kind.0,
                None => totals.push((kind, block.layout().symbols(len) / kind.0)),
            }
        }
        let numbered = blocks.iter_mut().scan(0, |next, block| {
            Some((std::mem::replace(next, *next + block.planes.len()), block))
        });
        let jobs = numbered.collect();
        let samples = self.workers.map(jobs, |room, (number, block)| {
            let kind = kind_of(block.layout(), 0);
            let total = totals.iter().find(|(known, _)| *known == kind);
            let thinning = match depth {
                Depth::Counts => 1,
                _ => (total.map_or(0, |it| it.1) / LEAST_OF_KIND).clamp(
                    1,
                    if kind == PLAIN {
                        SPARSEST
                    } else {
                        SPARSEST_OF_ELEMENTS
                    },
                ),
            };
            let mut samples = self.samples(block, number, (depth, thinning), room);
            set_pages(block, &mut samples, page_size);
            samples
        });
        let samples: Vec<_> = samples.into_iter().flatten().collect();
        for sample in &samples {
            let made = if sample.is_copy() {
                sample.excerpt.len()
            } else {
                0
            };
            let counted = sample.symbols().len();
            budget.spend(SAMPLE_NS + SPLIT_NS * made as f64 + COUNT_NS * counted as f64);
        }
        samples
    }

    /// The `number` of its first plane shifts the samples, so that blocks with one pattern do not all mislead
    /// in one way. One symbol in `thinning` is counted.
    fn samples(
        self,
        block: &BlockPlan,
        number: usize,
        (depth, thinning): (Depth, usize),
        room: &mut Vec<u8>,
    ) -> Vec<Sample<'a>> {
        let (layout, len) = (block.layout(), block.extent.len());
        let elements = len / layout.size;
        let wanted = elements.div_ceil(thinning).max(LEAST_OF_PLANE);
        if let Some(extended) = &block.extended {
            return dealt_samples(&extended.planes, number, (depth, thinning));
        }
        if layout == Layout::BYTES {
            let plane = Cow::Borrowed(&self.span[block.extent.clone()]);
            return vec![Sample::of_plane(plane, wanted, number)];
        }
        let bytes = block.region.elements(self.span, &block.extent);
        let (inner, page) = (layout.of_indices(), block.page_len / layout.size);
        // A tree of pairs needs three times as many symbols as frequencies do.
        let runs = (3 * wanted).div_ceil(RUN);
        let mut samples: Vec<_> = if depth == Depth::Excerpts && EXCERPTED * runs * RUN <= elements
        {
            let planes = excerpts(self.kernel, (inner, page), bytes, (runs, number), room);
            let sample = |excerpt| Sample::of_excerpt(excerpt, elements);
            planes.into_iter().map(sample).collect()
        } else {
            let zeros = |plane| vec![0; layout.plane_len(len, plane)];
            let mut planes: Vec<_> = (0..layout.planes()).map(zeros).collect();
            split_block(self.kernel, (inner, page), bytes, &mut planes, room);
            let wanted = wanted + usize::from(thinning == 1);
            let sample = |(plane, seed): (Vec<u8>, _)| Sample::of_plane(plane.into(), wanted, seed);
            planes.into_iter().zip(number..).map(sample).collect()
        };
        for (plane, sample) in samples.iter_mut().enumerate() {
            sample.kind = kind_of(layout, plane);
        }
        samples
    }
}

/// As [`Surveyor::samples`], for planes that are made already.
fn dealt_samples<'a>(
    planes: &[DealtPlane],
    number: usize,
    (depth, thinning): (Depth, usize),
) -> Vec<Sample<'a>> {
    let sample = |(position, DealtPlane { symbols, ends }): (usize, &DealtPlane)| {
        let (len, seed) = (symbols.len(), number + position);
        let wanted = len.div_ceil(thinning).max(LEAST_OF_PLANE);
        let mut sample = if depth == Depth::Excerpts && EXCERPTED * 3 * wanted <= len {
            let mut excerpt = Vec::new();
            gather(symbols, seed, 3 * wanted, RUN, &mut excerpt);
            Sample::of_excerpt(excerpt, len)
        } else {
            Sample::of_plane(symbols.clone().into(), wanted, seed)
        };
        sample.kind = (WIDEST + planes.len(), position, false);
        sample.page = len.div_ceil(ends.len()).max(1);
        sample
    };
    planes.iter().enumerate().map(sample).collect()
}

/// Leaves the planes that a survey has made whole with their blocks, so that they are not made again.
pub(super) fn keep_planes(blocks: &mut [BlockPlan], samples: Vec<Sample>) {
    let mut samples = samples.into_iter();
    for block in blocks {
        let whole = |sample: Sample| match sample.excerpt {
            Cow::Owned(plane) if plane.len() == sample.len => Some(plane),
            _ => None,
        };
        let planes: Vec<_> = samples
            .by_ref()
            .take(block.planes.len())
            .map(whole)
            .collect();
        if block.extended.is_none() {
            block.surveyed = planes.into_iter().collect();
        }
    }
}

/// Sets the length of the block's pages if it has none, and tells each sample.
fn set_pages(block: &mut BlockPlan, samples: &mut [Sample], page_size: usize) {
    let (size, len) = (block.layout().size, block.extent.len());
    if let Some(extended) = &block.extended {
        return block.page_len = extended.page_len;
    }
    if block.page_len == 0 {
        let bytes: f64 = samples.iter().map(Sample::predicted_bytes).sum();
        let is_mostly_stored = size > 1 && 2.0 * bytes > len as f64;
        let page_size = if is_mostly_stored {
            LONG_SIZE
        } else {
            page_size
        };
        block.page_len = size * predicted_page(len.div_ceil(size), bytes, page_size);
    }
    for sample in samples {
        sample.page = block.page_len.div_ceil(size);
    }
}

/// Filtered channels are alike, and the fields of a record are not.
fn kind_of(layout: Layout, plane: usize) -> PlaneKind {
    let period = match (layout.index, layout.filter) {
        (Some(index), _) => index.width,
        (None, Filter::None) => layout.size,
        (None, _) => layout.width,
    };
    (period, plane % period, layout.looks_back())
}
