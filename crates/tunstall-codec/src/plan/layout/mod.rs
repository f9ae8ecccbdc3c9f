//! Finding the layout of the input, region by region.
//!
//! ```text
//! span -> hinted stretches, and cells with one pattern -> search -> boundaries -> covers
//! ```
//!
//! The constants were set on *the arrays*: model weights, sound, images, elevations and the columns
//! of tables, as `docs/arrays.md` lists them.

mod boundary;
mod brief;
mod choice;
mod cover;
mod distinct;
pub(super) mod estimate;
mod grid;
mod hint;
mod indices;
mod listed;
mod multiples;
mod page;
mod pattern;
mod region;
mod rows;
mod search;
mod span;
#[cfg(test)]
mod tests;
mod zeros;

pub(super) use cover::Cover;
pub(crate) use hint::Hint;
pub(super) use hint::{Tensor, header_len, tensors};
pub(super) use page::PageFinder;
pub(crate) use region::Region;
pub(super) use search::SearchTools;
pub(super) use span::SpanFinder;
