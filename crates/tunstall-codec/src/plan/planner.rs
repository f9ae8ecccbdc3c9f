//! The plan of each span, and the second plans that may replace it.

use super::blocks::{self, cut, extents, joined};
use super::budget::Budget;
use super::choose::{Assigner, Assignment, Codebook, Goal, KnownCode};
use super::construction::Use;
use super::contest::Contest;
use super::extend::{BasedBlocks, Matcher, blocks_around};
use super::layout::{Cover, SearchTools, SpanFinder};
use super::paging::{LONG_SIZE, USUAL_SIZE, stored_page};
use super::plane_code::PlaneCode;
use super::review::{self, RepairTurn};
use super::span_plan::{BlockPlan, CodeChoice, Outcome, Request, SpanPlan};
use super::survey::{Depth, Surveyor, keep_planes};
use super::timing::coding_ns;
use crate::error::Error;
use crate::format::MAX_BLOCK;
use crate::format::layout::Filter;
use crate::workers::Workers;
use std::sync::Arc;

/// A third cover is planned only while the span has taken less work than this for each byte.
const MOST_WORK_FOR_MORE_NS: f64 = 8.0;
/// And no other cover is written once it has taken this much.
const MOST_WORK_FOR_RIVALS_NS: f64 = 20.0;
/// Once it has taken this much, counting all its bytes to look for drift adds little.
const HARD_WORK_NS: f64 = 3.0;

/// The reasons to write a span again. A result is kept only if it is smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Revision {
    /// Other layouts, or plain bytes, may be smaller.
    Layouts,
    /// Some blocks broke the promise, or came out far above their prediction.
    Repair,
    /// `small` has found better codes than those of `balanced`.
    Improve,
    /// The span did not shrink.
    Store,
    /// The base may have gained nothing.
    Alone,
}

/// Plans one input, whose spans it is given in order.
pub(crate) struct Planner {
    request: Request,
    finder: SpanFinder,
    codebook: Codebook,
    /// The length of the input up to the end of the current span.
    input_len: u64,
    /// Those of the current span, the favourite first.
    covers: Vec<Cover>,
    /// The codes that have been designed for the current span, each with its cover.
    designed: Vec<(Cover, KnownCode)>,
    /// The work that the span has taken.
    work_ns: f64,
    /// The part of that work which was coding.
    coding_ns: f64,
    /// The repair that the plan being written may still have.
    next_repair: Option<RepairTurn>,
}

impl Planner {
    pub(crate) fn new(request: &Request) -> Self {
        Self {
            request: request.clone(),
            finder: SpanFinder::new(request.element_size, request.hint),
            codebook: Codebook::default(),
            input_len: 0,
            covers: Vec::new(),
            designed: Vec::new(),
            work_ns: 0.0,
            coding_ns: 0.0,
            next_repair: None,
        }
    }

    /// Starts a new set of codes if the last is full, and tells whether it did. Call it between spans.
    pub(crate) fn renew_codes(&mut self) -> bool {
        let is_full = self.codebook.is_full();
        if is_full {
            self.codebook = Codebook::default();
        }
        is_full
    }

    /// Finds the layouts of the next span.
    pub(crate) fn start_span(&mut self, span: &[u8], workers: &Workers) {
        self.input_len += span.len() as u64;
        let budget = &Budget::of(0.0);
        let tools = SearchTools {
            kernel: self.request.kernel,
            workers,
            budget,
        };
        self.covers = match self.request.code {
            // A saved code is for the bytes as they are, or for each byte of a given element.
            Some(_) => vec![Cover::new(
                [],
                span.len(),
                self.request.element_size.unwrap_or(1),
            )],
            None => self.finder.covers(tools, span),
        };
        // Covers may share regions.
        let mut regions: Vec<_> = self.covers.iter().flat_map(Cover::regions).collect();
        regions.retain(|region| region.layout.has_list());
        regions.sort_by_key(|region| Arc::as_ptr(region));
        regions.dedup_by_key(|region| Arc::as_ptr(region));
        for indices in regions.into_iter().flat_map(|region| &region.indices) {
            self.codebook.expect_list(&indices.list);
        }
        self.work_ns += budget.spent();
    }

    /// The blocks of the span that seem smaller against the base of this `matcher`.
    pub(crate) fn based_blocks(
        &self,
        matcher: &Matcher,
        span: &[u8],
        workers: &Workers,
    ) -> Result<BasedBlocks, Error> {
        BasedBlocks::find(
            matcher,
            self.surveyor(span, workers),
            self.covers[0].regions(),
            self.request.mode,
        )
    }

    /// A plan for each cover of the span, with the `based` blocks, by rising predicted size.
    pub(crate) fn plans(
        &mut self,
        span: &[u8],
        based: &[BlockPlan],
        workers: &Workers,
    ) -> Vec<SpanPlan> {
        let (surveyor, covers) = (self.surveyor(span, workers), self.covers.clone());
        let mut plans = Vec::new();
        for cover in covers {
            if plans.len() < 2 || self.work_ns < MOST_WORK_FOR_MORE_NS * span.len() as f64 {
                plans.push(self.plan(surveyor, cover, based));
            }
        }
        plans.sort_by_cached_key(|plan| review::foreseen(plan).size);
        plans
    }

