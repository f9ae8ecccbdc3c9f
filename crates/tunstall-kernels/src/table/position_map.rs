//! The bytes of an alphabet that is a map.

use std::array::from_fn;
use tunstall_format::model::{MAX_MAPPED, Model};

#[derive(Clone, Debug)]
pub struct PositionMap {
    /// The byte at each position, and zero past the last.
    pub(crate) bytes: [u8; MAX_MAPPED],
    /// The same in stretches of 16, each XORed with the one before.
    pub(crate) changes: [[u8; 16]; MAX_MAPPED / 16],
    /// So many of those hold every position that a rank and its raw bits can make.
    pub(crate) stretches: usize,
}

impl PositionMap {
    pub fn new(model: &Model) -> Self {
        let mut bytes = [0; MAX_MAPPED];
        bytes[..model.alphabet.len()].copy_from_slice(&model.alphabet);
        let number = |stretch: usize| u128::from_ne_bytes(bytes.as_chunks().0[stretch]);
        let change = |stretch: usize| number(stretch) ^ stretch.checked_sub(1).map_or(0, number);
        Self {
            changes: from_fn(|stretch| change(stretch).to_ne_bytes()),
            stretches: (model.ranks() << model.raw_bits).div_ceil(16),
            bytes,
        }
    }
}
