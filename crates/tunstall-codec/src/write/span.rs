//! Coding a span: all the work on it that can use several threads.

use super::block::{CodedBlock, SpanBytes};
use super::codebook::Codebook;
use super::cut::{Cut, LONG_BLOCK, SHORT_BLOCK, extents};
use super::options::Options;
use super::paging::{PATIENT_SIZE, USUAL_SIZE};
use super::rounds::Rounds;
use super::saved::under_saved_code;
use super::split::Split;
use crate::format::MAX_BLOCK;
use crate::format::code::{code_size, saved_name};
use crate::format::layout::Filter;
use crate::format::paged::PAGE_CHECK;
use crate::kernel::Kernel;
use crate::plan::layout::{Region, SpanFinder};
use crate::plan::{Goal, Sample};
use crate::workers::Workers;
use std::collections::BTreeSet;

type Tools<'a> = (Kernel, &'a Workers);

/// A span that only waits to be framed.
pub(super) struct CodedSpan<'a> {
    pub(super) original: &'a [u8],
    split: Split,
    /// Whether the codes of earlier spans are forgotten, so that its own count from 0.
    pub(super) starts_afresh: bool,
    /// The sources of its new codes and lists.
    pub(super) codes: Vec<Vec<u8>>,
    pub(super) blocks: Vec<CodedBlock>,
    /// About the most that it adds to the file.
    pub(super) most_size: usize,
}

impl CodedSpan<'_> {
    pub(super) fn bytes(&self) -> SpanBytes<'_> {
        SpanBytes {
            original: self.original,
            planes: self.split.bytes(),
        }
    }
}

#[derive(Default)]
pub(super) struct SpanCoder {
    finder: SpanFinder,
    codebook: Codebook,
    /// Whether the codebook has been replaced since the last span.
    is_fresh: bool,
    /// The length of the spans so far.
    input_len: u64,
    /// Memory for the next span's planes.
    spare: Split,
}

/// One way to cut a span into blocks, after the first rounds.
struct Attempt<'a> {
    blocks: Vec<CodedBlock>,
    rounds: Rounds<'a>,
    total: usize,
    breaks_promise: bool,
}

