//! Joining the ranks of neighbours, so that the encoder takes several symbols in a step.

use super::avx2::{load, load_twice, store};
use crate::table::{EncodeTable, Stretch};
use arrayvec::ArrayVec;
use std::arch::x86_64::*;

/// Turns a group of two or four bytes into the column of their ranks, in as many bytes.
pub(super) struct Grouping<'a> {
    table: &'a EncodeTable,
    /// Stretches of 16 values of `byte >> raw_bits` that hold every rank but 0, with their ranks.
    stretches: ArrayVec<Stretch, 16>,
}

impl<'a> Grouping<'a> {
    /// `None` if the alphabet is so scattered that looking it up would cost more than groups save.
    pub(super) fn new(table: &'a EncodeTable) -> Option<Self> {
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
    pub(super) fn columns<const SIZE: usize>(&self, symbols: &[u8], columns: &mut [u8]) {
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
