//! A table for the loops that keep some elements of a vector and drop the others.

/// For each mask, the shuffle that gathers its 16-bit elements at the low end.
pub(super) static GATHERS: [[u8; 16]; 256] = {
    let (mut gathers, mut mask) = ([[0; 16]; 256], 0);
    while mask < 256 {
        let (mut left, mut at) = (mask as u8, 0);
        while left != 0 {
            gathers[mask][at] = 2 * left.trailing_zeros() as u8;
            gathers[mask][at + 1] = gathers[mask][at] + 1;
            (left, at) = (left & (left - 1), at + 2);
        }
        mask += 1;
    }
    gathers
};