impl SpanCoder {
    pub(super) fn code<'a>(
        &mut self,
        options: &Options,
        tools: Tools,
        original: &'a [u8],
    ) -> CodedSpan<'a> {
        if self.codebook.is_full() {
            (self.codebook, self.is_fresh) = (Codebook::default(), true);
        }
        let (is_first, len) = (self.input_len == 0, original.len());
        let mut cut = Cut {
            original,
            regions: self.regions(options, tools.0, original),
            split: std::mem::take(&mut self.spare),
        };
        self.input_len += len as u64;
        let mut codes = Vec::new();
        let mut blocks = match &options.code {
            Some(saved) => {
                codes.extend(is_first.then(|| saved_name(saved.id()).to_vec()));
                under_saved_code(tools, saved, &mut cut)
            }
            None => self.plan(options, tools, &mut cut),
        };
        blocks = join_stored(blocks, self.input_len <= MAX_BLOCK as u64);
        // Whatever went wrong with a prediction, the file stays within its bound on growth.
        let mut most_size = self.size_of(&blocks, &cut);
        if most_size >= len {
            let stored = |extent| CodedBlock::stored(extent, self.input_len <= MAX_BLOCK as u64);
            blocks = extents(0..len, MAX_BLOCK).map(stored).collect();
            most_size = len + len / 1000;
        }
        for block in blocks.iter_mut().filter(|_| options.code.is_none()) {
            for plane in block.planes.iter_mut().flatten() {
                plane.code = self.codebook.number(plane.code, &mut codes);
            }
            let list = block.layout.has_list().then(|| cut.list(block.region));
            block.list = list.map(|list| self.codebook.number_list(list, &mut codes));
        }
        CodedSpan {
            original,
            split: cut.split,
            starts_afresh: std::mem::take(&mut self.is_fresh),
            codes,
            blocks,
            most_size,
        }
    }

    /// Keeps the memory of a span that has been framed.
    pub(super) fn recycle(&mut self, span: CodedSpan) {
        self.spare = span.split;
    }

    fn regions(&mut self, options: &Options, kernel: Kernel, span: &[u8]) -> Vec<Region> {
        if self.input_len == 0 {
            self.finder = SpanFinder::new(options.element_size, options.hint());
        }
        match &options.code {
            _ if span.is_empty() => Vec::new(),
            Some(_) => vec![Region::plain(
                0..span.len(),
                options.element_size.unwrap_or(1),
            )],
            None => self.finder.regions(kernel, span),
        }
    }

    /// The span's blocks, whose planes name their codes by their positions in the codebook.
    fn plan(&mut self, options: &Options, tools: Tools, cut: &mut Cut) -> Vec<CodedBlock> {
        let (input_len, len) = (self.input_len, cut.original.len());
        let (mut goal, further) = Goal::of(options.mode, options.usage(input_len));
        let is_f8 = |it: &&Region| it.layout.size == 1 && it.layout.filter == Filter::Rotation;
        if 2 * cut
            .regions
            .iter()
            .filter(is_f8)
            .map(|it| it.range.len())
            .sum::<usize>()
            > len
        {
            goal = goal.sharing_less();
        }
        let page_size = further.map_or(USUAL_SIZE, |_| PATIENT_SIZE);

        let blocks = cut.blocks(SHORT_BLOCK, page_size);
        cut.split(tools, blocks.iter());
        let plain = Cut {
            original: cut.original,
            regions: vec![Region::plain(0..len, 1)],
            split: Split::default(),
        };
        let lists = || cut.regions.iter().filter_map(|it| it.indices.as_ref());
        let plain_bytes = as_plain_bytes(&blocks, cut.original);
        let attempt = |mut blocks: Vec<CodedBlock>, codebook: &mut Codebook| {
            lists().for_each(|it| codebook.expect_list(&it.list));
            let mut rounds = Rounds::new(tools, &mut blocks, cut.bytes(), input_len, page_size);
            let headroom = plain_bytes - laid_out(&blocks, rounds.entropies());
            let has_layouts = blocks.iter().any(changes_entropy);
            Attempt {
                breaks_promise: rounds.code(
                    codebook,
                    goal,
                    if has_layouts { headroom.max(0.0) } else { 0.0 },
                ),
                total: rounds.draft.total(codebook),
                blocks,
                rounds,
            }
        };
        let (mut best, mut source) = (attempt(blocks, &mut self.codebook), &*cut);
        let mut improve = |best: &mut _, blocks| {
            let mut codebook = Codebook::default();
            let other = attempt(blocks, &mut codebook);
            let is_better = other.replaces(best);
            if is_better {
                (self.codebook, self.is_fresh) = (codebook, true);
            }
            is_better
        };
        // A layout is chosen for a whole region, and cannot know what codes for each block would gain.
        let sizes = best
            .rounds
            .draft
            .sizes()
            .into_iter()
            .map(|size| size as f64);
        if options.element_size.is_none()
            && laid_out(&best.blocks, sizes) > plain_bytes
            && improve(&mut best, plain.blocks(SHORT_BLOCK, page_size))
        {
            source = &plain;
        }
        // On very sparse data, each block's head and its list of the bytes in its exceptions can
        // break the promise.
        if best.breaks_promise {
            let long = source.blocks(LONG_BLOCK, page_size);
            if long.len() < best.blocks.len() {
                improve(&mut best, long);
            }
        }
        let Attempt {
            mut blocks,
            mut rounds,
            ..
        } = best;
        if let Some(goal) = further {
            rounds.improve(&mut self.codebook, goal);
        }
        let mut drafted = rounds.draft.planes.into_iter();
        for block in &mut blocks {
            block
                .planes
                .extend(drafted.by_ref().take(block.layout.planes()));
        }
        cut.fit_pages(tools, &mut blocks, |planes, tasks| {
            self.codebook.encode(tools, planes, tasks)
        });
        blocks
    }

    /// No less than `blocks` and their new codes add to a file, beyond what storing them would.
    fn size_of(&self, blocks: &[CodedBlock], cut: &Cut) -> usize {
        /// A head's frame and fields, and their copy in the index.
        const BLOCK_COST: usize = 54;
        /// A code's number in both, and its entry in another leaf than its own.
        const CODE_COST: usize = 32;
        let span = cut.bytes();
        let (mut size, mut new, mut listed) = (0, BTreeSet::new(), BTreeSet::new());
        for block in blocks {
            let (codes, layout) = (|| block.codes().flatten(), block.layout);
            listed.extend(layout.has_list().then_some(block.region));
            size += match block.shrinks() {
                false => {
                    block.extent.len()
                        + usize::from(block.extent.len() < MAX_BLOCK) * (BLOCK_COST + CODE_COST)
                }
                true => {
                    new.extend(codes());
                    let pages = block.page_sizes(span).map(|size| size + PAGE_CHECK + 2 * 2);
                    pages.sum::<usize>()
                        + BLOCK_COST
                        + 2 * layout.most_bytes()
                        + CODE_COST * layout.codes()
                }
            };
        }
        let new = new.iter().filter_map(|&code| self.codebook.codes.get(code));
        let models = new
            .filter(|code| code.number.is_none())
            .map(|code| &code.bytes[..]);
        let sources = models.chain(listed.iter().map(|&region| cut.list(region)));
        size + sources
            .map(|source| code_size(source.len(), self.input_len))
            .sum::<usize>()
    }
}

