//! Safe loops that take one codeword or symbol at a time. They finish what a fast loop leaves, and
//! stand in where an instruction set has none.
#![forbid(unsafe_code)]

pub(crate) mod chained;
pub(crate) mod symbols;
pub(crate) mod wide;
