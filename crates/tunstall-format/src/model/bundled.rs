//! Several ranks in each byte, and a wide code for those bytes.
//!
//! Where symbols carry a bit or less, words would be too long for small table entries. Words of
//! *bundles* fit them, and a bundle's frequency also says how alike its ranks are.

/// The ranks that a bundle may hold.
pub const BUNDLE_SIZES: [usize; 3] = [2, 4, 8];

/// The most ranks that a model with bundles of this `size` may have.
pub fn bundled_ranks(size: usize) -> usize {
    1 << (8 / size)
}
