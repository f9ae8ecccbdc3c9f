//! The symbols of bundles of ranks, laid out for byte shuffles.

use std::array::from_fn;
use tunstall_format::model::Model;

#[derive(Debug)]
pub struct BundleTable {
    /// The ranks in a bundle, 2, 4 or 8, and the bundles in a row of 32 symbols.
    pub(crate) size: usize,
    pub(crate) in_a_row: usize,
    /// For each symbol of a row, its bundle, and its *field*: the bits of that which hold its rank.
    pub(crate) owners: [u8; 32],
    pub(crate) fields: [u8; 16],
    /// The symbol for the half of a byte that a field lies in.
    pub(crate) of_field: [u8; 16],
}

impl BundleTable {
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn new(model: &Model, size: usize) -> Self {
        let bits = 8 / size;
        let of_field = |half: usize| {
            let rank = half >> (half.trailing_zeros() as usize % 4 / bits * bits);
            if rank < model.ranks() {
                model.symbol(rank)
            } else {
                0
            }
        };
        Self {
            size,
            in_a_row: 32 / size,
            owners: from_fn(|at| (at / size) as u8),
            fields: from_fn(|at| ((1 << bits) - 1) << (at % size * bits)),
            of_field: from_fn(of_field),
        }
    }
}
