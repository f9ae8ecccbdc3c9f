//! A glance at some bytes, which tells plain ones from elements in a fraction of a microsecond.
//!
//! Each byte of a few windows is compared with the 64 after it. Among plain bytes every distance
//! looks alike. Among elements, the multiples of their size stand out.

use crate::format::layout::WIDEST;
use crate::kernel::Kernel;
use crate::kernel::elements::{MOST_CLOSE, WINDOW, WINDOWS, closeness};
use crate::plan::entropy::scatter;

/// Shorter inputs cannot pay for a second code.
pub(super) const SHORTEST: usize = 512;
/// An input is searched for sizes of which it holds this many elements.
const FEWEST_ELEMENTS: usize = 64;
/// The squared standard errors that chance does not reach: under one look in 200 at the corpus's
/// weights and bases does, and floats of any width pass 60.
const BEYOND_CHANCE: f64 = 20.0;
/// Neighbours must be this many times as close as strangers for differences to gain a bit. The
/// corpus's quality scores reach 1.3, and photographs start at 2.
const SMOOTH_RATIO: f64 = 1.6;
/// Two cells differ in their steadiness if their chi-square passes this, plus twice their size. Tensors of one type
/// stay under 15, and one byte's shift of half floats gives 55.
const UNLIKE: f64 = 30.0;

/// Places to look at, spread over `0..=room`. Irregular offsets keep them out of step with rows.
pub(super) fn spread(room: usize, number: usize, count: usize) -> usize {
    let scatter = scatter(number, 1 << 16) as u64;
    ((((number as u64) << 16 | scatter) * room as u64 / count as u64) >> 16) as usize
}

/// The windows of one look among `looks`, each of which leaves `reach` bytes after it.
#[inline]
pub(super) fn windows(len: usize, reach: usize, look: usize, looks: usize) -> [usize; WINDOWS] {
    std::array::from_fn(|it| spread(len - reach - WINDOW, it * looks + look, WINDOWS * looks))
}

pub(super) struct Pattern<'a> {
    bytes: &'a [u8],
    looks: usize,
    /// The closeness at the distances from 1 to `reach`.
    sums: [u32; WIDEST],
    reach: usize,
}

/// How close each byte of an element is to the same byte of the next.
#[derive(Clone)]
pub(super) struct Steadiness {
    pub(super) size: usize,
    sums: [u32; WIDEST],
    counts: [u32; WIDEST],
}

impl<'a> Pattern<'a> {
    /// There are at least [`SHORTEST`] bytes.
    #[inline]
    pub(super) fn of(kernel: Kernel, bytes: &'a [u8], looks: usize) -> Self {
        let reach = WIDEST.min(bytes.len() / FEWEST_ELEMENTS);
        let (mut sums, mut more) = ([0; WIDEST], [0; WIDEST]);
        for look in 0..looks {
            let starts = windows(bytes.len(), reach, look, looks);
            kernel
                .loops()
                .compare(bytes, &starts, (1, 1), &mut more[..reach]);
            sums.iter_mut().zip(more).for_each(|(sum, it)| *sum += it);
        }
        Self {
            bytes,
            looks,
            sums,
            reach,
        }
    }

    fn pairs(&self) -> f64 {
        (self.looks * WINDOWS * WINDOW) as f64
    }

    /// The most variance that a sum of this size can have.
    fn variance(&self, sum: f64) -> f64 {
        sum * (f64::from(MOST_CLOSE) - sum / self.pairs()) + self.pairs()
    }

