//! How a page's bytes become planes. `transform` carries that out.

mod extension;
mod fields;
mod number;

pub use extension::{BASE_CHECK, BasePlace, Extension, MOST_GROUPS, Selector};
pub use number::Number;

use crate::{LATEST_VERSION, VERSION};
use std::ops::Range;

/// A value for each plane. Few planes need no allocation.
pub type PerPlane<T> = smallvec::SmallVec<[T; 8]>;

/// The same, and one for a list, with no allocation for any layout. It is too large to move about.
pub type EveryPlane<T> = arrayvec::ArrayVec<T, { WIDEST + 1 }>;

/// The most bytes in an element, and so the most planes.
pub const WIDEST: usize = 64;
/// The widths of a channel.
pub const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
/// A row has at least this many elements. Anything shorter is better seen as channels.
pub const SHORTEST_ROW: usize = 32;

/// How a block's bytes become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The bytes of an element: one or more channels, each a number of `width` bytes.
    pub size: usize,
    pub width: usize,
    pub big_endian: bool,
    pub index: Option<Index>,
    pub filter: Filter,
}

/// An index picks from the list if that is long enough, and else from the multiples. It has at least
/// one of the two, and stands for a number of 2, 4 or 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    /// 1, 2 or 4 bytes.
    pub width: usize,
    /// The list is kept as a code is.
    pub has_list: bool,
    pub multiples: Option<Multiples>,
}

/// Evenly spaced values, such as times in whole seconds. Index `i` stands for `base + i * step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Multiples {
    pub base: u64,
    pub step: u64,
    /// With one, the value is the float that it makes of that integer.
    pub scale: Option<Scale>,
}

/// How an integer becomes a float. `n / 100` and `n * 0.01` often differ in their last bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// It is not 0.
    Divisor(u32),
    /// The bits of a finite double, with the lowest byte first.
    Multiplier([u8; 8]),
}

impl Scale {
    /// The bits of the float of `width` bytes that it makes of an `integer`.
    #[inline(always)]
    pub fn float(self, integer: f64, width: usize) -> u64 {
        let value = match self {
            Self::Divisor(divisor) => integer / f64::from(divisor),
            Self::Multiplier(bits) => integer * f64::from_le_bytes(bits),
        };
        match width {
            4 => (value as f32).to_bits().into(),
            _ => value.to_bits(),
        }
    }
}

/// What is done to each channel. All differences wrap, and are then zigzagged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    None,
    /// Moves a float's sign out of its top byte, which its exponent then fills.
    Rotation,
    /// 0, -1, 1, -2 and so on become 0, 1, 2, 3.
    Zigzag,
    Differences,
    SecondDifferences,
    /// The difference from the element above, in rows of this many elements.
    Above {
        row: usize,
    },
    /// The difference from left + above - above left.
    Gradient {
        row: usize,
    },
}

impl Filter {
    /// How far back the number lies that is subtracted from each one.
    #[inline(always)]
    pub fn near(self) -> Option<usize> {
        match self {
            Self::None | Self::Rotation | Self::Zigzag => None,
            Self::Differences | Self::SecondDifferences | Self::Gradient { .. } => Some(1),
            Self::Above { row } => Some(row),
        }
    }

    /// How far back the difference lies that is then subtracted from each difference.
    #[inline(always)]
    pub fn far(self) -> Option<usize> {
        match self {
            Self::SecondDifferences => Some(1),
            Self::Gradient { row } => Some(row),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn row(self) -> Option<usize> {
        match self {
            Self::Above { row } | Self::Gradient { row } => Some(row),
            _ => None,
        }
    }
}

impl Layout {
    /// One plane, of the bytes as they are.
    pub const BYTES: Self = Self::of_elements(1);

    /// A plane for each byte of an element, and nothing more.
    pub const fn of_elements(size: usize) -> Self {
        Self {
            size,
            width: 1,
            big_endian: false,
            index: None,
            filter: Filter::None,
        }
    }

    #[inline]
    pub fn number(self) -> Number {
        Number {
            width: self.width,
            big_endian: self.big_endian,
        }
    }

    #[inline]
    pub(crate) fn scale(self) -> Option<Scale> {
        self.index?.multiples?.scale
    }

    /// The earliest version of the format that has it.
    #[inline]
    pub fn version(self) -> u8 {
        match self.scale() {
            Some(Scale::Multiplier(_)) => LATEST_VERSION,
            _ => VERSION,
        }
    }

    pub fn channels(self) -> usize {
        self.size / self.width
    }

    /// At least 1 and at most [`WIDEST`].
    #[inline]
    pub fn planes(self) -> usize {
        self.index
            .map_or(self.size, |index| self.channels() * index.width)
    }

    /// The symbols that `len` bytes give to a plane. The bytes of a last, partial element go to the
    /// first planes as they are. A layout with an index takes only whole elements.
    #[inline]
    pub fn plane_len(self, len: usize, plane: usize) -> usize {
        (len + self.size - 1 - plane) / self.size
    }

    /// [`Self::plane_len`] for every plane, with one division.
    #[inline]
    pub fn plane_lens(self, len: usize) -> impl Fn(usize) -> usize {
        let (whole, partial) = (len / self.size, len % self.size);
        move |plane| whole + usize::from(plane < partial)
    }

    /// The symbols that `len` bytes give to all the planes.
    #[inline]
    pub fn symbols(self, len: usize) -> usize {
        self.index.map_or(len, |_| len / self.size * self.planes())
    }

    #[inline]
    pub fn has_list(self) -> bool {
        self.index.is_some_and(|it| it.has_list)
    }

    /// A code for each plane, and then the list.
    #[inline]
    pub fn codes(self) -> usize {
        self.planes() + usize::from(self.has_list())
    }

    /// Whether an element's symbols depend on those before it, and so on where its page starts.
    #[inline]
    pub fn looks_back(self) -> bool {
        self.filter.near().is_some()
    }

    /// The elements of a page that must be undone to give its bytes in `wanted`.
    #[inline]
    pub fn elements_for(self, wanted: Range<usize>) -> Range<usize> {
        let first = if self.looks_back() { 0 } else { wanted.start };
        first / self.size..wanted.end.div_ceil(self.size)
    }

    /// The layout of the elements once their numbers are indices, if they become that.
    #[inline]
    pub fn of_indices(self) -> Self {
        self.index.map_or(self, |Index { width, .. }| Self {
            width,
            filter: self.filter,
            ..Self::of_elements(self.planes())
        })
    }

    /// The same layout, without what makes no difference to its planes.
    pub fn simplest(self) -> Self {
        match (self.index, self.filter) {
            (None, Filter::None) => Self::of_elements(self.size),
            _ => self,
        }
    }
}
