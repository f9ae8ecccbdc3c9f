//! Table copy: each codeword stores a whole entry, and the output moves on by the word's length.

use crate::lane::{LANES, Lane};
use crate::select::InstructionSet;
use crate::table::DecodeTable;
use std::{array, mem, ptr};

/// The codewords that a lane decodes between two checks for room.
const BURST: usize = 8;
/// The codewords of each lane that are staged at once.
pub(crate) const ROUND: usize = 512;

/// Decodes all but the end of each lane. The lanes may be reordered.
pub(crate) fn decode(kernel: InstructionSet, table: &DecodeTable, lanes: &mut [Lane]) {
    match table.entry_size() {
        8 => decode_sized::<8>(kernel, table, lanes),
        16 => decode_sized::<16>(kernel, table, lanes),
        32 => decode_sized::<32>(kernel, table, lanes),
        64 => decode_sized::<64>(kernel, table, lanes),
        _ => decode_sized::<256>(kernel, table, lanes),
    }
}

fn decode_sized<const SIZE: usize>(
    kernel: InstructionSet,
    table: &DecodeTable,
    mut lanes: &mut [Lane],
) {
    assert!(table.entry_size() == SIZE);
    if table.trees() == 1 {
        return kernel.run(
            #[inline(always)]
            || {
                for lane in lanes {
                    match SIZE {
                        // A shorter store crosses the boundary between two cache lines less often.
                        8 if table.max_length() <= 4 => one_tree::<8, 4>(table, lane),
                        _ => one_tree::<SIZE, SIZE>(table, lane),
                    }
                }
            },
        );
    }
    loop {
        // Lanes near their ends drop out, and the others go on together.
        while let Some(finished) = lanes.iter().position(is_near_end::<SIZE>) {
            lanes.swap(0, finished);
            lanes = &mut lanes[1..];
        }
        match lanes.len() {
            0 => return,
            1 => chained::<SIZE, 1>(kernel, table, lanes),
            2 => chained::<SIZE, 2>(kernel, table, lanes),
            3 => chained::<SIZE, 3>(kernel, table, lanes),
            4 => chained::<SIZE, 4>(kernel, table, lanes),
            5 => chained::<SIZE, 5>(kernel, table, lanes),
            _ => chained::<SIZE, LANES>(kernel, table, lanes),
        }
    }
}

/// An entry's last three bytes: the word's length, and the number of the next tree's first entry.
///
/// # Safety
/// `entry` is an entry of `SIZE` bytes in a table.
#[inline(always)]
unsafe fn tail<const SIZE: usize>(entry: *const u8) -> usize {
    // SAFETY: the four bytes lie within the entry.
    u32::from_le_bytes(unsafe { entry.add(SIZE - 4).cast::<[u8; 4]>().read() }) as usize >> 8
}

/// # Safety
/// `entry` is an entry of `SIZE` bytes in a table, and `out` has room for `SIZE` bytes.
#[inline(always)]
unsafe fn copy_word<const SIZE: usize>(entry: *const u8, length: usize, out: *mut u8) {
    // SAFETY: every read lies within the entry, and every write within `SIZE` bytes of `out`.
    unsafe {
        ptr::copy_nonoverlapping(entry, out, SIZE.min(64));
        if SIZE > 64 && length > 64 {
            ptr::copy_nonoverlapping(entry.add(64), out.add(64), SIZE.saturating_sub(64));
        }
    }
}

fn advance(lane: &mut Lane, codewords: usize, out: *mut u8) {
    let written = out.addr() - lane.out.as_ptr().addr();
    lane.codewords = &lane.codewords[codewords..];
    lane.out = &mut mem::take(&mut lane.out)[written..];
}

/// Sixteen bytes in one register.
#[cfg(target_arch = "x86_64")]
type Wide = std::arch::x86_64::__m128i;
#[cfg(not(target_arch = "x86_64"))]
type Wide = u128;

/// Keeps the compiler from folding an address into later ones, which costs it a copy for each.
#[inline(always)]
#[allow(unused_mut, clippy::pointers_in_nomem_asm_block)]
pub(crate) fn settled(mut out: *mut u8) -> *mut u8 {
    // SAFETY: there are no instructions.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) out, options(pure, nomem, nostack, preserves_flags));
    }
    out
}

/// With one tree no codeword waits for another, so one lane keeps the processor busy. Words have at
/// most `STORE` symbols.
#[inline(always)]
fn one_tree<const SIZE: usize, const STORE: usize>(table: &DecodeTable, lane: &mut Lane) {
    let entries = table.entries()[..256 * SIZE].as_ptr();
    let entry = |codeword: u8| entries.wrapping_add(usize::from(codeword) * SIZE);
    // SAFETY: the tree has 256 entries, and `run_ahead` gives room for `SIZE` bytes. The next tree
    // is 0, so an entry of 8 bytes ends with its length.
    unsafe {
        match SIZE {
            8 => run_ahead(
                lane,
                SIZE,
                |codeword| u64::from_le_bytes(entry(codeword).cast::<[u8; 8]>().read()),
                |whole, _, out| {
                    ptr::copy_nonoverlapping(whole.to_le_bytes().as_ptr(), out, STORE.min(8));
                    (whole >> 40) as usize
                },
            ),
            16 => run_ahead(
                lane,
                SIZE,
                |codeword| {
                    (
                        entry(codeword).cast::<Wide>().read_unaligned(),
                        length_of::<SIZE>(entry(codeword)),
                    )
                },
                |(word, length), _, out| {
                    out.cast::<Wide>().write_unaligned(word);
                    length
                },
            ),
            _ => run_ahead(
                lane,
                SIZE,
                |codeword| length_of::<SIZE>(entry(codeword)),
                |length, codeword, out| {
                    copy_word::<SIZE>(entry(codeword), length, out);
                    length
                },
            ),
        }
    }
}

