//! Symbols to a plane.

use super::any_code::AnyCode;
use super::exceptions::{RunWriter, add_misfits};
use super::pages::Pages;
use super::separation::{Separation, Separator};
use super::walk::{LaneAnswers, QuestionWalk};
use crate::format::exceptions::Runs;
use crate::format::plane::write_plane;
use crate::format::{FIRST_VERSION, VERSION};
use crate::kernel::{Kernel, LANES, Parse, Splitting, Upcoming, WIDE_LANES};
use crate::model::{Bundled, Model, Trees};
use crate::table::{ByteSet, EncodeTable, PairedEncodeTable, WideEncodeTable, WideSteps};
use arrayvec::ArrayVec;
use std::ops::Range;
use std::sync::Arc;

/// Shorter pages get one lane, since each lane costs a few bytes.
const SHORTEST_WITH_LANES: usize = 4096;

/// Where each page of a plane ends. The pages of most blocks need no allocation.
type PageEnds = smallvec::SmallVec<[usize; 64]>;

/// Memory that serves one plane after another.
#[derive(Default)]
pub(crate) struct Scratch {
    /// Other threads code this many inputs that follow each, so the one after those is prefetched.
    pub(crate) skipped_inputs: usize,
    lanes: Vec<Range<usize>>,
    parse: Parse,
    runs: Runs,
    run_writer: RunWriter,
    separation: Separation,
    /// The pages of a plane, until their size is known.
    pages: Pages,
    /// The memory of the last table that was [recycled](PlaneEncoder::recycle).
    steps: WideSteps,
    answers: LaneAnswers,
    /// The memory for coding a plane's bundles.
    inner: Option<Box<Scratch>>,
}

#[derive(Debug)]
enum EncodeMethod {
    Constant,
    Table(Box<EncodeTable>),
    Walk(QuestionWalk),
    Wide(WideEncodeTable),
    Paired(Box<PairedEncodeTable>),
    Any(Arc<AnyCode>),
    /// With the encoder of the bundles.
    Bundled(Box<PlaneEncoder>),
}

#[derive(Debug)]
pub(crate) struct PlaneEncoder {
    separator: Separator,
    /// The bits of an exception that are listed.
    mask: u8,
    method: EncodeMethod,
    /// The version of the format whose planes it writes.
    version: u8,
}

impl PlaneEncoder {
    /// An encoder for about `len` symbols in all. `None` if its table would be too large.
    pub(crate) fn new(model: &Model, len: usize) -> Option<Self> {
        Self::in_memory(model, len, &mut Scratch::default())
    }

    /// As [`Self::new`], with a table that takes over memory from `scratch` if it can.
    pub(crate) fn in_memory(model: &Model, len: usize, scratch: &mut Scratch) -> Option<Self> {
        let separator = Separator::new(model);
        let method = match &model.trees {
            Trees::Constant => EncodeMethod::Constant,
            Trees::Questions(_)
                if Self::walks(model.tree_count(), model.alphabet.len(), len)
                    && let Some(walk) = QuestionWalk::new(model) =>
            {
                EncodeMethod::Walk(walk)
            }
            Trees::Listed(_) | Trees::Questions(_) => {
                EncodeMethod::Table(EncodeTable::new(model, len)?.into())
            }
            Trees::Wide(wide) => {
                let steps = std::mem::take(&mut scratch.steps);
                let alphabet = (!separator.gives_ranks()).then_some(&model.alphabet[..]);
                EncodeMethod::Wide(WideEncodeTable::new(alphabet, wide, len, steps))
            }
            Trees::Paired(paired) => {
                EncodeMethod::Paired(PairedEncodeTable::new(model, paired).into())
            }
            Trees::Bundled(Bundled { size, code }) => {
                let inner = scratch.inner.get_or_insert_default();
                let mut encoder = Self::in_memory(code, len / size, inner)?;
                encoder.separator.expect_bundles(*size, model.ranks());
                EncodeMethod::Bundled(encoder.into())
            }
        };
        Some(Self {
            separator,
            mask: model.mask(),
            version: VERSION,
            method,
        })
    }

    /// Whether `len` symbols are coded faster question by question than with a step for each symbol,
    /// under so many chained `trees` without contexts.
    pub(crate) fn walks(trees: usize, ranks: usize, len: usize) -> bool {
        /// A tree has about so many rows of steps, and the second-level cache holds so many steps.
        const ROWS: usize = 64;
        const CACHED_STEPS: usize = 1 << 17;
        trees * ROWS * ranks > CACHED_STEPS.min(len / 4)
    }

