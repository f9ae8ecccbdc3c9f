//! What a file's layouts are, in words.

use crate::format::layout::{Extension, Filter, Layout, Selector};
use std::fmt;

/// How part of the original was turned into planes of symbols. It displays as a phrase, such as
/// `3 channels of bytes, gradient, rows of 512`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayoutInfo {
    /// The bytes of an element.
    pub element_size: usize,
    /// The numbers in an element. Without an index or a filter, its bytes count as such.
    pub channels: usize,
    /// Whether those numbers have their highest byte first.
    pub big_endian: bool,
    /// What each number is an index into: `list`, `multiples` or `fractions`.
    pub index: Option<&'static str>,
    /// `rotation`, `zigzag`, `differences`, `second differences`, `above` or `gradient`.
    pub filter: Option<&'static str>,
    /// The elements in a row, for the last two filters.
    pub row_length: Option<usize>,
    /// Whether its numbers are stored as differences from those of a [`Base`](crate::Base).
    pub against_base: bool,
    /// What deals its elements to groups: a `mask` of those that are not zero, or the base's `exponents`.
    pub selector: Option<&'static str>,
    /// The bytes of the original that have this layout.
    pub original_bytes: u64,
}

impl LayoutInfo {
    pub(crate) fn new(layout: Layout, len: usize) -> Self {
        Self {
            element_size: layout.size,
            channels: layout.channels(),
            big_endian: layout.big_endian,
            against_base: false,
            selector: None,
            index: layout.index.map(|index| match index.multiples {
                None => "list",
                Some(multiples) if multiples.scale.is_none() => "multiples",
                Some(_) => "fractions",
            }),
            filter: match layout.filter {
                Filter::None => None,
                Filter::Rotation => Some("rotation"),
                Filter::Zigzag => Some("zigzag"),
                Filter::Differences => Some("differences"),
                Filter::SecondDifferences => Some("second differences"),
                Filter::Above { .. } => Some("above"),
                Filter::Gradient { .. } => Some("gradient"),
            },
            row_length: layout.filter.row(),
            original_bytes: len as u64,
        }
    }

    pub(crate) fn with(mut self, extension: Option<Extension>) -> Self {
        if let Some(Extension { base, selector }) = extension {
            self.against_base = base.is_some();
            self.selector = match selector {
                Selector::None => None,
                Selector::Mask | Selector::Split => Some("mask"),
                Selector::Exponents { .. } => Some("exponents"),
            };
        }
        self
    }

    /// Adds up those that differ only in their bytes, and puts the largest first.
    pub(crate) fn merged(mut all: Vec<Self>) -> Vec<Self> {
        let kind = |it: &Self| {
            let numbers = (it.element_size, it.channels, it.big_endian);
            (
                numbers,
                it.index,
                it.filter,
                it.row_length,
                it.against_base,
                it.selector,
            )
        };
        all.sort_unstable_by_key(kind);
        all.dedup_by(|next, kept| {
            let is_same = kind(next) == kind(kept);
            kept.original_bytes += u64::from(is_same) * next.original_bytes;
            is_same
        });
        all.sort_by_key(|it| std::cmp::Reverse(it.original_bytes));
        all
    }
}

impl fmt::Display for LayoutInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, channels) = (self.element_size, self.channels);
        let is_plain = self.index.or(self.filter).is_none();
        let numbers = match size / channels.max(1) {
            _ if is_plain && size > 1 => format!("{size}-byte elements"),
            1 => "bytes".into(),
            width if self.big_endian => format!("{width}-byte big-endian numbers"),
            width => format!("{width}-byte numbers"),
        };
        let mut parts = vec![match channels {
            2.. if !is_plain => format!("{channels} channels of {numbers}"),
            _ => numbers,
        }];
        parts.extend(self.against_base.then(|| "against a base".into()));
        parts.extend(self.index.map(|index| format!("index ({index})")));
        parts.extend(self.filter.map(String::from));
        parts.extend(self.row_length.map(|row| format!("rows of {row}")));
        parts.extend(
            self.selector
                .map(|selector| format!("selector ({selector})")),
        );
        formatter.pad(&parts.join(", "))
    }
}
