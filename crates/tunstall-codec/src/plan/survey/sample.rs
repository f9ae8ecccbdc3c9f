//! What has been counted of one plane.

use crate::format::layout::WIDEST;
use crate::plan::entropy::{BIAS_BITS, CHANGE_BITS, scatter, total_entropy};
use std::borrow::Cow;

/// A sample is made of stretches of this many symbols, which also show which follows which.
pub(in crate::plan) const STRETCH: usize = 32;
/// An excerpt is made of runs of this many symbols, so that few words or pairs meet a seam.
pub(in crate::plan) const RUN: usize = 192;
/// Contexts are learnt from stretches this long, so that their seams disturb under 0.5% of them.
pub(in crate::plan) const LONG_STRETCH: usize = 2048;

/// Planes of one kind hold the same byte of like numbers. It gives the period of their position in
/// an element, that position, and whether they hold differences.
pub(in crate::plan) type PlaneKind = (usize, usize, bool);
/// The kind of bytes as they are.
pub(in crate::plan) const PLAIN: PlaneKind = (1, 0, false);

pub(in crate::plan) struct Sample<'a> {
    /// The symbols in the plane, and in each of its pages.
    pub(in crate::plan) len: usize,
    pub(in crate::plan) page: usize,
    pub(in crate::plan) kind: PlaneKind,
    /// The symbols that can be looked at: the whole plane, or runs from all over it.
    pub(in crate::plan) excerpt: Cow<'a, [u8]>,
    /// Those that were counted, unless that is all of the excerpt.
    picked: Option<Vec<u8>>,
    pub(in crate::plan) counts: [u32; 256],
    /// The counted symbols' bits each, without context.
    pub(in crate::plan) entropy: f64,
    distinct: usize,
    /// The share of symbols that differ from the one before.
    pub(in crate::plan) changes: f64,
}

impl<'a> Sample<'a> {
    /// Counts every symbol of a plane of one page.
    pub(in crate::plan) fn whole(plane: &'a [u8]) -> Self {
        Self::new(plane.len(), plane.into(), None)
    }

    /// Counts about `wanted` symbols of a plane. Another `seed` picks others.
    pub(in crate::plan) fn of_plane(plane: Cow<'a, [u8]>, wanted: usize, seed: usize) -> Self {
        let picked = (wanted < plane.len()).then(|| {
            let mut picked = Vec::with_capacity(wanted + STRETCH);
            gather(&plane, seed, wanted, STRETCH, &mut picked);
            picked
        });
        Self::new(plane.len(), plane, picked)
    }

    /// Counts a third of the stretches in an excerpt of a plane of `len` symbols.
    pub(super) fn of_excerpt(excerpt: Vec<u8>, len: usize) -> Self {
        let stretches = excerpt.as_chunks::<STRETCH>().0.iter().step_by(3);
        let picked = stretches.copied().collect::<Vec<_>>().into_flattened();
        Self::new(len, excerpt.into(), Some(picked))
    }

    fn new(len: usize, excerpt: Cow<'a, [u8]>, picked: Option<Vec<u8>>) -> Self {
        let symbols = picked.as_deref().unwrap_or(&excerpt);
        let counts = count(symbols);
        Self {
            len,
            page: len.max(1),
            kind: PLAIN,
            entropy: total_entropy(&counts) / symbols.len().max(1) as f64,
            distinct: counts.iter().filter(|&&count| count > 0).count(),
            changes: share_of_changes(symbols),
            counts,
            excerpt,
            picked,
        }
    }

    /// Whether its block has a base or a selector. Such planes have a period that no layout has.
    pub(in crate::plan) fn is_extended(&self) -> bool {
        self.kind.0 > WIDEST
    }

    /// The symbols that were counted.
    pub(in crate::plan) fn symbols(&self) -> &[u8] {
        self.picked.as_deref().unwrap_or(&self.excerpt)
    }

