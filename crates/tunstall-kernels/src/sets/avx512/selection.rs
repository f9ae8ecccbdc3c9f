//! The loops of [`selection`](crate::selection), with one compress or expand for 64 symbols.

use super::vector::{load, store};
use std::arch::x86_64::*;

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
pub(super) fn take(selection: &[[u8; 8]], plane: &[u8], taken: &mut [u8]) -> (usize, usize) {
    let (mut words, mut done) = (0, 0);
    for (&word, symbols) in selection.iter().zip(plane.as_chunks().0) {
        let Some(room) = taken[done..].first_chunk_mut() else {
            break;
        };
        let bits = u64::from_le_bytes(word);
        store(_mm512_maskz_compress_epi8(bits, load(symbols)), room);
        (words, done) = (words + 1, done + bits.count_ones() as usize);
    }
    (words, done)
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,popcnt")]
pub(super) fn put(selection: &[[u8; 8]], taken: &[u8], plane: &mut [u8]) -> (usize, usize) {
    let (mut words, mut done) = (0, 0);
    for (&word, symbols) in selection.iter().zip(plane.as_chunks_mut().0) {
        let Some(next) = taken[done..].first_chunk() else {
            break;
        };
        let bits = u64::from_le_bytes(word);
        store(
            _mm512_mask_expand_epi8(load(symbols), bits, load(next)),
            symbols,
        );
        (words, done) = (words + 1, done + bits.count_ones() as usize);
    }
    (words, done)
}
