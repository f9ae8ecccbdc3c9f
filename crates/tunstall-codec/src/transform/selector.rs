//! Dealing the symbols of a layout's planes to groups, each of which has planes of its own.

use crate::format::layout::Selector;
use crate::kernel::{Kernel, SELECTION_SLACK, SelectionWord};

/// A plane whose pages differ in length.
#[derive(Debug)]
pub(crate) struct DealtPlane {
    pub(crate) symbols: Vec<u8>,
    /// Where each page ends.
    pub(crate) ends: Vec<usize>,
}

impl DealtPlane {
    fn evenly(symbols: Vec<u8>, page: usize) -> Self {
        let ends = (1..=symbols.len().div_ceil(page)).map(|pages| symbols.len().min(pages * page));
        let ends = ends.collect();
        Self { symbols, ends }
    }

    pub(crate) fn page(&self, page: usize) -> &[u8] {
        let start = page.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.symbols[start..self.ends[page]]
    }
}

/// Fills `selections` with that of one group after another, for numbers with these `exponents`.
/// Each group but the first starts at one of the `bounds`.
pub(crate) fn select_groups(
    kernel: Kernel,
    bounds: &[u8],
    exponents: &[u8],
    selections: &mut [SelectionWord],
) {
    let words = exponents.len().div_ceil(64);
    selections.fill([0; 8]);
    for (selection, &least) in selections.chunks_mut(words).zip([0].iter().chain(bounds)) {
        kernel.loops().select_from(least, exponents, selection);
    }
    // So far, each group has the elements of all later ones too.
    for group in 0..bounds.len() {
        let (own, next) = selections[group * words..].split_at_mut(words);
        let both = own.as_flattened_mut().iter_mut().zip(next.as_flattened());
        both.for_each(|(own, next)| *own ^= next);
    }
}

/// The planes of a block under a `selector`, from the `planes` of its layout. Its pages have `page`
/// elements, which is a multiple of 64. `exponents` are those of its base, if the selector uses them.
pub(crate) fn deal(
    kernel: Kernel,
    selector: Selector,
    planes: &[Vec<u8>],
    exponents: &[u8],
    page: usize,
) -> Vec<DealtPlane> {
    let (loops, count) = (kernel.loops(), planes[0].len());
    let (words, mut dealt) = (count.div_ceil(64), Vec::new());
    let mut selections = vec![[0; 8]; selector.groups() * words];
    match selector {
        Selector::None => {
            return planes
                .iter()
                .map(|it| DealtPlane::evenly(it.clone(), page))
                .collect();
        }
        Selector::Mask => {
            planes
                .iter()
                .for_each(|plane| loops.select_from(1, plane, &mut selections));
            let mask = &selections.as_flattened()[..count.div_ceil(8)];
            dealt.push(DealtPlane::evenly(mask.to_vec(), page / 8));
        }
        Selector::Exponents { bounds, .. } => {
            select_groups(
                kernel,
                &bounds[..selector.groups() - 1],
                exponents,
                &mut selections,
            );
        }
    }
    for selection in selections.chunks(words) {
        let mut len = 0;
        let end = |page| {
            len += loops.count_selected(page);
            len
        };
        let ends: Vec<_> = selection.chunks(page / 64).map(end).collect();
        for plane in planes {
            let (mut symbols, ends) = (vec![0; len + SELECTION_SLACK], ends.clone());
            loops.take_selected(selection, plane, &mut symbols);
            symbols.truncate(len);
            dealt.push(DealtPlane { symbols, ends });
        }
    }
    dealt
}
