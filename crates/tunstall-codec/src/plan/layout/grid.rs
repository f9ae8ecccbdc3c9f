//! Grids, which say where the numbers lie: the size of an element, its channels and its start.

use super::brief::Brief;
use super::choice::Choice;
use super::hint::Hint;
use super::pattern::Pattern;
use crate::format::layout::{Layout, WIDEST, WIDTHS};
use crate::kernel::Kernel;
use arrayvec::ArrayVec;

/// There is a look at the pattern for each so many bytes, and at most so many.
const BYTES_FOR_LOOK: usize = 32 << 10;
const MOST_LOOKS: usize = 8;
/// The stated size, the period, the row, the nearest distance and 1.
const MOST_SIZES: usize = 5;
/// The stated numbers in either byte order, and three guesses for each width.
const MOST_OF_A_SIZE: usize = 2 + 3 * WIDTHS.len();

/// Room for the grids of every size.
pub(super) type AllGrids = ArrayVec<Choice, { MOST_SIZES * MOST_OF_A_SIZE }>;

/// The grids that a region's pattern and hint suggest.
pub(super) struct Grids<'a> {
    brief: Brief<'a>,
    pattern: Pattern<'a>,
}

impl<'a> Grids<'a> {
    pub(super) fn new(kernel: Kernel, brief: Brief<'a>) -> Self {
        let looks = (brief.bytes.len() / BYTES_FOR_LOOK).clamp(2, MOST_LOOKS);
        Self {
            brief,
            pattern: Pattern::of(kernel, brief.bytes, looks),
        }
    }

    /// The element sizes that are worth a try.
    pub(super) fn sizes(&self) -> ArrayVec<usize, MOST_SIZES> {
        let pattern = &self.pattern;
        if let Some(size) = self.brief.size {
            return ArrayVec::from_iter([size]);
        }
        let Hint {
            number, row_bytes, ..
        } = self.brief.hint;
        let (stated, period) = (number.map(|number| number.size()), pattern.period());
        let mut sizes: ArrayVec<_, MOST_SIZES> = stated
            .into_iter()
            .chain([period])
            .chain(row_bytes)
            .collect();
        let nearest = pattern.nearest();
        if nearest.is_multiple_of(period) || period.is_multiple_of(nearest) {
            sizes.push(nearest);
        }
        // Two numbers that are alike, as stereo's are, look like one.
        if stated.is_none() && period == 1 && nearest > 1 {
            sizes.push(1);
        }
        // An element may hold several stated numbers, but a period of 1 is only the lack of one.
        let suits = |&size: &usize| size > 1 || stated.is_none_or(|it| it == 1);
        (1..=WIDEST)
            .filter(|size| sizes.contains(size))
            .filter(suits)
            .collect()
    }

    /// At least one grid of this size, the likeliest first.
    pub(super) fn of_size(&self, size: usize) -> ArrayVec<Choice, MOST_OF_A_SIZE> {
        let (pattern, mut grids) = (&self.pattern, ArrayVec::new());
        let Brief {
            hint,
            offset,
            origin,
            is_alone,
            ..
        } = self.brief;
        let grid = |width, shift: usize, big_endian| Choice {
            layout: Layout {
                width,
                big_endian: big_endian && width > 1,
                ..Layout::of_elements(size)
            },
            phase: ((origin + shift as u64) % size as u64) as usize,
        };
        let stated = hint.number.map(|number| number.size());
        let steadiness = pattern.steadiness(size, ((offset - origin) % size as u64) as usize);
        if let Some(width) = stated.filter(|&width| size.is_multiple_of(width)) {
            grids.push(grid(width, 0, hint.big_endian));
            let starts = steadiness.starts(width);
            if starts[usize::from(hint.big_endian)] != 0
                && starts[usize::from(!hint.big_endian)] == 0
            {
                grids.push(grid(width, 0, !hint.big_endian));
            }
            if width == size || width > 1 {
                return grids;
            }
        }
        for width in WIDTHS
            .into_iter()
            .rev()
            .filter(|&it| size.is_multiple_of(it))
        {
            let [little, big] = steadiness.starts(width);
            let likely = [(little, false), (0, false), (big, true)];
            for (shift, big_endian) in likely.into_iter().take(if little == 0 { 1 } else { 3 }) {
                let grid = grid(width, shift, big_endian);
                if (shift == 0 || !is_alone) && !grids.contains(&grid) {
                    grids.push(grid);
                }
            }
        }
        grids
    }
}
