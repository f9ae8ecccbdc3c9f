//! Steps on 64 bytes that several loops share.

use std::arch::x86_64::*;

/// A constant vector, from an expression for the byte at each position.
macro_rules! bytes {
    ($at:ident => $byte:expr) => {
        $crate::sets::avx512::vector::load(
            &const {
                let (mut bytes, mut $at) = ([0; 64], 0);
                while $at < 64 {
                    bytes[$at] = $byte as u8;
                    $at += 1;
                }
                bytes
            },
        )
    };
}
pub(super) use bytes;

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn load(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: the array has the 64 bytes that are read, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn store(vector: __m512i, bytes: &mut [u8; 64]) {
    // SAFETY: the array has the 64 bytes that are written, and the store needs no alignment.
    unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), vector) }
}

#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn load_table(table: &[u8; 256]) -> [__m512i; 4] {
    let quarters = table.as_chunks().0;
    [
        load(&quarters[0]),
        load(&quarters[1]),
        load(&quarters[2]),
        load(&quarters[3]),
    ]
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub(super) fn look_up(table: [__m512i; 4], keys: __m512i) -> __m512i {
    let low = _mm512_permutex2var_epi8(table[0], keys, table[1]);
    let high = _mm512_permutex2var_epi8(table[2], keys, table[3]);
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(keys), low, high)
}
