//! The regions of a long input, one span after another.

use super::boundary::boundary;
use super::brief::Brief;
use super::choice::Choice;
use super::cover::Cover;
use super::hint::{self, Hint};
use super::pattern::{Pattern, SHORTEST, Steadiness};
use super::region::Region;
use super::search::{Finding, Search, SearchMemory, SearchTools};
use super::zeros::among_zeros;
use crate::format::layout::Layout;
use crate::kernel::Kernel;
use crate::plan::budget::Budget;
use crate::plan::timing::SEARCH_NS;
use std::ops::Range;
use std::sync::Arc;

/// Bytes without a hint get one look for each cell, which takes 2% of the time of coding the
/// fastest of the corpus.
const CELL: usize = 192 << 10;
/// After two searches in vain in a row, cells with the same period count as plain for this many bytes,
/// so that such searches take a few percent of the time at most. One may just have met a boundary.
const RESPITE: u64 = 2 << 20;
/// A region shorter than this cannot pay for its block and codes, and is left to its neighbours.
const SHORTEST_REGION: usize = 2048;
/// An index needs a search of its own. A stretch of this length gets one, whatever the budget, if the
/// last of its type had an index.
const WORTH_AN_INDEX: usize = 32 << 10;
/// The work that finding layouts may take, in ns: so much in any span, and so much more for each byte
/// that has been passed. Bytes without a hint that the budget does not reach stay plain.
const LEAST_BUDGET_NS: f64 = 1e6;
const BUDGET_NS: f64 = 1.0;
/// Each plane of a region with a layout takes this much from that budget, for its sample and its block.
const PLANE_NS: f64 = 5_000.0;
/// Numbers of the stated size are a finalist unless they are estimated at this many times the best
/// size. They are the favourite unless they are estimated at this many.
const HOPELESS: f64 = 1.5;
const WORSE: f64 = 1.05;
/// A further cover must differ from each before it in one byte of so many.
const LEAST_UNLIKE: usize = 32;

/// A region whose ends and indices are not settled.
struct Draft {
    range: Range<usize>,
    found: Finding,
    /// Whether a hint gave its ends, and so it was searched in full.
    is_hinted: bool,
    /// The best layout of the size that the hint states, as if that had been given. It is sought only if
    /// other sizes may have led `found` astray.
    stated: Option<Finding>,
}

/// What a look at a cell shows.
enum Look {
    Plain,
    Smooth,
    Elements(Box<Steadiness>),
}

/// Finds layouts for one input, whose spans it is given in order.
#[derive(Debug, Default)]
pub(crate) struct SpanFinder {
    /// The element size that must be used, and what the caller says of the whole input.
    size: Option<usize>,
    stated: Hint,
    hints: Vec<(Range<u64>, Hint)>,
    /// Where the next span starts in the input.
    offset: u64,
    before: Option<Choice>,
    /// The period of the last search that found nothing, and the offset up to which that stands.
    in_vain: (usize, u64),
    memory: SearchMemory,
}

impl SpanFinder {
    pub(crate) fn new(size: Option<usize>, stated: Hint) -> Self {
        Self {
            size,
            stated,
            ..Self::default()
        }
    }

