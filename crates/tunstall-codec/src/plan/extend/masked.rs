//! A mask for blocks in which whole elements are zero. Without one, each plane pays to say so.

use super::selector::SelectorSample;
use crate::format::layout::{Extension, Filter, Selector, WIDEST};
use crate::kernel::Kernel;
use crate::plan::entropy::{scatter, total_entropy};
use crate::plan::span_plan::{BlockPlan, ExtendedBlock};
use crate::plan::survey::{RUN, Surveyor, excerpts};
use crate::transform::{deal, split_block};

/// A glance at a block takes this many elements, which shows zeros that are a twentieth of it. They come
/// in short runs, since each place is a wait for memory.
const GLANCED: usize = 96;
const GLANCED_RUN: usize = 4;
/// A closer look takes a run for each so many elements, up to this many runs.
const ELEMENTS_FOR_RUN: usize = 3 * RUN;
const MOST_RUNS: usize = 48;
/// A mask must save this share of a block, since it takes time and a later version of the format.
const CLEAR_GAIN: f64 = 0.03;
/// The most elements in a page, whose mask then has 4 KiB. A filter that looks back sets its own.
const LONGEST_PAGE: usize = 1 << 15;
/// The most symbols in a page: usually, and under such a filter.
const MOST_SYMBOLS: [usize; 2] = [10_000, 16_000];

pub(super) fn mask_zeros(surveyor: Surveyor, blocks: &mut [BlockPlan]) {
    let candidates = blocks.iter_mut().filter(|block| has_zeros(surveyor, block));
    surveyor
        .workers
        .map(candidates.collect(), |room, block: &mut BlockPlan| {
            let bytes = block.region.elements(surveyor.span, &block.extent);
            if let Some(selector) = best_mask(surveyor.kernel, block, bytes, room) {
                let extended = masked(surveyor.kernel, (block, selector), bytes, room);
                *block =
                    BlockPlan::of_extended(block.region.clone(), block.extent.clone(), extended);
            }
        });
}

/// Whether a glance shows enough zeros, among elements that differ from them in several planes.
fn has_zeros(Surveyor { span, kernel, .. }: Surveyor, block: &BlockPlan) -> bool {
    let (layout, len) = (block.layout(), block.extent.len());
    let (count, planes) = (len / layout.size, layout.planes());
    let suits = (2..WIDEST).contains(&planes)
        && len.is_multiple_of(layout.size)
        && count >= ELEMENTS_FOR_RUN;
    if !suits || block.extended.is_some() {
        return false;
    }
    let (bytes, spacing) = (
        block.region.elements(span, &block.extent),
        count / (GLANCED / GLANCED_RUN),
    );
    let (mut others, mut symbols) = (0, 0);
    let runs: [_; GLANCED / GLANCED_RUN] = std::array::from_fn(|run| {
        let start = (run * spacing + scatter(run, spacing - GLANCED_RUN)) * planes;
        kernel.loops().prefetch_after(&bytes[..start], 0..1);
        &bytes[start..][..GLANCED_RUN * planes]
    });
    for element in runs.iter().flat_map(|run| run.chunks(planes)) {
        // A sign alone does not count.
        let nonzero = element.iter().filter(|&&byte| byte << 1 != 0).count() as u32;
        (others, symbols) = (others + u32::from(nonzero > 0), symbols + nonzero);
    }
    let repeats = f64::from(symbols - others) / f64::from(others.max(1));
    let saved_bits = repeats * total_entropy(&[GLANCED as u32 - others, others]);
    // No byte takes more than its bits and about as many for its place, whatever the region's estimate.
    let bytes = (block.region.share * (GLANCED * layout.size) as f64).min(2.0 * f64::from(symbols));
    others == 0 || saved_bits > CLEAR_GAIN / 2.0 * 8.0 * bytes
}

/// `None` if no mask gains clearly.
fn best_mask(
    kernel: Kernel,
    block: &BlockPlan,
    bytes: &[u8],
    room: &mut Vec<u8>,
) -> Option<Selector> {
    let (layout, len) = (block.layout(), block.extent.len());
    let (elements, page) = (len / layout.size, block.page_len / layout.size);
    let runs = (elements / ELEMENTS_FOR_RUN).min(MOST_RUNS);
    let sample = SelectorSample {
        kernel,
        planes: excerpts(kernel, (layout.of_indices(), page), bytes, (runs, 0), room),
        exponents: Vec::new(),
        elements,
    };
    let pages = (block.region.share * len as f64) as usize / MOST_SYMBOLS[0] + 1;
    let mut candidates = vec![(Selector::None, 1.0 - CLEAR_GAIN), (Selector::Mask, 1.0)];
    if layout.filter == Filter::Rotation && layout.channels() == 1 {
        candidates.push((Selector::Split, 1.0 + CLEAR_GAIN));
    }
    Some(sample.cheapest(&candidates, pages)).filter(|&it| it != Selector::None)
}

fn masked(
    kernel: Kernel,
    (block, selector): (&BlockPlan, Selector),
    bytes: &[u8],
    room: &mut Vec<u8>,
) -> ExtendedBlock {
    let (layout, count) = (block.layout(), block.extent.len() / block.layout().size);
    let (mut page, most) = match layout.looks_back() {
        true => (
            (block.page_len / layout.size).min(LONGEST_PAGE),
            MOST_SYMBOLS[1],
        ),
        false => (LONGEST_PAGE, MOST_SYMBOLS[0]),
    };
    let mut planes = vec![vec![0; count]; layout.planes()];
    loop {
        page = page.next_multiple_of(64);
        split_block(
            kernel,
            (layout.of_indices(), page),
            bytes,
            &mut planes,
            room,
        );
        let dealt = deal(kernel, selector, &planes, &[], page, room);
        let symbols = |page| dealt.iter().map(|it| it.page(page).len()).sum::<usize>();
        let fullest = (0..count.div_ceil(page)).map(symbols).max().unwrap_or(0);
        if fullest <= most {
            return ExtendedBlock {
                extension: Extension {
                    base: None,
                    selector,
                },
                page_len: page.min(count) * layout.size,
                planes: dealt,
                base_checks: Vec::new(),
            };
        }
        page /= fullest.div_ceil(most).next_power_of_two();
    }
}
