//! Indices stand for the numbers that they were made from.

use super::indices::{Indices, PART};
use super::listed::Lister;
use super::multiples::{Spacing, SpacingMemory};
use crate::format::layout::{Index, Layout};
use crate::kernel::{Kernel, elements::Number};
use crate::transform::Transform;
use crate::workers::Workers;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

const WIDE: Number = Number {
    width: 8,
    big_endian: false,
};

fn bytes_of(number: Number, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    let bytes = |value: u64| match number.big_endian {
        true => value.to_be_bytes()[8 - number.width..].to_vec(),
        false => value.to_le_bytes()[..number.width].to_vec(),
    };
    values.into_iter().flat_map(bytes).collect()
}

#[track_caller]
fn assert_stand_for(
    (index, indices): &(Index, Indices),
    Number { width, big_endian }: Number,
    bytes: &[u8],
) {
    let layout = Layout {
        width,
        big_endian,
        index: Some(*index),
        ..Layout::of_elements(width)
    };
    let plane = |at| {
        indices
            .bytes
            .iter()
            .skip(at)
            .step_by(layout.planes())
            .copied()
            .collect()
    };
    let planes: Vec<Vec<u8>> = (0..layout.planes()).map(plane).collect();
    let planes: Vec<_> = planes.iter().map(|it| &it[..]).collect();
    for kernel in Kernel::available() {
        let (mut back, mut room) = (vec![0; bytes.len()], vec![0; layout.room(bytes.len())]);
        layout.undo(kernel, &indices.list, &planes, &mut back, &mut room);
        assert!(back == bytes, "{layout:?}");
    }
}

fn multiples(number: Number, sample: &[u8], bytes: &[u8]) -> (Index, Indices) {
    let (spacing, mut indices) = (Spacing::of(number, sample).unwrap(), Indices::default());
    let index = spacing.indices(
        bytes,
        &mut SpacingMemory::default(),
        (&mut indices, &Workers::new(2)),
    );
    let made = (index.unwrap(), indices);
    assert_stand_for(&made, number, bytes);
    made
}

fn listed(number: Number, bytes: &[u8], most: usize) -> Option<(Index, Indices)> {
    let mut indices = Indices::default();
    Some((
        Lister::default().indices(number, bytes, most, (&mut indices, &Workers::new(2)))?,
        indices,
    ))
}

#[test]
fn integers_of_every_width_come_back() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for (width, narrow) in [
        (2, 1),
        (2, 2),
        (4, 1),
        (4, 2),
        (4, 4),
        (8, 1),
        (8, 2),
        (8, 4),
    ] {
        for big_endian in [false, true] {
            let (number, step) = (Number { width, big_endian }, rng.random_range(2..7));
            let reach = 1i64 << (8 * narrow - 4);
            let value = |_| (5 + step * rng.random_range(-reach..reach)) as u64;
            let bytes = bytes_of(number, (0..900).map(value));
            let Index {
                width, multiples, ..
            } = multiples(number, &bytes, &bytes).0;
            assert_eq!((width, multiples.unwrap().step), (narrow, step as u64));
            assert_stand_for(&listed(number, &bytes, 900).unwrap(), number, &bytes);
        }
    }
}

#[test]
fn values_that_are_no_multiples_go_into_a_list() {
    let strays = [i64::MIN as u64, u64::MAX, 1001, 1 << 62, 1001];
    let bytes = bytes_of(WIDE, (0..5000).map(|it| it * 1000).chain(strays));
    let (index, indices) = multiples(WIDE, &bytes[800..8000], &bytes);
    assert_eq!((index.width, &indices.list[..]), (2, &strays[..4]));
}

#[test]
fn decimal_fractions_come_back_with_every_odd_float() {
    let odd = [
        -0.0,
        f64::NAN,
        -f64::NAN,
        f64::from_bits(0x7ff0_0000_0000_0123),
        f64::INFINITY,
        5e-324,
        0.1 + 0.2,
    ];
    let floats = (-9000..9000).map(|it| f64::from(it * 5) / 100.0).chain(odd);
    let narrow = Number {
        width: 4,
        big_endian: true,
    };
    for (number, bytes) in [
        (WIDE, bytes_of(WIDE, floats.clone().map(f64::to_bits))),
        (
            narrow,
            bytes_of(narrow, floats.map(|it| (it as f32).to_bits().into())),
        ),
    ] {
        let (index, Indices { list, .. }) = multiples(number, &bytes[..9000], &bytes);
        let found = index.multiples.unwrap();
        assert_eq!(
            (index.width, found.step, found.scale),
            (2, 5, Some(crate::format::layout::Scale::Divisor(100)))
        );
        assert!((4..=odd.len()).contains(&list.len()));
    }
}

#[test]
fn distinct_values_rise_as_integers_or_floats_do() {
    let floats = [-1e9, -2.5, -0.1, -0.0, 0.0, 3.0, f64::NAN].map(f64::to_bits);
    let integers = (-32768..32768).map(|it: i64| (it * 1001) as u64);
    for rising in [floats.to_vec(), integers.collect()] {
        let bytes = bytes_of(WIDE, rising.iter().rev().chain(&rising).copied());
        let indices = listed(WIDE, &bytes, rising.len()).unwrap();
        assert!(indices.1.list == rising && listed(WIDE, &bytes, rising.len() - 1).is_none());
        assert_stand_for(&indices, WIDE, &bytes);
    }
}

#[test]
fn values_that_come_late_are_listed_however_many_they_are() {
    for late in [3, 5000] {
        let early = (0..2 * PART as u64).map(|at| at % 7);
        let values = early.chain((0..PART as u64 + 9).map(|at| 7 + at * at % late));
        let bytes = bytes_of(WIDE, values);
        assert_stand_for(&listed(WIDE, &bytes, 6000).unwrap(), WIDE, &bytes);
    }
}

#[test]
fn only_a_sample_is_given_up_on_for_not_repeating() {
    let cycling = |len: u64| bytes_of(WIDE, (0..len).map(|at| at % 2000));
    assert!(listed(WIDE, &cycling(4000), 2000).is_none());
    assert!(listed(WIDE, &cycling(40_000), 2000).is_some());
}
