//! Writing a span under one plan after another, and keeping the smallest.

use super::member::Member;
use super::span::SpanWriter;
use crate::format::short::Settings;
use crate::plan::{BasedBlocks, BlockPlan, Outcome, Planner, Revision, SpanPlan};

pub(super) struct Attempts<'a> {
    pub(super) writer: &'a SpanWriter,
    pub(super) settings: Settings,
    pub(super) span: &'a [u8],
    /// The member as it is before the span, unless that is the first.
    pub(super) open: Option<Member>,
    pub(super) planner: &'a mut Planner,
    pub(super) chore: &'a mut dyn FnMut(),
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
    pub(super) fn best(&mut self, mut based: BasedBlocks, out: &mut Vec<u8>) -> Written {
        let mut best = self.revised(std::mem::take(&mut based.blocks), out);
        if based.are_doubtful(&best.plan, &best.outcome) {
            let mut bytes = Vec::new();
            let alone = self.revised(Vec::new(), &mut bytes);
            self.keep_smaller(Revision::Alone, (&mut best, out), (alone, &bytes));
        }
        best
    }

    /// Appends the best of a first plan and its revisions.
    fn revised(&mut self, based: Vec<BlockPlan>, out: &mut Vec<u8>) -> Written {
        let (span, workers) = (self.span, &self.writer.workers);
        let plan = self.planner.plan(span, based, workers);
        let mut best = self.write(plan, out);
        for revision in Revision::ALL {
            if let Some(plan) =
                self.planner
                    .revise(revision, span, (&best.plan, &best.outcome), workers)
            {
                let mut bytes = Vec::new();
                let other = self.write(plan, &mut bytes);
                self.keep_smaller(revision, (&mut best, out), (other, &bytes));
            }
        }
        best
    }

    fn write(&mut self, plan: SpanPlan, out: &mut Vec<u8>) -> Written {
        let (start, span) = (out.len(), self.span);
        let mut member = Member::for_span(
            self.open.clone(),
            (span, plan.version()),
            self.settings,
            out,
        );
        let outcome = self
            .writer
            .write((span, &plan), (&mut member, out), self.chore);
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
