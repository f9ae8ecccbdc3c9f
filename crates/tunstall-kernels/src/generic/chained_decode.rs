//! Table copy for byte codewords: each stores a whole entry, and the output moves on by the word's
//! length. An entry names the next tree, so several lanes take turns to hide the wait for it.

use crate::lane::{LANES, Lane};
use crate::table::DecodeTable;
use crate::vector::{Using, Vector};
use std::{array, mem, ptr};

/// The codewords that a lane decodes between two checks for room.
const BURST: usize = 8;
/// The codewords of each lane that are staged at once.
pub(crate) const ROUND: usize = 512;

/// Decodes all but the end of each of up to [`LANES`] lanes. The lanes may be reordered.
pub(crate) fn decode<V: Vector>(_: Using<V>, table: &DecodeTable, lanes: &mut [Lane]) {
    match table.entry_size() {
        8 => decode_sized::<V, 8>(table, lanes),
        16 => decode_sized::<V, 16>(table, lanes),
        32 => decode_sized::<V, 32>(table, lanes),
        64 => decode_sized::<V, 64>(table, lanes),
        _ => decode_sized::<V, 256>(table, lanes),
    }
}

fn decode_sized<V: Vector, const SIZE: usize>(table: &DecodeTable, mut lanes: &mut [Lane]) {
    loop {
        // Lanes near their ends drop out, and the others go on together.
        while let Some(finished) = lanes.iter().position(is_near_end::<SIZE>) {
            lanes.swap(0, finished);
            lanes = &mut lanes[1..];
        }
        match lanes.len() {
            0 => return,
            1 => in_turns::<V, SIZE, 1>(table, lanes),
            2..=3 => in_turns::<V, SIZE, 3>(table, lanes),
            _ => in_turns::<V, SIZE, LANES>(table, lanes),
        }
    }
}

fn is_near_end<const SIZE: usize>(lane: &Lane) -> bool {
    lane.codewords.len() < BURST || lane.out.len() < BURST * SIZE
}

/// Where each of `N` lanes stands. If there are fewer lanes, the last is repeated: its cursors move
/// in step, and store the same bytes in the same places.
#[derive(Clone, Copy)]
pub(crate) struct Cursors<const N: usize> {
    pub(crate) outs: [*mut u8; N],
    /// The number of the current tree's first entry.
    pub(crate) firsts: [usize; N],
}

impl<const N: usize> Cursors<N> {
    /// Cursors at 1 to `N` lanes, whose trees are the table's. It copies their next `count` codewords
    /// to `staged`, where they lie at fixed distances, so that one register reaches them all.
    pub(crate) fn new(
        table: &DecodeTable,
        lanes: &mut [Lane],
        count: usize,
        staged: &mut [[u8; ROUND]; N],
    ) -> Self {
        assert!(lanes.len() <= N && lanes.iter().all(|lane| lane.tree < table.trees()));
        let (mut outs, mut firsts) = ([ptr::null_mut(); N], [0; N]);
        for at in 0..N {
            (outs[at], firsts[at]) = match lanes.get_mut(at) {
                Some(lane) => (lane.out.as_mut_ptr(), lane.tree * 256),
                None => (outs[at - 1], firsts[at - 1]),
            };
            staged[at][..count].copy_from_slice(&lanes[at.min(lanes.len() - 1)].codewords[..count]);
        }
        Self { outs, firsts }
    }

    /// Moves the lanes up to the cursors, which have decoded `count` codewords each.
    pub(crate) fn advance(&self, lanes: &mut [Lane], count: usize) {
        for (at, lane) in lanes.iter_mut().enumerate() {
            let written = self.outs[at].addr() - lane.out.as_ptr().addr();
            lane.codewords = &lane.codewords[count..];
            lane.out = &mut mem::take(&mut lane.out)[written..];
            lane.tree = self.firsts[at] / 256;
        }
    }
}

/// Decodes until one of the lanes is near its end.
fn in_turns<V: Vector, const SIZE: usize, const N: usize>(table: &DecodeTable, lanes: &mut [Lane]) {
    assert!(table.entry_size() == SIZE);
    let (entries, mut staged) = (table.entries().as_ptr(), [[0; ROUND]; N]);
    while !lanes.iter().any(is_near_end::<SIZE>) {
        let counts = lanes.iter().map(|lane| lane.codewords.len());
        let count = counts.fold(ROUND, usize::min);
        let mut cursors = Cursors::new(table, lanes, count, &mut staged);
        let room = |at: usize| lanes[at.min(lanes.len() - 1)].out.len() - BURST * SIZE;
        let lasts = array::from_fn(|at| cursors.outs[at].addr() + room(at));
        let done = V::run(
            #[inline(always)]
            // SAFETY: the entry size was checked above, and each of `lasts` is `BURST * SIZE` bytes
            // before the end of its lane's output.
            || unsafe { round::<SIZE, N>(entries, &staged, count, &lasts, &mut cursors) },
        );
        cursors.advance(lanes, done);
    }
}

/// Decodes up to `count` staged codewords of each lane, and returns how many.
///
/// # Safety
/// `entries` is a table of `SIZE`-byte entries with the cursors' trees, and each output has room
/// for `BURST * SIZE` bytes as long as it is not past its address in `lasts`.
#[inline(always)]
unsafe fn round<const SIZE: usize, const N: usize>(
    entries: *const u8,
    staged: &[[u8; ROUND]; N],
    count: usize,
    lasts: &[usize; N],
    cursors: &mut Cursors<N>,
) -> usize {
    let (mut outs, mut firsts, mut done) = (cursors.outs, cursors.firsts, 0);
    while done + BURST <= count.min(ROUND) && (0..N).all(|lane| outs[lane].addr() <= lasts[lane]) {
        for at in done..done + BURST {
            for lane in 0..N {
                // SAFETY: `at` is below `ROUND`. Entries name only trees of their table. Words are
                // shorter than `SIZE`, and the burst started with room for `BURST * SIZE` bytes.
                unsafe {
                    let codeword = usize::from(*staged[lane].get_unchecked(at));
                    let (entry, out) = (entries.add((firsts[lane] + codeword) * SIZE), outs[lane]);
                    // The last three bytes: the word's length, and above it the next tree.
                    let tail = u32::from_le_bytes(*entry.add(SIZE - 4).cast()) as usize >> 8;
                    ptr::copy_nonoverlapping(entry, out, SIZE.min(64));
                    if SIZE > 64 && tail & 0xff > 64 {
                        ptr::copy_nonoverlapping(entry.add(64), out.add(64), SIZE.max(64) - 64);
                    }
                    (outs[lane], firsts[lane]) = (out.add(tail & 0xff), tail & !0xff);
                }
            }
        }
        done += BURST;
    }
    *cursors = Cursors { outs, firsts };
    done
}
