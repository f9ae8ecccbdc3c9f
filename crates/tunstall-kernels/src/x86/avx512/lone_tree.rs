//! Decoding in registers: 64 codewords at once, with a byte permute for each position in a word
//! and a byte compress to close the gaps that short words leave.

use super::vector::{close_gaps, load, load_table, look_up};
use crate::lane::Lane;
use crate::table::ByteTables;
use std::arch::x86_64::*;
use std::{array, mem};

/// Decodes all but the end of a lane.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
pub(crate) fn decode_in_registers(byte_tables: &ByteTables, lane: &mut Lane) {
    let [first, second, third, fourth] = byte_tables
        .symbols
        .each_ref()
        .map(|table| load_table(table));
    let length_table = load_table(&byte_tables.lengths);
    // Unpacking works within 16-byte quarters. Transposing groups of four first makes up for that.
    let transpose = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
    let positions = _mm512_set1_epi32(0x0302_0100);
    let spreads: [__m512i; 4] =
        array::from_fn(|part| load(&array::from_fn(|byte| (16 * part + byte / 4) as u8)));
    let (mut codewords, mut out) = (lane.codewords, mem::take(&mut lane.out));
    while let Some((batch, rest)) = codewords.split_first_chunk()
        && out.len() >= 256
    {
        let lengths = look_up(length_table, load(batch));
        let batch = _mm512_permutexvar_epi32(transpose, load(batch));
        let (a, b, c, d) = (
            look_up(first, batch),
            look_up(second, batch),
            look_up(third, batch),
            look_up(fourth, batch),
        );
        let (ab_low, ab_high) = (_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b));
        let (cd_low, cd_high) = (_mm512_unpacklo_epi8(c, d), _mm512_unpackhi_epi8(c, d));
        let words = [
            _mm512_unpacklo_epi16(ab_low, cd_low),
            _mm512_unpackhi_epi16(ab_low, cd_low),
            _mm512_unpacklo_epi16(ab_high, cd_high),
            _mm512_unpackhi_epi16(ab_high, cd_high),
        ];
        let mut written = 0;
        for part in 0..4 {
            let keep =
                _mm512_cmpgt_epu8_mask(_mm512_permutexvar_epi8(spreads[part], lengths), positions);
            let symbols = close_gaps(words[part], keep);
            // SAFETY: each earlier part moved on by at most 64 bytes, and `out` has 256.
            unsafe { _mm512_storeu_si512(out.as_mut_ptr().add(written).cast(), symbols) };
            written += keep.count_ones() as usize;
        }
        (codewords, out) = (rest, &mut out[written..]);
    }
    (lane.codewords, lane.out) = (codewords, out);
}
