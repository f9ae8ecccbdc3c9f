//! The blocks of a span that are smaller as differences from a base.

use super::floor::least_of_estimate;
use super::matches::Matcher;
use super::selector::{SelectorSample, by_exponents};
use crate::base::Base;
use crate::base_id::BaseId;
use crate::error::Error;
use crate::format::layout::{BasePlace, Extension, Layout, MOST_GROUPS, Selector};
use crate::format::{MAX_BLOCK, checksum};
use crate::kernel::Kernel;
use crate::mode::Mode;
use crate::plan::entropy::scatter;
use crate::plan::layout::Region;
use crate::plan::layout::estimate::Estimator;
use crate::plan::span_plan::{BlockPlan, ExtendedBlock, Outcome, SpanPlan};
use crate::plan::survey::Surveyor;
use crate::transform::{deal, split_block};
use std::ops::Range;
use std::sync::Arc;

/// A block takes the base if that is estimated to save this share of it, and the bytes that name the base.
const CLEAR_GAIN: f64 = 0.02;
const NAMING_BYTES: f64 = 30.0;
/// A block against the base cuts its neighbours, whose heads and loose ends may take so many bytes. The
/// rest of the span may then get other codes too, and so change by this share.
const CUT_BYTES: f64 = 400.0;
const REST_DOUBT: f64 = 0.05;
/// Selectors are judged by runs of this many elements: one for each so many, and at least so many runs.
const RUN: usize = 128;
const ELEMENTS_FOR_RUN: usize = 128 * RUN;
const FEWEST_RUNS: usize = 32;
/// A read checks the base's bytes for a whole page, so pages hold little of the original. With this
/// much, a row takes under twice as long as without a base.
const SHORTEST_PAGE: usize = 4 << 10;
/// What a selector's bytes count for. Below this share of the original it leaves fewer symbols to
/// decode, and so saves time. Above, it takes time.
const SPARSE_SHARE: f64 = 1.0 / 16.0;
const SPARSE_HANDICAP: f64 = 0.8;
const DENSE_HANDICAP: f64 = 1.01;

/// How a mode trades the bytes of differences for time.
struct Style {
    /// The most groups by exponents, and what their bytes count for against those under a mask.
    most_groups: usize,
    exponents_handicap: f64,
    /// A page has about 16 bytes of its own. It grows, up to the longest, until its planes take so many.
    least_page_bytes: f64,
    longest_page: usize,
}

impl Style {
    fn of(mode: Mode) -> Self {
        let (most_groups, exponents_handicap, least_page_bytes, longest_page) = match mode {
            Mode::Fast => (1, 1.0, 80.0, 16 << 10),
            Mode::Balanced => (2, 1.05, 80.0, 16 << 10),
            Mode::Small => (MOST_GROUPS, 1.0, 3000.0, 32 << 10),
        };
        Self {
            most_groups,
            exponents_handicap,
            least_page_bytes,
            longest_page,
        }
    }

    /// The selector and the length of the pages for the numbers that a `sample` stands for.
    fn choose(&self, sample: &SelectorSample, by_exponents: &[Selector]) -> (Selector, usize) {
        let len = sample.elements * sample.planes.len();
        let share = sample.bytes(Selector::None, 0) / len as f64;
        let mut page_len = SHORTEST_PAGE;
        while page_len < self.longest_page && share * (page_len as f64) < self.least_page_bytes {
            page_len *= 2;
        }
        let handicap = if share < SPARSE_SHARE {
            SPARSE_HANDICAP
        } else {
            DENSE_HANDICAP
        };
        let mut candidates = vec![(Selector::None, 1.0), (Selector::Mask, handicap)];
        candidates.extend(
            by_exponents
                .iter()
                .map(|&it| (it, handicap * self.exponents_handicap)),
        );
        (
            sample.cheapest(&candidates, len.div_ceil(page_len)),
            page_len,
        )
    }
}

#[derive(Default)]
pub(crate) struct BasedBlocks {
    pub(crate) blocks: Vec<BlockPlan>,
    /// The length of their original, and the fewest bytes that it could take without the base.
    len: usize,
    least_alone: f64,
}

/// Numbers of a span that are compared with the base's in one way.
#[derive(Clone)]
struct Comparison {
    range: Range<usize>,
    width: usize,
    /// Where the first lies in the base.
    offset: u64,
}

/// The memory of one thread.
#[derive(Default)]
struct DifferenceMemory {
    base: Vec<u8>,
    differences: Vec<u8>,
    planes: Vec<Vec<u8>>,
    exponents: Vec<u8>,
    estimator: Estimator,
}

