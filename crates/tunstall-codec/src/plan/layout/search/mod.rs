//! The layout of one region: candidates, each with its estimate, and the choice among them.
//!
//! The search is greedy. It tries the likely *grids*, which say where the numbers lie, with the
//! simplest filters; then further filters on the best grid; and then the same with indices.

mod indexed;

use super::brief::Brief;
use super::choice::Choice;
use super::estimate::{Estimate, Estimator};
use super::grid::{AllGrids, Grids};
use super::indices::Indices;
use super::listed::Lister;
use super::multiples::SpacingMemory;
use super::rows::RowFinder;
use crate::element::{ElementType, NumberKind};
use crate::format::layout::{Filter, Index, Layout, SHORTEST_ROW};
use crate::kernel::Kernel;
use crate::plan::budget::Budget;
use crate::plan::entropy::log;
use crate::plan::paging::ROW_PAGE_BYTES;
use crate::plan::timing::{ESTIMATE_NS, SEARCH_NS};
use crate::workers::Workers;
use arrayvec::ArrayVec;

/// 1% of bytes is worth this many percent of decoding time, in every mode: a layout of its own could
/// make a slower mode larger. On the arrays, each step that gains 3% then pays.
const SIZE_WEIGHT: f64 = 20.0;
/// The most that a layout may take of the plain bytes' size. Random doubles take 0.93.
const CLEAR_GAIN: f64 = 0.97;
/// The same for single bytes in no stated rows, which compete with codes that have contexts.
const CLEAR_GAIN_OF_BYTES: f64 = 0.85;
/// A later candidate must be this much smaller, which is the noise between two on one sample.
const NOISE: f64 = 0.001;
/// Further filters are tried if differences come this near to the best. Images whose rows gain a
/// tenth came within 1.03.
const PROMISING: f64 = 1.05;
/// Numbers of a size that no one stated are searched only if their planes, or the differences of
/// their bytes, take at most this much of the plain bytes. Random doubles take 0.93.
const WORTH_A_SEARCH: f64 = 0.98;
/// Rotation leaves the entropy of 8-bit floats as it is, but lets their sign be a raw bit. Above this
/// share of their bytes, as with four bits of exponent, that makes their code 1% smaller.
const WIDE_FLOATS: f64 = 0.75;
/// Wider elements are records, whose planes differ even if they are smooth.
const WIDEST_PIXEL: usize = 16;

/// The layouts that came next, each with its estimated share of the bytes.
pub(in crate::plan) type RunnersUp = ArrayVec<(Layout, f64), 3>;

pub(super) struct Finding {
    pub(super) choice: Choice,
    pub(super) indices: Option<Indices>,
    /// The share of its bytes that the region is estimated to take, and that it would without a layout.
    pub(super) share: f64,
    pub(super) plain_share: f64,
    pub(super) runners_up: RunnersUp,
    /// Whether elements of several sizes were tried.
    pub(super) has_rival_sizes: bool,
}

impl Finding {
    pub(super) const BYTES: Self = Self {
        choice: Choice::BYTES,
        indices: None,
        share: 1.0,
        plain_share: 1.0,
        runners_up: RunnersUp::new_const(),
        has_rival_sizes: false,
    };

    /// Whether a search of this element `size` alone might find something else.
    pub(super) fn may_overlook(&self, size: usize) -> bool {
        size != self.choice.layout.size || self.has_rival_sizes
    }

    /// What was found for other numbers of the same type, for those that start at `origin` in the
    /// input. Their index and their rows do not carry over.
    pub(super) fn following(layout: Layout, origin: u64, [share, plain_share]: [f64; 2]) -> Self {
        let filter = match layout.filter {
            _ if layout.index.is_some() => Filter::None,
            Filter::Above { .. } | Filter::Gradient { .. } => Filter::Differences,
            filter => filter,
        };
        let phase = (origin % layout.size as u64) as usize;
        Self {
            choice: Choice { layout, phase }.with(None, filter),
            share: if filter == layout.filter && layout.index.is_none() {
                share
            } else {
                plain_share
            },
            plain_share,
            ..Self::BYTES
        }
    }
}

/// The buffers of a search. They only grow, so one like an earlier search allocates nothing.
#[derive(Debug, Default)]
pub(super) struct SearchMemory {
    candidates: Vec<(Choice, Estimate)>,
    estimator: Estimator,
    rows: RowFinder,
    lister: Lister,
    drafts: SpacingMemory,
    /// Those of the candidates that are being offered. A [`Finding`] with an index takes them along.
    pub(super) indices: Indices,
}

/// What a search works with.
#[derive(Clone, Copy)]
pub(in crate::plan) struct SearchTools<'a> {
    pub(in crate::plan) kernel: Kernel,
    pub(in crate::plan) workers: &'a Workers,
    /// Where it counts its work.
    pub(in crate::plan) budget: &'a Budget,
}

