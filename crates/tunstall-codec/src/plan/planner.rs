//! The plan of each span, and the second plans that may replace it.

use super::blocks::{self, cut, extents, joined};
use super::budget::Budget;
use super::choose::{Assigner, Assignment, Codebook, Goal, KnownCode};
use super::construction::Use;
use super::contest::Contest;
use super::extend::{BasedBlocks, Matcher, blocks_around};
use super::layout::{Region, SearchTools, SpanFinder};
use super::paging::{LONG_SIZE, USUAL_SIZE, stored_page};
use super::plane_code::PlaneCode;
use super::review;
use super::span_plan::{BlockPlan, CodeChoice, Outcome, Request, SpanPlan};
use super::survey::{Depth, Surveyor, keep_planes};
use super::timing::coding_ns;
use crate::error::Error;
use crate::format::MAX_BLOCK;
use crate::format::layout::{Filter, Layout};
use crate::workers::Workers;
use std::sync::Arc;

/// The work that contests of layouts may take in any span, in ns, besides what each region earns.
const LEAST_CONTEST_NS: f64 = 400_000.0;

/// The first repair of a span tries its codes on this share of their symbols, and a second on all.
const FIRST_TRIED_SHARE: f64 = 0.125;

/// The reasons to plan a span again once it has been written, in the order in which they are tried.
/// A result is kept only if it is smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Revision {
    /// The layouts took far more than was estimated, so plain bytes may have been better.
    Plain,
    /// Some blocks broke the promise, or came out far above their prediction.
    Repair,
    /// `small` has found better codes than those of `balanced`.
    Improve,
    /// The span did not shrink.
    Store,
    /// The base may have gained nothing. This plan has revisions of its own, so it is not among `ALL`.
    Alone,
}

impl Revision {
    pub(crate) const ALL: [Self; 5] = [
        Self::Plain,
        Self::Repair,
        Self::Repair,
        Self::Improve,
        Self::Store,
    ];
}

/// Plans one input, whose spans it is given in order.
pub(crate) struct Planner {
    request: Request,
    finder: SpanFinder,
    codebook: Codebook,
    /// The length of the input up to the end of the current span.
    input_len: u64,
    /// Those of the current span, which cover it in order.
    regions: Vec<Arc<Region>>,
    /// The codes that have been designed for the current span, and the work that it has taken.
    designed: Vec<KnownCode>,
    work_ns: f64,
    /// The share of the symbols that the span's next repair tries its codes on, if it may have one.
    next_trials: Option<f64>,
}

impl Planner {
    pub(crate) fn new(request: &Request) -> Self {
        Self {
            request: request.clone(),
            finder: SpanFinder::new(request.element_size, request.hint),
            codebook: Codebook::default(),
            input_len: 0,
            regions: Vec::new(),
            designed: Vec::new(),
            work_ns: 0.0,
            next_trials: None,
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
        self.regions = self.regions(self.surveyor(span, workers));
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
            &self.regions,
            self.request.mode,
        )
    }

    /// A first plan of the span, which has the `based` blocks.
    pub(crate) fn plan(
        &mut self,
        span: &[u8],
        based: Vec<BlockPlan>,
        workers: &Workers,
    ) -> SpanPlan {
        let surveyor = self.surveyor(span, workers);
        let blocks = match self.request.code {
            Some(_) => self.regions.iter().flat_map(cut).collect(),
            None => blocks_around(based, surveyor, &self.regions),
        };
        self.plan_blocks(surveyor, blocks)
    }

    fn plan_blocks(&mut self, surveyor: Surveyor, mut blocks: Vec<BlockPlan>) -> SpanPlan {
        let span = surveyor.span;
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
        let assignment = self.assign(surveyor, &mut blocks, goal, (Depth::Excerpts, USUAL_SIZE));
        assignment.apply(&mut blocks);
        let plan = self.plan_of(blocks, assignment.choices);
        // A plan that is predicted to break the promise is repaired before it is written.
        self.next_trials = Some(FIRST_TRIED_SHARE);
        let repaired = (assignment.excess > 0.0)
            .then(|| self.repair(surveyor, &plan, &review::foreseen(&plan)))
            .flatten();
        if repaired.is_some() {
            self.work_ns -= assignment.writing_ns;
        }
        // Either way, what is written is checked.
        self.next_trials = Some(FIRST_TRIED_SHARE);
        repaired.unwrap_or(plan)
    }

    /// Another plan for the span, if this `revision` has one after the `outcome` of the last.
    pub(crate) fn revise(
        &mut self,
        revision: Revision,
        span: &[u8],
        (plan, outcome): (&SpanPlan, &Outcome),
        workers: &Workers,
    ) -> Option<SpanPlan> {
        let surveyor = self.surveyor(span, workers);
        match revision {
            Revision::Plain | Revision::Repair | Revision::Improve
                if self.request.code.is_some() =>
            {
                None
            }
            Revision::Plain => {
                let doubts =
                    self.request.element_size.is_none() && review::layouts_misled(plan, outcome);
                doubts.then(|| {
                    self.plan_blocks(surveyor, cut(&Region::plain(0..span.len(), 1).into()))
                })
            }
            Revision::Alone => None,
            Revision::Repair => self.repair(surveyor, plan, outcome),
            Revision::Improve => self.improve(surveyor, plan, outcome),
            Revision::Store => {
                let is_stored = plan.blocks.iter().all(BlockPlan::is_stored);
                let stored = |extent| blocks::stored(extent, plan.stored_page);
                let blocks = extents(0..span.len(), MAX_BLOCK).map(stored);
                let is_as_stored = is_stored && plan.blocks.len() <= span.len().div_ceil(MAX_BLOCK);
                (outcome.size >= span.len() && !is_as_stored)
                    .then(|| self.plan_of(blocks.collect(), Vec::new()))
            }
        }
    }

