//! Fast loops that are written once, for any instruction set. Most take its [`Vector`](crate::vector::Vector).

pub(crate) mod chained_decode;
pub(crate) mod chained_encode;
pub(crate) mod complete;
pub(crate) mod exceptions;
pub(crate) mod moves;
pub(crate) mod numbers;
mod raw_bits;
pub(crate) mod selection;
pub(crate) mod separate;
pub(crate) mod wide_decode;
pub(crate) mod wide_finish;