    /// Whether a span of `len` bytes can still afford to be written under another cover.
    pub(crate) fn affords_rival(&self, len: usize) -> bool {
        self.work_ns < MOST_WORK_FOR_RIVALS_NS * len.max(MAX_BLOCK) as f64
    }

    /// A plan with plain bytes for the regions of a written one that those could beat, if there are any.
    pub(crate) fn plainer_plan(
        &mut self,
        (span, based): (&[u8], &[BlockPlan]),
        (plan, outcome): (&SpanPlan, &Outcome),
        workers: &Workers,
    ) -> Option<SpanPlan> {
        let is_dictated = self.request.element_size.is_some() || self.request.code.is_some();
        if is_dictated || !self.affords_rival(span.len()) {
            return None;
        }
        let budget = &Budget::of(0.0);
        let contest = Contest {
            span,
            usage: self.usage(),
            is_long: Goal::first(self.request.mode, self.usage())
                .promise()
                .is_some(),
            planning_ns: self.work_ns - self.coding_ns,
            budget,
        };
        let cover = contest.plainer(plan, outcome);
        self.work_ns += budget.spent();
        let is_new = |cover: &Cover| self.covers.iter().all(|it| cover.bytes_unlike(it) > 0);
        let cover = cover.filter(is_new)?;
        Some(self.plan(self.surveyor(span, workers), cover, based))
    }

    fn plan(&mut self, surveyor: Surveyor, cover: Cover, based: &[BlockPlan]) -> SpanPlan {
        let span = surveyor.span;
        let mut blocks = match self.request.code {
            Some(_) => cover.regions().iter().flat_map(cut).collect(),
            None => blocks_around(based, surveyor, cover.regions()),
        };
        let mut goal = Goal::first(self.request.mode, self.usage());
        let is_f8 =
            |it: &&BlockPlan| it.layout().size == 1 && it.layout().filter == Filter::Rotation;
        if 2 * blocks
            .iter()
            .filter(is_f8)
            .map(|it| it.extent.len())
            .sum::<usize>()
            > span.len()
        {
            goal = goal.sharing_less();
        }
        let assignment = self.assign(
            surveyor,
            (&cover, &mut blocks),
            goal,
            (Depth::Excerpts, USUAL_SIZE),
        );
        assignment.apply(&mut blocks);
        SpanPlan {
            outlook: assignment.outlook,
            ..self.plan_of(&cover, blocks, assignment.choices)
        }
    }

    /// A first plan as it should be written: repaired already, if it is predicted to break the promise.
    pub(crate) fn ready(&mut self, span: &[u8], plan: SpanPlan, workers: &Workers) -> SpanPlan {
        self.next_repair = Some(RepairTurn::First);
        let foreseen = (plan.outlook.excess > 0.0).then(|| review::foreseen(&plan));
        let repaired =
            foreseen.and_then(|outcome| self.repaired_plan(span, (&plan, &outcome), workers));
        // Either way, what is written is checked.
        self.next_repair.get_or_insert(RepairTurn::First);
        repaired.unwrap_or(plan)
    }

    /// A plan that stores all of the span, if the written one has not shrunk it.
    pub(crate) fn stored_plan(
        &mut self,
        span: &[u8],
        (plan, outcome): (&SpanPlan, &Outcome),
        _: &Workers,
    ) -> Option<SpanPlan> {
        let is_stored = plan.blocks.iter().all(BlockPlan::is_stored);
        let stored = |extent| blocks::stored(extent, plan.stored_page);
        let blocks = extents(0..span.len(), MAX_BLOCK).map(stored);
        let is_as_stored = is_stored && plan.blocks.len() <= span.len().div_ceil(MAX_BLOCK);
        (outcome.size >= span.len() && !is_as_stored)
            .then(|| self.plan_of(&plan.cover, blocks.collect(), Vec::new()))
    }

    /// Takes note of how a plan came out.
    pub(crate) fn note(&mut self, plan: &SpanPlan, outcome: &Outcome) {
        // Another repair would come to the same codes, unless the trials of the first misled.
        if plan.is_repaired && review::is_above_prediction(plan, outcome) {
            self.next_repair = Some(RepairTurn::Last);
        }
        let coding_ns =
            coding_ns(outcome.coded_symbols, outcome.coded_pages) + plan.outlook.writing_ns;
        self.work_ns += coding_ns;
        self.coding_ns += coding_ns;
    }

    /// Ends the span, whose `plan` is now in the file. Returns the work that it took, in ns.
    pub(crate) fn accept(&mut self, plan: &SpanPlan) -> f64 {
        self.covers.clear();
        self.coding_ns = 0.0;
        let designed = self.designed.drain(..).filter(|it| it.0.is(&plan.cover));
        self.codebook.add(designed.map(|it| it.1), plan);
        std::mem::take(&mut self.work_ns)
    }

