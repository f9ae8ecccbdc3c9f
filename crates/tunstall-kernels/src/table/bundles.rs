//! The symbols of bundles of ranks, laid out for byte shuffles.

use std::array::from_fn;
use tunstall_format::model::Model;

#[derive(Clone, Copy, Debug)]
pub struct BundleTable {
    /// The ranks in a bundle: 2, 4 or 8.
    pub(crate) size: usize,
    /// For half a bundle, the symbol of its first rank, and that of its second.
    pub(crate) of_half: [[u8; 16]; 2],
}

impl BundleTable {
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn new(model: &Model, size: usize) -> Self {
        let bits = 8 / size;
        let symbol = |rank: usize| {
            if rank < model.ranks() {
                model.symbol(rank)
            } else {
                0
            }
        };
        Self {
            size,
            of_half: from_fn(|at| from_fn(|half| symbol((half >> (at * bits)) % (1 << bits)))),
        }
    }
}
