//! From indices to the numbers that they stand for.
#![forbid(unsafe_code)]

use crate::{InstructionSet, with_default_floats};
use tunstall_format::layout::{Index, Multiples, Number};

impl InstructionSet {
    /// Writes the number of each index. One that picks nothing stands for 0.
    pub fn look_up(self, index: Index, list: &[u64], indices: &[u8], to: (Number, &mut [u8])) {
        let (from, (number, numbers)) = ((index.width, indices), to);
        let listed = move |index: u64| list.get(index as usize).copied();
        match index.multiples {
            None => self.widen(from, (number, numbers), move |index| {
                listed(index).unwrap_or(0)
            }),
            Some(multiples) => {
                with_default_floats(|| self.write_multiples(multiples, from, (number, numbers)));
                if !list.is_empty() {
                    self.replace_listed(list, from, (number, numbers));
                }
            }
        }
    }

    fn write_multiples(self, multiples: Multiples, from: (usize, &[u8]), to: (Number, &mut [u8])) {
        let (Multiples { base, step, .. }, divisor, width) =
            (multiples, f64::from(multiples.divisor), to.0.width);
        let multiple = move |index: u64| base.wrapping_add(index.wrapping_mul(step));
        // Doubles hold these numerators exactly, and unlike 64-bit integers they have vector loops.
        let is_small = (base as i64).unsigned_abs() < 1 << 52 && step < 1 << (52 - 8 * from.0);
        let (first, stride) = (base as i64 as f64, step as f64);
        let quotient = move |index: u64| (first + f64::from(index as u32) * stride) / divisor;
        match (multiples.divisor, is_small, width) {
            (0, ..) => self.widen(from, to, multiple),
            (_, true, 4) => self.widen(from, to, move |it| (quotient(it) as f32).to_bits().into()),
            (_, true, _) => self.widen(from, to, move |it| quotient(it).to_bits()),
            _ => self.widen(from, to, move |it| {
                Multiples::fraction(multiple(it) as i64, divisor, width)
            }),
        }
    }

    /// Replaces each little-endian index with a number of 2, 4 or 8 bytes, which is no narrower.
    fn widen(
        self,
        (width, indices): (usize, &[u8]),
        (number, numbers): (Number, &mut [u8]),
        value_of: impl Fn(u64) -> u64,
    ) {
        let map = move |index| number.reordered(value_of(index));
        match (width, number.width) {
            (1, 2) => self.convert::<1, 2>(indices, numbers, map),
            (_, 2) => self.convert::<2, 2>(indices, numbers, map),
            (1, 4) => self.convert::<1, 4>(indices, numbers, map),
            (2, 4) => self.convert::<2, 4>(indices, numbers, map),
            (_, 4) => self.convert::<4, 4>(indices, numbers, map),
            (1, _) => self.convert::<1, 8>(indices, numbers, map),
            (2, _) => self.convert::<2, 8>(indices, numbers, map),
            _ => self.convert::<4, 8>(indices, numbers, map),
        }
    }

    /// Overwrites the numbers whose indices lie within `list`, which few do.
    fn replace_listed(
        self,
        list: &[u64],
        (width, indices): (usize, &[u8]),
        to: (Number, &mut [u8]),
    ) {
        match width {
            1 => self.replace::<1>(list, indices, to),
            2 => self.replace::<2>(list, indices, to),
            _ => self.replace::<4>(list, indices, to),
        }
    }

    fn replace<const WIDTH: usize>(
        self,
        list: &[u64],
        indices: &[u8],
        (number, numbers): (Number, &mut [u8]),
    ) {
        /// The indices that one test passes over.
        const GROUP: usize = 64;
        let index = |bytes: &[u8; WIDTH]| {
            Number {
                width: WIDTH,
                big_endian: false,
            }
            .read(bytes) as u32
        };
        self.run(
            #[inline(always)]
            move || {
                let groups = indices.as_chunks::<WIDTH>().0.chunks(GROUP);
                for (indices, numbers) in groups.zip(numbers.chunks_mut(GROUP * number.width)) {
                    if indices.iter().map(index).fold(u32::MAX, u32::min) as usize >= list.len() {
                        continue;
                    }
                    for (bytes, out) in indices.iter().zip(numbers.chunks_exact_mut(number.width)) {
                        if let Some(&value) = list.get(index(bytes) as usize) {
                            out.copy_from_slice(
                                &number.reordered(value).to_le_bytes()[..number.width],
                            );
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn convert<const FROM: usize, const TO: usize>(
        self,
        from: &[u8],
        to: &mut [u8],
        map: impl Fn(u64) -> u64,
    ) {
        self.run(
            #[inline(always)]
            move || {
                let both = from
                    .as_chunks::<FROM>()
                    .0
                    .iter()
                    .zip(to.as_chunks_mut::<TO>().0);
                for (from, to) in both {
                    let mut wide = [0; 8];
                    wide[..FROM].copy_from_slice(from);
                    to.copy_from_slice(&map(u64::from_le_bytes(wide)).to_le_bytes()[..TO]);
                }
            },
        );
    }
}
