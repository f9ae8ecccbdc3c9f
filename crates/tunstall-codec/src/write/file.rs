//! An input to a file: its spans to a member, or all of a short one to a record.

use super::attempts::{Attempts, Written};
use super::member::Member;
use super::options::Options;
use super::short::ShortWriter;
use super::span::SpanWriter;
use crate::error::Error;
use crate::format::header::Header;
use crate::format::record::MAX_SHORT;
use crate::format::short::Settings;
use crate::format::{MAX_BLOCK, VERSION};
use crate::kernel::with_default_floats;
use crate::mode::Mode;
use crate::plan::{BasedBlocks, Explanation, Matcher, Planner, Request};
use crate::workers::Workers;

/// The input that is planned together.
pub(super) const SPAN: usize = 8 << 20;

pub(super) struct FileWriter {
    request: Request,
    settings: Settings,
    spans: SpanWriter,
    short: ShortWriter,
    open: Option<(Member, Planner)>,
    matcher: Option<Matcher>,
    /// Why the base could not be read. The span that met it is stored without the base, so the file is sound.
    pub(super) base_failure: Option<Error>,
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
            matcher: options.matcher(),
            base_failure: None,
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
    ) -> Result<(), Error> {
        self.matcher.iter_mut().for_each(Matcher::restart);
        let (spans, rest) = input.as_chunks::<SPAN>();
        for span in spans {
            self.write_span(span, out, &mut || ());
            take(self.workers(), out);
        }
        self.finish(rest, out, &mut || ());
        take(self.workers(), out);
        self.base_failure.take().map_or(Ok(()), Err)
    }

    /// Writes the input that is left, which is shorter than a span, and ends the file.
    pub(super) fn finish(&mut self, rest: &[u8], out: &mut Vec<u8>, chore: &mut dyn FnMut()) {
        if self.open.is_some() || rest.len() > MAX_SHORT {
            return self.finish_member(rest, out, chore);
        }
        let start = out.len();
        if self.matcher.is_none() {
            return self.finish_record(rest, out, chore);
        }
        // Only a member can have a base, but a record has fewer bytes of its own.
        self.finish_member(rest, out, chore);
        let (end, of_member) = (out.len(), self.explanations.pop());
        self.write_record(rest, out);
        if end - start < out.len() - end
            && Header::read(&out[start..], 0).is_ok_and(|it| it.version > VERSION)
        {
            out.truncate(end);
            self.explanations.pop();
            self.explanations.extend(of_member);
        } else {
            out.drain(start..end);
        }
    }

    /// As [`Self::finish`] for a short input, but always writes a record.
    pub(super) fn finish_record(&mut self, input: &[u8], out: &mut Vec<u8>, _: &mut dyn FnMut()) {
        self.advance_in_base(input);
        self.write_record(input, out);
    }

    fn write_record(&mut self, input: &[u8], out: &mut Vec<u8>) {
        let explanation =
            with_default_floats(|| self.short.write((&self.request, self.settings), input, out));
        self.explanations.extend(explanation);
    }

    fn advance_in_base(&mut self, bytes: &[u8]) {
        if let Some(Err(error)) = self.matcher.as_mut().map(|it| it.advance(bytes)) {
            self.base_failure.get_or_insert(error);
        }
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
    /// `chore` to do while the other threads code.
    pub(super) fn write_span(&mut self, span: &[u8], out: &mut Vec<u8>, chore: &mut dyn FnMut()) {
        // Shorter spans have too few jobs to be worth waking threads for.
        if span.len() <= 2 * MAX_BLOCK {
            return with_default_floats(|| self.plan_and_write(span, out));
        }
        // A leader pays for its start once an input has a second span. The batches of `small` are too
        // long to need one, and the memory of one more thread would pass its bound.
        let needs_leader = self.open.is_some() && self.request.mode != Mode::Small;
        if needs_leader && !self.workers().has_leader() {
            self.spans.workers = self.workers().with_leader().into();
        }
        let workers = self.spans.workers.clone();
        workers.lead(&mut || self.plan_and_write(span, out), chore);
    }

    fn plan_and_write(&mut self, span: &[u8], out: &mut Vec<u8>) {
        let (open, mut planner) = match self.open.take() {
            Some((mut member, mut planner)) => {
                member.write_leaf(out, planner.renew_codes());
                (Some(member), planner)
            }
            None => (None, Planner::new(&self.request)),
        };
        self.advance_in_base(span);
        planner.start_span(span, self.workers());
        let mut based = BasedBlocks::default();
        if let Some(matcher) = &self.matcher {
            match planner.based_blocks(matcher, span, self.workers()) {
                Ok(found) => based = found,
                Err(error) => _ = self.base_failure.get_or_insert(error),
            }
        }
        let offset = open.as_ref().map_or(0, Member::original_len);
        let mut attempts = Attempts {
            writer: &self.spans,
            settings: self.settings,
            span,
            open,
            planner: &mut planner,
            tried: Vec::new(),
        };
        let Written {
            plan,
            outcome,
            member,
            ..
        } = attempts.best(&based, out);
        let tried = attempts.tried;
        let work_ns = planner.accept(&plan);
        if self.request.explains {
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
