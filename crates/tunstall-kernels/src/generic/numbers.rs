//! Numbers in registers, as their bytes lie and as a register for each plane.
#![forbid(unsafe_code)]

use crate::vector::Register;

/// The bytes of `N` planes, taking turns.
#[inline(always)]
pub(crate) fn interleaved<V: Register, const N: usize>(mut rows: [V; N]) -> [V; N] {
    for _ in 0..N.ilog2() {
        let old = rows;
        for pair in 0..N / 2 {
            [rows[2 * pair], rows[2 * pair + 1]] = old[pair].zip(old[pair + N / 2]);
        }
    }
    rows
}

/// Undoes [`interleaved`].
#[inline(always)]
pub(crate) fn planes_of<V: Register, const N: usize>(mut rows: [V; N]) -> [V; N] {
    for _ in 0..N.ilog2() {
        let old = rows;
        for pair in 0..N / 2 {
            [rows[pair], rows[pair + N / 2]] = old[2 * pair].unzip(old[2 * pair + 1]);
        }
    }
    rows
}

/// Rotates the top two bytes, or the only one, left by a bit.
#[inline(always)]
pub(crate) fn rotate<V: Register, const W: usize>(value: &mut [V; W]) {
    let (low, high) = (value[W.saturating_sub(2)], value[W - 1]);
    (value[W.saturating_sub(2)], value[W - 1]) = (low.double(high), high.double(low));
}

#[inline(always)]
pub(crate) fn unrotate<V: Register, const W: usize>(value: &mut [V; W]) {
    let (low, high) = (value[W.saturating_sub(2)], value[W - 1]);
    (value[W.saturating_sub(2)], value[W - 1]) = (low.halve(high), high.halve(low));
}
