//! Writing a span under one plan after another, and keeping the smallest.

use super::member::Member;
use super::span::SpanWriter;
use crate::format::short::Settings;
use crate::plan::{BasedBlocks, BlockPlan, Outcome, Planner, Revision, SpanPlan};
use crate::workers::Workers;

const MOST_REPAIRS: usize = 2;

/// A method of the planner that may have another plan for a span, after the outcome of the last.
type Replan = fn(&mut Planner, &[u8], (&SpanPlan, &Outcome), &Workers) -> Option<SpanPlan>;

pub(super) struct Attempts<'a> {
    pub(super) writer: &'a SpanWriter,
    pub(super) settings: Settings,
    pub(super) span: &'a [u8],
    /// The member as it is before the span, unless that is the first.
    pub(super) open: Option<Member>,
    pub(super) planner: &'a mut Planner,
    /// The second plans so far, each with the span's size before it and under it.
    pub(super) tried: Vec<(Revision, usize, usize)>,
}

/// A plan that has been carried out, and the member as it then is.
pub(super) struct Written {
    pub(super) plan: SpanPlan,
    pub(super) outcome: Outcome,
    pub(super) member: Member,
    /// Where its bytes start in their buffer, which they end.
    start: usize,
}

impl Attempts<'_> {
    /// Appends the span, with the `based` blocks or without.
    pub(super) fn best(&mut self, based: &BasedBlocks, out: &mut Vec<u8>) -> Written {
        let mut best = self.best_with(&based.blocks, out);
        if based.are_doubtful(&best.plan, &best.outcome) {
            let mut bytes = Vec::new();
            let alone = self.best_with(&[], &mut bytes);
            self.keep_smaller(Revision::Alone, (&mut best, out), (alone, &bytes));
        }
        best
    }

    /// Appends the span under the best of its covers, and with the best codes for that.
    fn best_with(&mut self, based: &[BlockPlan], out: &mut Vec<u8>) -> Written {
        let (span, workers) = (self.span, &self.writer.workers);
        let mut plans = self.planner.plans(span, based, workers);
        let mut best = self.repaired(plans.remove(0), out);
        for rival in plans {
            self.contest(rival, &mut best, out);
        }
        let written = (&best.plan, &best.outcome);
        if let Some(rival) = self.planner.plainer_plan((span, based), written, workers) {
            self.contest(rival, &mut best, out);
        }
        self.revise(Revision::Improve, Planner::improved_plan, &mut best, out);
        self.revise(Revision::Store, Planner::stored_plan, &mut best, out);
        best
    }

    fn contest(&mut self, rival: SpanPlan, best: &mut Written, out: &mut Vec<u8>) {
        if rival.could_beat(best.outcome.size) && self.planner.affords_rival(self.span.len()) {
            let mut bytes = Vec::new();
            let other = self.repaired(rival, &mut bytes);
            self.keep_smaller(Revision::Layouts, (best, out), (other, &bytes));
        }
    }

    /// Appends the best of a first plan and its repairs.
    fn repaired(&mut self, plan: SpanPlan, out: &mut Vec<u8>) -> Written {
        let plan = self.planner.ready(self.span, plan, &self.writer.workers);
        let mut best = self.write(plan, out);
        for _ in 0..MOST_REPAIRS {
            self.revise(Revision::Repair, Planner::repaired_plan, &mut best, out);
        }
        best
    }

    fn revise(
        &mut self,
        revision: Revision,
        replan: Replan,
        best: &mut Written,
        out: &mut Vec<u8>,
    ) {
        let written = (&best.plan, &best.outcome);
        if let Some(plan) = replan(self.planner, self.span, written, &self.writer.workers) {
            let mut bytes = Vec::new();
            let other = self.write(plan, &mut bytes);
            self.keep_smaller(revision, (best, out), (other, &bytes));
        }
    }

    fn write(&mut self, plan: SpanPlan, out: &mut Vec<u8>) -> Written {
        let (start, span) = (out.len(), self.span);
        let mut member = Member::for_span(
            self.open.clone(),
            (span, plan.version()),
            self.settings,
            out,
        );
        let outcome = self.writer.write((span, &plan), (&mut member, out));
        self.planner.note(&plan, &outcome);
        Written {
            plan,
            outcome,
            member,
            start,
        }
    }

    fn keep_smaller(
        &mut self,
        revision: Revision,
        (best, out): (&mut Written, &mut Vec<u8>),
        (other, bytes): (Written, &[u8]),
    ) {
        self.tried
            .push((revision, best.outcome.size, other.outcome.size));
        if other.outcome.size < best.outcome.size {
            out.truncate(best.start);
            out.extend_from_slice(bytes);
            *best = Written {
                start: best.start,
                ..other
            };
        }
    }
}
