//! "Layouts" and "Lists".

use super::Features;
use super::numbers::Bytes;

#[derive(Default)]
pub struct Layout {
    size: usize,
    width: usize,
    filter: usize,
    big_endian: bool,
    row: usize,
    /// The width of an index, and the base, step and divisor if it has multiples.
    index: Option<(usize, Option<[u64; 3]>)>,
    multiplier: Option<f64>,
    has_list: bool,
}

fn long(bytes: &mut Bytes) -> u64 {
    match bytes.fixed(1) as u64 {
        byte @ ..128 => byte,
        byte => byte - 128 + 128 * long(bytes),
    }
}

pub fn unzigzag(number: u64) -> u64 {
    if number.is_multiple_of(2) {
        number / 2
    } else {
        !(number / 2)
    }
}

/// `bytes` follow the first.
pub fn list(mut bytes: Bytes) -> Vec<u64> {
    let (gaps, first, unit) = (bytes.varint(), long(&mut bytes), long(&mut bytes));
    let (mut values, mut gap) = (vec![first], 0u64);
    for at in 0..gaps {
        gap = gap.wrapping_add(unzigzag(long(&mut bytes)));
        values.push(values[at].wrapping_add(gap.wrapping_mul(unit)));
    }
    assert!(bytes.0.is_empty());
    values
}

impl Layout {
    pub fn read(bytes: &mut Bytes, seen: &mut Features) -> Self {
        let first = bytes.fixed(1);
        let steps = if first < 128 { 0 } else { bytes.fixed(1) };
        let mut layout = Self {
            size: first % 128,
            width: steps % 8 + 1,
            filter: steps / 8 % 8,
            big_endian: steps / 64 % 2 == 1,
            ..Self::default()
        };
        if layout.filter >= 5 {
            layout.row = bytes.varint();
        }
        if steps >= 128 {
            let word = bytes.fixed(1);
            let multiples = (word / 64 % 2 == 1).then(|| [(); 3].map(|()| long(bytes)));
            if multiples.is_some_and(|it| it[2] == 1 << 32) {
                layout.multiplier = Some(f64::from_le_bytes(bytes.take(8).try_into().unwrap()));
            }
            (layout.index, layout.has_list) = (Some((word % 64, multiples)), word >= 128);
            seen.insert(format!("indices of {}", word % 64));
            seen.insert(
                ["", "multiples alone", "list alone", "list and multiples"][word / 64].into(),
            );
            seen.extend(multiples.map(|it| match it[2] {
                0 => "whole multiples".into(),
                0x1_0000_0000 => format!("products of {}", layout.width),
                _ => format!("fractions of {}", layout.width),
            }));
        }
        if steps > 0 {
            seen.insert(format!("numbers of {}", layout.width));
            seen.extend((layout.size > layout.width).then(|| "channels".into()));
        } else if layout.size > 1 {
            seen.insert("plain elements".into());
        }
        seen.extend((layout.filter > 0).then(|| format!("filter {}", layout.filter)));
        seen.extend(layout.big_endian.then(|| "big-endian".into()));
        layout
    }

    /// The planes of one channel.
    fn digits(&self) -> usize {
        self.index.map_or(self.width, |(width, _)| width)
    }

    pub fn planes(&self) -> usize {
        self.size / self.width * self.digits()
    }

    pub fn has_list(&self) -> bool {
        self.has_list
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn symbols(&self, len: usize, plane: usize) -> usize {
        (len + self.size - 1 - plane) / self.size
    }

    pub fn undo(&self, planes: &[Vec<u8>], list: &[u64], len: usize) -> Vec<u8> {
        let (count, mut out) = (len / self.size, vec![0; len]);
        for (channel, planes) in planes.chunks(self.digits()).enumerate() {
            for (at, number) in self.unfiltered(planes, count).into_iter().enumerate() {
                let value = match self.index {
                    None => number,
                    _ if number < list.len() as u64 => list[number as usize],
                    Some((_, None)) => 0,
                    Some((_, Some([base, step, divisor]))) => {
                        let multiple = base.wrapping_add(number.wrapping_mul(step));
                        let float = match self.multiplier {
                            Some(multiplier) => multiple as i64 as f64 * multiplier,
                            None => multiple as i64 as f64 / divisor as f64,
                        };
                        match (divisor, self.width) {
                            (0, _) => multiple,
                            (_, 4) => (float as f32).to_bits().into(),
                            _ => float.to_bits(),
                        }
                    }
                };
                let bytes = &mut out[at * self.size + channel * self.width..][..self.width];
                bytes.copy_from_slice(&value.to_le_bytes()[..self.width]);
                if self.big_endian {
                    bytes.reverse();
                }
            }
        }
        for at in 0..len % self.size {
            out[count * self.size + at] = planes[at][count];
        }
        out
    }

    fn unfiltered(&self, planes: &[Vec<u8>], count: usize) -> Vec<u64> {
        let (bits, mut numbers) = (8 * planes.len(), Vec::<u64>::new());
        for at in 0..count {
            let stored = planes
                .iter()
                .rfold(0, |high, plane| high << 8 | u64::from(plane[at]));
            let back = |lag: usize| at.checked_sub(lag).map_or(0, |it| i128::from(numbers[it]));
            let from = |prediction: i128| unzigzag(stored).wrapping_add(prediction as u64);
            let number = match self.filter {
                0 => stored,
                1 => {
                    let (turned, kept) = (bits.min(16), bits.saturating_sub(16));
                    let top = stored >> kept;
                    (top / 2 + ((top % 2) << (turned - 1))) << kept | (stored % (1 << kept))
                }
                2 => from(0),
                3 => from(back(1)),
                4 => from(2 * back(1) - back(2)),
                5 => from(back(self.row)),
                _ => from(back(1) + back(self.row) - back(self.row + 1)),
            };
            numbers.push(number & u64::MAX >> (64 - bits));
        }
        numbers
    }
}