    /// Gives back what [`Self::in_memory`] took.
    pub(crate) fn recycle(self, scratch: &mut Scratch) {
        match self.method {
            EncodeMethod::Wide(table) => scratch.steps = table.into_memory(),
            EncodeMethod::Bundled(encoder) => {
                encoder.recycle(scratch.inner.get_or_insert_default())
            }
            _ => {}
        }
    }

    pub(crate) fn any(code: Arc<AnyCode>) -> Self {
        Self {
            separator: Separator::Exceptions(ByteSet::FULL),
            mask: 0xff,
            version: VERSION,
            method: EncodeMethod::Any(code),
        }
    }

    /// The same, for planes that a record of version 1 may hold.
    pub(crate) fn for_first_version(self) -> Self {
        Self {
            version: FIRST_VERSION,
            ..self
        }
    }

    pub(crate) fn memory(&self) -> usize {
        match &self.method {
            EncodeMethod::Table(table) => table.memory(),
            EncodeMethod::Walk(walk) => walk.memory(),
            EncodeMethod::Wide(table) => table.memory(),
            EncodeMethod::Paired(table) => table.memory(),
            EncodeMethod::Bundled(encoder) => encoder.memory(),
            EncodeMethod::Constant | EncodeMethod::Any(_) => 0,
        }
    }

