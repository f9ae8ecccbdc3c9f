//! Completing what lanes leave, two rows to a register. Any map takes two permutes, so all is one pass.

use super::vector::{bytes, load, load_table, look_up, store};
use crate::generic::raw_bits::ROW;
use crate::lane::{Completion, Left};
use std::arch::x86_64::*;
use tunstall_format::plane::RAW_GROUP;

/// The pairs of rows in a group.
const PAIRS: usize = RAW_GROUP / (2 * ROW);

/// Completes whole groups of raw bits.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn complete(steps: &Completion, symbols: &mut [u8]) {
    let by_low_half =
        |values, keys| _mm512_shuffle_epi8(values, _mm512_and_si512(keys, _mm512_set1_epi8(0x0f)));
    match steps.left {
        Left::Nothing(symbol) => merge(steps, symbols, |_, _| _mm512_set1_epi8(symbol as i8)),
        Left::Symbols => merge(steps, symbols, |_, own| own),
        Left::Nibbles(of_rank, before) => {
            let (of_rank, mut before) = (in_quarters(of_rank), _mm512_set1_epi8(before as i8));
            merge(steps, symbols, move |_, own| {
                let earlier = _mm512_permutex2var_epi8(before, bytes!(at => 63 + at), own);
                before = own;
                let shifts = _mm512_srli_epi16::<4>(earlier);
                by_low_half(of_rank, _mm512_add_epi8(own, shifts))
            });
        }
        Left::Bundles(table, bundles) => {
            let (fields, of_field) = (in_quarters(&table.fields), in_quarters(&table.of_field));
            let (owners, step) = (twice(&table.owners), table.in_a_row);
            let second_row = u64::MAX << ROW;
            let owners =
                _mm512_mask_add_epi8(owners, second_row, owners, _mm512_set1_epi8(step as i8));
            merge(steps, symbols, move |row, _| {
                let own = twice(bundles[row * step..].first_chunk().expect("spare bundles"));
                let field = _mm512_and_si512(_mm512_permutexvar_epi8(owners, own), fields);
                let folded = _mm512_or_si512(field, _mm512_srli_epi16::<4>(field));
                by_low_half(of_field, folded)
            });
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn twice(row: &[u8; ROW]) -> __m512i {
    // SAFETY: the array has the 32 bytes that are read, and the load needs no alignment.
    _mm512_broadcast_i64x4(unsafe { _mm256_loadu_si256(row.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx512f")]
fn in_quarters(bytes: &[u8; 16]) -> __m512i {
    // SAFETY: the array has the 16 bytes that are read, and the load needs no alignment.
    _mm512_broadcast_i32x4(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
}

/// Gives each two rows in turn what `source` makes of the first one's number and of what they hold,
/// and then their raw bits and any map.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn merge(
    steps: &Completion,
    symbols: &mut [u8],
    mut source: impl FnMut(usize, __m512i) -> __m512i,
) {
    let (bits, packed) = (usize::from(steps.raw_bits), steps.packed.as_chunks().0);
    let map = steps.map.map(|map| load_table(&map.values));
    let groups = symbols.as_chunks_mut::<64>().0.as_chunks_mut::<PAIRS>().0;
    for (number, group) in groups.iter_mut().enumerate() {
        let mut pairs = [_mm512_setzero_si512(); PAIRS];
        for at in 0..PAIRS {
            pairs[at] = source(2 * (number * PAIRS + at), load(&group[at]));
        }
        let packed = &packed[number * bits..][..bits];
        add_field::<4>(packed, &mut pairs);
        add_field::<2>(packed, &mut pairs);
        add_field::<1>(packed, &mut pairs);
        if let Some(map) = map {
            for pair in &mut pairs {
                *pair = look_up(map, *pair);
            }
        }
        for at in 0..PAIRS {
            store(pairs[at], &mut group[at]);
        }
    }
}

/// Gives a group its field of `WIDTH` bits, if it has one. It has a `packed` row for each raw bit,
/// and the two rows of a pair always lie in the same one.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn add_field<const WIDTH: usize>(packed: &[[u8; ROW]], pairs: &mut [__m512i; PAIRS]) {
    if packed.len() & WIDTH == 0 {
        return;
    }
    let below = (packed.len() % 8) & !(2 * WIDTH - 1);
    let mask = _mm512_set1_epi8((((1 << WIDTH) - 1) << below) as i8);
    let rows = &packed[below..][..WIDTH];
    for (at, pair) in pairs.iter_mut().enumerate() {
        let first = 2 * at * WIDTH;
        let turn = _mm512_set1_epi32(below as i32 - (first % 8) as i32);
        let turns = _mm512_mask_sub_epi32(turn, 0xff00, turn, _mm512_set1_epi32(WIDTH as i32));
        let field = _mm512_rolv_epi32(twice(&rows[first / 8]), turns);
        *pair = _mm512_or_si512(*pair, _mm512_and_si512(field, mask));
    }
}
