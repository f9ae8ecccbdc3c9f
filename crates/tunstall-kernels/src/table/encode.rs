//! The trees as an automaton that takes one step for each symbol, however many questions and word
//! ends lie inside the symbol, or one step for several symbols.

use super::byte_map::ByteMap;
use super::compile::{MAX_ROWS, compile};
use super::step::Step;
use tunstall_format::model::Model;

/// The most steps for several symbols at once, so that their busy part stays in the cache.
const MAX_GROUPED_STEPS: usize = 3 << 13;
/// The column of a pair of ranks is worked out in 16 bits.
const MAX_GROUPED_WIDTH: usize = 127;
/// About how many steps must be taken to save the time that building one more takes.
const SYMBOLS_PER_STEP_BUILT: usize = 10;

/// A row of steps for each node at which a symbol starts. Row 0 is the root of tree 0.
///
/// A step names its next row by a number which, times the unit, is where that row starts. It has at
/// most four codewords: a move that needs more leads to the last row, the trap, and stays there.
#[derive(Debug)]
pub(crate) struct Automaton {
    /// The column of each byte and then the steps, so that one register reaches both.
    cells: Vec<Step>,
    width: usize,
    /// 1 where the table is small enough, which saves a multiplication, and else the width.
    unit: usize,
    trap: usize,
}

impl Automaton {
    /// `cells` has 256 columns, and then every row but the trap, named by their numbers.
    fn new(mut cells: Vec<Step>, width: usize) -> Self {
        let rows = (cells.len() - 256) / width;
        cells.resize(cells.len() + width, Step::IDLE.leading_to(rows));
        let (columns, steps) = cells.split_at_mut(256);
        let unit = if steps.len() <= 1 << 16 { 1 } else { width };
        let scale = width / unit;
        let mut sound = rows <= MAX_ROWS && steps.len() == (rows + 1) * width;
        for step in steps {
            sound &= (step.next() <= rows) & (step.count() <= Step::MAX_CODEWORDS);
            *step = step.leading_to(step.next() * scale);
        }
        assert!(sound && columns.iter().all(|column| column.0 < width as u64));
        Self {
            cells,
            width,
            unit,
            trap: rows * scale,
        }
    }

    pub fn cells(&self) -> &[Step] {
        &self.cells
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.cells[256..]
    }

    #[inline]
    pub fn row(&self, name: usize) -> &[Step] {
        &self.steps()[name * self.unit..][..self.width]
    }

    pub(crate) fn trap(&self) -> usize {
        self.trap
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn unit(&self) -> usize {
        self.unit
    }

    fn number(&self, name: usize) -> usize {
        name * self.unit / self.width
    }

    /// The name in `other` of the row that has this name here.
    pub(crate) fn convert(&self, name: usize, other: &Self) -> usize {
        self.number(name) * other.width / other.unit
    }
}

/// From cells as [`Automaton::new`] takes them, those whose columns are `first * width + second`.
fn paired(cells: &[Step], width: usize) -> Vec<Step> {
    let (steps, rows) = (&cells[256..], (cells.len() - 256) / width);
    let trap = Step::IDLE.leading_to(rows);
    let mut cells = Vec::with_capacity(256 + (steps.len() + width) * width);
    cells.resize(256, Step::IDLE);
    for first in steps {
        match steps.get(first.next() * width..(first.next() + 1) * width) {
            Some(seconds) => cells.extend(seconds.iter().map(|&it| first.then(it).unwrap_or(trap))),
            None => cells.resize(cells.len() + width, trap),
        }
    }
    cells
}

/// Whether `len` symbols repay an automaton that takes `size` of them a step.
fn grouping_pays(rows: usize, width: usize, size: usize, len: usize) -> bool {
    // In 64 bits, since wide alphabets give more than 2^32 steps.
    let steps = rows as u64 * (width as u64).pow(size as u32);
    width <= MAX_GROUPED_WIDTH
        && steps <= (len / SYMBOLS_PER_STEP_BUILT / size).min(MAX_GROUPED_STEPS) as u64
}

#[derive(Debug)]
pub struct EncodeTable {
    /// The rank of each byte. The first stands in for bytes outside the alphabet.
    pub(crate) ranks: ByteMap,
    pub(crate) single: Automaton,
    /// An automaton of unit 1 that takes this many symbols a step, 2 or 4. Its column has their
    /// ranks as digits, the first one highest.
    pub(crate) grouped: Option<(Automaton, usize)>,
    /// For each row, a codeword whose word starts with the symbols read so far. None at a root.
    endings: Vec<Option<u8>>,
}

impl EncodeTable {
    /// A table for about `len` symbols. `None` if it would be too large.
    pub fn new(model: &Model, len: usize) -> Option<Self> {
        let (ranks, width) = (ByteMap::to_positions(model, 0), model.alphabet.len());
        let (mut cells, endings) = compile(model)?;
        for (cell, rank) in cells.iter_mut().zip(ranks.values) {
            *cell = Step(rank.into());
        }
        let pays = |size: usize| grouping_pays(endings.len() + 1, width, size, len);
        let grouped = [4, 2].into_iter().find(|&size| pays(size)).map(|size| {
            let mut cells = paired(&cells, width);
            if size == 4 {
                cells = paired(&cells, width * width);
            }
            let automaton = Automaton::new(cells, width.pow(size as u32));
            assert!(automaton.unit == 1);
            (automaton, size)
        });
        Some(Self {
            ranks,
            grouped,
            single: Automaton::new(cells, width),
            endings,
        })
    }

    pub fn memory(&self) -> usize {
        let grouped = self.grouped.as_ref().map_or(&[][..], |it| it.0.cells());
        size_of_val(self.single.cells()) + size_of_val(grouped)
    }

    /// The codeword that ends the input in this row of the single automaton.
    pub(crate) fn ending(&self, row: usize) -> Option<u8> {
        self.endings[self.single.number(row)]
    }
}

/// The rank of each byte, and 0 for those outside the alphabet.
pub fn ranks(alphabet: &[u8], raw_bits: u8) -> [u8; 256] {
    let mut ranks = [0; 256];
    for (rank, &byte) in alphabet.iter().enumerate() {
        ranks[usize::from(byte)..][..1 << raw_bits].fill(rank as u8);
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::grouping_pays;

    #[test]
    fn a_count_of_steps_that_wraps_in_32_bits_does_not_look_small() {
        assert!(grouping_pays(80, 4, 4, usize::MAX));
        // 256 * 64^4 is 2^32.
        assert!(!grouping_pays(256, 64, 4, usize::MAX));
    }
}
