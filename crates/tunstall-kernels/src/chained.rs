//! Coding with byte codewords, whose words may each name the tree of the next.
#![forbid(unsafe_code)]

use crate::generic::chained_decode;
use crate::generic::chained_encode::LaneGroup;
use crate::lane::{LANES, Lane, Parse, together};
use crate::plain::chained as plain;
use crate::sets::{Loops, dispatch};
use crate::table::{DecodeTable, EncodeTable};
use std::ops::Range;
use tunstall_format::fault::Fault;

impl Loops {
    /// Fills each lane's output, which its codewords must cover with no word to spare.
    pub fn decode(self, table: &DecodeTable, lanes: &mut [Lane]) -> Result<(), Fault> {
        for lanes in lanes.chunks_mut(LANES) {
            dispatch!(self, set => set.start_decoding(table, lanes));
            dispatch!(self, set => chained_decode::decode(set.vector(), table, lanes));
        }
        lanes.iter_mut().try_for_each(|it| plain::decode(table, it))
    }

    /// Parses each of the `lanes` of `symbols` by itself.
    pub fn parse(
        self,
        table: &EncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        let Parse {
            lanes: all,
            misfits,
            ..
        } = parse.reset(lanes.len());
        let mut first = 0;
        for ranges in together(lanes, LANES) {
            let codewords = &mut all[first..][..ranges.len()];
            let group = LaneGroup {
                table,
                symbols,
                ranges,
                codewords,
                misfits,
            };
            let (done, rows) = match ranges.len() {
                1 => (0, [0; LANES]),
                _ => dispatch!(self, set => set.start_parsing(group)),
            };
            for ((lane, row), codewords) in ranges.iter().zip(rows).zip(codewords) {
                let rest = lane.start + done..lane.end;
                let row = plain::parse(table, symbols, rest, row, codewords, misfits);
                codewords.extend(table.ending(row));
            }
            first += ranges.len();
        }
        misfits.sort_unstable();
    }
}