/// # Safety
/// `entry` is an entry of `SIZE` bytes in a table.
#[inline(always)]
unsafe fn length_of<const SIZE: usize>(entry: *const u8) -> usize {
    // SAFETY: the byte lies within the entry.
    settled(ptr::without_provenance_mut(
        unsafe { *entry.add(SIZE - 3) }.into(),
    ))
    .addr()
}

/// Calls `load` for each codeword a burst before `store`, which gets room for `size` bytes and
/// returns the word's length. That nearly doubles the speed where loads may not pass a store whose
/// address is still unknown, as on machines hardened against speculative store bypass.
///
/// # Safety
/// `store` returns at most `size`.
#[inline(always)]
unsafe fn run_ahead<Held: Copy>(
    lane: &mut Lane,
    size: usize,
    load: impl Fn(u8) -> Held,
    store: impl Fn(Held, u8, *mut u8) -> usize,
) {
    let (Some(room), [first, later @ ..]) = (
        lane.out.len().checked_sub(BURST * size),
        lane.codewords.as_chunks::<BURST>().0,
    ) else {
        return;
    };
    let mut out = lane.out.as_mut_ptr();
    let last = out.addr() + room;
    let (mut held, mut current) = (first.map(&load), first);
    for next in later {
        if out.addr() > last {
            break;
        }
        for at in 0..BURST {
            // SAFETY: the burst started with room for `BURST * size` bytes.
            out = settled(unsafe { out.add(store(held[at], current[at], out)) });
            held[at] = load(next[at]);
        }
        current = next;
    }
    advance(lane, current.as_ptr().addr() - first.as_ptr().addr(), out);
}

#[derive(Clone, Copy)]
pub(crate) struct Cursors<const N: usize> {
    pub(crate) outs: [*mut u8; N],
    /// The number of the current tree's first entry.
    pub(crate) firsts: [usize; N],
}

impl<const N: usize> Cursors<N> {
    /// Cursors at the first `N` lanes, whose trees are the table's.
    pub(crate) fn new(table: &DecodeTable, lanes: &mut [Lane]) -> Self {
        assert!(lanes[..N].iter().all(|lane| lane.tree < table.trees()));
        Self {
            outs: array::from_fn(|lane| lanes[lane].out.as_mut_ptr()),
            firsts: array::from_fn(|lane| lanes[lane].tree * 256),
        }
    }

    /// Moves the lanes up to the cursors, which have decoded `count` codewords each.
    pub(crate) fn advance(&self, lanes: &mut [Lane], count: usize) {
        for (index, lane) in lanes[..N].iter_mut().enumerate() {
            advance(lane, count, self.outs[index]);
            lane.tree = self.firsts[index] / 256;
        }
    }
}

/// Copies the lanes' next codewords to fixed distances, so that one register reaches them all.
pub(crate) fn stage(lanes: &[Lane], count: usize, staged: &mut [[u8; ROUND]]) {
    staged
        .iter_mut()
        .zip(lanes)
        .for_each(|(staged, lane)| staged[..count].copy_from_slice(&lane.codewords[..count]));
}

/// Each entry names the next tree, so `N` lanes take turns to hide the wait. Returns when one of
/// the first `N` lanes is near its end.
fn chained<const SIZE: usize, const N: usize>(
    kernel: InstructionSet,
    table: &DecodeTable,
    lanes: &mut [Lane],
) {
    let entries = table.entries().as_ptr();
    let mut staged = [[0; ROUND]; N];
    while !lanes[..N].iter().any(is_near_end::<SIZE>) {
        let count = lanes[..N]
            .iter()
            .map(|lane| lane.codewords.len())
            .fold(ROUND, usize::min);
        stage(lanes, count, &mut staged);
        let mut cursors = Cursors::<N>::new(table, lanes);
        let lasts = array::from_fn(|lane| {
            cursors.outs[lane].addr() + (lanes[lane].out.len() - BURST * SIZE)
        });
        let done = kernel.run(
            #[inline(always)]
            // SAFETY: `decode_sized` checked the entry size, and each of `lasts` is `BURST * SIZE`
            // bytes before the end of its lane's output.
            || unsafe { round::<SIZE, N>(entries, &staged, count, &lasts, &mut cursors) },
        );
        cursors.advance(lanes, done);
    }
}

fn is_near_end<const SIZE: usize>(lane: &Lane) -> bool {
    lane.codewords.len() < BURST || lane.out.len() < BURST * SIZE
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
    let Cursors {
        mut outs,
        mut firsts,
    } = *cursors;
    let mut done = 0;
    while done + BURST <= count.min(ROUND) && (0..N).all(|lane| outs[lane].addr() <= lasts[lane]) {
        for at in done..done + BURST {
            for lane in 0..N {
                // SAFETY: `at` is below `ROUND`. Entries name only trees of their table. Words are
                // shorter than `SIZE`, and the burst started with room for `BURST * SIZE` bytes.
                unsafe {
                    let entry = entries
                        .add((firsts[lane] + usize::from(*staged[lane].get_unchecked(at))) * SIZE);
                    let tail = tail::<SIZE>(entry);
                    copy_word::<SIZE>(entry, tail & 0xff, outs[lane]);
                    (outs[lane], firsts[lane]) = (outs[lane].add(tail & 0xff), tail & !0xff);
                }
            }
        }
        done += BURST;
    }
    *cursors = Cursors { outs, firsts };
    done
}
