//! The limits that both a type and an error's message state.

pub(crate) const MAX_SYMBOLS: usize = 1 << 24;
pub(crate) const MAX_NODES: u64 = 1 << 31;

/// In the order of `Builder`'s variants.
pub(crate) const BUILDER_NAMES: [&str; 8] = [
    "auto",
    "quadratic",
    "heap",
    "two-queues",
    "scan-queues",
    "queues",
    "cursors",
    "sublinear",
];