    /// Appends about `wanted` symbols, in runs. Those for `rehearsing` a code are other ones than
    /// those for learning it, which would flatter it.
    pub(in crate::plan) fn gather_runs(
        &self,
        wanted: usize,
        seed: usize,
        rehearsing: bool,
        out: &mut Vec<u8>,
    ) {
        if self.excerpt.len() == self.len {
            return gather(&self.excerpt, seed, wanted, RUN, out);
        }
        let runs = self.excerpt.chunks(RUN).enumerate();
        let runs: Vec<_> = runs
            .filter(|(number, _)| (number % 4 == 3) == rehearsing)
            .collect();
        let count = wanted.div_ceil(RUN).min(runs.len());
        (0..count).for_each(|number| out.extend(runs[number * runs.len() / count].1));
    }

    /// Whether its excerpt had to be made, and is not just a part of the input.
    pub(super) fn is_copy(&self) -> bool {
        matches!(self.excerpt, Cow::Owned(_))
    }

    /// About how many bits the sample's entropy is below its plane's.
    pub(in crate::plan) fn entropy_bias(&self) -> f64 {
        let bias = |len: usize| BIAS_BITS * self.distinct as f64 / len.max(1) as f64;
        bias(self.symbols().len()) - bias(self.len)
    }

    /// The plane's order-0 entropy in bytes, as far as the sample shows it.
    pub(in crate::plan) fn entropy_bytes(&self) -> f64 {
        (self.entropy + self.entropy_bias()) * self.len as f64 / 8.0
    }

    /// The bytes that the plane should take, under its frequencies or as runs.
    pub(in crate::plan) fn predicted_bytes(&self) -> f64 {
        let as_runs = self.changes * CHANGE_BITS * self.len as f64 / 8.0;
        self.entropy_bytes().min(as_runs)
    }
}

/// Appends about `wanted` symbols, in stretches of this length spread over the whole plane.
/// Inlined, a short stretch is one load, and the waits for memory overlap.
#[inline(always)]
pub(in crate::plan) fn gather(
    plane: &[u8],
    seed: usize,
    wanted: usize,
    stretch: usize,
    out: &mut Vec<u8>,
) {
    let count = wanted.div_ceil(stretch);
    if count * stretch >= plane.len() {
        return out.extend(plane);
    }
    let spacing = plane.len() / count.max(1);
    for index in 0..count {
        // An irregular offset keeps the stretches from falling in step with rows or records.
        let offset = scatter(seed << 16 | index, spacing - stretch + 1);
        out.extend_from_slice(&plane[index * spacing + offset..][..stretch]);
    }
}

/// How often each byte occurs.
pub(in crate::plan) fn count(symbols: &[u8]) -> [u32; 256] {
    // Four tables, so that a run of one symbol does not wait on one counter.
    let mut tables = [[0u32; 256]; 4];
    let (groups, rest) = symbols.as_chunks::<16>();
    for group in groups {
        if *group == [group[0]; 16] {
            tables[0][usize::from(group[0])] += 16;
            continue;
        }
        for (at, &byte) in group.iter().enumerate() {
            tables[at % 4][usize::from(byte)] += 1;
        }
    }
    rest.iter()
        .for_each(|&byte| tables[0][usize::from(byte)] += 1);
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

/// Leaves out the seams between stretches, which are not neighbours in the plane.
fn share_of_changes(symbols: &[u8]) -> f64 {
    let len = symbols.len() / STRETCH * STRETCH;
    if len == 0 {
        return 1.0;
    }
    // Few enough pairs at a time for a byte to count them, which vectorises well.
    let pieces = symbols[..len - 1]
        .chunks(128)
        .zip(symbols[1..len].chunks(128));
    let differing = |(before, after): (&[u8], &[u8])| {
        let pairs = before.iter().zip(after);
        usize::from(pairs.fold(0u8, |sum, (a, b)| sum + u8::from(a != b)))
    };
    let all: usize = pieces.map(differing).sum();
    let seams = (STRETCH..len).step_by(STRETCH);
    let at_seams = seams.filter(|&at| symbols[at - 1] != symbols[at]).count();
    (all - at_seams) as f64 / (len - len / STRETCH) as f64
}