impl Attempt<'_> {
    /// Takes the place of `best` if it is smaller, and tells whether it was.
    fn replaces(self, best: &mut Self) -> bool {
        let is_smaller = self.total < best.total;
        if is_smaller {
            *best = self;
        }
        is_smaller
    }
}

/// Whether its planes may have another entropy than its bytes.
fn changes_entropy(block: &CodedBlock) -> bool {
    block.layout.size > 1 || block.layout.looks_back()
}

/// About the entropy that those blocks have as plain bytes, which is what the modes' promises go by.
fn as_plain_bytes(blocks: &[CodedBlock], span: &[u8]) -> f64 {
    let blocks = blocks.iter().filter(|block| changes_entropy(block));
    let pieces = blocks
        .flat_map(|block| extents(block.extent.clone(), SHORT_BLOCK))
        .enumerate();
    pieces
        .map(|(number, piece)| Sample::glance(&span[piece], number).predicted_bytes())
        .sum()
}

/// The sum over those blocks of a figure that is given for every plane.
fn laid_out(blocks: &[CodedBlock], figures: impl Iterator<Item = f64>) -> f64 {
    let counts = blocks
        .iter()
        .flat_map(|it| std::iter::repeat_n(changes_entropy(it), it.layout.planes()));
    figures
        .zip(counts)
        .filter_map(|(figure, counts)| counts.then_some(figure))
        .sum()
}

/// Stores the blocks that do not shrink as plain bytes, and neighbours as one block.
fn join_stored(blocks: Vec<CodedBlock>, is_short_input: bool) -> Vec<CodedBlock> {
    let mut joined: Vec<CodedBlock> = Vec::with_capacity(blocks.len());
    for block in blocks {
        if block.shrinks() {
            joined.push(block);
            continue;
        }
        let has_room = |last: &mut CodedBlock| {
            last.planes.is_empty() && block.extent.end - last.extent.start <= MAX_BLOCK
        };
        let start = joined
            .pop_if(has_room)
            .map_or(block.extent.start, |last| last.extent.start);
        joined.push(CodedBlock::stored(start..block.extent.end, is_short_input));
    }
    joined
}