    /// The plane as one page. `None` if that would be no shorter than its symbols.
    pub(crate) fn encode<'a>(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        scratch: &'a mut Scratch,
    ) -> Option<&'a [u8]> {
        let plane = (symbols, &[symbols.len()][..]);
        self.separate(kernel, plane, scratch);
        let pages = self.write_separated(kernel, plane, symbols, scratch)?;
        Some(pages.get(0)).filter(|page| page.len() < symbols.len())
    }

    /// Replaces `out` with the plane as pages of `page_len` symbols, of which the last may have fewer.
    /// Returns `false` if no page would be shorter than its symbols.
    pub(crate) fn encode_pages(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        page_len: usize,
        scratch: &mut Scratch,
        out: &mut Pages,
    ) -> bool {
        let ends = even_ends(symbols.len(), page_len);
        self.encode_uneven_pages(kernel, symbols, &ends, scratch, out)
    }

    /// The same for pages that end at these `ends`. A page may be empty, and then takes no bytes.
    pub(crate) fn encode_uneven_pages(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        ends: &[usize],
        scratch: &mut Scratch,
        out: &mut Pages,
    ) -> bool {
        self.separate(kernel, (symbols, ends), scratch);
        self.write_pages(kernel, (symbols, ends), symbols, scratch, out)
    }

    /// Whether [`Self::encode_numbers`] may be called.
    pub(crate) fn splits(&self) -> bool {
        matches!(self.separator, Separator::Everything(_))
    }

    /// Fills the `planes` of whole numbers, which may be rotated on the way, and in the same pass
    /// starts on [the pages](Self::encode_pages) of the last.
    pub(crate) fn encode_numbers(
        &self,
        kernel: Kernel,
        (elements, is_rotated): (&[u8], bool),
        (planes, page_len): (&mut [Vec<u8>], usize),
        scratch: &mut Scratch,
        out: &mut Pages,
    ) -> bool {
        let (size, ends) = (planes.len(), even_ends(planes[0].len(), page_len));
        self.separator
            .separate(&ends, &mut scratch.separation, |table, page, room| {
                let parts = planes.iter_mut().map(|plane| &mut plane[page.clone()]);
                let numbers = Splitting {
                    elements: &elements[page.start * size..page.end * size],
                    is_rotated,
                    planes: &mut parts.collect::<ArrayVec<_, 4>>(),
                };
                kernel.loops().separate_numbers(table, numbers, room);
            });
        self.write_pages(kernel, (&planes[size - 1], &ends), elements, scratch, out)
    }

    /// The lanes of a page of `len` symbols, so that the kernel has enough to take turns among.
    fn lanes_of(&self, len: usize, pages: usize) -> usize {
        match self.method {
            EncodeMethod::Constant => 0,
            EncodeMethod::Table(_) | EncodeMethod::Walk(_) if len >= SHORTEST_WITH_LANES => {
                (LANES / pages).max(1)
            }
            EncodeMethod::Wide(_) | EncodeMethod::Paired(_) => {
                (WIDE_LANES / pages).min(len / SHORTEST_WITH_LANES).max(1)
            }
            _ => 1,
        }
    }

    /// As [`Self::write_separated`], but into `out`. Tells whether the pages are shorter than the symbols.
    fn write_pages(
        &self,
        kernel: Kernel,
        (symbols, ends): (&[u8], &[usize]),
        input: &[u8],
        scratch: &mut Scratch,
        out: &mut Pages,
    ) -> bool {
        std::mem::swap(out, &mut scratch.pages);
        let pages = self.write_separated(kernel, (symbols, ends), input, scratch);
        let is_shorter = pages.is_some_and(|it| it.size() < symbols.len());
        std::mem::swap(out, &mut scratch.pages);
        is_shorter
    }

    fn separate(&self, kernel: Kernel, (symbols, ends): (&[u8], &[usize]), scratch: &mut Scratch) {
        self.separator
            .separate(ends, &mut scratch.separation, |table, page, room| {
                kernel.loops().separate(table, &symbols[page], room);
            });
    }

    /// Writes the pages of a plane whose parts are in `scratch`. The plane was made from `input`, and the
    /// bytes after that are prefetched. `None` if the code cannot take one of the symbols.
    fn write_separated<'a>(
        &self,
        kernel: Kernel,
        (symbols, page_ends): (&[u8], &[usize]),
        input: &[u8],
        scratch: &'a mut Scratch,
    ) -> Option<&'a Pages> {
        let Scratch {
            lanes,
            parse,
            runs,
            run_writer,
            separation,
            pages: written,
            inner,
            answers,
            skipped_inputs,
            ..
        } = scratch;
        let loops = kernel.loops();
        let all_pages = || {
            let starts = [0].into_iter().chain(page_ends.iter().copied());
            starts
                .zip(page_ends)
                .map(|(start, &end)| (&symbols[start..end], start))
        };
        let pages = || all_pages().filter(|(page, _)| !page.is_empty());
        let lanes_of = |page: &[u8]| self.lanes_of(page.len(), page_ends.len());
        lanes.clear();
        for (page, start) in pages() {
            let count = lanes_of(page);
            let bound = |lane: usize| start + page.len().min(lane * page.len().div_ceil(count));
            lanes.extend((0..count).map(|lane| bound(lane)..bound(lane + 1)));
        }
        let parsed = if self.separator.gives_ranks() {
            separation.bundles()
        } else {
            symbols
        };
        // Parsing would leave memory idle, and the next block's separation would then wait for it.
        let is_first_reader = std::ptr::eq(input, parsed);
        let later = Upcoming::after(input, input.len(), parsed.len());
        parse.later_input =
            (!is_first_reader).then(|| later.skipping(*skipped_inputs * input.len()));
        let mut of_bundles = None;
        match &self.method {
            EncodeMethod::Constant => _ = parse.reset(0),
            EncodeMethod::Paired(table) => loops.parse_paired(table, symbols, lanes, parse),
            EncodeMethod::Table(table) => loops.parse(table, symbols, lanes, parse),
            EncodeMethod::Walk(walk) => walk.parse(
                loops,
                symbols,
                lanes,
                &mut parse.reset(lanes.len()).lanes,
                answers,
            ),
            EncodeMethod::Wide(table) => loops.parse_wide(table, parsed, lanes, parse),
            EncodeMethod::Bundled(encoder) => {
                let (ends, inner) = (separation.ends(), inner.get_or_insert_default());
                inner.skipped_inputs = *skipped_inputs;
                encoder.separate(kernel, (parsed, ends), inner);
                of_bundles = Some(encoder.write_separated(kernel, (parsed, ends), input, inner)?);
                parse.reset(0);
            }
            EncodeMethod::Any(code) => {
                parse.reset(lanes.len());
                for (lane, codewords) in lanes.iter().zip(&mut parse.lanes) {
                    *codewords = code.encode(symbols, lane.clone(), &mut parse.misfits)?;
                }
            }
        }
        let (mut codewords, mut misfits) = (&parse.lanes[..], &parse.misfits[..]);
        let Pages { bytes, ends } = written;
        bytes.clear();
        ends.clear();
        for (number, (page, start)) in all_pages().enumerate() {
            if page.is_empty() {
                ends.push(bytes.len() as u32);
                continue;
            }
            let raw_bits = self
                .separator
                .page(loops, separation, (number, page), self.mask, runs);
            let own = misfits.partition_point(|&at| (at as usize) < start + page.len());
            let own = misfits.split_off(..own)?;
            add_misfits(runs, own, start as u32, page, self.mask);
            let (before, exceptions) = (bytes.len(), run_writer.write(loops, runs, self.version));
            match of_bundles {
                Some(coded) => write_plane(bytes, exceptions, raw_bits, &[coded.get(number)]),
                None => write_plane(
                    bytes,
                    exceptions,
                    raw_bits,
                    codewords.split_off(..lanes_of(page))?,
                ),
            }
            if bytes.len() - before >= page.len() {
                bytes.truncate(before);
                bytes.extend(page);
            }
            ends.push(bytes.len() as u32);
        }
        Some(written)
    }
}

fn even_ends(len: usize, page_len: usize) -> PageEnds {
    let starts = (0..len).step_by(page_len.max(1));
    starts.map(|it| len.min(it + page_len.max(1))).collect()
}
