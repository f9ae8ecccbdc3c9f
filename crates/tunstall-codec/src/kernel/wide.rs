//! Coding with wide codewords: the fast loops, and then the plain ones for what they leave.

use super::lane::{Completion, Left, Parse, WIDE_LANES, together};
use super::plain_wide::{self, Parsing};
use super::portable::moves::UNIT;
use super::portable::{byte_map, paired_encode, wide_encode};
use super::select::Kernel;
use crate::error::Fault;
use crate::format::plane::{RAW_GROUP, raw_bytes};
use crate::table::{ByteMap, PairedEncodeTable, WideDecodeTable, WideEncodeTable};
use std::ops::Range;

impl Kernel {
    /// Whether it can look up 16 bytes at once, which [`Left::Nibbles`] needs for its speed.
    pub(crate) fn has_shuffles(self) -> bool {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        return super::shuffle::Narrow::detect().is_some();
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        false
    }

    /// The value of each byte, in `room`.
    pub(crate) fn mapped<'a>(self, map: &ByteMap, bytes: &[u8], room: &'a mut Vec<u8>) -> &'a [u8] {
        room.resize(bytes.len(), 0);
        let whole = bytes.len() / UNIT * UNIT;
        self.loops()
            .map_into(map, &bytes[..whole], &mut room[..whole]);
        room[whole..].copy_from_slice(&bytes[whole..]);
        byte_map::map(map, &mut room[whole..]);
        room
    }

    /// Turns what lanes left in `symbols` into bytes.
    #[inline]
    pub(crate) fn complete(self, steps: Completion, symbols: &mut [u8]) {
        let (whole, rest) = symbols.split_at_mut(symbols.len() / RAW_GROUP * RAW_GROUP);
        if !rest.is_empty() {
            let mut group = [0; RAW_GROUP];
            group[..rest.len()].copy_from_slice(rest);
            let left = match (steps.left, whole.last()) {
                (Left::Nibbles(of_rank, _), Some(&before)) => Left::Nibbles(of_rank, before),
                (Left::Bundles(table, bundles), _) => {
                    Left::Bundles(table, &bundles[whole.len() / table.size..])
                }
                (left, _) => left,
            };
            let packed = &steps.packed[raw_bytes(steps.raw_bits, whole.len())..];
            self.loops().complete(
                self,
                Completion {
                    left,
                    packed,
                    ..steps
                },
                &mut group,
            );
            rest.copy_from_slice(&group[..rest.len()]);
        }
        self.loops().complete(self, steps, whole);
    }

    /// Fills `out` with the first symbols of a lane, and returns how many codewords that took.
    pub(crate) fn decode_wide(
        self,
        table: &WideDecodeTable,
        lane: &[u8],
        out: &mut [u8],
    ) -> Result<usize, Fault> {
        let progress = self.loops().start_decoding_wide(self, table, lane, out);
        plain_wide::decode(table, lane, out, progress)
    }

    /// Parses each of the `lanes` of `symbols` by itself.
    pub(crate) fn parse_wide(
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
    pub(crate) fn parse_paired(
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
