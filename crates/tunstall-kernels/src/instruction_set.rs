//! What a folder in `sets` provides.
#![forbid(unsafe_code)]

use crate::generic::chained_encode::{self, LaneGroup, Reached};
use crate::generic::exceptions;
use crate::generic::moves::{self, Sums};
use crate::generic::wide_decode::{self, Shifting};
use crate::lane::{Lane, Progress};
use crate::pass::{Completion, Joining, Separated, Splitting};
use crate::plain;
use crate::table::{ByteMap, ByteSet, DecodeTable, SeparationTable, WideDecodeTable};
use crate::vector::{Using, Vector};
use tunstall_format::exceptions::Runs;

/// A value of the type proves that the processor has the instructions. A set need only name its
/// vector: every loop has a default, which it may replace with a faster one.
pub(crate) trait InstructionSet: Copy {
    type Vector: Vector;

    /// `None` if this processor lacks the instructions.
    fn detect() -> Option<Self>;

    /// What users call it. The set that every processor of its architecture has is `portable`.
    fn name(self) -> &'static str {
        "portable"
    }

    /// Whether it has the [passes with shuffles](passes_with_shuffles), which look up many bytes at once.
    fn has_shuffles(self) -> bool {
        false
    }

    fn vector(self) -> Using<Self::Vector> {
        Using::default()
    }

    /// Decodes the start of lanes of byte codewords. The generic loop goes on from there.
    fn start_decoding(self, _table: &DecodeTable, _lanes: &mut [Lane]) {}

    /// Decodes all but the end of a lane of wide codewords.
    fn start_decoding_wide(self, table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Progress {
        wide_decode::start::<Self::Vector, Shifting<false>>(table, lane, out)
    }

    /// Parses all but the end of each lane into byte codewords.
    fn start_parsing(self, group: LaneGroup) -> Reached {
        chained_encode::start(group)
    }

    /// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
    fn find_exceptions(self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Runs) {
        exceptions::find(known, mask, symbols, runs);
    }

    /// As `Register::run`, with its widest registers.
    #[inline(always)]
    fn run_widest<R>(self, work: impl FnOnce() -> R) -> R {
        <Self::Vector as crate::vector::Register>::run(work)
    }

    /// Starts `Loops::select_from`, and counts the words that it has done.
    fn start_selecting(self, _least: u8, _symbols: &[u8], _selection: &mut [[u8; 8]]) -> usize {
        0
    }

    /// Starts `Loops::take_selected`, and counts the words and the taken symbols that it has done.
    fn start_taking(
        self,
        _selection: &[[u8; 8]],
        _plane: &[u8],
        _taken: &mut [u8],
    ) -> (usize, usize) {
        (0, 0)
    }

    /// The same for `Loops::put_selected`.
    fn start_putting(
        self,
        _selection: &[[u8; 8]],
        _taken: &[u8],
        _plane: &mut [u8],
    ) -> (usize, usize) {
        (0, 0)
    }

    /// Turns what lanes left in `symbols`, which are whole groups of raw bits, into bytes. Those
    /// replace them, or go into the elements of a `joining`.
    fn complete(self, steps: &Completion, symbols: &mut [u8], joining: Option<Joining>) {
        plain::symbols::complete(steps, symbols, joining);
    }

    /// Takes whole groups of `bytes` apart.
    fn separate(self, table: &SeparationTable, bytes: &[u8], out: Separated) {
        plain::symbols::separate(table, bytes, out);
    }

    /// Splits whole groups of numbers, and takes their last plane apart. Returns `false` if it has
    /// no pass that does both.
    fn separate_numbers(
        self,
        _table: &SeparationTable,
        _numbers: Splitting,
        _out: Separated,
    ) -> bool {
        false
    }

    /// Writes each byte's value to `out`. Both have the same number of whole [`moves::UNIT`]s.
    fn map_into(self, map: &ByteMap, bytes: &[u8], out: &mut [u8]) {
        plain::symbols::map_into(map, bytes, out);
    }

    /// As [`moves::sum_moves`], for whole units.
    fn sum_moves(self, moves: &[u16], total: &mut u16, sums: &mut Sums) -> usize {
        moves::sum_moves(moves, total, sums)
    }

    /// Appends the first differences of `sums` as codewords that fill whole bytes, and counts them.
    fn start_packing(self, _sums: &[u16], _bits: usize, _out: &mut Vec<u8>) -> usize {
        0
    }
}

/// The methods of an [`InstructionSet`] that are written once for any register with shuffles.
macro_rules! passes_with_shuffles {
    ($register:ty) => {
        fn has_shuffles(self) -> bool {
            true
        }

        #[inline(always)]
        fn run_widest<R>(self, work: impl FnOnce() -> R) -> R {
            <$register as $crate::vector::Register>::run(work)
        }

        fn start_selecting(self, least: u8, symbols: &[u8], selection: &mut [[u8; 8]]) -> usize {
            $crate::generic::selection::select::<$register>(least, symbols, selection)
        }

        fn find_exceptions(
            self,
            known: &$crate::table::ByteSet,
            mask: u8,
            symbols: &[u8],
            runs: &mut tunstall_format::exceptions::Runs,
        ) {
            $crate::generic::exceptions::find_by_shuffles::<$register>(known, mask, symbols, runs);
        }

        fn complete(
            self,
            steps: &$crate::Completion,
            symbols: &mut [u8],
            joining: Option<$crate::Joining>,
        ) {
            $crate::generic::complete::complete::<$register>(steps, symbols, joining);
        }

        fn separate(
            self,
            table: &$crate::table::SeparationTable,
            bytes: &[u8],
            out: $crate::Separated,
        ) {
            $crate::generic::separate::separate::<$register>(table, bytes, out);
        }

        fn separate_numbers(
            self,
            table: &$crate::table::SeparationTable,
            numbers: $crate::Splitting,
            out: $crate::Separated,
        ) -> bool {
            $crate::generic::separate::separate_numbers::<$register>(table, numbers, out);
            true
        }

        fn map_into(self, map: &$crate::table::ByteMap, bytes: &[u8], out: &mut [u8]) {
            $crate::generic::separate::map_into::<$register>(map, bytes, out);
        }
    };
}
pub(crate) use passes_with_shuffles;
