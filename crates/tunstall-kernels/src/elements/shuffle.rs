//! Elements to planes and back, as rounds of two-way shuffles.
//!
//! Elements of 2, 4 and 8 bytes are shuffled where they lie. Others go through a tile of 4 or 8 of
//! their bytes at a time, which takes one more load and store for each element.

use crate::generic::numbers::{interleaved, planes_of, rotate, unrotate};
use crate::sets::{Loops, dispatch};
use crate::vector::{Using, Vector};

/// The elements in a tile, few enough to stay in the first-level cache at any size.
const TILE: usize = 256;

impl Loops {
    /// Writes byte `i` of each whole element to `planes[i]`. If `rotated`, an element is one
    /// little-endian number of 1, 2, 4 or 8 bytes, which is rotated on the way.
    pub fn split(self, elements: &[u8], rotated: bool, planes: &mut [&mut [u8]]) {
        dispatch!(self, set => split_any(set.vector(), elements, rotated, planes));
    }

    /// Undoes [`Self::split`].
    pub fn join(self, planes: &[&[u8]], rotated: bool, elements: &mut [u8]) {
        dispatch!(self, set => join_any(set.vector(), planes, rotated, elements));
    }
}

fn split_any<V: Vector>(_: Using<V>, elements: &[u8], rotated: bool, planes: &mut [&mut [u8]]) {
    V::run(
        #[inline(always)]
        move || match planes.len() {
            1 if rotated => split::<V, 1>(elements, rotated, planes, 0),
            1 => planes[0][..elements.len()].copy_from_slice(elements),
            2 => split::<V, 2>(elements, rotated, planes, 0),
            3 => split_in_tiles::<V, 4>(elements, planes),
            4 => split::<V, 4>(elements, rotated, planes, 0),
            8 => split::<V, 8>(elements, rotated, planes, 0),
            _ => split_in_tiles::<V, 8>(elements, planes),
        },
    );
}

fn join_any<V: Vector>(_: Using<V>, planes: &[&[u8]], rotated: bool, elements: &mut [u8]) {
    V::run(
        #[inline(always)]
        move || match planes.len() {
            1 if rotated => join::<V, 1>(planes, 0, rotated, elements),
            1 => elements.copy_from_slice(&planes[0][..elements.len()]),
            2 => join::<V, 2>(planes, 0, rotated, elements),
            3 => join_in_tiles::<V, 4>(planes, elements),
            4 => join::<V, 4>(planes, 0, rotated, elements),
            8 => join::<V, 8>(planes, 0, rotated, elements),
            _ => join_in_tiles::<V, 8>(planes, elements),
        },
    );
}

/// Writes to the planes from `first` on. There may be fewer than `N`.
#[inline(always)]
fn split<V: Vector, const N: usize>(
    elements: &[u8],
    rotated: bool,
    planes: &mut [&mut [u8]],
    first: usize,
) {
    let count = elements.len() / N;
    let mut targets: [&mut [u8]; N] = [(); N].map(|()| Default::default());
    for (target, plane) in targets.iter_mut().zip(planes.iter_mut()) {
        *target = &mut plane[first..first + count];
    }
    let mut at = 0;
    while at < count {
        let mut rows = [V::splat(0); N];
        for (number, row) in rows.iter_mut().enumerate() {
            *row = V::read(elements, at * N + number * V::LEN);
        }
        let mut rows = planes_of(rows);
        if rotated {
            rotate(&mut rows);
        }
        for number in 0..N {
            if !targets[number].is_empty() {
                rows[number].write(targets[number], at);
            }
        }
        at += V::LEN;
    }
}

/// Reads the planes from `first` on. If there are fewer than `N`, the last is repeated.
#[inline(always)]
fn join<V: Vector, const N: usize>(
    planes: &[&[u8]],
    first: usize,
    rotated: bool,
    elements: &mut [u8],
) {
    let count = elements.len() / N;
    let mut sources: [&[u8]; N] = [&[]; N];
    for (number, source) in sources.iter_mut().enumerate() {
        *source = &planes[number.min(planes.len() - 1)][first..first + count];
    }
    let mut at = 0;
    while at < count {
        let mut rows = [V::splat(0); N];
        for number in 0..N {
            rows[number] = V::read(sources[number], at);
        }
        if rotated {
            unrotate(&mut rows);
        }
        for (number, row) in interleaved(rows).iter().enumerate() {
            row.write(elements, at * N + number * V::LEN);
        }
        at += V::LEN;
    }
}

/// Where each group of `n` bytes starts in an element. The last may overlap the one before.
#[inline(always)]
fn groups(size: usize, n: usize) -> impl Iterator<Item = usize> {
    (0..size.div_ceil(n)).map(move |group| (group * n).min(size.saturating_sub(n)))
}

#[inline(always)]
fn split_in_tiles<V: Vector, const N: usize>(elements: &[u8], planes: &mut [&mut [u8]]) {
    let (size, mut tile) = (planes.len(), [[0; N]; TILE]);
    for (number, elements) in elements.chunks(TILE * size).enumerate() {
        let tile = &mut tile[..elements.len() / size];
        for start in groups(size, N) {
            let mut done = 0;
            while size == 3 && 3 * done + V::LEN <= elements.len() {
                V::load_triples(&elements[3 * done..]).store(tile[done..].as_flattened_mut());
                done += V::LEN / 4;
            }
            for (at, bytes) in tile.iter_mut().enumerate().skip(done) {
                let from = at * size + start;
                match elements.get(from..from + N) {
                    Some(whole) => bytes.copy_from_slice(whole),
                    None => bytes[..size].copy_from_slice(&elements[from..from + size]),
                }
            }
            let planes = &mut planes[start..];
            split::<V, N>(tile.as_flattened(), false, planes, number * TILE);
        }
    }
}

#[inline(always)]
fn join_in_tiles<V: Vector, const N: usize>(planes: &[&[u8]], elements: &mut [u8]) {
    let (size, mut tile) = (planes.len(), [[0; N]; TILE]);
    for (number, elements) in elements.chunks_mut(TILE * size).enumerate() {
        let tile = &mut tile[..elements.len() / size];
        for start in groups(size, N) {
            let planes = &planes[start..];
            join::<V, N>(planes, number * TILE, false, tile.as_flattened_mut());
            // What a store spills past its element, the next one overwrites.
            let mut done = 0;
            while size == 3 && 3 * done + V::LEN <= elements.len() {
                V::load(tile[done..].as_flattened()).store_triples(&mut elements[3 * done..]);
                done += V::LEN / 4;
            }
            for (at, bytes) in tile.iter().enumerate().skip(done) {
                let to = at * size + start;
                match elements.get_mut(to..to + N) {
                    Some(whole) => whole.copy_from_slice(bytes),
                    None => elements[to..to + size].copy_from_slice(&bytes[..size]),
                }
            }
        }
    }
}