    /// The distance whose multiples stand out most, or 1 if none do.
    pub(super) fn period(&self) -> usize {
        let sums = &self.sums[..self.reach];
        let mean = f64::from(sums.iter().sum::<u32>()) / self.reach as f64;
        let mut best = (BEYOND_CHANCE * self.variance(mean), 1);
        for period in 2..=self.reach {
            let (mut sum, mut count, mut distance) = (0, 0, period);
            while distance <= sums.len() {
                (sum, count, distance) = (sum + sums[distance - 1], count + 1, distance + period);
            }
            let excess = (f64::from(sum) - f64::from(count) * mean).max(0.0);
            let weight = f64::from(count * (period as u32 - 1));
            let evidence = excess * excess * period as f64;
            if evidence > best.0 * weight {
                best = (evidence / weight, period);
            }
        }
        best.1
    }

    /// The least distance that is as close as any, but for chance. In smooth data it is the size.
    pub(super) fn nearest(&self) -> usize {
        let most = f64::from(self.sums.into_iter().max().unwrap_or(0));
        let least = most - self.variance(most).sqrt();
        let found = self.sums.iter().position(|&it| f64::from(it) >= least);
        1 + found.unwrap_or(0)
    }

    /// Whether bytes are much closer to their neighbours than to those in other windows.
    pub(super) fn is_smooth(&self) -> bool {
        let near = f64::from(self.sums[..4].iter().copied().max().unwrap_or(0));
        let mut far = 0;
        for look in 0..self.looks {
            let starts = windows(self.bytes.len(), self.reach, look, self.looks);
            let mut copies = [[0; WINDOW]; WINDOWS + 3];
            for (at, copy) in copies.iter_mut().enumerate() {
                copy.copy_from_slice(&self.bytes[starts[at % WINDOWS]..][..WINDOW]);
            }
            let both = copies.as_flattened().iter().zip(copies[3..].as_flattened());
            far += u32::from(both.map(|(&a, &b)| u16::from(closeness(a, b))).sum::<u16>());
        }
        let far = f64::from(far);
        near > SMOOTH_RATIO * far
            && (near - far) * (near - far) > BEYOND_CHANCE * self.variance(far)
    }

    /// For elements of which the first byte here is at `position`.
    pub(super) fn steadiness(&self, size: usize, position: usize) -> Steadiness {
        let (mut sums, mut counts) = ([0; WIDEST], [0; WIDEST]);
        for look in 0..self.looks {
            for start in windows(self.bytes.len(), size, look, self.looks) {
                let (window, mut place) = (&self.bytes[start..], (position + start) % size);
                for (&a, &b) in window.iter().zip(&window[size..][..WINDOW]) {
                    sums[place] += u32::from(closeness(a, b));
                    counts[place] += 1;
                    place = if place + 1 == size { 0 } else { place + 1 };
                }
            }
        }
        Steadiness { size, sums, counts }
    }
}

impl Steadiness {
    /// The mean closeness of one byte of the numbers, if they have this width.
    fn mean(&self, width: usize, byte: usize) -> f64 {
        let total = |all: &[u32]| {
            all[byte % width..self.size]
                .iter()
                .step_by(width)
                .sum::<u32>()
        };
        f64::from(total(&self.sums)) / f64::from(total(&self.counts).max(1))
    }

    /// Where little-endian numbers of this width would start, and where big-endian ones: a top
    /// byte varies least, and the lowest byte of the next number most.
    pub(super) fn starts(&self, width: usize) -> [usize; 2] {
        [1.0, -1.0].map(|sign| {
            let fall = |at: usize| sign * (self.mean(width, at + width - 1) - self.mean(width, at));
            let steepest = (0..width)
                .rev()
                .max_by(|&a, &b| fall(a).total_cmp(&fall(b)));
            steepest.unwrap_or(0)
        })
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        let term = |at: usize| {
            let (a, b) = (self.mean(self.size, at), other.mean(self.size, at));
            let pairs = f64::from(self.counts[at].min(other.counts[at]));
            pairs * (a - b) * (a - b) / (16.0 * (a + b) + 1.0)
        };
        self.size == other.size
            && (0..self.size).map(term).sum::<f64>() < UNLIKE + 2.0 * self.size as f64
    }
}
