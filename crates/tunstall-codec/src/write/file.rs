//! An input to a file: its spans to a member, or all of a short one to a record.

use super::member::Member;
use super::options::Options;
use super::short::ShortWriter;
use super::span::SpanWriter;
use crate::error::Error;
use crate::format::MAX_BLOCK;
use crate::format::record::MAX_SHORT;
use crate::format::short::Settings;
use crate::kernel::with_default_floats;
use crate::plan::{Explanation, Planner, Request, Revision};
use crate::workers::Workers;

/// The input that is planned together.
pub(super) const SPAN: usize = 8 << 20;

pub(super) struct FileWriter {
    request: Request,
    settings: Settings,
    spans: SpanWriter,
    short: ShortWriter,
    open: Option<(Member, Planner)>,
    /// One for each span or record, if the request explains.
    pub(super) explanations: Vec<Explanation>,
}

impl FileWriter {
    pub(super) fn new(options: &Options) -> Result<Self, Error> {
        let request = options.request()?;
        Ok(Self {
            settings: options.settings(),
            spans: SpanWriter::new(request.kernel, options.threads),
            short: ShortWriter::default(),
            open: None,
            explanations: Vec::new(),
            request,
        })
    }

    pub(super) fn explain(&mut self) {
        self.request.explains = true;
    }

    pub(super) fn workers(&self) -> &Workers {
        &self.spans.workers
    }

    pub(super) fn has_open_member(&self) -> bool {
        self.open.is_some()
    }

    /// Appends the file of `input` to `out`, which `take` may empty after each span.
    pub(super) fn write_file(
        &mut self,
        input: &[u8],
        out: &mut Vec<u8>,
        mut take: impl FnMut(&Workers, &mut Vec<u8>),
    ) {
        let (spans, rest) = input.as_chunks::<SPAN>();
        for span in spans {
            self.write_span(span, out, &mut || ());
            take(self.workers(), out);
        }
        self.finish(rest, out, &mut || ());
        take(self.workers(), out);
    }

    /// Writes the input that is left, which is shorter than a span, and ends the file.
    pub(super) fn finish(&mut self, rest: &[u8], out: &mut Vec<u8>, chore: &mut dyn FnMut()) {
        if self.open.is_some() || rest.len() > MAX_SHORT {
            return self.finish_member(rest, out, chore);
        }
        let explanation =
            with_default_floats(|| self.short.write((&self.request, self.settings), rest, out));
        self.explanations.extend(explanation);
    }

    /// As [`Self::finish`], but never writes a record.
    pub(super) fn finish_member(
        &mut self,
        rest: &[u8],
        out: &mut Vec<u8>,
        chore: &mut dyn FnMut(),
    ) {
        if self.open.is_none() || !rest.is_empty() {
            self.write_span(rest, out, chore);
        }
        if let Some((member, _)) = self.open.take() {
            member.end(out);
        }
    }

    /// Appends a span to the open member, or to a new one. The calling thread may be given its
    /// `chore` to do, any number of times, while the other threads code.
    pub(super) fn write_span(&mut self, span: &[u8], out: &mut Vec<u8>, chore: &mut dyn FnMut()) {
        // Shorter spans have too few jobs to be worth it.
        if span.len() > 2 * MAX_BLOCK {
            self.workers().wake();
        }
        with_default_floats(|| self.plan_and_write(span, out, chore));
    }

    fn plan_and_write(&mut self, span: &[u8], out: &mut Vec<u8>, chore: &mut dyn FnMut()) {
        let (before, mut planner) = match self.open.take() {
            Some((mut member, mut planner)) => {
                member.write_leaf(out, planner.renew_codes());
                (member, planner)
            }
            None => (
                Member::start(self.settings, span, out),
                Planner::new(&self.request),
            ),
        };
        let (spans, start, mut member) = (&self.spans, out.len(), before.clone());
        let mut plan = planner.plan(span, &spans.workers);
        let mut outcome = spans.write((span, &plan), (&mut member, out), chore);
        planner.note(&plan, &outcome);
        let mut tried = Vec::new();
        for revision in Revision::ALL {
            let Some(other) = planner.revise(revision, span, (&plan, &outcome), &spans.workers)
            else {
                continue;
            };
            let (mut other_member, mut bytes) = (before.clone(), Vec::new());
            let result = spans.write((span, &other), (&mut other_member, &mut bytes), chore);
            planner.note(&other, &result);
            tried.push((revision, outcome.size, result.size));
            if result.size < outcome.size {
                out.truncate(start);
                out.extend_from_slice(&bytes);
                (plan, outcome, member) = (other, result, other_member);
            }
        }
        let work_ns = planner.accept(&plan);
        if self.request.explains {
            let offset = before.original_len();
            self.explanations.push(Explanation::of_span(
                offset,
                (&plan, &outcome),
                &tried,
                work_ns,
            ));
        }
        self.open = Some((member, planner));
    }
}
