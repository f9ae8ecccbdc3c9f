//! The steps that version 3 adds around a block's layout: a base before it, and a selector after it.

use super::Layout;
use crate::bytes::{Fields, put_varint};
use crate::fault::{Fault, require};

const INVALID: &str = "a block has an invalid base or selector";
/// An extension starts with this, which no layout does, plus its flags.
const MARK: u8 = 0x70;
const FLAGS: u8 = 0x0f;
const HAS_BASE: u8 = 8;
/// The selectors before this one are numbered by their groups.
const SPLIT: u8 = 5;
/// The most groups that a selector makes.
pub const MOST_GROUPS: usize = 4;
/// The size of the checksum of its base's bytes, which starts a page that has a base.
pub const BASE_CHECK: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extension {
    pub base: Option<BasePlace>,
    pub selector: Selector,
}

/// The bytes that a block is the difference from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BasePlace {
    /// Where they start in the base.
    pub offset: u64,
    /// Those of the whole base. They only help to name it, and decoding does not depend on them.
    pub len: u64,
    pub fingerprint: u32,
}

/// How a page's elements are dealt to groups, each of which has planes of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    /// One group has them all.
    None,
    /// A first plane has a bit for each. One group has those whose bit is set, and the rest are zeros.
    Mask,
    /// The same, but the rest are a second group. It suits zeros that have kept their signs.
    Split,
    /// By the exponents of the base's numbers. Each group but the first starts at one of the `bounds`.
    Exponents {
        groups: u8,
        bounds: [u8; MOST_GROUPS - 1],
    },
}

impl Selector {
    #[inline]
    pub fn groups(self) -> usize {
        match self {
            Self::None | Self::Mask => 1,
            Self::Split => 2,
            Self::Exponents { groups, .. } => groups.into(),
        }
    }

    /// The planes of a page, if each group has those of this `layout`.
    #[inline]
    pub fn planes(self, layout: Layout) -> usize {
        usize::from(matches!(self, Self::Mask | Self::Split)) + self.groups() * layout.planes()
    }
}

impl Extension {
    /// Reads one, if the `fields` start with one.
    #[inline(always)]
    pub fn read(fields: &mut Fields) -> Result<Option<Self>, Fault> {
        match fields.0.first() {
            Some(first) if first & !FLAGS == MARK => Self::read_marked(fields).map(Some),
            _ => Ok(None),
        }
    }

    fn read_marked(fields: &mut Fields) -> Result<Self, Fault> {
        let flags = fields.byte()? & FLAGS;
        let selector = match flags & !HAS_BASE {
            0 => require(flags == HAS_BASE, INVALID).map(|()| Selector::None)?,
            1 => Selector::Mask,
            SPLIT => require(flags == SPLIT, INVALID).map(|()| Selector::Split)?,
            groups => {
                require(usize::from(groups) <= MOST_GROUPS, INVALID)?;
                let (given, mut bounds) = (fields.take(usize::from(groups) - 1)?, [0; _]);
                require(given.is_sorted(), INVALID)?;
                bounds[..given.len()].copy_from_slice(given);
                Selector::Exponents { groups, bounds }
            }
        };
        let mut base = None;
        if flags & HAS_BASE != 0 {
            base = Some(BasePlace {
                offset: fields.varint()?,
                len: fields.varint()?,
                fingerprint: fields.u32()?,
            });
        }
        Ok(Self { base, selector })
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let first = MARK | self.base.map_or(0, |_| HAS_BASE);
        match self.selector {
            Selector::None => out.push(first),
            Selector::Mask => out.push(first | 1),
            Selector::Split => out.push(first | SPLIT),
            Selector::Exponents { groups, bounds } => {
                out.push(first | groups);
                out.extend(&bounds[..usize::from(groups) - 1]);
            }
        }
        if let Some(base) = self.base {
            put_varint(out, base.offset);
            put_varint(out, base.len);
            out.extend(base.fingerprint.to_le_bytes());
        }
    }

    /// Refuses a `layout` that it cannot extend, and a block or page of such `lens`.
    pub fn admit(self, layout: Layout, lens: [usize; 2]) -> Result<(), Fault> {
        let size = layout.size;
        let has_numbers = layout == Layout::of_elements(size) && [1, 2, 4, 8].contains(&size);
        let is_sound = self.base.is_none_or(|_| has_numbers)
            && (!matches!(self.selector, Selector::Exponents { .. })
                || self.base.is_some() && size > 1)
            && lens.iter().all(|len| len.is_multiple_of(size));
        require(is_sound, INVALID)
    }
}