    /// Takes note of how a plan came out.
    pub(crate) fn note(&mut self, plan: &SpanPlan, outcome: &Outcome) {
        // Another repair would come to the same codes, unless the trials of the first misled.
        if plan.is_repaired && review::is_above_prediction(plan, outcome) {
            self.next_trials = Some(1.0);
        }
        self.work_ns += coding_ns(outcome.coded_symbols, outcome.coded_pages);
    }

    /// Ends the span, whose `plan` is now in the file. Returns the work that it took, in ns.
    pub(crate) fn accept(&mut self, plan: &SpanPlan) -> f64 {
        self.regions.clear();
        self.codebook.add(std::mem::take(&mut self.designed), plan);
        std::mem::take(&mut self.work_ns)
    }

    /// The regions of the span, which cover it in order.
    fn regions(&mut self, surveyor: Surveyor) -> Vec<Arc<Region>> {
        let Surveyor {
            span,
            kernel,
            workers,
        } = surveyor;
        let (searching, contesting) = (Budget::of(0.0), Budget::of(LEAST_CONTEST_NS));
        // A saved code is for the bytes as they are, or for each byte of a given element.
        let finalists = match self.request.code {
            Some(_) => Vec::new(),
            None => self.finder.finalists(
                SearchTools {
                    kernel,
                    workers,
                    budget: &searching,
                },
                span,
            ),
        };
        let (request, usage) = (&self.request, self.usage());
        let contest = Contest {
            request,
            surveyor,
            usage,
        };
        let winners = finalists
            .into_iter()
            .filter_map(|it| contest.winner(it, &contesting));
        let rest = |range| Arc::new(Region::plain(range, request.element_size.unwrap_or(1)));
        let (mut regions, mut done) = (Vec::new(), 0);
        for region in winners.filter(|region| region.layout != Layout::BYTES) {
            regions.extend((done < region.range.start).then(|| rest(done..region.range.start)));
            done = region.range.end;
            regions.push(region);
        }
        regions.extend((done < span.len()).then(|| rest(done..span.len())));
        for region in regions.iter().filter(|region| region.layout.has_list()) {
            region
                .indices
                .iter()
                .for_each(|it| self.codebook.expect_list(&it.list));
        }
        self.work_ns += searching.spent() + contesting.spent();
        regions
    }

    /// Surveys some blocks, and finds a code for each of their planes.
    fn assign(
        &mut self,
        surveyor: Surveyor,
        blocks: &mut [BlockPlan],
        goal: Goal,
        survey: (Depth, usize),
    ) -> Assignment {
        let len = blocks.iter().map(|it| it.extent.len()).sum();
        let budget = Budget::of(goal.budget_ns(len));
        let samples = surveyor.survey(blocks, survey, &budget);
        // The survey is not optional, and has bounds of its own.
        budget.earn(budget.spent());
        let designed_tables: usize = self.designed.iter().map(KnownCode::table_bytes).sum();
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
        self.designed.append(&mut assignment.designed);
        self.work_ns += budget.spent() + assignment.writing_ns;
        assignment
    }

    /// Plans the blocks that came out too large again, from the counts of all their symbols.
    fn repair(
        &mut self,
        surveyor: Surveyor,
        plan: &SpanPlan,
        outcome: &Outcome,
    ) -> Option<SpanPlan> {
        let tried_share = self.next_trials.take()?;
        let (goal, budget) = (
            Goal::first(self.request.mode, self.usage()),
            Budget::of(0.0),
        );
        // The promise is of plain bytes, which a given element size rules out.
        let promise = goal
            .promise()
            .filter(|_| matches!(self.request.element_size, None | Some(1)));
        let verdict = review::verdict(surveyor, (plan, outcome), promise, &budget);
        self.work_ns += budget.spent();
        let review::Verdict {
            mut kept,
            mut redone,
            breaks_promise,
        } = verdict?;
        let goal = goal.wary(breaks_promise).with_trials(tried_share);
        // Longer pages list the bytes of their exceptions less often.
        let assignment = self.assign(surveyor, &mut redone, goal, (Depth::Counts, LONG_SIZE));
        assignment.apply(&mut redone);
        kept.extend(redone);
        kept.sort_by_key(|block| block.extent.start);
        let choices = [&plan.choices[..], &assignment.choices].concat();
        Some(SpanPlan {
            is_repaired: true,
            ..self.plan_of(kept, choices)
        })
    }

    /// Replaces the codes that the mode's second goal is predicted to beat.
    fn improve(
        &mut self,
        surveyor: Surveyor,
        plan: &SpanPlan,
        outcome: &Outcome,
    ) -> Option<SpanPlan> {
        let goal = Goal::second(self.request.mode, self.usage())?;
        let mut blocks = plan.blocks.clone();
        let assignment = self.assign(surveyor, &mut blocks, goal, (Depth::Planes, LONG_SIZE));
        review::take_gains(&mut blocks, outcome, &assignment)
            .then(|| self.plan_of(blocks, [&plan.choices[..], &assignment.choices].concat()))
    }

    fn plan_of(&self, blocks: Vec<BlockPlan>, choices: Vec<CodeChoice>) -> SpanPlan {
        let stored_page = stored_page(self.input_len);
        SpanPlan {
            blocks: joined(blocks, stored_page),
            stored_page,
            choices,
            is_repaired: false,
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
