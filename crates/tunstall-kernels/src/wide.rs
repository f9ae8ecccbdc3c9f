//! Coding with wide codewords: the fast loops, and then the plain ones for what they leave.

use super::lane::{Parse, WIDE_LANES, together};
use super::plain_wide::{self, Parsing};
use super::portable::{paired_encode, wide_encode};
use super::select::InstructionSet;
use crate::table::{PairedEncodeTable, TableMemory, WideDecodeTable, WideEncodeTable};
use std::ops::Range;
use tunstall_format::fault::Fault;
use tunstall_format::model::{Model, Paired, Wide};

impl InstructionSet {
    /// The table that this instruction set decodes `wide` fastest with. It takes over `memory`.
    pub fn wide_table(self, model: &Model, wide: &Wide, memory: TableMemory) -> WideDecodeTable {
        self.run(
            #[inline(always)]
            || WideDecodeTable::new(model, wide, self.has_shuffles(), memory),
        )
    }

    pub fn paired_table(self, model: &Model, paired: &Paired) -> WideDecodeTable {
        self.run(
            #[inline(always)]
            || WideDecodeTable::of_pairs(model, paired),
        )
    }

    /// Fills `out` with the first symbols of a lane, and returns how many codewords that took.
    pub fn decode_wide(
        self,
        table: &WideDecodeTable,
        lane: &[u8],
        out: &mut [u8],
    ) -> Result<usize, Fault> {
        let progress = self.loops().start_decoding_wide(self, table, lane, out);
        plain_wide::decode(table, lane, out, progress)
    }

    /// Parses each of the `lanes` of `symbols` by itself.
    pub fn parse_wide(
        self,
        table: &WideEncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        let start = |group: &[Range<usize>], sums: &mut [Vec<u16>]| {
            self.run(
                #[inline(always)]
                || match group.len() {
                    1 => (
                        0,
                        [Parsing {
                            row: table.start(),
                            sum: 0,
                        }; WIDE_LANES],
                    ),
                    2..=4 => wide_encode::start::<4>(self.loops(), table, symbols, group, sums),
                    _ => {
                        wide_encode::start::<WIDE_LANES>(self.loops(), table, symbols, group, sums)
                    }
                },
            )
        };
        let finish =
            |rest, from, sums: &mut _| plain_wide::finish_lane(table, &symbols[rest], from, sums);
        self.parse_groups(
            together(lanes, WIDE_LANES),
            table.bits(),
            start,
            finish,
            parse.reset(lanes.len()),
        );
    }

    /// The same with a tree of pairs.
    pub fn parse_paired(
        self,
        table: &PairedEncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        let start = |group: &[Range<usize>], sums: &mut [Vec<u16>]| {
            self.run(
                #[inline(always)]
                || match group.len() {
                    1 => (
                        0,
                        [Parsing {
                            row: table.start() << 8,
                            sum: 0,
                        }; WIDE_LANES],
                    ),
                    2..=4 => paired_encode::start::<4>(self.loops(), table, symbols, group, sums),
                    _ => paired_encode::start::<WIDE_LANES>(
                        self.loops(),
                        table,
                        symbols,
                        group,
                        sums,
                    ),
                },
            )
        };
        let finish = |rest, from, sums: &mut _| {
            plain_wide::finish_paired_lane(table, &symbols[rest], from, sums)
        };
        self.parse_groups(
            together(lanes, WIDE_LANES),
            table.bits(),
            start,
            finish,
            parse.reset(lanes.len()),
        );
    }

    /// `start` parses the first symbols of a group's lanes together, and `finish` the rest of each.
    fn parse_groups<'a>(
        self,
        groups: impl Iterator<Item = &'a [Range<usize>]>,
        bits: usize,
        start: impl Fn(&[Range<usize>], &mut [Vec<u16>]) -> (usize, [Parsing; WIDE_LANES]),
        finish: impl Fn(Range<usize>, Parsing, &mut Vec<u16>),
        parse: &mut Parse,
    ) {
        let mut outputs = parse.lanes.iter_mut();
        for group in groups {
            let sums = &mut parse.sums[..group.len()];
            sums.iter_mut().for_each(Vec::clear);
            let (done, parsings) = start(group, sums);
            for (((lane, parsing), sums), out) in
                group.iter().zip(parsings).zip(sums).zip(&mut outputs)
            {
                finish(lane.start + done..lane.end, parsing, sums);
                let packed = self.loops().start_packing(sums, bits, out);
                plain_wide::pack(&sums[packed..], bits, out);
            }
        }
    }
}
