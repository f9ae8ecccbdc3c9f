//! Reversible steps between a page's bytes and its planes. Each starts afresh with every page.
//!
//! ```text
//! bytes -> elements -> channels -> indices, perhaps -> filter -> planes
//! ```

mod block;
mod page;
#[cfg(test)]
mod tests;

pub(crate) use block::split_block;
pub(crate) use page::Transform;
