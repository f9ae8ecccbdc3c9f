//! One table step for each input, on several lanes in turn to hide the wait for each step.
#![forbid(unsafe_code)]

use crate::lane::LANES;
use crate::plain::chained as plain;
use crate::table::{Automaton, EncodeTable, Step};
use std::array;
use std::ops::Range;

/// The most steps that each lane takes at once.
pub(crate) const ROUND: usize = 448;

/// Room for one lane's codewords in a round. It never spans a multiple of 2^16 addresses.
#[repr(align(2048))]
pub(crate) struct RoundOutput(pub(crate) [u8; 2048]);

const _: () = assert!((ROUND + 1) * Step::MAX_CODEWORDS <= size_of::<RoundOutput>());

/// What a round starts from and leaves.
pub(crate) struct RoundState {
    /// Each lane's row, as steps name it.
    pub(crate) rows: [usize; LANES],
    /// How many codewords each lane wrote.
    pub(crate) counts: [usize; LANES],
    pub(crate) outputs: [RoundOutput; LANES],
}

/// Up to [`LANES`] lanes to parse, of about the same length, and where their results go.
pub(crate) struct LaneGroup<'a> {
    pub(crate) table: &'a EncodeTable,
    pub(crate) symbols: &'a [u8],
    pub(crate) ranges: &'a [Range<usize>],
    pub(crate) codewords: &'a mut [Vec<u8>],
    pub(crate) misfits: &'a mut Vec<u32>,
}

/// How many symbols of each lane have been parsed, and the row that each lane is then in.
pub(crate) type Reached = (usize, [usize; LANES]);

impl LaneGroup<'_> {
    /// Parses nearly as many symbols of each lane as the shortest has, with `per_step` symbols for
    /// each step of `automaton`.
    ///
    /// `round` gets inputs of equal length, for an even number of steps from 2 to [`ROUND`].
    pub(crate) fn in_rounds(
        self,
        (automaton, per_step): (&Automaton, usize),
        round: &mut dyn FnMut([&[u8]; LANES], &mut RoundState),
    ) -> Reached {
        let (table, symbols, ranges) = (self.table, self.symbols, self.ranges);
        let common = ranges.iter().map(Range::len).min().unwrap_or(0) / 8 * 8;
        let mut lanes = RoundState {
            rows: [0; LANES],
            counts: [0; LANES],
            outputs: array::from_fn(|_| RoundOutput([0; 2048])),
        };
        self.codewords.iter_mut().for_each(|it| it.reserve(common));
        for done in (0..common).step_by(ROUND * per_step) {
            // Where lanes are missing, the last is parsed again for nothing.
            let range = |lane: usize| {
                let start = ranges[lane.min(ranges.len() - 1)].start;
                start + done..start + common.min(done + ROUND * per_step)
            };
            let before = lanes.rows;
            round(array::from_fn(|lane| &symbols[range(lane)]), &mut lanes);
            for (lane, out) in self.codewords.iter_mut().enumerate() {
                if lanes.rows[lane] == automaton.trap() {
                    let row = automaton.convert(before[lane], &table.single);
                    let row = plain::parse(table, symbols, range(lane), row, out, self.misfits);
                    lanes.rows[lane] = table.single.convert(row, automaton);
                } else {
                    out.extend_from_slice(&lanes.outputs[lane].0[..lanes.counts[lane]]);
                }
            }
        }
        let rows = lanes.rows.map(|row| automaton.convert(row, &table.single));
        (common, rows)
    }
}

/// Parses all but the end of each lane, one symbol a step.
pub(crate) fn start(group: LaneGroup) -> Reached {
    let table = group.table;
    group.in_rounds((&table.single, 1), &mut |inputs, lanes| {
        round(table, inputs, lanes)
    })
}

fn round(table: &EncodeTable, inputs: [&[u8]; LANES], lanes: &mut RoundState) {
    let (steps, unit) = (table.single.steps(), table.single.unit());
    let count = inputs[0].len();
    // Three lanes at a time fit in the registers of any 64-bit processor.
    for first in (0..LANES).step_by(3) {
        let inputs: [_; 3] = array::from_fn(|lane| &inputs[first + lane][..count]);
        let (mut rows, mut counts): ([_; 3], _) =
            (array::from_fn(|lane| lanes.rows[first + lane]), [0; 3]);
        let outputs = &mut lanes.outputs[first..][..3];
        #[allow(clippy::needless_range_loop)]
        for at in 0..count {
            for lane in 0..3 {
                let rank = table.ranks.values[usize::from(inputs[lane][at])];
                let step = steps[rows[lane] * unit + usize::from(rank)];
                outputs[lane].0[counts[lane]..][..4].copy_from_slice(&step.codewords());
                (rows[lane], counts[lane]) = (step.next(), counts[lane] + step.count());
            }
        }
        lanes.rows[first..][..3].copy_from_slice(&rows);
        lanes.counts[first..][..3].copy_from_slice(&counts);
    }
}
