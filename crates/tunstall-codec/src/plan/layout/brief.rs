//! What a search starts from.

use super::choice::Choice;
use super::hint::Hint;

/// What is known of a region before it is searched.
#[derive(Clone, Copy)]
pub(super) struct Brief<'a> {
    pub(super) bytes: &'a [u8],
    /// Where it starts in the input, and where an element would naturally start.
    pub(super) offset: u64,
    pub(super) origin: u64,
    pub(super) hint: Hint,
    pub(super) size: Option<usize>,
    /// The choice for the region before, which wins a tie.
    pub(super) before: Option<Choice>,
    /// Whether it must be one page: it starts with an element, and may end with part of one.
    pub(super) is_alone: bool,
    /// Whether indices are made for all its numbers, or only judged by the sample's.
    pub(super) is_final: bool,
}
