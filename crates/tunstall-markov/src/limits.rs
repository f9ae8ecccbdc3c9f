//! The limits that both a type and an error's message state.

pub(crate) const MAX_BRANCHES: usize = 1 << 26;
pub(crate) const MAX_ORDER: usize = 64;
