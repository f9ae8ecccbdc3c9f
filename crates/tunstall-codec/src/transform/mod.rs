//! Reversible steps between a page's bytes and its planes. Each starts afresh with every page.
//!
//! ```text
//! bytes -> less a base, perhaps -> elements -> channels -> indices, perhaps -> filter -> planes -> groups, perhaps
//! ```

mod block;
mod page;
mod selector;
#[cfg(test)]
mod tests;

pub(crate) use block::split_block;
pub(crate) use page::Transform;
pub(crate) use selector::{DealtPlane, deal, select_groups, select_rest};
