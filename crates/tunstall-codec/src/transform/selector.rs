//! Dealing the symbols of a layout's planes to groups, each of which has planes of its own.

use crate::format::layout::Selector;
use crate::kernel::{Kernel, SELECTION_SLACK, SelectionWord};

/// A plane whose pages differ in length. A page whose symbols are all zeros is left empty.
#[derive(Debug)]
pub(crate) struct DealtPlane {
    pub(crate) symbols: Vec<u8>,
    /// Where each page ends.
    pub(crate) ends: Vec<usize>,
}

impl DealtPlane {
    /// For each page, `take` writes the symbols to the start of the room that it is given, and returns
    /// how many they are.
    fn of_pages(
        pages: usize,
        room: &mut [u8],
        mut take: impl FnMut(usize, &mut [u8]) -> usize,
    ) -> Self {
        let mut len = 0;
        let end = |page| {
            let taken = take(page, &mut room[len..]);
            // Unlike `any`, this has no early exit, and so is vectorised.
            let has_symbol = |some: &[u8]| some.iter().fold(0, |all, it| all | it) != 0;
            len += usize::from(room[len..][..taken].chunks(512).any(has_symbol)) * taken;
            len
        };
        let ends = (0..pages).map(end).collect();
        let symbols = room[..len].to_vec();
        Self { symbols, ends }
    }

    fn evenly(symbols: &[u8], page: usize, room: &mut [u8]) -> Self {
        Self::of_pages(symbols.len().div_ceil(page), room, |number, room| {
            let own = &symbols[number * page..symbols.len().min((number + 1) * page)];
            room[..own.len()].copy_from_slice(own);
            own.len()
        })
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

/// `selections` start with a mask of `count` elements. This clears its spare bits, and if there is room
/// for a second selection, makes that of the other elements.
pub(crate) fn select_rest(count: usize, selections: &mut [SelectionWord]) {
    let (mask, rest) = selections.split_at_mut(count.div_ceil(64));
    for (rest, mask) in rest.iter_mut().zip(&*mask) {
        *rest = mask.map(|bits| !bits);
    }
    for last in [mask.last_mut(), rest.last_mut()].into_iter().flatten() {
        *last = (u64::from_le_bytes(*last) & u64::MAX >> (count.wrapping_neg() % 64)).to_le_bytes();
    }
}

/// The planes of a block under a `selector`, from the `planes` of its layout. Its pages have `page`
/// elements, which is a multiple of 64. `exponents` are those of its base, if the selector uses them,
/// and `room` is scratch memory.
pub(crate) fn deal(
    kernel: Kernel,
    selector: Selector,
    planes: &[Vec<u8>],
    exponents: &[u8],
    page: usize,
    room: &mut Vec<u8>,
) -> Vec<DealtPlane> {
    let (loops, count) = (kernel.loops(), planes[0].len());
    let (words, mut dealt) = (count.div_ceil(64), Vec::new());
    room.resize(room.len().max(count + SELECTION_SLACK), 0);
    let mut selections = vec![[0; 8]; selector.groups() * words];
    match selector {
        Selector::None => {
            return planes
                .iter()
                .map(|it| DealtPlane::evenly(it, page, room))
                .collect();
        }
        Selector::Mask | Selector::Split => {
            // The last plane of rotated floats is their exponents, which is zero for zeros of either sign.
            let first_tested = if selector == Selector::Split {
                planes.len() - 1
            } else {
                0
            };
            for plane in &planes[first_tested..] {
                loops.select_from(1, plane, &mut selections[..words]);
            }
            select_rest(count, &mut selections);
            let mask = &selections.as_flattened()[..count.div_ceil(8)];
            dealt.push(DealtPlane::evenly(mask, page / 8, room));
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
        let pages: Vec<_> = selection
            .chunks(page / 64)
            .map(|it| (it, loops.count_selected(it)))
            .collect();
        for plane in planes {
            dealt.push(DealtPlane::of_pages(pages.len(), room, |number, room| {
                loops.take_selected(pages[number].0, &plane[number * page..], room);
                pages[number].1
            }));
        }
    }
    dealt
}
