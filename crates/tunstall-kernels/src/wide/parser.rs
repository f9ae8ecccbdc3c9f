//! What the two wide encoders share. Each takes a few hundred symbols of several lanes through three
//! passes: from bytes to columns, from columns to moves, and from moves to the sums at which words
//! start. Only the second has a chain of look-ups, and its stores are at fixed places.
#![forbid(unsafe_code)]

use crate::generic::moves::{ROUND, Sums};
use crate::lane::{Parse, WIDE_LANES, together};
use crate::plain::wide::{self as plain, Parsing};
use crate::sets::{Loops, dispatch};
use crate::upcoming::Upcoming;
use std::cmp::Reverse;
use std::ops::Range;

/// A table that cuts symbols into wide codewords.
pub(super) trait WideParser {
    /// The symbols that its rounds take of each lane are a multiple of this.
    const UNIT: usize;
    fn codeword_bits(&self) -> usize;
    /// The row that a lane starts in.
    fn first_row(&self) -> usize;
    /// Takes all the rounds of up to `N` lanes, and leaves in `rounds` the row that each ends in.
    fn take_rounds<const N: usize>(&self, rounds: &mut WideRounds);
    /// Parses the rest of a lane with the plain loop.
    fn finish_lane(&self, symbols: &[u8], from: Parsing, sums: &mut Vec<u16>);
}

/// The start of a group of lanes, as far as the shortest has whole units.
pub(super) struct WideRounds<'a> {
    pub(super) loops: Loops,
    /// The same number of symbols from each lane.
    pub(super) inputs: &'a [&'a [u8]],
    pub(super) states: [Parsing; WIDE_LANES],
    pub(super) later_input: &'a mut Option<Upcoming>,
    sums: &'a mut [Vec<u16>],
    found: Sums,
}

impl WideRounds<'_> {
    /// The part of each input that each round takes.
    pub(super) fn parts(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.inputs[0].len();
        (0..len)
            .step_by(ROUND)
            .map(move |start| start..len.min(start + ROUND))
    }

    /// The third pass, for one lane's `moves` of one round.
    pub(super) fn add_moves(&mut self, lane: usize, moves: &[u16]) {
        let total = &mut self.states[lane].sum;
        let count = dispatch!(self.loops, set => set.sum_moves(moves, total, &mut self.found));
        self.sums[lane].extend_from_slice(&self.found[..count]);
    }
}

pub(super) fn parse<P: WideParser>(
    loops: Loops,
    table: &P,
    symbols: &[u8],
    lanes: &[Range<usize>],
    parse: &mut Parse,
) {
    parse.reset(lanes.len());
    let (bits, row, unit) = (table.codeword_bits(), table.first_row(), P::UNIT);
    // Pages under a selector have all lengths, and only lanes that are alike take turns for long.
    let (sorted, numbers) = &mut parse.by_length;
    numbers.clear();
    numbers.extend(0..lanes.len());
    numbers.sort_unstable_by_key(|&number| (Reverse(lanes[number].len() / unit), number));
    sorted.clear();
    sorted.extend(numbers.iter().map(|&number| lanes[number].clone()));
    let mut numbers = numbers.iter();
    for group in together(sorted, WIDE_LANES) {
        let (mut states, mut done) = ([Parsing { row, sum: 0 }; WIDE_LANES], 0);
        parse.sums.iter_mut().for_each(Vec::clear);
        if group.len() > 1 {
            done = group.iter().map(Range::len).min().unwrap_or(0) / unit * unit;
            let inputs = group.iter().map(|lane| &symbols[lane.start..][..done]);
            let rounds = &mut WideRounds {
                loops,
                inputs: &inputs.collect::<arrayvec::ArrayVec<_, WIDE_LANES>>(),
                states,
                later_input: &mut parse.later_input,
                sums: &mut parse.sums,
                found: [0; _],
            };
            loops.run(
                #[inline(always)]
                || match group.len() {
                    ..=4 => table.take_rounds::<4>(rounds),
                    _ => table.take_rounds::<WIDE_LANES>(rounds),
                },
            );
            states = rounds.states;
        }
        for ((at, lane), &number) in group.iter().enumerate().zip(&mut numbers) {
            let (sums, out) = (&mut parse.sums[at], &mut parse.lanes[number]);
            table.finish_lane(&symbols[lane.start + done..lane.end], states[at], sums);
            let packed = dispatch!(loops, set => set.start_packing(sums, bits, out));
            plain::pack(&sums[packed..], bits, out);
        }
    }
}