    fn brief<'a>(&self, span: &'a [u8], range: Range<usize>) -> Brief<'a> {
        Brief {
            offset: self.offset + range.start as u64,
            bytes: &span[range],
            origin: 0,
            hint: self.stated,
            size: self.size,
            before: self.before,
            is_alone: false,
            is_final: true,
        }
    }

    /// The ways to cut the next span into regions that are worth a plan, the favourite first.
    pub(in crate::plan) fn covers(&mut self, tools: SearchTools, span: &[u8]) -> Vec<Cover> {
        if self.offset == 0 {
            self.hints = match self.stated == Hint::default() {
                true => hint::from_header(span),
                false => vec![(0..u64::MAX, self.stated)],
            };
        }
        let drafts = self.drafts(tools, span);
        let record = self.stated.record_size().filter(|_| self.size.is_none());
        let record = record.filter(|&size| drafts.iter().any(|it| it.found.may_overlook(size)));
        let finalists = drafts.into_iter().map(|draft| self.finalists(span, draft));
        let finalists: Vec<_> = finalists.collect();
        let ranks = finalists.iter().map(Vec::len).max().unwrap_or(1);
        let cover = |rank: usize| {
            let regions = finalists.iter().map(|it| it.get(rank).unwrap_or(&it[0]));
            Cover::new(regions.cloned(), span.len(), self.size.unwrap_or(1))
        };
        let mut all: Vec<_> = (0..ranks).map(cover).collect();
        if record.is_some() {
            // As if this element size had been given: with no hint, and a budget of its own.
            let (mut sized, budget) = (Self::new(record, Hint::default()), &Budget::of(0.0));
            sized.offset = self.offset;
            all.insert(
                1,
                sized
                    .covers(SearchTools { budget, ..tools }, span)
                    .remove(0),
            );
            tools.budget.spend(budget.spent());
        }
        // The indices of a whole span take too much to keep while it is coded.
        self.memory = SearchMemory::default();
        self.offset += span.len() as u64;
        let mut unlike: Vec<Cover> = Vec::new();
        for cover in all {
            let differs = |it| LEAST_UNLIKE * cover.bytes_unlike(it) > span.len();
            if unlike.iter().all(differs) {
                unlike.push(cover);
            }
        }
        unlike
    }

    /// The regions that a draft could become, the favourite first.
    fn finalists(&self, span: &[u8], draft: Draft) -> Vec<Arc<Region>> {
        let mut findings = vec![draft.found];
        if let Some(stated) = draft
            .stated
            .filter(|it| it.share < HOPELESS * findings[0].share)
        {
            findings.retain(|it| it.choice.layout.size != stated.choice.layout.size);
            findings.insert(
                usize::from(findings.iter().any(|it| stated.share > WORSE * it.share)),
                stated,
            );
        }
        findings.extend(self.among_zeros(span, &draft.range, &findings));
        let region = |finding| self.trimmed(draft.range.clone(), span.len(), finding);
        findings.into_iter().map(region).map(Arc::new).collect()
    }

    fn drafts(&mut self, tools: SearchTools, span: &[u8]) -> Vec<Draft> {
        let mut drafts = Vec::new();
        if self.size != Some(1) {
            tools.budget.earn(LEAST_BUDGET_NS);
            self.draft(tools, span, &mut drafts);
            self.settle(tools, span, &mut drafts);
        }
        drafts
    }

    /// One more finalist for a `range` with many zeros, unless it is among the `others`.
    fn among_zeros(
        &self,
        span: &[u8],
        range: &Range<usize>,
        others: &[Finding],
    ) -> Option<Finding> {
        let offset = self.offset + range.start as u64;
        let hint = self
            .hints
            .get(self.hints.partition_point(|it| it.0.end <= offset));
        let hint = hint
            .filter(|it| it.0.start <= offset)
            .map(|it| (it.1, it.0.start));
        let choice = among_zeros(&span[range.clone()], offset, hint.unwrap_or_default())?;
        let is_new = others
            .iter()
            .all(|it| it.choice.layout.simplest() != choice.layout.simplest());
        (is_new && self.size.is_none_or(|it| it == choice.layout.size)).then(|| Finding {
            choice,
            share: others[0].share,
            plain_share: others[0].plain_share,
            ..Finding::BYTES
        })
    }

    fn draft(&mut self, tools: SearchTools, span: &[u8], drafts: &mut Vec<Draft>) {
        let (offset, end) = (self.offset, self.offset + span.len() as u64);
        let mut done = 0;
        let mut searched: Vec<(Hint, Layout, [f64; 2])> = Vec::new();
        for number in self.hints.partition_point(|it| it.0.end <= offset)..self.hints.len() {
            let (stretch, hint) = self.hints[number].clone();
            let [from, to] = [stretch.start, stretch.end].map(|it| it.clamp(offset, end) - offset);
            let range = from as usize..to as usize;
            // Records may hold anything, and change on the way, so they are left to the cells.
            if stretch.start >= end || hint.record_size().is_some() {
                break;
            }
            // Short stretches get a search only while the budget lasts. After that, each follows the
            // last one of its type that had a search.
            let is_short = BUDGET_NS * (range.len() as f64) < 10.0 * SEARCH_NS;
            let model = searched
                .iter()
                .rfind(|it| it.0.number == hint.number)
                .filter(|it| it.1.index.is_none() || range.len() < WORTH_AN_INDEX)
                .filter(|_| is_short && !tools.budget.affords(SEARCH_NS));
            let planes = model.and(hint.item_size()).unwrap_or(1);
            if range.len() < SHORTEST_REGION * planes {
                continue;
            }
            tools.budget.earn(BUDGET_NS * range.len() as f64);
            self.draft_cells(tools, span, done..range.start, drafts);
            done = range.end;
            if let Some(&(_, layout, shares)) = model {
                let found = Finding::following(layout, stretch.start, shares);
                match drafts.last_mut() {
                    Some(last)
                        if last.range.end == range.start && last.found.choice == found.choice =>
                    {
                        last.range.end = range.end;
                    }
                    _ => drafts.push(Draft {
                        range,
                        found,
                        is_hinted: true,
                        stated: None,
                    }),
                }
                continue;
            }
            let brief = Brief {
                origin: stretch.start,
                hint,
                before: None,
                ..self.brief(span, range.clone())
            };
            let found = self.search(tools, brief);
            let is_other = |&size: &usize| size > 1 && found.may_overlook(size);
            let size = hint
                .item_size()
                .filter(is_other)
                .filter(|_| self.size.is_none());
            let stated = size.map(|_| Finding {
                plain_share: found.plain_share,
                ..self.search(tools, Brief { size, ..brief })
            });
            searched.push((hint, found.choice.layout, [found.share, found.plain_share]));
            drafts.push(Draft {
                range,
                found,
                is_hinted: true,
                stated,
            });
        }
        self.draft_cells(tools, span, done..span.len(), drafts);
    }

    /// Runs a search, and sets aside the work that a region with its layout will bring.
    fn search(&mut self, tools: SearchTools, brief: Brief) -> Finding {
        let found = Search::run(tools, brief, &mut self.memory);
        tools
            .budget
            .earn(-PLANE_NS * found.choice.layout.planes() as f64);
        found
    }

    /// Searches each run of cells that look alike.
    fn draft_cells(
        &mut self,
        tools: SearchTools,
        span: &[u8],
        range: Range<usize>,
        drafts: &mut Vec<Draft>,
    ) {
        if range.len() < SHORTEST {
            return;
        }
        let cells = range.len().div_ceil(CELL);
        let edge = |cell: usize| range.start + range.len() * cell / cells;
        let mut runs: Vec<(Range<usize>, Look)> = Vec::new();
        let cells = (0..cells).map(|cell| edge(cell)..edge(cell + 1)).collect();
        let look = |(): &mut (), cell: Range<usize>| {
            let offset = self.offset + cell.start as u64;
            (Look::at(tools.kernel, &span[cell.clone()], offset), cell)
        };
        for (look, cell) in tools.workers.map(cells, look) {
            match runs.last_mut() {
                Some((run, first)) if first.is_like(&look) => run.end = cell.end,
                _ => runs.push((cell, look)),
            }
        }
        for (range, look) in runs {
            let (period, start) = (look.period(), self.offset + range.start as u64);
            let is_known = period == 0 || period == self.in_vain.0 && start < self.in_vain.1;
            // Amid elements, a cell may look plain by chance.
            let is_plain = is_known && self.before.is_none() && self.size.is_none();
            tools.budget.earn(BUDGET_NS * range.len() as f64);
            let found = match is_plain || !tools.budget.affords(SEARCH_NS) {
                true => Finding::BYTES,
                false => {
                    let brief = Brief {
                        is_final: false,
                        size: self
                            .size
                            .or(self.stated.record_size().filter(|&it| it == period)),
                        ..self.brief(span, range.clone())
                    };
                    let found = self.search(tools, brief);
                    if found.choice == Choice::BYTES {
                        let is_second = self.in_vain.0 == period;
                        self.in_vain = (period, start + u64::from(is_second) * RESPITE);
                    } else {
                        self.in_vain = (0, 0);
                    }
                    found
                }
            };
            self.before = Some(found.choice).filter(|&it| it != Choice::BYTES);
            match drafts.last_mut() {
                Some(last) if !last.is_hinted && goes_on(last.found.choice, found.choice) => {
                    last.range.end = range.end;
                }
                _ => drafts.push(Draft {
                    range,
                    found,
                    is_hinted: false,
                    stated: None,
                }),
            }
        }
    }

    /// Moves the ends that cells gave to where the data changes, and then makes the indices.
    fn settle(&mut self, tools: SearchTools, span: &[u8], drafts: &mut Vec<Draft>) {
        let mut settled: Vec<Draft> = Vec::with_capacity(drafts.len());
        for mut next in drafts.drain(..) {
            if let Some(last) = settled
                .last_mut()
                .filter(|it| !it.is_hinted && !next.is_hinted)
            {
                let grids = [last.found.choice.grid(), next.found.choice.grid()];
                if grids[0] != grids[1] {
                    let pair =
                        [&*last, &next].map(|it| (it.range.clone(), it.found.choice.layout.size));
                    last.range.end = boundary(span, &pair, CELL);
                    next.range.start = last.range.end;
                }
                if next.range.len() < SHORTEST_REGION
                    || goes_on(last.found.choice, next.found.choice)
                {
                    last.range.end = next.range.end;
                    continue;
                } else if last.range.len() < SHORTEST_REGION {
                    next.range.start = last.range.start;
                    settled.pop();
                }
            }
            settled.push(next);
        }
        for draft in &mut settled {
            if !draft.is_hinted && draft.found.choice.layout.index.is_some() {
                let brief = Brief {
                    before: Some(draft.found.choice.grid()),
                    ..self.brief(span, draft.range.clone())
                };
                draft.found = self.search(tools, brief);
            }
        }
        *drafts = settled;
    }

    /// The whole elements of a `range`, in a span of `len` bytes.
    fn trimmed(&self, range: Range<usize>, len: usize, finding: Finding) -> Region {
        let choice = finding.choice;
        let start = range.start + choice.lead(self.offset + range.start as u64);
        let end = match choice.layout.index {
            None if range.end == len => len,
            _ => range.end - (range.end - start) % choice.layout.size,
        };
        Region::of(start..end, finding)
    }
}

impl Look {
    /// A look at a `cell` that lies at this `offset` in the input.
    fn at(kernel: Kernel, cell: &[u8], offset: u64) -> Self {
        let pattern = Pattern::of(kernel, cell, 1);
        match pattern.period() {
            1 if pattern.is_smooth() => Self::Smooth,
            1 => Self::Plain,
            size => {
                let phase = (offset % size as u64) as usize;
                Self::Elements(pattern.steadiness(size, phase).into())
            }
        }
    }

    fn period(&self) -> usize {
        match self {
            Self::Plain => 0,
            Self::Smooth => 1,
            Self::Elements(steadiness) => steadiness.size,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Plain, Self::Plain) | (Self::Smooth, Self::Smooth) => true,
            (Self::Elements(first), Self::Elements(second)) => first.is_like(second),
            _ => false,
        }
    }
}

/// Whether two neighbours make one region. Indices are made afresh for the two together.
fn goes_on(first: Choice, second: Choice) -> bool {
    let are_indexed = first.layout.index.and(second.layout.index).is_some();
    first == second || are_indexed && first.grid() == second.grid()
}
