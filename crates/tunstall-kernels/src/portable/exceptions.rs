//! Finding the runs of bytes that a code has no words for, 64 bytes at a time.
#![forbid(unsafe_code)]

use crate::table::ByteSet;
use std::array;
use tunstall_format::exceptions::Run;

/// As many bytes as a mask has bits.
type Stretch = [u8; 64];

/// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
pub(crate) fn find(known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Vec<Run>) {
    let is_unknown: [bool; 256] = array::from_fn(|byte| !known.contains(byte as u8));
    collect_runs(
        symbols,
        mask,
        runs,
        |bytes| bit_for_each(|at| is_unknown[usize::from(bytes[at])]),
        |bytes, before| bit_for_each(|at| (bytes[at] ^ before[at]) & mask == 0),
    );
}

#[inline(always)]
fn bit_for_each(test: impl Fn(usize) -> bool) -> u64 {
    // The product gathers the lowest bit of each of eight bytes in its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    (0..8).fold(0, |bits, eighth| {
        let flags = u64::from_le_bytes(array::from_fn(|at| test(8 * eighth + at).into()));
        bits | flags.wrapping_mul(GATHER) >> 56 << (8 * eighth)
    })
}

/// Appends the runs of unknown bytes. For a stretch, `unknown` gives a bit for each such byte, and
/// `repeated` one for each byte that equals, under `mask`, its counterpart one position earlier.
#[inline(always)]
pub(crate) fn collect_runs(
    symbols: &[u8],
    mask: u8,
    runs: &mut Vec<Run>,
    unknown: impl Fn(&Stretch) -> u64,
    repeated: impl Fn(&Stretch, &Stretch) -> u64,
) {
    // 1 while the last run has not ended.
    let mut open = 0;
    let (whole, rest) = symbols.as_chunks::<64>();
    let mut padded = [0; 64];
    padded[..rest.len()].copy_from_slice(rest);
    for index in 0..=whole.len() {
        // The padding after the last symbol ends any run.
        let (bytes, real) = match whole.get(index) {
            Some(bytes) => (bytes, u64::MAX),
            None => (&padded, (1 << rest.len()) - 1),
        };
        let unknown = unknown(bytes) & real;
        if unknown | open == 0 {
            continue;
        }
        let first = 64 * index;
        let before = symbols
            .get(first.wrapping_sub(1)..)
            .and_then(<[u8]>::first_chunk);
        let repeats = match before {
            Some(before) => repeated(bytes, before),
            None => {
                let earlier = |at: usize| symbols.get((first + at).wrapping_sub(1)).copied();
                repeated(
                    bytes,
                    &array::from_fn(|at| earlier(at).unwrap_or(!bytes[at])),
                )
            }
        } & real;
        let mut ending = runs.len() - open as usize;
        each_bit(unknown & !repeats, |at| {
            let start = (first + at) as u32;
            runs.push(Run {
                start,
                end: start,
                byte: bytes[at] & mask,
            });
        });
        each_bit((unknown << 1 | open) & !repeats, |at| {
            runs[ending].end = (first + at) as u32;
            ending += 1;
        });
        open = unknown >> 63;
    }
}

#[inline(always)]
fn each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize % 64);
        bits &= bits - 1;
    }
}
