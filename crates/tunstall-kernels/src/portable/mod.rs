//! Fast loops that need no particular instructions.

mod bundles;
pub(super) mod byte_map;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod exceptions;
pub(super) mod moves;
pub(super) mod paired_encode;
pub(super) mod raw_bits;
pub(super) mod wide_decode;
pub(super) mod wide_encode;
