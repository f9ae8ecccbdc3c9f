//! The types of number that an array can hold.

use crate::error::Error;
use std::{fmt, str::FromStr};

/// What the numbers in the input are. See [`Options::element_type`](crate::Options::element_type).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ElementType {
    U8,
    I8,
    U16,
    I16,
    I24,
    U32,
    I32,
    U64,
    I64,
    /// Any float of 8 bits.
    F8,
    F16,
    Bf16,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

/// In the order of the variants.
const TYPES: [(ElementType, &str, NumberKind, usize); 14] = {
    use {ElementType::*, NumberKind::*};
    [
        (U8, "u8", Unsigned, 1),
        (I8, "i8", Signed, 1),
        (U16, "u16", Unsigned, 2),
        (I16, "i16", Signed, 2),
        (I24, "i24", Signed, 3),
        (U32, "u32", Unsigned, 4),
        (I32, "i32", Signed, 4),
        (U64, "u64", Unsigned, 8),
        (I64, "i64", Signed, 8),
        (F8, "f8", Float, 1),
        (F16, "f16", Float, 2),
        (Bf16, "bf16", Float, 2),
        (F32, "f32", Float, 4),
        (F64, "f64", Float, 8),
    ]
};

impl ElementType {
    /// The bytes of one number.
    pub fn size(self) -> usize {
        TYPES[self as usize].3
    }

    /// Such as `i16` or `bf16`, which [`str::parse`] reads.
    pub fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    pub(crate) fn kind(self) -> NumberKind {
        TYPES[self as usize].2
    }
}

impl fmt::Display for ElementType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for ElementType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = TYPES.iter().find(|it| it.1.eq_ignore_ascii_case(name));
        found.map(|it| it.0).ok_or_else(|| {
            let names = TYPES.map(|it| it.1).join(", ");
            Error::InvalidOption(format!("{name:?} is no element type; choose from {names}"))
        })
    }
}
