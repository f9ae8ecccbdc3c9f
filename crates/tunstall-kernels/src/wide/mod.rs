//! Coding with wide codewords: the fast loops, and then the plain ones for what they leave.

mod paired;
mod parser;
mod single;

use crate::generic::wide_finish::finish;
use crate::lane::Parse;
use crate::sets::{Loops, dispatch};
use crate::table::{PairedEncodeTable, TableMemory, WideDecodeTable, WideEncodeTable};
use std::ops::Range;
use tunstall_format::fault::Fault;
use tunstall_format::model::{Model, Paired, Wide};

impl Loops {
    /// The table that these loops decode `wide` fastest with. It takes over `memory`.
    pub fn wide_table(self, model: &Model, wide: &Wide, memory: TableMemory) -> WideDecodeTable {
        let can_shuffle = dispatch!(self, set => set.has_shuffles());
        self.run(
            #[inline(always)]
            || WideDecodeTable::new(model, wide, can_shuffle, memory),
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
        let progress = dispatch!(self, set => set.start_decoding_wide(table, lane, out));
        finish(table, lane, out, progress)
    }

    /// Parses each of the `lanes` of `symbols` by itself.
    pub fn parse_wide(
        self,
        table: &WideEncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        parser::parse(self, table, symbols, lanes, parse);
    }

    /// The same with a tree of pairs.
    pub fn parse_paired(
        self,
        table: &PairedEncodeTable,
        symbols: &[u8],
        lanes: &[Range<usize>],
        parse: &mut Parse,
    ) {
        parser::parse(self, table, symbols, lanes, parse);
    }
}
