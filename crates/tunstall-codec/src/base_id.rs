//! How to recognise a base.

use crate::format::layout::BasePlace;
use std::fmt;

/// What tells one [`Base`](crate::Base) from another. It is the same whether the base is plain or
/// compressed, and displays as `7081192 bytes, fingerprint 1a2b3c4d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BaseId {
    /// The length of its original.
    pub len: u64,
    /// A checksum of 16 KiB from all over it. Bases that differ only elsewhere have the same one, and
    /// are told apart by the checksum of each page.
    pub fingerprint: u32,
}

impl BaseId {
    pub(crate) fn named_by(
        BasePlace {
            len, fingerprint, ..
        }: BasePlace,
    ) -> Self {
        Self { len, fingerprint }
    }
}

impl fmt::Display for BaseId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { len, fingerprint } = self;
        write!(formatter, "{len} bytes, fingerprint {fingerprint:08x}")
    }
}
