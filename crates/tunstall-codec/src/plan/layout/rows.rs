//! The length of a row, from the distance at which bytes come close again.

use super::pattern::windows;
use crate::format::layout::SHORTEST_ROW;
use crate::kernel::Kernel;

/// A page holds too few rows that are longer than this.
const LONGEST_ROW_BYTES: usize = 16 << 10;
/// The input holds at least this many rows, which also keeps the search to 0.1 ns a byte.
const FEWEST_ROWS: usize = 48;
/// The best distances of a first look are looked at again, this many times, with their neighbours.
/// That found the row of every photograph and elevation map that was tried.
const FINALISTS: usize = 12;
const LOOKS: usize = 12;
const NEIGHBOURS: usize = 2;

/// The memory of a search.
#[derive(Debug, Default)]
pub(super) struct RowFinder {
    sums: Vec<u32>,
    ranked: Vec<(u32, usize)>,
}

impl RowFinder {
    /// The likeliest length of a row, in elements. Only an estimate can tell whether there are rows.
    pub(super) fn likeliest(&mut self, kernel: Kernel, bytes: &[u8], size: usize) -> Option<usize> {
        let Self { sums, ranked } = self;
        let longest = LONGEST_ROW_BYTES.min(bytes.len() / FEWEST_ROWS) / size;
        let (shortest, reach) = (SHORTEST_ROW + NEIGHBOURS, (longest + NEIGHBOURS) * size);
        sums.resize((longest + 1).checked_sub(shortest)?, 0);
        let starts = windows(bytes.len(), reach, 0, 1);
        kernel
            .loops()
            .compare(bytes, &starts, (shortest * size, size), sums);
        // Of equals, the shorter row is the real one.
        let rank = |sum: u32, row: usize| (u32::MAX - sum, row);
        ranked.clear();
        ranked.extend(
            sums.iter()
                .zip(shortest..)
                .map(|(&sum, row)| rank(sum, row)),
        );
        if ranked.len() > FINALISTS {
            ranked.select_nth_unstable(FINALISTS);
            ranked.truncate(FINALISTS);
        }
        let around = |&(_, row): &(u32, usize)| {
            let (first, mut totals) = (row - NEIGHBOURS, [0; 2 * NEIGHBOURS + 1]);
            for look in 0..LOOKS {
                let (starts, mut sums) = (windows(bytes.len(), reach, look, LOOKS), totals);
                kernel
                    .loops()
                    .compare(bytes, &starts, (first * size, size), &mut sums);
                totals
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(total, sum)| *total += sum);
            }
            totals
                .into_iter()
                .zip(first..)
                .map(move |(sum, row)| rank(sum, row))
        };
        Some(ranked.iter().flat_map(around).min()?.1)
    }
}
