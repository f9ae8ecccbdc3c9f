//! The shortest coding found so far for each plane of a span. A draft only ever shrinks.

use super::block::Coded;
use super::codebook::{Codebook, Plane, Task};
use super::paging::PAGE_COST;
use crate::coder::Pages;
use crate::format::code::code_size;
use std::collections::BTreeSet;

/// A coded plane must save this much for each page: about what its block's pages then cost beyond
/// stored ones.
const LEAST_SAVING: usize = 12;

/// A plane's code, if any, and its size.
type Choice = (Option<usize>, usize);

pub(super) struct Draft {
    /// `None` for a plane that is stored.
    pub(super) planes: Vec<Option<Coded>>,
    /// For each plane, the size that a code must beat.
    lens: Vec<usize>,
    /// For each plane, its share of the checksums and sizes of its block's pages.
    page_costs: Vec<usize>,
    /// The input's length up to the span's end, on which the price of a code depends.
    input_len: u64,
}

impl Draft {
    /// `shares` has, for each plane, the number of planes in its block.
    pub(super) fn stored(planes: &[Plane], shares: &[usize], input_len: u64) -> Self {
        let pages = |plane: &Plane| plane.symbols.len().div_ceil(plane.page_len);
        let len = |plane: &Plane| {
            plane
                .symbols
                .len()
                .saturating_sub(LEAST_SAVING * pages(plane))
        };
        let page_cost = |(plane, share)| pages(plane).saturating_sub(1) * PAGE_COST / share;
        Self {
            planes: planes.iter().map(|_| None).collect(),
            lens: planes.iter().map(len).collect(),
            page_costs: planes.iter().zip(shares).map(page_cost).collect(),
            input_len,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        let choice = |(coded, &len): (&Option<Coded>, &usize)| match coded {
            Some(coded) => (Some(coded.code), coded.pages.size()),
            None => (None, len),
        };
        self.planes.iter().zip(&self.lens).map(choice).collect()
    }

    pub(super) fn sizes(&self) -> Vec<usize> {
        let both = self.choices().into_iter().zip(&self.page_costs);
        both.map(|((_, size), pages)| size + pages).collect()
    }

    /// The bytes of the planes and their pages, and of the codes that the set lacks so far.
    pub(super) fn total(&self, codebook: &Codebook) -> usize {
        self.total_of(&self.choices(), codebook)
            .saturating_add(self.page_costs.iter().sum())
    }

    /// The most that there is, if the set has no room for the codes.
    fn total_of(&self, choices: &[Choice], codebook: &Codebook) -> usize {
        let used = choices.iter().filter_map(|&(code, _)| code);
        let new: BTreeSet<_> = used
            .filter(|&code| codebook.codes[code].number.is_none())
            .collect();
        if !codebook.has_room_for(new.iter().copied()) {
            return usize::MAX;
        }
        let codes = new
            .iter()
            .map(|&code| code_size(codebook.codes[code].bytes.len(), self.input_len));
        codes.chain(choices.iter().map(|&(_, size)| size)).sum()
    }

    /// Takes the task's results that are shorter, or all of them, which may make another code
    /// needless, or none: whichever makes the span shortest.
    pub(super) fn consider(
        &mut self,
        codebook: &Codebook,
        task: &Task,
        results: Vec<Option<Pages>>,
    ) {
        let kept = self.choices();
        let (mut shorter, mut all) = (kept.clone(), kept.clone());
        for (&plane, data) in task.planes.iter().zip(&results) {
            if let Some(data) = data.as_ref().filter(|data| data.size() < self.lens[plane]) {
                all[plane] = (Some(task.code), data.size());
                if data.size() < kept[plane].1 {
                    shorter[plane] = all[plane];
                }
            }
        }
        let mut best = &kept;
        for choices in [&all, &shorter] {
            best = std::cmp::min_by_key(best, choices, |choices| self.total_of(choices, codebook));
        }
        for (&plane, data) in task.planes.iter().zip(results) {
            if best[plane] != kept[plane] {
                self.planes[plane] = data.map(|pages| Coded {
                    code: task.code,
                    pages,
                });
            }
        }
    }
}
