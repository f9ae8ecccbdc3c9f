//! The bytes that describe a layout.

use super::{Filter, Index, Layout, Multiples, SHORTEST_ROW, Scale, WIDEST, WIDTHS};
use crate::MAX_BLOCK;
use crate::bytes::{Fields, put_varint};
use crate::fault::{Fault, require};

const INVALID: &str = "a block has an invalid layout";
/// Added to the size if more follows.
const HAS_STEPS: u8 = 0x80;
/// Added to the numbers of the width and the filter.
const BIG_ENDIAN: u8 = 0x40;
const HAS_INDEX: u8 = 0x80;
/// Added to the width of an index.
const HAS_LIST: u8 = 0x80;
const HAS_MULTIPLES: u8 = 0x40;
/// In place of a divisor.
const HAS_MULTIPLIER: u64 = 1 << 32;

impl Layout {
    #[inline]
    pub fn read(fields: &mut Fields) -> Result<Self, Fault> {
        let first = fields.byte()?;
        let size = usize::from(first & !HAS_STEPS);
        require((1..=WIDEST).contains(&size), INVALID)?;
        match first & HAS_STEPS {
            0 => Ok(Self::of_elements(size)),
            _ => Self::read_steps(fields, size),
        }
    }

    fn read_steps(fields: &mut Fields, size: usize) -> Result<Self, Fault> {
        let steps = fields.byte()?;
        let width = usize::from(steps & 7) + 1;
        require(
            WIDTHS.contains(&width) && size.is_multiple_of(width),
            INVALID,
        )?;
        let mut row = || {
            let row = fields.at_most(MAX_BLOCK)?;
            require(row >= SHORTEST_ROW, INVALID).map(|()| row)
        };
        let filter = match steps >> 3 & 7 {
            0 => Filter::None,
            1 => Filter::Rotation,
            2 => Filter::Zigzag,
            3 => Filter::Differences,
            4 => Filter::SecondDifferences,
            5 => Filter::Above { row: row()? },
            6 => Filter::Gradient { row: row()? },
            _ => return Err(Fault(INVALID)),
        };
        let index = (steps & HAS_INDEX != 0).then(|| read_index(fields, width));
        Ok(Self {
            size,
            width,
            big_endian: steps & BIG_ENDIAN != 0,
            index: index.transpose()?,
            filter,
        })
    }

    pub fn write(self, out: &mut Vec<u8>) {
        if self == Self::of_elements(self.size) {
            return out.push(self.size as u8);
        }
        let filter = match self.filter {
            Filter::None => 0,
            Filter::Rotation => 1,
            Filter::Zigzag => 2,
            Filter::Differences => 3,
            Filter::SecondDifferences => 4,
            Filter::Above { .. } => 5,
            Filter::Gradient { .. } => 6,
        };
        let flags = u8::from(self.big_endian) * BIG_ENDIAN + self.index.map_or(0, |_| HAS_INDEX);
        out.push(self.size as u8 | HAS_STEPS);
        out.push((self.width as u8 - 1) | filter << 3 | flags);
        if let Some(row) = self.filter.row() {
            put_varint(out, row as u64);
        }
        if let Some(index) = self.index {
            let flags =
                u8::from(index.has_list) * HAS_LIST + index.multiples.map_or(0, |_| HAS_MULTIPLES);
            out.push(index.width as u8 | flags);
            if let Some(multiples) = index.multiples {
                put_varint(out, multiples.base);
                put_varint(out, multiples.step);
                match multiples.scale {
                    None => out.push(0),
                    Some(Scale::Divisor(divisor)) => put_varint(out, divisor.into()),
                    Some(Scale::Multiplier(bits)) => {
                        put_varint(out, HAS_MULTIPLIER);
                        out.extend(bits);
                    }
                }
            }
        }
    }

    /// Refuses a page or block of `len` bytes that the layout cannot hold.
    #[inline]
    pub fn admit(self, len: usize) -> Result<(), Fault> {
        require(
            self.index.is_none() || len.is_multiple_of(self.size),
            INVALID,
        )
    }
}

/// The index of numbers of `most` bytes.
fn read_index(fields: &mut Fields, most: usize) -> Result<Index, Fault> {
    let first = fields.byte()?;
    let width = usize::from(first & !(HAS_LIST | HAS_MULTIPLES));
    let suits = [2, 4, 8].contains(&most) && [1, 2, 4].contains(&width) && width <= most;
    require(suits && first & (HAS_LIST | HAS_MULTIPLES) != 0, INVALID)?;
    let mut multiples = None;
    if first & HAS_MULTIPLES != 0 {
        let (base, step) = (fields.long()?, fields.long()?);
        let scale = match fields.varint()? {
            0 => None,
            divisor @ ..HAS_MULTIPLIER if most > 2 => Some(Scale::Divisor(divisor as u32)),
            HAS_MULTIPLIER if most > 2 => {
                let bits = fields.array()?;
                // Processors differ in the NaNs that they make.
                require(f64::from_le_bytes(bits).is_finite(), INVALID)?;
                Some(Scale::Multiplier(bits))
            }
            _ => return Err(Fault("a size is past its limit")),
        };
        multiples = Some(Multiples { base, step, scale });
    }
    Ok(Index {
        width,
        has_list: first & HAS_LIST != 0,
        multiples,
    })
}
