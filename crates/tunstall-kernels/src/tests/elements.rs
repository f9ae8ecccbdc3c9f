//! Each loop on every vector, against the arithmetic that it stands for.

use super::{Random, kernels, seeded};
use crate::elements::{MARGIN, WINDOW, closeness};
use rand::RngExt;
use tunstall_format::layout::Filter;

/// Mostly the bytes at which carries run on.
fn awkward(rng: &mut Random, len: usize) -> Vec<u8> {
    let byte = |_| [0, 0, 255, 255, 1, 127, 128, rng.random()][rng.random_range(0..8)];
    (0..len).map(byte).collect()
}

fn shared(planes: &[Vec<u8>]) -> Vec<&[u8]> {
    planes.iter().map(|plane| &plane[..]).collect()
}

fn unique(planes: &mut [Vec<u8>]) -> Vec<&mut [u8]> {
    planes.iter_mut().map(|plane| &mut plane[..]).collect()
}

fn planes_of(elements: &[u8], size: usize) -> Vec<Vec<u8>> {
    let plane = |at| elements.iter().skip(at).step_by(size).copied().collect();
    (0..size).map(plane).collect()
}

fn filtered(filter: Filter, elements: &[u8], width: usize) -> Vec<u8> {
    let number = |at: usize, lag: usize| {
        let bytes = at
            .checked_sub(lag)
            .map(|at| &elements[at * width..][..width]);
        let bytes = bytes.unwrap_or_default().iter().rev();
        bytes.fold(0i128, |sum, &byte| sum << 8 | i128::from(byte))
    };
    let one = |at| {
        let back = |lag| number(at, lag);
        let residual = match filter {
            Filter::None | Filter::Rotation | Filter::Zigzag => back(0),
            Filter::Differences => back(0) - back(1),
            Filter::SecondDifferences => back(0) - 2 * back(1) + back(2),
            Filter::Above { row } => back(0) - back(row),
            Filter::Gradient { row } => back(0) - back(1) - back(row) + back(row + 1),
        };
        let signed = residual << (128 - 8 * width) >> (128 - 8 * width);
        let mut bytes = match filter {
            Filter::None | Filter::Rotation => residual,
            _ if signed < 0 => -2 * signed - 1,
            _ => 2 * signed,
        }
        .to_le_bytes()[..width]
            .to_vec();
        match (filter, &mut bytes[..]) {
            (Filter::Rotation, [only]) => *only = only.rotate_left(1),
            (Filter::Rotation, [.., low, high]) => {
                [*low, *high] = u16::from_le_bytes([*low, *high])
                    .rotate_left(1)
                    .to_le_bytes();
            }
            _ => {}
        }
        bytes
    };
    (0..elements.len() / width).flat_map(one).collect()
}

#[test]
fn elements_of_every_size_split_and_join() {
    let rng = &mut seeded(1);
    for size in 1..=64 {
        for count in (0..=34).chain([63, 64, 65, 255, 256, 257, 530]) {
            let elements = awkward(rng, size * count);
            let rotated = [2, 4, 8].contains(&size) && count % 2 == 1;
            let expected = match rotated {
                true => planes_of(&filtered(Filter::Rotation, &elements, size), size),
                false => planes_of(&elements, size),
            };
            for kernel in kernels() {
                let mut planes = vec![vec![0xaa; count]; size];
                kernel.split(&elements, rotated, &mut unique(&mut planes));
                assert_eq!(planes, expected, "{count} of {size} on {kernel:?}");
                let mut joined = vec![0xaa; elements.len()];
                kernel.join(&shared(&planes), rotated, &mut joined);
                assert_eq!(joined, elements, "{count} of {size} on {kernel:?}");
            }
        }
    }
}

#[test]
fn filters_match_wide_arithmetic_and_are_undone() {
    use Filter::*;
    let rng = &mut seeded(2);
    let rows = [32, 33, 47, 64, 100, 5000].map(|row| [Above { row }, Gradient { row }]);
    let plain = [None, Rotation, Zigzag, Differences, SecondDifferences];
    for &filter in plain.iter().chain(rows.as_flattened()) {
        for (width, count) in [1, 2, 3, 4, 8].into_iter().flat_map(|width| {
            let counts = (0..=67).chain([99, 100, 101, 333]);
            counts.map(move |count| (width, count))
        }) {
            let elements = awkward(rng, width * count);
            let expected = planes_of(&filtered(filter, &elements, width), width);
            let framed = |plane: &Vec<u8>| [&[0; MARGIN], &plane[..], &[0xaa; MARGIN]].concat();
            let mut numbers: Vec<_> = planes_of(&elements, width).iter().map(framed).collect();
            for kernel in kernels() {
                let case = format!("{filter:?} on {count} of {width} on {kernel:?}");
                let mut planes = vec![vec![0xaa; count]; width];
                let (from, to) = (unique(&mut numbers), &mut unique(&mut planes));
                kernel.filter(filter, count, &from, to);
                assert_eq!(planes, expected, "{case}");
                let mut undone = vec![framed(&vec![0x55; count]); width];
                kernel.unfilter(filter, count, &shared(&planes), &mut unique(&mut undone));
                for (undone, numbers) in undone.iter().zip(&numbers) {
                    let end = MARGIN + count;
                    assert_eq!(undone[..end], numbers[..end], "{case}");
                }
            }
        }
    }
}

#[test]
fn windows_are_compared_as_single_bytes_are() {
    let mut bytes = awkward(&mut seeded(3), 1000);
    bytes[500..].iter_mut().for_each(|byte| *byte %= 11);
    let starts = [0, 1, 77, 300, 480, 555, 700, 1000 - WINDOW - 5 - 3 * 39];
    let expected: [u32; 40] = std::array::from_fn(|number| {
        let places = starts.iter().flat_map(|&start| start..start + WINDOW);
        let close = |at: usize| u32::from(closeness(bytes[at], bytes[at + 5 + 3 * number]));
        places.map(close).sum()
    });
    for kernel in kernels() {
        let mut sums = [9; 40];
        kernel.compare(&bytes, &starts, (5, 3), &mut sums);
        assert_eq!(sums, expected, "{kernel:?}");
    }
}

#[test]
fn differences_from_a_base_wrap_and_come_back() {
    let rng = &mut seeded(9);
    for (width, count) in [1, 2, 4, 8]
        .into_iter()
        .flat_map(|it| [1, 63, 64, 200].map(|count| (it, count)))
    {
        let [new, old] = [(); 2].map(|()| awkward(rng, count * width));
        // A filter over both, one number after the other, gives the same differences.
        let pairs = old.chunks(width).zip(new.chunks(width));
        let difference = |(old, new): (&[u8], &[u8])| {
            filtered(Filter::Differences, &[old, new].concat()[..], width).split_off(width)
        };
        let expected: Vec<_> = pairs.flat_map(difference).collect();
        let exponent =
            |it: &[u8]| it[width - 1] << 1 | it.iter().rev().nth(1).map_or(0, |it| it >> 7);
        for kernel in kernels() {
            let (mut out, mut exponents) = (vec![0; new.len()], vec![0; count]);
            kernel.subtract_base(width, &new, &old, &mut out);
            assert_eq!(out, expected);
            let mut planes = planes_of(&out, width);
            planes
                .iter_mut()
                .for_each(|it| it.resize(count.next_multiple_of(64), 0xee));
            kernel.add_base(&shared(&planes), &old, &mut out, 4096);
            assert_eq!(out, new);
            kernel.exponents(width, &old, &mut exponents);
            assert!(exponents.into_iter().eq(old.chunks(width).map(exponent)));
        }
    }
}
