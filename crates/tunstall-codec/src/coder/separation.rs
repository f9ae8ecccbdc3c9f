//! Taking a plane's bytes apart into exceptions, raw bits, and the ranks that a tree then parses.

use crate::format::exceptions::Runs;
use crate::format::plane::{RAW_GROUP, raw_bytes};
use crate::kernel::{Loops, Separated};
use crate::model::{Model, Trees, bundled_ranks};
use crate::table::{ByteSet, SeparationTable};
use std::ops::Range;

/// With no more ranks than this, a wide tree may parse two at a step, if it is given ranks.
const FEW_RANKS: usize = 24;

#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "short inputs are coded with no allocation"
)]
pub(super) enum Separator {
    /// There are no raw bits and the tree parses bytes, so all that is left is to find those not in this set.
    Exceptions(ByteSet),
    Everything(SeparationTable),
}

/// The parts of each page of a plane. Its memory only grows, and serves one plane after another.
#[derive(Default)]
pub(super) struct Separation {
    packed: Vec<u8>,
    known: Vec<u64>,
    /// The first group of raw bits of each page.
    first_groups: Vec<usize>,
    bundles: Vec<u8>,
    /// Where the bundles of each page end.
    ends: Vec<usize>,
}

impl Separation {
    /// The ranks of all the pages, as many to a byte as the code wants.
    pub(super) fn bundles(&self) -> &[u8] {
        &self.bundles[..self.ends.last().copied().unwrap_or(0)]
    }

    pub(super) fn ends(&self) -> &[usize] {
        &self.ends
    }
}

impl Separator {
    pub(super) fn new(model: &Model) -> Self {
        let size = match &model.trees {
            Trees::Bundled(bundled) => bundled.size,
            Trees::Wide(_) if model.raw_bits > 0 || model.ranks() <= FEW_RANKS => 1,
            _ if model.raw_bits > 0 => 0,
            _ => return Self::Exceptions(ByteSet::of(model)),
        };
        Self::Everything(SeparationTable::new(model, size))
    }

    /// Stops looking for exceptions if no bundle of so many `ranks` can be one.
    pub(super) fn expect_bundles(&mut self, size: usize, ranks: usize) {
        let rank =
            |bundle: u8, at: usize| usize::from(bundle >> (at * 8 / size)) % bundled_ranks(size);
        let can_occur = |&bundle: &u8| (0..size).all(|at| rank(bundle, at) < ranks);
        if let Self::Exceptions(known) = self
            && (0..=255)
                .filter(can_occur)
                .all(|bundle| known.contains(bundle))
        {
            *known = ByteSet::FULL;
        }
    }

    pub(super) fn gives_ranks(&self) -> bool {
        matches!(self, Self::Everything(table) if table.bundles(1) > 0)
    }

    /// Takes apart the pages of a plane, which have these `ends`. `of_page` does so for one.
    pub(super) fn separate(
        &self,
        ends: &[usize],
        out: &mut Separation,
        mut of_page: impl FnMut(&SeparationTable, Range<usize>, Separated),
    ) {
        let Self::Everything(table) = self else {
            return;
        };
        let padded = ends.last().unwrap_or(&0) + ends.len() * RAW_GROUP;
        grow(&mut out.packed, raw_bytes(table.raw_bits(), padded));
        grow(&mut out.known, padded / 64);
        grow(&mut out.bundles, table.bundles(padded));
        out.first_groups.clear();
        out.ends.clear();
        let (mut start, mut groups, mut bundles) = (0, 0, 0);
        for &end in ends {
            let room = Separated {
                packed: &mut out.packed[raw_bytes(table.raw_bits(), groups * RAW_GROUP)..],
                bundles: &mut out.bundles[bundles..],
                known: &mut out.known[groups * RAW_GROUP / 64..],
            };
            of_page(table, start..end, room);
            out.first_groups.push(groups);
            groups += (end - start).div_ceil(RAW_GROUP);
            bundles += table.bundles(end - start);
            out.ends.push(bundles);
            start = end;
        }
    }

    /// Replaces `runs` with the exceptions of a page, cut to `mask`, and returns its raw bits.
    pub(super) fn page<'a>(
        &self,
        loops: Loops,
        separation: &'a Separation,
        (number, page): (usize, &[u8]),
        mask: u8,
        runs: &mut Runs,
    ) -> &'a [u8] {
        match self {
            Self::Exceptions(known) => {
                loops.find_exceptions(known, mask, page, runs);
                &[]
            }
            Self::Everything(table) => {
                let (start, bits) = (
                    separation.first_groups[number] * RAW_GROUP,
                    table.raw_bits(),
                );
                let known = &separation.known[start / 64..][..page.len().div_ceil(64)];
                loops.list_exceptions(known, mask, page, runs);
                &separation.packed[raw_bytes(bits, start)..][..raw_bytes(bits, page.len())]
            }
        }
    }
}

fn grow<T: Copy + Default>(memory: &mut Vec<T>, len: usize) {
    memory.resize(memory.len().max(len), T::default());
}