pub(super) struct Search<'a> {
    tools: SearchTools<'a>,
    brief: Brief<'a>,
    memory: &'a mut SearchMemory,
    /// The bytes that the indices add to their planes.
    index_bytes: f64,
}

impl<'a> Search<'a> {
    pub(super) fn run(
        tools: SearchTools<'a>,
        brief: Brief<'a>,
        memory: &'a mut SearchMemory,
    ) -> Finding {
        tools.budget.spend(SEARCH_NS);
        memory.candidates.clear();
        let mut search = Self {
            tools,
            brief,
            memory,
            index_bytes: 0.0,
        };
        let grids = search.try_grids();
        search.try_further_filters(None);
        search.try_indices(&grids);
        let mut best = search.best();
        let is_wide = |plain: Estimate| plain.bytes > WIDE_FLOATS * brief.bytes.len() as f64;
        if best == Choice::BYTES
            && brief.hint.number == Some(ElementType::F8)
            && search.known(best).is_some_and(is_wide)
        {
            best = best.with(None, Filter::Rotation);
        }
        let share = |estimate: Estimate| estimate.bytes / brief.bytes.len() as f64;
        let mut runners_up = RunnersUp::new();
        for &(choice, estimate) in &search.memory.candidates {
            let layout = choice.layout.simplest();
            let place = runners_up.partition_point(|other| other.1 <= share(estimate));
            let is_new = runners_up.iter().all(|other| other.0 != layout);
            if is_new && layout != best.layout.simplest() && place < runners_up.capacity() {
                runners_up.truncate(runners_up.capacity() - 1);
                runners_up.insert(place, (layout, share(estimate)));
            }
        }
        Finding {
            choice: best,
            share: search.known(best).map_or(1.0, share),
            plain_share: search.known(search.plain()).map_or(1.0, share),
            indices: best
                .layout
                .index
                .map(|_| std::mem::take(&mut search.memory.indices)),
            runners_up,
            has_rival_sizes: grids.iter().any(|it| it.layout.size != best.layout.size),
        }
    }

    fn known(&self, choice: Choice) -> Option<Estimate> {
        self.memory
            .candidates
            .iter()
            .find(|it| it.0 == choice)
            .map(|it| it.1)
    }

    /// The fewest bytes among the candidates that pass a test.
    fn least(&self, test: impl Fn(Layout) -> bool) -> f64 {
        let passing = self.memory.candidates.iter().filter(|it| test(it.0.layout));
        passing.fold(f64::MAX, |least, it| it.1.bytes.min(least))
    }

    fn plain(&self) -> Choice {
        let size = self.brief.size.unwrap_or(1);
        Choice {
            layout: Layout::of_elements(size),
            phase: (self.brief.origin % size as u64) as usize,
        }
    }

    fn best(&self) -> Choice {
        let plain = self
            .memory
            .candidates
            .iter()
            .find(|it| it.0 == Choice::BYTES);
        let gains_clearly = |(choice, estimate): &&(Choice, Estimate)| {
            let share = match choice.layout {
                Layout::BYTES => 1.0,
                Layout { size: 1, .. } if self.brief.hint.row_bytes.is_none() => {
                    CLEAR_GAIN_OF_BYTES
                }
                _ => CLEAR_GAIN,
            };
            plain.is_none_or(|plain| estimate.bytes <= share * plain.1.bytes)
        };
        let admitted = self.memory.candidates.iter().filter(gains_clearly);
        let score = |it: &Estimate, handicap: f64| {
            SIZE_WEIGHT * log(it.bytes * handicap) + log(it.decode_ns)
        };
        let better = |best: &'_ (Choice, Estimate), next: &'_ (Choice, Estimate)| {
            score(&next.1, 1.0 + NOISE) < score(&best.1, 1.0)
        };
        let best = admitted.reduce(|best, next| if better(best, next) { next } else { best });
        best.map_or(self.plain(), |best| best.0)
    }

