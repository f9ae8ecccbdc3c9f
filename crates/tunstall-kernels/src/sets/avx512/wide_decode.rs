//! Table copy for wide codewords, a register of entries at a time: one byte compress and one store
//! stand for a store and a length for each word. The width of codewords is no constant here.

use super::vector::{bytes, load_table, look_up};
use crate::generic::wide_decode::{BURST, settled};
use crate::lane::Progress;
use crate::table::{Spelling, WideDecodeTable};
use std::arch::x86_64::*;

/// Decodes all but the end of a lane, unless a single entry fills a register.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
pub(super) fn start(table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Option<Progress> {
    let looks_up = table.spelling() == Spelling::LookedUp;
    Some(match (table.entry_size(), looks_up) {
        (8, false) => copy::<1, false>(table, lane, out),
        (8, true) => copy::<1, true>(table, lane, out),
        (16, false) => copy::<2, false>(table, lane, out),
        (16, true) => copy::<2, true>(table, lane, out),
        (32, false) => copy::<4, false>(table, lane, out),
        (32, true) => copy::<4, true>(table, lane, out),
        _ => return None,
    })
}

/// The entries of a burst fill `N` registers, so each has `8 * N` bytes.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi1,bmi2,popcnt")]
#[inline(never)]
fn copy<const N: usize, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
) -> Progress {
    let (entries, bits) = (table.entries(), table.bits());
    assert!((8..=14).contains(&bits) && entries.len() == (8 * N) << bits);
    let Some(last_burst) = lane.len().checked_sub(bits / 2 + 8) else {
        return Progress::default();
    };
    let (first_input, first_output) = (lane.as_ptr(), out.as_mut_ptr());
    let (mut input, mut output) = (first_input, first_output);
    let mut speller = Speller::<N, LOOKS_UP>::new(table);
    // SAFETY: the entries were checked above, and a burst is loaded only up to `last_burst`, so the
    // next starts within the lane. A register is stored only where the bytes that it writes fit.
    unsafe {
        let load = |burst| load_burst::<N>(entries.as_ptr(), burst, bits);
        // Two bursts are loaded ahead, for the machines where a load may not pass a store whose
        // address is still unknown.
        if let (Some(spare_input), Some(spare_output)) = (
            last_burst.checked_sub(bits),
            out.len().checked_sub(2 * N * 64),
        ) {
            let (last_input, last_output) = (input.add(spare_input), output.add(spare_output));
            let (mut held, mut ahead) = ([load(input), load(input.add(bits))], input.add(2 * bits));
            while ahead <= last_input && output <= last_output {
                for held in &mut held {
                    for entries in std::mem::replace(held, load(ahead)) {
                        let (symbols, count) = speller.spell(entries);
                        _mm512_storeu_si512(output.cast(), symbols);
                        output = output.add(count);
                    }
                    ahead = settled(ahead.add(bits).cast_mut());
                }
            }
            input = ahead.sub(2 * bits);
        }
        let mut codewords = (input.addr() - first_input.addr()) / bits * BURST;
        let mut written = output.addr() - first_output.addr();
        'lane: while input <= first_input.add(last_burst) {
            for entries in load(input) {
                let mut after = speller;
                let (symbols, count) = after.spell(entries);
                if written + count > out.len() {
                    break 'lane;
                }
                let own = _bzhi_u64(u64::MAX, count as u32);
                _mm512_mask_storeu_epi8(first_output.add(written).cast(), own, symbols);
                (speller, written, codewords) = (after, written + count, codewords + BURST / N);
            }
            input = input.add(bits);
        }
        Progress {
            codewords,
            symbols: written,
            shift: speller.shift(),
        }
    }
}

/// The entries of the codewords at `burst`. Plain loads are faster than a gather.
///
/// # Safety
/// `burst` has `bits / 2 + 8` bytes, and there are `1 << bits` `entries` of `8 * N` bytes.
#[inline]
#[target_feature(enable = "avx512f,bmi1,bmi2")]
unsafe fn load_burst<const N: usize>(
    entries: *const u8,
    burst: *const u8,
    bits: usize,
) -> [__m512i; N] {
    // SAFETY: the caller vouches for the burst, and for an entry for whatever `bits` bits it holds.
    unsafe {
        let read = |at: usize| burst.add(at).cast::<u64>().read_unaligned();
        let halves = [read(0), read(bits / 2) >> (bits % 2 * 4)];
        let entry = |at: usize| {
            let codeword = _bextr2_u64(halves[at / 4], (bits << 8 | (at % 4 * bits)) as u64);
            entries.add(codeword as usize * 8 * N)
        };
        let short = |at| entry(at).cast::<i64>().read_unaligned();
        let quarter = |at: usize| match N {
            1 => _mm_set_epi64x(short(2 * at + 1), short(2 * at)),
            _ => _mm_loadu_si128(entry(at).cast()),
        };
        let half = |at: usize| match N {
            1 | 2 => _mm256_set_m128i(quarter(2 * at + 1), quarter(2 * at)),
            _ => _mm256_loadu_si256(entry(at).cast()),
        };
        let mut registers = [_mm512_setzero_si512(); N];
        for (number, register) in registers.iter_mut().enumerate() {
            let (low, high) = (half(2 * number), half(2 * number + 1));
            *register = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high);
        }
        registers
    }
}

/// Turns registers of entries into their words, in order.
#[derive(Clone, Copy)]
struct Speller<const N: usize, const LOOKS_UP: bool> {
    symbols: [__m512i; 4],
    before: __m512i,
}

impl<const N: usize, const LOOKS_UP: bool> Speller<N, LOOKS_UP> {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn new(table: &WideDecodeTable) -> Self {
        Self {
            symbols: load_table(table.symbols()),
            before: _mm512_setzero_si512(),
        }
    }

    /// The words side by side, and their number of symbols.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
    fn spell(&mut self, entries: __m512i) -> (__m512i, usize) {
        let ends = bytes!(at => at | (8 * N - 1));
        // A shuffle is quicker, but stays within 16 bytes.
        let lengths = match N {
            1 | 2 => _mm512_shuffle_epi8(entries, ends),
            _ => _mm512_permutexvar_epi8(ends, entries),
        };
        let keep = _mm512_cmpgt_epu8_mask(lengths, bytes!(at => at % (8 * N)));
        let mut words = entries;
        if LOOKS_UP {
            // An entry's shift lies two bytes before the next entry's first rank.
            let shifts = _mm512_permutex2var_epi8(self.before, bytes!(at => 62 + at), entries);
            let looked_up = look_up(self.symbols, _mm512_add_epi8(entries, shifts));
            let firsts = u64::MAX / ((1 << (8 * N)) - 1);
            words = _mm512_mask_blend_epi8(firsts, entries, looked_up);
            self.before = entries;
        }
        // Compressing straight to memory is very slow on AMD processors, and merging into the source
        // avoids their false dependency on the destination.
        let words = _mm512_mask_compress_epi8(words, keep, words);
        (words, keep.count_ones() as usize)
    }

    /// What the last word adds to the first rank of the next.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn shift(&self) -> u8 {
        _mm_extract_epi8::<14>(_mm512_extracti32x4_epi32::<3>(self.before)) as u8
    }
}
