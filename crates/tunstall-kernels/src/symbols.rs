//! From bytes to what a code parses, and from what its lanes leave back to bytes.
#![forbid(unsafe_code)]

use crate::generic::exceptions;
use crate::pass::{Completion, Joining, Left, Separated, Splitting};
use crate::sets::{Loops, dispatch};
use crate::table::{ByteSet, SeparationTable};
use crate::upcoming::Upcoming;
use tunstall_format::exceptions::{Run, RunList, Runs, read_runs};
use tunstall_format::fault::Fault;
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

impl Loops {
    /// Replaces `runs` with the runs of equal bytes that are not in `known`. Bytes count as equal
    /// if they agree under `mask`, and `known` holds all or none of such bytes.
    pub fn find_exceptions(self, known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Runs) {
        runs.resize(0);
        if !known.is_full() {
            dispatch!(self, set => set.find_exceptions(known, mask, symbols, runs));
        }
    }

    /// The same, from the bits that [`Self::separate`] has set for the `known` bytes.
    pub fn list_exceptions(self, known: &[u64], mask: u8, symbols: &[u8], runs: &mut Runs) {
        runs.resize(0);
        self.run(
            #[inline(always)]
            || exceptions::list(known, mask, symbols, runs),
        );
    }

    /// As [`read_runs`], with the bit instructions of these loops.
    #[inline(always)]
    pub fn read_runs(self, data: &[u8], len: usize, visit: impl FnMut(Run)) -> Result<(), Fault> {
        if data.is_empty() {
            return Ok(());
        }
        self.run(
            #[inline(always)]
            move || read_runs(data, len, visit),
        )
    }

    /// As [`RunList::write`], with the vector and bit instructions of these loops.
    pub fn write_runs(self, list: &RunList, out: &mut Vec<u8>) {
        self.run(
            #[inline(always)]
            move || list.write(out),
        );
    }

    /// Takes the `bytes` of a page apart.
    pub fn separate(self, table: &SeparationTable, bytes: &[u8], out: Separated) {
        let (whole, rest) = bytes.split_at(bytes.len() / RAW_GROUP * RAW_GROUP);
        if !rest.is_empty() {
            let last = Separated {
                packed: &mut out.packed[raw_bytes(table.raw_bits, whole.len())..],
                bundles: &mut out.bundles[table.bundles(whole.len())..],
                known: &mut out.known[whole.len() / 64..],
            };
            dispatch!(self, set => set.separate(table, &padded(rest, table.filler), last));
        }
        dispatch!(self, set => set.separate(table, whole, out));
    }

    /// Splits the `numbers` of a page, and does the same with their last plane.
    pub fn separate_numbers(self, table: &SeparationTable, numbers: Splitting, out: Separated) {
        let Splitting {
            elements,
            is_rotated,
            planes,
        } = numbers;
        if planes[0].len().is_multiple_of(RAW_GROUP) {
            let numbers = Splitting {
                elements,
                is_rotated,
                planes,
            };
            let out = Separated {
                packed: out.packed,
                bundles: out.bundles,
                known: out.known,
            };
            if dispatch!(self, set => set.separate_numbers(table, numbers, out)) {
                return;
            }
        }
        self.split(elements, is_rotated, planes);
        self.separate(table, planes[planes.len() - 1], out);
    }

    /// Turns what lanes left in `symbols` into bytes.
    #[inline]
    pub fn complete(self, steps: &Completion, symbols: &mut [u8]) {
        let (whole, rest) = symbols.split_at_mut(symbols.len() / RAW_GROUP * RAW_GROUP);
        // The last, partial group comes first, while the byte before it is as the lanes left it.
        if !rest.is_empty() {
            let (mut last_steps, mut group) = (*steps, padded(rest, 0));
            last_steps.packed = &steps.packed[raw_bytes(steps.raw_bits, whole.len())..];
            last_steps.upcoming = Upcoming::none(rest);
            match &mut last_steps.left {
                Left::Nibbles(_, before) => *before = *whole.last().unwrap_or(before),
                Left::Bundles(table, bundles) => *bundles = &bundles[whole.len() / table.size..],
                Left::Nothing(_) | Left::Symbols => {}
            }
            dispatch!(self, set => set.complete(&last_steps, &mut group, None));
            rest.copy_from_slice(&group[..rest.len()]);
        }
        if !whole.is_empty() {
            dispatch!(self, set => set.complete(steps, whole, None));
        }
    }

    /// The same for the last plane of some numbers, whose bytes go straight into those.
    #[inline]
    pub fn complete_numbers(self, steps: &Completion, symbols: &mut [u8], joining: Joining) {
        if symbols.len().is_multiple_of(RAW_GROUP) && dispatch!(self, set => set.has_shuffles()) {
            return dispatch!(self, set => set.complete(steps, symbols, Some(joining)));
        }
        self.complete(steps, symbols);
        let mut planes: arrayvec::ArrayVec<_, 4> = joining.lower.iter().copied().collect();
        planes.push(symbols);
        self.join(&planes, joining.is_rotated, joining.elements);
    }
}

fn padded(symbols: &[u8], filler: u8) -> [u8; RAW_GROUP] {
    let mut group = [filler; RAW_GROUP];
    group[..symbols.len()].copy_from_slice(symbols);
    group
}
