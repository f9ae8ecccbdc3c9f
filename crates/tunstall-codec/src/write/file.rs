//! Spans to a member, or a short input to a record.

use super::member::Member;
use super::options::Options;
use super::short::ShortWriter;
use super::span::{CodedSpan, SpanCoder};
use crate::error::Error;
use crate::format::short::MAX_SHORT;
use crate::kernel::{Kernel, with_default_floats};
use crate::workers::Workers;

/// The input that is planned together.
pub(super) const SPAN: usize = 8 << 20;

pub(super) struct FileWriter {
    options: Options,
    kernel: Kernel,
    workers: Workers,
    coder: SpanCoder,
    short: ShortWriter,
    member: Option<Member>,
}

impl FileWriter {
    pub(super) fn new(options: &Options) -> Result<Self, Error> {
        options.validate()?;
        Ok(Self {
            options: options.clone(),
            kernel: options.kernel.map_or_else(Kernel::active, Ok)?,
            workers: Workers::new(options.threads),
            coder: SpanCoder::default(),
            short: ShortWriter::default(),
            member: None,
        })
    }

    pub(super) fn has_open_member(&self) -> bool {
        self.member.is_some()
    }

    /// Appends the file of `input` to `out`, which `take` may empty after each span.
    pub(super) fn write_file(
        &mut self,
        input: &[u8],
        out: &mut Vec<u8>,
        mut take: impl FnMut(&mut Vec<u8>) + Send,
    ) {
        let (spans, rest) = input.as_chunks();
        self.write_spans(spans, out, &mut take);
        self.finish(rest, out);
        take(out);
    }

    /// Writes a whole span, which more input may follow.
    pub(super) fn write_span(&mut self, span: &[u8; SPAN], out: &mut Vec<u8>) {
        self.write_spans(std::slice::from_ref(span), out, |_| ());
    }

    /// With threads, each span is framed while the next is coded.
    fn write_spans(
        &mut self,
        spans: &[[u8; SPAN]],
        out: &mut Vec<u8>,
        mut take: impl FnMut(&mut Vec<u8>) + Send,
    ) {
        let settings = self.options.settings();
        let Self {
            options,
            kernel,
            workers,
            coder,
            member,
            ..
        } = self;
        let mut frame = |coded: &CodedSpan| {
            *member = Some(Member::append(member.take(), settings, coded, out));
            take(out);
        };
        let mut waiting = None;
        for span in spans {
            let coded = workers.beside(
                || waiting.iter().for_each(&mut frame),
                || with_default_floats(|| coder.code(options, (*kernel, workers), span)),
            );
            if workers.threads() == 1 {
                frame(&coded);
                coder.recycle(coded);
            } else if let Some(framed) = waiting.replace(coded) {
                coder.recycle(framed);
            }
        }
        if let Some(coded) = waiting {
            frame(&coded);
            coder.recycle(coded);
        }
    }

    /// Writes the input that is left, which is shorter than a span, and ends the file.
    pub(super) fn finish(&mut self, rest: &[u8], out: &mut Vec<u8>) {
        if self.member.is_some() || rest.len() > MAX_SHORT {
            return self.finish_member(rest, out);
        }
        with_default_floats(|| self.short.write(&self.options, self.kernel, rest, out));
    }

    /// As [`Self::finish`], but never writes a record.
    pub(super) fn finish_member(&mut self, rest: &[u8], out: &mut Vec<u8>) {
        let coded = with_default_floats(|| {
            std::mem::take(&mut self.coder).code(&self.options, (self.kernel, &self.workers), rest)
        });
        Member::append(self.member.take(), self.options.settings(), &coded, out).end(out);
    }
}