    fn elements(&self, choice: Choice) -> &'a [u8] {
        let bytes = &self.brief.bytes[choice.lead(self.brief.offset)..];
        &bytes[..bytes.len() - bytes.len() % choice.layout.size]
    }

    /// Estimates a candidate, unless that has been done.
    fn offer(&mut self, choice: Choice) -> Option<Estimate> {
        if let Some(known) = self.known(choice) {
            return Some(known);
        }
        let (layout, elements) = (choice.layout, self.elements(choice));
        let (bytes, added) = match layout.index {
            Some(_) => (&self.memory.indices.bytes[..], self.index_bytes),
            None => (elements, 0.0),
        };
        let count = elements.len() / layout.size;
        let mut estimate =
            self.memory
                .estimator
                .estimate(self.tools.kernel, layout, count, bytes)?;
        self.tools
            .budget
            .spend(ESTIMATE_NS * estimate.symbols as f64);
        if let Some(row) = layout.filter.row() {
            let first_row = match layout.filter {
                Filter::Gradient { .. } => Filter::Differences,
                _ => Filter::Zigzag,
            };
            let alone = self.offer(choice.with(layout.index, first_row))?.bytes - added;
            let rows = count as f64 / row as f64;
            let pages = (estimate.bytes / ROW_PAGE_BYTES).max(1.0);
            estimate.bytes += (alone - estimate.bytes) * (pages / rows).min(1.0);
        }
        estimate.bytes += added;
        self.memory.candidates.push((choice, estimate));
        Some(estimate)
    }

    /// Returns the grids that it tried, the likeliest first.
    fn try_grids(&mut self) -> AllGrids {
        let plain = self.offer(self.plain()).map_or(0.0, |it| it.bytes);
        if let Some(before) = self.brief.before {
            self.offer(before.with(None, before.layout.filter));
        }
        let (hint, given) = (self.brief.hint, self.brief.size);
        let all = Grids::new(self.tools.kernel, self.brief);
        let (mut grids, mut rival) = (AllGrids::new(), plain);
        for size in all.sizes() {
            let of_size = all.of_size(size);
            let bytewise = Choice {
                layout: Layout::of_elements(size),
                ..of_size[0]
            };
            let planes = self.offer(bytewise).map_or(plain, |it| it.bytes);
            let is_told = given.is_some() || hint.item_size() == Some(size);
            // A size must also beat the smaller ones, of which it may be only a multiple.
            let most = WORTH_A_SEARCH * rival;
            let mut best = planes;
            if (2..=WIDEST_PIXEL).contains(&size) && !is_told {
                best = self
                    .offer(bytewise.with(None, Filter::Differences))
                    .map_or(best, |it| it.bytes.min(best));
            }
            if is_told || size == 1 || best <= most {
                for &grid in &of_size {
                    best = self
                        .offer(grid.with(None, Filter::Differences))
                        .map_or(best, |it| it.bytes.min(best));
                }
                grids.extend(of_size);
            }
            rival = rival.min(best / WORTH_A_SEARCH);
        }
        let kind = hint.number.map(|number| number.kind());
        for &grid in grids.iter().filter(|it| it.layout.width > 1) {
            if matches!(kind, None | Some(NumberKind::Float)) {
                self.offer(grid.with(None, Filter::Rotation));
            }
            if matches!(kind, None | Some(NumberKind::Signed)) {
                self.offer(grid.with(None, Filter::Zigzag));
            }
        }
        grids
    }

    /// Tries more on the grid that differences suit best, among the candidates with this index.
    fn try_further_filters(&mut self, index: Option<Index>) {
        let rivals = self
            .memory
            .candidates
            .iter()
            .filter(|it| it.0.layout.index == index);
        let least = self.least(|it| it.index == index);
        let differing = rivals.filter(|it| it.0.layout.filter == Filter::Differences);
        // The numbers that were stated are the best guess, unless others are clearly better.
        let stated_width = self.brief.hint.number.map(|number| number.size());
        let doubted = |(choice, estimate): &&(Choice, Estimate)| {
            let is_stated =
                stated_width == Some(choice.layout.size) && choice.layout.channels() == 1;
            estimate.bytes * if is_stated { CLEAR_GAIN } else { 1.0 }
        };
        let Some(&(grid, estimate)) = differing.min_by(|a, b| doubted(a).total_cmp(&doubted(b)))
        else {
            return;
        };
        let (size, is_smooth) = (grid.layout.size, estimate.bytes <= PROMISING * least);
        let stated = self
            .brief
            .hint
            .row_bytes
            .filter(|bytes| bytes.is_multiple_of(size));
        let mut row = stated
            .map(|bytes| bytes / size)
            .filter(|&row| row >= SHORTEST_ROW);
        if is_smooth {
            self.offer(grid.with(index, Filter::SecondDifferences));
        }
        // Noise in floats' low bytes hides how much worse their differences are.
        let plain = self.offer(grid.with(index, Filter::None));
        if row.is_none() && is_smooth && plain.is_some_and(|it| estimate.bytes < it.bytes) {
            let (bytes, size) = match index {
                Some(_) => (&self.memory.indices.bytes[..], grid.layout.planes()),
                None => (self.elements(grid), size),
            };
            row = self.memory.rows.likeliest(self.tools.kernel, bytes, size);
        }
        if let Some(row) = row {
            self.offer(grid.with(index, Filter::Above { row }));
            if is_smooth {
                self.offer(grid.with(index, Filter::Gradient { row }));
            }
        }
    }
}
