//! From indices to the numbers that they stand for.

use crate::floats::with_default_floats;
use crate::sets::Loops;
use tunstall_format::layout::{Index, Multiples, Number, Scale};

/// The indices that one test for listed values passes over.
const GROUP: usize = 64;

impl Loops {
    /// Writes the number of each index, which is no narrower. An index that picks nothing stands for 0.
    pub fn look_up(self, index: Index, list: &[u64], indices: &[u8], to: (Number, &mut [u8])) {
        let look_up = match (index.width, to.0.width) {
            (1, 2) => look_up::<1, 2>,
            (_, 2) => look_up::<2, 2>,
            (1, 4) => look_up::<1, 4>,
            (2, 4) => look_up::<2, 4>,
            (_, 4) => look_up::<4, 4>,
            (1, _) => look_up::<1, 8>,
            (2, _) => look_up::<2, 8>,
            _ => look_up::<4, 8>,
        };
        look_up(self, index.multiples, list, indices, to);
    }
}

fn look_up<const FROM: usize, const TO: usize>(
    loops: Loops,
    multiples: Option<Multiples>,
    list: &[u64],
    indices: &[u8],
    (number, numbers): (Number, &mut [u8]),
) {
    let indices = indices.as_chunks::<FROM>().0;
    let numbers = numbers.as_chunks_mut::<TO>().0;
    let order = number.big_endian;
    let Some(Multiples { base, step, scale }) = multiples else {
        let listed = move |index| list.get(index as usize).copied().unwrap_or(0);
        return convert(loops, indices, (numbers, order), listed);
    };
    let multiple = move |index| base.wrapping_add(u64::from(index).wrapping_mul(step));
    // Doubles hold these numerators exactly, and unlike 64-bit integers they have vector loops.
    let is_small = (base as i64).unsigned_abs() < 1 << 52 && step < 1 << (52 - 8 * FROM);
    match scale {
        None => convert(loops, indices, (numbers, order), multiple),
        Some(scale) if is_small => with_default_floats(|| {
            let (first, stride, to) = (base as i64 as f64, step as f64, (&mut *numbers, order));
            let value = move |scale: Scale, it| scale.float(first + f64::from(it) * stride, TO);
            // Each kind of scale gets a loop of its own, with no branch in it.
            match scale {
                Scale::Divisor(by) => {
                    convert(loops, indices, to, move |it| value(Scale::Divisor(by), it))
                }
                Scale::Multiplier(by) => convert(loops, indices, to, move |it| {
                    value(Scale::Multiplier(by), it)
                }),
            }
        }),
        Some(scale) => with_default_floats(|| {
            for (index, out) in indices.iter().zip(&mut *numbers) {
                let value = scale.float(multiple(widened(index)) as i64 as f64, TO);
                *out = narrowed(value, order);
            }
        }),
    }
    if !list.is_empty() {
        replace_listed(loops, list, indices, (numbers, order));
    }
}

#[inline(always)]
fn widened<const FROM: usize>(index: &[u8; FROM]) -> u32 {
    let mut wide = [0; 4];
    wide[..FROM].copy_from_slice(index);
    u32::from_le_bytes(wide)
}

#[inline(always)]
fn narrowed<const TO: usize>(value: u64, big_endian: bool) -> [u8; TO] {
    let width = TO;
    let bytes = Number { width, big_endian }.reordered(value).to_le_bytes();
    *bytes.first_chunk().expect("at most 8 bytes")
}

#[inline(always)]
fn convert<const FROM: usize, const TO: usize>(
    loops: Loops,
    indices: &[[u8; FROM]],
    (numbers, big_endian): (&mut [[u8; TO]], bool),
    value_of: impl Fn(u32) -> u64,
) {
    loops.run(
        #[inline(always)]
        move || {
            for (index, out) in indices.iter().zip(numbers) {
                *out = narrowed(value_of(widened(index)), big_endian);
            }
        },
    );
}

/// Overwrites the numbers whose indices lie within `list`, which few do.
fn replace_listed<const FROM: usize, const TO: usize>(
    loops: Loops,
    list: &[u64],
    indices: &[[u8; FROM]],
    (numbers, big_endian): (&mut [[u8; TO]], bool),
) {
    loops.run(
        #[inline(always)]
        move || {
            for (indices, numbers) in indices.chunks(GROUP).zip(numbers.chunks_mut(GROUP)) {
                if indices.iter().map(widened).fold(u32::MAX, u32::min) as usize >= list.len() {
                    continue;
                }
                for (index, out) in indices.iter().zip(numbers) {
                    if let Some(&value) = list.get(widened(index) as usize) {
                        *out = narrowed(value, big_endian);
                    }
                }
            }
        },
    );
}