struct Comparer<'a> {
    base: &'a Base,
    id: BaseId,
    span: &'a [u8],
    regions: &'a [Arc<Region>],
    kernel: Kernel,
    mode: Mode,
}

impl BasedBlocks {
    pub(in crate::plan) fn find(
        matcher: &Matcher,
        Surveyor {
            span,
            kernel,
            workers,
        }: Surveyor,
        regions: &[Arc<Region>],
        mode: Mode,
    ) -> Result<Self, Error> {
        let (base, id) = (&matcher.base, matcher.base.id()?);
        let comparer = Comparer {
            base,
            id,
            span,
            regions,
            kernel,
            mode,
        };
        let all = comparisons(matcher, regions);
        let samples = workers.map(all.clone(), |memory, it| comparer.sample(&it, memory));
        let samples: Vec<_> = samples.into_iter().collect::<Result<_, _>>()?;
        let style = Style::of(mode);
        let exponents =
            [1, 2, 4, 8].map(
                |width| match width > 1 && all.iter().any(|it| it.width == width) {
                    true => by_exponents(&samples, width, style.most_groups),
                    false => Vec::new(),
                },
            );
        let choices = workers.map(samples, |(), it| {
            style.choose(&it, &exponents[it.planes.len().ilog2() as usize])
        });
        let mut jobs = Vec::new();
        for (whole, choice) in all.iter().zip(choices) {
            let Range { start, end } = whole.range;
            let block = |at| (whole.part(at..end.min(at + MAX_BLOCK)), choice);
            jobs.extend((start..end).step_by(MAX_BLOCK).map(block));
        }
        let mut found = Self::default();
        for block in workers.map(jobs, |memory, (it, choice)| {
            comparer.block(it, choice, memory)
        }) {
            if let Some((block, least_alone)) = block? {
                found.len += block.extent.len();
                found.blocks.push(block);
                found.least_alone += least_alone;
            }
        }
        Ok(found)
    }

    /// Whether a span may be smaller without these blocks, now that a `plan` with them has this `outcome`.
    pub(crate) fn are_doubtful(&self, plan: &SpanPlan, outcome: &Outcome) -> bool {
        let blocks = plan.blocks.iter().zip(&outcome.blocks);
        let based =
            blocks.filter(|(block, _)| block.extension().is_some_and(|it| it.base.is_some()));
        let (mut len, mut bytes, mut cuts) = (0, 0.0, 0.0);
        for (block, (size, _)) in based {
            len += block.extent.len();
            bytes += *size as f64 + block.code_bytes();
            cuts += CUT_BYTES;
        }
        let side_effects = cuts + REST_DOUBT * (outcome.size as f64 - bytes);
        // A revision that replaces them knows only plain bytes, and not the layouts of their regions.
        len < self.len || len > 0 && bytes + side_effects > self.least_alone
    }
}

impl Comparison {
    fn part(&self, range: Range<usize>) -> Self {
        let offset = self.offset + (range.start - self.range.start) as u64;
        Self {
            range,
            offset,
            width: self.width,
        }
    }
}

/// The whole numbers of the span that have a match within the base, in order.
fn comparisons(matcher: &Matcher, regions: &[Arc<Region>]) -> Vec<Comparison> {
    let (Range { start: origin, end }, mut all) = (matcher.current.clone(), Vec::new());
    for found in matcher.matches() {
        let range = [found.extent.start, found.extent.end]
            .map(|it| (it.clamp(origin, end) - origin) as usize);
        let mut add = |Range { start, end }: Range<usize>, width: usize| {
            let offset = (origin + start as u64).wrapping_add(found.shift);
            let room = matcher.base.len().saturating_sub(offset);
            let len = room.min(end.saturating_sub(start) as u64) as usize / width * width;
            all.extend((len > 0).then_some(Comparison {
                range: start..start + len,
                width,
                offset,
            }));
        };
        let is_number = |width: &usize| [2, 4, 8].contains(width);
        if let Some(width) = found.width.filter(|it| *it == 1 || is_number(it)) {
            let lead = found.extent.start.wrapping_sub(origin + range[0] as u64) % width as u64;
            add(range[0] + lead as usize..range[1], width);
            continue;
        }
        for region in regions {
            let Layout {
                width,
                size,
                big_endian,
                ..
            } = region.layout;
            let width = [width, size]
                .into_iter()
                .find(|it| is_number(it) && !big_endian);
            add(region.within(&(range[0]..range[1])), width.unwrap_or(1));
        }
    }
    all
}