    /// Surveys some blocks, and finds a code for each of their planes.
    fn assign(
        &mut self,
        surveyor: Surveyor,
        (cover, blocks): (&Cover, &mut [BlockPlan]),
        goal: Goal,
        survey: (Depth, usize),
    ) -> Assignment {
        let len = blocks.iter().map(|it| it.extent.len()).sum();
        let budget = Budget::of(goal.budget_ns(len));
        let samples = surveyor.survey(blocks, survey, &budget);
        // The survey is not optional, and has bounds of its own.
        budget.earn(budget.spent());
        // Only one cover's codes will be in the file.
        let designed = self.designed.iter().filter(|it| it.0.is(cover));
        let designed_tables: usize = designed.map(|it| it.1.table_bytes()).sum();
        let assigner = Assigner {
            request: &self.request,
            workers: surveyor.workers,
            codebook: &self.codebook,
            goal,
            len,
            table_room: self.codebook.table_room().saturating_sub(designed_tables),
        };
        let mut assignment = match &self.request.code {
            Some(saved) => Assignment::under(&PlaneCode::saved(saved).into(), &samples),
            None => assigner.assign(&samples, &budget),
        };
        keep_planes(blocks, samples);
        let designed = assignment.designed.drain(..);
        self.designed
            .extend(designed.map(|code| (cover.clone(), code)));
        self.work_ns += budget.spent();
        assignment
    }

    /// Plans the blocks that came out too large again, from the counts of all their symbols.
    pub(crate) fn repaired_plan(
        &mut self,
        span: &[u8],
        (plan, outcome): (&SpanPlan, &Outcome),
        workers: &Workers,
    ) -> Option<SpanPlan> {
        let surveyor = self.surveyor(span, workers);
        let repair = self
            .next_repair
            .take()
            .filter(|_| self.request.code.is_none())?;
        let (goal, budget) = (
            Goal::first(self.request.mode, self.usage()),
            Budget::of(0.0),
        );
        // The promise is of plain bytes, which a given element size rules out.
        let promise = goal
            .promise()
            .filter(|_| matches!(self.request.element_size, None | Some(1)));
        let is_hard = self.work_ns > HARD_WORK_NS * span.len() as f64;
        let seeks_drift = repair == RepairTurn::First && review::may_drift(plan, is_hard);
        let terms = (promise, repair, seeks_drift);
        let verdict = review::verdict(surveyor, (plan, outcome), terms, &budget);
        self.work_ns += budget.spent();
        let review::Verdict {
            mut kept,
            mut redone,
            breaks_promise,
            has_quarters,
        } = verdict?;
        self.next_repair = has_quarters.then_some(RepairTurn::Last);
        let goal = goal.wary(breaks_promise).with_trials(repair.tried_share());
        // Longer pages list the bytes of their exceptions less often.
        let assignment = self.assign(
            surveyor,
            (&plan.cover, &mut redone),
            goal,
            (Depth::Counts, LONG_SIZE),
        );
        assignment.apply(&mut redone);
        kept.extend(redone);
        kept.sort_by_key(|block| block.extent.start);
        let choices = [&plan.choices[..], &assignment.choices].concat();
        Some(SpanPlan {
            is_repaired: true,
            outlook: assignment.outlook,
            ..self.plan_of(&plan.cover, kept, choices)
        })
    }

    /// Replaces the codes that the mode's second goal is predicted to beat.
    pub(crate) fn improved_plan(
        &mut self,
        span: &[u8],
        (plan, outcome): (&SpanPlan, &Outcome),
        workers: &Workers,
    ) -> Option<SpanPlan> {
        let surveyor = self.surveyor(span, workers);
        let goal = Goal::second(self.request.mode, self.usage())
            .filter(|_| self.request.code.is_none())?;
        let mut blocks = plan.blocks.clone();
        let assignment = self.assign(
            surveyor,
            (&plan.cover, &mut blocks),
            goal,
            (Depth::Planes, LONG_SIZE),
        );
        review::take_gains(&mut blocks, outcome, &assignment)
            .then(|| {
                self.plan_of(
                    &plan.cover,
                    blocks,
                    [&plan.choices[..], &assignment.choices].concat(),
                )
            })
            .inspect(|plan| self.codebook.make_room_for(plan))
    }

    fn plan_of(&self, cover: &Cover, blocks: Vec<BlockPlan>, choices: Vec<CodeChoice>) -> SpanPlan {
        let stored_page = stored_page(self.input_len);
        SpanPlan {
            blocks: joined(blocks, stored_page),
            stored_page,
            choices,
            cover: cover.clone(),
            ..SpanPlan::default()
        }
    }

    fn surveyor<'a>(&self, span: &'a [u8], workers: &'a Workers) -> Surveyor<'a> {
        Surveyor {
            span,
            kernel: self.request.kernel,
            workers,
        }
    }

    fn usage(&self) -> Use {
        Use::InFile {
            input_len: self.input_len,
            codeword_bits: self.request.codeword_bits,
        }
    }
}
