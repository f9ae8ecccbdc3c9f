//! A mask for blocks in which whole elements are zero. Without one, each plane pays to say so.

use super::selector::SelectorSample;
use crate::format::layout::{Extension, Selector, WIDEST};
use crate::kernel::Kernel;
use crate::plan::entropy::{scatter, total_entropy};
use crate::plan::span_plan::{BlockPlan, ExtendedBlock};
use crate::plan::survey::{RUN, Surveyor, excerpts};
use crate::transform::{deal, split_block};

/// A glance at a block takes this many elements, which shows zeros that are a twentieth of it.
const GLANCED: usize = 96;
/// A closer look takes a run for each so many elements, up to this many runs.
const ELEMENTS_FOR_RUN: usize = 4 * RUN;
const MOST_RUNS: usize = 32;
/// A mask must save this share of a block, since it takes time and a later version of the format.
const CLEAR_GAIN: f64 = 0.03;
/// The most elements in a page, whose mask then has 4 KiB. A filter that looks back sets its own.
const LONGEST_PAGE: usize = 1 << 15;
/// The most symbols that the selected elements of a page have: usually, and under such a filter.
const MOST_SYMBOLS: [usize; 2] = [9_000, 14_000];

pub(super) fn mask_zeros(surveyor: Surveyor, blocks: &mut [BlockPlan]) {
    let candidates = blocks
        .iter_mut()
        .filter(|block| has_zeros(surveyor.span, block));
    surveyor
        .workers
        .map(candidates.collect(), |room, block: &mut BlockPlan| {
            let bytes = block.region.elements(surveyor.span, &block.extent);
            if gains(surveyor.kernel, block, bytes, room) {
                let extended = masked(surveyor.kernel, block, bytes, room);
                *block =
                    BlockPlan::of_extended(block.region.clone(), block.extent.clone(), extended);
            }
        });
}

/// Whether a glance shows enough zeros, among elements that differ from them in several planes.
fn has_zeros(span: &[u8], block: &BlockPlan) -> bool {
    let (layout, len) = (block.layout(), block.extent.len());
    let (count, planes) = (len / layout.size, layout.planes());
    let suits = (2..WIDEST).contains(&planes)
        && len.is_multiple_of(layout.size)
        && count >= ELEMENTS_FOR_RUN;
    if !suits || block.extended.is_some() {
        return false;
    }
    let (bytes, spacing) = (block.region.elements(span, &block.extent), count / GLANCED);
    let (mut others, mut symbols) = (0, 0);
    for number in 0..GLANCED {
        let element = &bytes[(number * spacing + scatter(number, spacing)) * planes..][..planes];
        let nonzero = element.iter().filter(|&&byte| byte != 0).count() as u32;
        (others, symbols) = (others + u32::from(nonzero > 0), symbols + nonzero);
    }
    let repeats = f64::from(symbols - others) / f64::from(others.max(1));
    let saved_bits = repeats * total_entropy(&[GLANCED as u32 - others, others]);
    saved_bits > CLEAR_GAIN / 2.0 * block.region.share * (8 * GLANCED * layout.size) as f64
}

fn gains(kernel: Kernel, block: &BlockPlan, bytes: &[u8], room: &mut Vec<u8>) -> bool {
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
    sample.bytes(Selector::Mask, pages) < (1.0 - CLEAR_GAIN) * sample.bytes(Selector::None, pages)
}

fn masked(kernel: Kernel, block: &BlockPlan, bytes: &[u8], room: &mut Vec<u8>) -> ExtendedBlock {
    let (layout, selector) = (block.layout(), Selector::Mask);
    let count = block.extent.len() / layout.size;
    let most = MOST_SYMBOLS[usize::from(layout.looks_back())] / layout.planes();
    let mut page = match layout.looks_back() {
        true => (block.page_len / layout.size).min(LONGEST_PAGE),
        false => LONGEST_PAGE,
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
        let dealt = deal(kernel, selector, &planes, &[], page);
        let pages = 0..dealt[1].ends.len();
        let fullest = pages
            .map(|page| dealt[1].page(page).len())
            .max()
            .unwrap_or(0);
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
        // A page that is over half full needs no more tries: no page of `most` elements is too full.
        page = match 2 * fullest > page {
            true => 1 << most.ilog2(),
            false => page / fullest.div_ceil(most).next_power_of_two(),
        };
    }
}
