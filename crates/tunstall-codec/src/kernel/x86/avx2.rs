//! Looking bytes up 32 at a time, to prepare the encoder's input.

use crate::format::exceptions::Run;
use crate::kernel::portable::exceptions::collect_runs;
use crate::table::{ByteSet, EncodeTable, Stretch};
use arrayvec::ArrayVec;
use std::arch::x86_64::*;

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the array has the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn load_twice(bytes: &[u8; 16]) -> __m256i {
    // SAFETY: as in `load`.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn store(vector: __m256i, bytes: &mut [u8; 32]) {
    // SAFETY: the array has the 32 bytes that are written, and the store needs no alignment.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector) }
}

/// Appends the runs of bytes that are not in `known`, with each byte cut to `mask`.
#[target_feature(enable = "avx2,bmi1")]
pub(in crate::kernel) fn find_exceptions(
    known: &ByteSet,
    mask: u8,
    symbols: &[u8],
    runs: &mut Vec<Run>,
) {
    let (low_half, high_half) = (load_twice(&known.0[0]), load_twice(&known.0[1]));
    let bit_of = _mm256_set1_epi64x(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
    let unknown = |bytes: &[u8; 32]| {
        // A shuffle gives zero where the top bit is set, so each half answers only for itself.
        let bytes = load(bytes);
        let flipped = _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN));
        let place = _mm256_or_si256(
            _mm256_shuffle_epi8(low_half, bytes),
            _mm256_shuffle_epi8(high_half, flipped),
        );
        let bit = _mm256_shuffle_epi8(
            bit_of,
            _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7)),
        );
        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(
            _mm256_and_si256(place, bit),
            _mm256_setzero_si256(),
        )) as u32)
    };
    let kept = _mm256_set1_epi8(mask as i8);
    let repeated = |bytes: &[u8; 32], before: &[u8; 32]| {
        let changed = _mm256_and_si256(_mm256_xor_si256(load(bytes), load(before)), kept);
        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(changed, _mm256_setzero_si256())) as u32)
    };
    collect_runs(
        symbols,
        mask,
        runs,
        |bytes| {
            let halves = bytes.as_chunks().0;
            unknown(&halves[0]) | unknown(&halves[1]) << 32
        },
        |bytes, before| {
            let (halves, before) = (bytes.as_chunks().0, before.as_chunks().0);
            repeated(&halves[0], &before[0]) | repeated(&halves[1], &before[1]) << 32
        },
    );
}

/// Turns a group of two or four bytes into the column of their ranks, in as many bytes.
pub(in crate::kernel) struct Grouping<'a> {
    table: &'a EncodeTable,
    /// Stretches of 16 values of `byte >> raw_bits` that hold every rank but 0, with their ranks.
    stretches: ArrayVec<Stretch, 16>,
}

impl<'a> Grouping<'a> {
    /// `None` if the alphabet is so scattered that looking it up would cost more than groups save.
    pub(in crate::kernel) fn new(table: &'a EncodeTable) -> Option<Self> {
        let rank = |value: usize| {
            table
                .ranks
                .get(value << table.raw_bits)
                .copied()
                .unwrap_or(0)
        };
        let stretches = Stretch::covering(256, rank);
        (stretches.len() <= 6).then_some(Self { table, stretches })
    }

    #[target_feature(enable = "avx2")]
    pub(in crate::kernel) fn columns<const SIZE: usize>(&self, symbols: &[u8], columns: &mut [u8]) {
        let (raw_bits, width) = (self.table.raw_bits, self.table.single.width() as u8);
        let (shift, kept) = (
            _mm_cvtsi32_si128(raw_bits.into()),
            _mm256_set1_epi8((0xffu8 >> raw_bits) as i8),
        );
        let weights = _mm256_set1_epi16(i16::from_le_bytes([width, 1]));
        let pair_weights = _mm256_set1_epi32(1 << 16 | i32::from(width).pow(2));
        let inputs = symbols.as_chunks::<32>().0.as_chunks::<4>().0;
        for (input, output) in inputs.iter().zip(columns.as_chunks_mut::<128>().0) {
            let value =
                |part: usize| _mm256_and_si256(_mm256_srl_epi16(load(&input[part]), shift), kept);
            let (values, mut ranks) = (
                [value(0), value(1), value(2), value(3)],
                [_mm256_setzero_si256(); 4],
            );
            for Stretch {
                first,
                values: stretch,
            } in &self.stretches
            {
                let (first, stretch) = (_mm256_set1_epi8(*first as i8), load_twice(stretch));
                for part in 0..4 {
                    // Values outside the stretch get their top bit set, and so look up as zero.
                    let place = _mm256_adds_epu8(
                        _mm256_sub_epi8(values[part], first),
                        _mm256_set1_epi8(0x70),
                    );
                    ranks[part] = _mm256_or_si256(ranks[part], _mm256_shuffle_epi8(stretch, place));
                }
            }
            for (ranks, output) in ranks.into_iter().zip(output.as_chunks_mut::<32>().0) {
                let pairs = _mm256_maddubs_epi16(ranks, weights);
                let groups = if SIZE == 2 {
                    pairs
                } else {
                    _mm256_madd_epi16(pairs, pair_weights)
                };
                store(groups, output);
            }
        }
        let groups = symbols[128 * inputs.len()..].as_chunks::<SIZE>().0;
        for (column, group) in columns[128 * inputs.len()..]
            .as_chunks_mut::<SIZE>()
            .0
            .iter_mut()
            .zip(groups)
        {
            let digits = group
                .iter()
                .map(|&byte| u32::from(self.table.ranks[usize::from(byte)]));
            column.copy_from_slice(
                &digits
                    .fold(0, |sum, digit| sum * u32::from(width) + digit)
                    .to_le_bytes()[..SIZE],
            );
        }
    }
}
