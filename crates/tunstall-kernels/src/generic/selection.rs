//! The loops of [`selection`](crate::selection), with a byte shuffle. Each tells how far it came.
#![forbid(unsafe_code)]

use crate::shuffles::Shuffles;
use crate::vector::LONGEST;

/// For eight bits, the shuffles that take the selected bytes to the front, and that put them back.
static SHUFFLES: [[[u8; 8]; 256]; 2] = {
    let (mut shuffles, mut bits) = ([[[0x80; 8]; 256]; 2], 0);
    while bits < 256 {
        let (mut place, mut taken) = (0, 0);
        while place < 8 {
            if bits >> place & 1 == 1 {
                shuffles[0][bits][taken] = place as u8;
                shuffles[1][bits][place] = taken as u8;
                taken += 1;
            }
            place += 1;
        }
        bits += 1;
    }
    shuffles
};

pub(crate) fn select<V: Shuffles>(least: u8, symbols: &[u8], selection: &mut [[u8; 8]]) -> usize {
    V::run(
        #[inline(always)]
        move || {
            let least = V::splat(least);
            for (word, symbols) in selection.iter_mut().zip(symbols.as_chunks::<64>().0) {
                let bits = V::top_bits(
                    #[inline(always)]
                    |at| V::load(&symbols[at..]).min(least).equals(least),
                );
                *word = (u64::from_le_bytes(*word) | bits).to_le_bytes();
            }
            symbols.len() / 64
        },
    )
}

/// The 16 `bytes` in the order of two halves of keys.
#[inline(always)]
fn shuffled<V: Shuffles>(bytes: &[u8; 16], [low, high]: [u64; 2]) -> V {
    let keys = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
    V::table(bytes).pick(V::table(&keys))
}

#[inline(always)]
fn first_bytes<V: Shuffles, const N: usize>(vector: V) -> [u8; N] {
    let mut all = [0; LONGEST];
    vector.store(&mut all);
    *all.first_chunk().expect("at most 16 bytes")
}

/// The keys of a shuffle, for bytes that lie `skipped` further on.
#[inline(always)]
fn keys(shuffles: &[[u8; 8]; 256], bits: u8, skipped: u32) -> u64 {
    u64::from_le_bytes(shuffles[usize::from(bits)]) + 0x0101_0101_0101_0101 * u64::from(skipped)
}

pub(crate) fn take<V: Shuffles>(
    selection: &[[u8; 8]],
    plane: &[u8],
    taken: &mut [u8],
) -> (usize, usize) {
    V::run(
        #[inline(always)]
        move || {
            let (mut words, mut done) = (0, 0);
            for (word, symbols) in selection.iter().zip(plane.as_chunks::<64>().0) {
                let Some(room) = taken[done..].first_chunk_mut::<72>() else {
                    break;
                };
                let mut at = 0;
                for (&[low, high], symbols) in word.as_chunks().0.iter().zip(symbols.as_chunks().0)
                {
                    let keys = [keys(&SHUFFLES[0], low, 0), keys(&SHUFFLES[0], high, 8)];
                    let both: [u8; 16] = first_bytes(shuffled::<V>(symbols, keys));
                    for (half, bits) in both.chunks(8).zip([low, high]) {
                        room[at % 64..][..8].copy_from_slice(half);
                        at += bits.count_ones() as usize;
                    }
                }
                (words, done) = (words + 1, done + at);
            }
            (words, done)
        },
    )
}

pub(crate) fn put<V: Shuffles>(
    selection: &[[u8; 8]],
    taken: &[u8],
    plane: &mut [u8],
) -> (usize, usize) {
    V::run(
        #[inline(always)]
        move || {
            let (mut words, mut done) = (0, 0);
            for (word, symbols) in selection.iter().zip(plane.as_chunks_mut::<64>().0) {
                let Some(next) = taken[done..].first_chunk::<80>() else {
                    break;
                };
                let mut at = 0;
                for (&[low, high], out) in word.as_chunks().0.iter().zip(symbols.as_chunks_mut().0)
                {
                    let keys = [
                        keys(&SHUFFLES[1], low, 0),
                        keys(&SHUFFLES[1], high, low.count_ones()),
                    ];
                    let next = next[at % 64..].first_chunk().expect("16 bytes are left");
                    *out = first_bytes(shuffled::<V>(next, keys).or(V::table(out)));
                    at += u16::from_le_bytes([low, high]).count_ones() as usize;
                }
                (words, done) = (words + 1, done + at);
            }
            (words, done)
        },
    )
}
