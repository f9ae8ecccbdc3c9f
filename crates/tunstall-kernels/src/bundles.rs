//! Packing 2, 4 or 8 ranks into each byte.
#![forbid(unsafe_code)]

use crate::sets::Loops;

impl Loops {
    /// Appends bundles of `size` ranks, the last padded with zeros. A rank is its position without
    /// the `raw_bits`.
    pub fn bundle(self, size: usize, positions: &[u8], raw_bits: u8, out: &mut Vec<u8>) {
        self.run(
            #[inline(always)]
            || match size {
                2 => bundle::<2>(positions, raw_bits % 8, out),
                4 => bundle::<4>(positions, raw_bits % 8, out),
                _ => bundle::<8>(positions, raw_bits % 8, out),
            },
        );
    }
}

#[inline(always)]
fn bundle<const SIZE: usize>(positions: &[u8], raw_bits: u8, out: &mut Vec<u8>) {
    /// Folds each half of a number onto the one below it, which vectorises.
    macro_rules! fold {
        ($type:ty, $group:expr, $($shift:literal),*) => {{
            let bytes = <$type>::from_le_bytes(*$group.first_chunk().expect("a group"));
            let mut ranks = bytes >> raw_bits & <$type>::from_le_bytes([((1 << (8 / SIZE)) - 1) & (0xff >> raw_bits); _]);
            $(ranks |= ranks >> $shift;)*
            ranks as u8
        }};
    }
    let bundle = |group: &[u8; SIZE]| match SIZE {
        2 => fold!(u16, group, 4),
        4 => fold!(u32, group, 6, 12),
        _ => fold!(u64, group, 7, 14, 28),
    };
    let ((groups, rest), start) = (positions.as_chunks::<SIZE>(), out.len());
    out.resize(start + groups.len(), 0);
    for (out, group) in out[start..].iter_mut().zip(groups) {
        *out = bundle(group);
    }
    if !rest.is_empty() {
        out.push(bundle(&std::array::from_fn(|at| {
            rest.get(at).copied().unwrap_or(0)
        })));
    }
}
