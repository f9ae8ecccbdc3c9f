//! Finding the runs of bytes that a code has no words for, 64 bytes at a time.
#![forbid(unsafe_code)]

use crate::shuffles::Shuffles;
use crate::table::ByteSet;
use std::array;
use tunstall_format::exceptions::Runs;

/// As many bytes as a mask has bits.
type Line = [u8; 64];

/// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
pub(crate) fn find(known: &ByteSet, mask: u8, symbols: &[u8], runs: &mut Runs) {
    let is_unknown: [bool; 256] = array::from_fn(|byte| !known.contains(byte as u8));
    collect_runs(
        symbols,
        mask,
        runs,
        |_, bytes| bit_for_each(|at| is_unknown[usize::from(bytes[at])]),
        |bytes, before| bit_for_each(|at| (bytes[at] ^ before[at]) & mask == 0),
    );
}

/// As [`find`], from a bit for each byte that is `known`.
#[inline(always)]
pub(crate) fn list(known: &[u64], mask: u8, symbols: &[u8], runs: &mut Runs) {
    if known.iter().fold(u64::MAX, |all, line| all & line) == u64::MAX {
        return;
    }
    collect_runs(
        symbols,
        mask,
        runs,
        |line, _| known.get(line).map_or(0, |bits| !bits),
        |bytes, before| bit_for_each(|at| (bytes[at] ^ before[at]) & mask == 0),
    );
}

/// As [`find`], a vector at a time.
pub(crate) fn find_by_shuffles<V: Shuffles>(
    known: &ByteSet,
    mask: u8,
    symbols: &[u8],
    runs: &mut Runs,
) {
    V::run(
        #[inline(always)]
        move || {
            collect_runs(
                symbols,
                mask,
                runs,
                #[inline(always)]
                |_, bytes| unknown_in::<V>(known, bytes),
                #[inline(always)]
                |bytes, before| repeated_in::<V>(mask, bytes, before),
            )
        },
    );
}

#[inline(always)]
fn unknown_in<V: Shuffles>(known: &ByteSet, line: &Line) -> u64 {
    const BIT_OF: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
    let (low_half, high_half) = (V::table(&known.0[0]), V::table(&known.0[1]));
    V::top_bits(
        #[inline(always)]
        |at| {
            // A shuffle gives zero where the top bit is set, so each half answers only for itself.
            let bytes = V::load(&line[at..]);
            let keys = bytes.and(V::splat(0x8f));
            let (low, high) = (low_half.pick(keys), high_half.pick(keys.xor(V::splat(128))));
            let bit = V::table(&BIT_OF).pick(bytes.shift(-4).and(V::splat(0x0f)));
            low.or(high).and(bit).equals(V::splat(0))
        },
    )
}

#[inline(always)]
fn repeated_in<V: Shuffles>(mask: u8, line: &Line, before: &Line) -> u64 {
    V::top_bits(
        #[inline(always)]
        |at| {
            let changed = V::load(&line[at..]).xor(V::load(&before[at..]));
            changed.and(V::splat(mask)).equals(V::splat(0))
        },
    )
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

/// Appends the runs of unknown bytes. For a line and its number, `unknown` gives a bit for each such byte, and
/// `repeated` one for each byte that equals, under `mask`, its counterpart one position earlier.
#[inline(always)]
fn collect_runs(
    symbols: &[u8],
    mask: u8,
    runs: &mut Runs,
    unknown: impl Fn(usize, &Line) -> u64,
    repeated: impl Fn(&Line, &Line) -> u64,
) {
    // 1 while the last run has not ended, and then its byte.
    let (mut open, mut last_byte) = (0, 0);
    let mut count = runs.bytes.len();
    let (whole, rest) = symbols.as_chunks::<64>();
    let mut padded = [0; 64];
    padded[..rest.len()].copy_from_slice(rest);
    for index in 0..=whole.len() {
        // The padding after the last symbol ends any run.
        let (bytes, real) = match whole.get(index) {
            Some(bytes) => (bytes, u64::MAX),
            None => (&padded, (1 << rest.len()) - 1),
        };
        let unknown = unknown(index, bytes) & real;
        if unknown | open == 0 {
            continue;
        }
        // Runs come from a copy, so that they stay consistent if another thread changes `symbols`.
        let mut copy = [last_byte; 65];
        copy[1..].copy_from_slice(bytes);
        let copy = std::hint::black_box(&copy);
        let ([before @ .., _], [_, bytes @ ..]) = (copy, copy);
        let after_unknown = unknown << 1 | open;
        let continues = match unknown & after_unknown {
            0 => 0,
            neighbours => neighbours & repeated(bytes, before),
        };
        if runs.bytes.len() < count + 64 {
            runs.resize(count + count / 2 + 64);
        }
        let (first, starting) = (64 * index as u32, unknown & !continues);
        let (starts, chosen) = (
            &mut runs.starts[count..][..64],
            &mut runs.bytes[count..][..64],
        );
        each_bit(starting, |number, at| {
            (starts[number], chosen[number]) = (first + at as u32, bytes[at] & mask);
        });
        let ends = &mut runs.ends[count - open as usize..][..64];
        each_bit(after_unknown & !continues, |number, at| {
            ends[number] = first + at as u32
        });
        count += starting.count_ones() as usize;
        (open, last_byte) = (unknown >> 63, bytes[63]);
    }
    runs.resize(count);
}

/// Visits the number and the position of each bit that is set.
#[inline(always)]
fn each_bit(mut bits: u64, mut visit: impl FnMut(usize, usize)) {
    let mut number = 0;
    while bits != 0 {
        visit(number % 64, bits.trailing_zeros() as usize % 64);
        (bits, number) = (bits & (bits - 1), number + 1);
    }
}