impl Comparer<'_> {
    fn sample(
        &self,
        whole: &Comparison,
        memory: &mut DifferenceMemory,
    ) -> Result<SelectorSample, Error> {
        let (width, loops) = (whole.width, self.kernel.loops());
        let elements = whole.range.len() / width;
        let (runs, run) = match (elements / ELEMENTS_FOR_RUN).max(FEWEST_RUNS) {
            runs if 2 * runs * RUN < elements => (runs, RUN),
            _ => (1, elements),
        };
        memory.base.resize(runs * run * width, 0);
        memory.differences.resize(runs * run * width, 0);
        let rooms = memory
            .base
            .chunks_mut(run * width)
            .zip(memory.differences.chunks_mut(run * width));
        for (number, (old, out)) in rooms.enumerate() {
            let spacing = elements / runs;
            let start = (number * spacing + scatter(number, spacing - run + 1)) * width;
            self.base.read(whole.offset + start as u64, old)?;
            loops.subtract_base(width, &self.span[whole.range.start + start..], old, out);
        }
        let (mut planes, mut exponents) = (Vec::new(), vec![0; runs * run]);
        self.split(width, &memory.differences, &mut planes);
        loops.exponents(width, &memory.base, &mut exponents);
        Ok(SelectorSample {
            kernel: self.kernel,
            planes,
            exponents,
            elements,
        })
    }

    fn split(&self, width: usize, differences: &[u8], planes: &mut Vec<Vec<u8>>) {
        planes.resize_with(width, Vec::new);
        planes
            .iter_mut()
            .for_each(|plane| plane.resize(differences.len() / width, 0));
        split_block(
            self.kernel,
            (Layout::of_elements(width), 0),
            differences,
            planes,
            &mut Vec::new(),
        );
    }

    /// The block of these numbers if the base seems to make it smaller, and the least that it takes without.
    fn block(
        &self,
        Comparison {
            range,
            width,
            offset,
        }: Comparison,
        (selector, page_len): (Selector, usize),
        memory: &mut DifferenceMemory,
    ) -> Result<Option<(BlockPlan, f64)>, Error> {
        let DifferenceMemory {
            base,
            differences,
            planes,
            exponents,
            estimator,
        } = memory;
        let (loops, len, layout) = (self.kernel.loops(), range.len(), Layout::of_elements(width));
        let old = self.base.fetch(offset, len, || {
            base.resize(len, 0);
            base
        })?;
        differences.resize(len, 0);
        loops.subtract_base(width, &self.span[range.clone()], old, differences);
        let (alone, least_alone) = self.alone(&range, estimator);
        let estimate = estimator.estimate(self.kernel, layout, len / width, differences);
        if estimate.is_none_or(|it| it.bytes + NAMING_BYTES > (1.0 - CLEAR_GAIN) * alone) {
            return Ok(None);
        }
        self.split(width, differences, planes);
        if let Selector::Exponents { .. } = selector {
            exponents.resize(len / width, 0);
            loops.exponents(width, old, exponents);
        }
        let BaseId {
            len: base_len,
            fingerprint,
        } = self.id;
        let base = Some(BasePlace {
            offset,
            len: base_len,
            fingerprint,
        });
        let extended = ExtendedBlock {
            extension: Extension { base, selector },
            page_len: page_len.min(len),
            planes: deal(
                self.kernel,
                selector,
                planes,
                exponents,
                page_len / width,
                differences,
            ),
            base_checks: old
                .chunks(page_len)
                .map(|it| checksum(it).to_le_bytes())
                .collect(),
        };
        let region = Region::plain(range.clone(), width).into();
        Ok(Some((
            BlockPlan::of_extended(region, range, extended),
            least_alone,
        )))
    }

    /// The bytes that a `range` of the span is estimated to take without the base, and the least that it could.
    fn alone(&self, range: &Range<usize>, estimator: &mut Estimator) -> (f64, f64) {
        let middle = range.start + range.len() / 2;
        let region = &self.regions[self.regions.partition_point(|it| it.range.end <= middle)];
        let (layout, part) = (region.layout, region.within(range));
        let elements = region.elements(self.span, &part);
        let estimate = estimator.estimate(self.kernel, layout, part.len() / layout.size, elements);
        let share = estimate.map_or(1.0, |it| (it.bytes / part.len() as f64).min(1.0));
        let least = least_of_estimate(self.mode, layout, share, elements);
        (
            share * range.len() as f64,
            least * share * range.len() as f64,
        )
    }
}
