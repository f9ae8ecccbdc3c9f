//! Uses every released public item of the four libraries. `.ci/api` compiles it, and nothing runs.
//!
//! Each item has a block, which pins:
//!
//! - a function or method, by a wrapper with its signature;
//! - the traits of a type, auto traits included, as the supertraits of `Has`;
//! - variants and public fields, by taking a value apart and building it again;
//! - that a trait can be implemented, with the least and the most of its methods.
//!
//! A line that no longer compiles is a user's program that no longer does: mend the library, not the
//! line. Add lines when new items are released.
#![allow(dead_code, deprecated)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

// One line for each thing that is pinned.
#[rustfmt::skip]
#[cfg(feature = "whole")]
mod codec;
#[rustfmt::skip]
mod codec_words;
#[rustfmt::skip]
mod core;
#[rustfmt::skip]
mod markov;
#[rustfmt::skip]
#[cfg(feature = "whole")]
mod report;

/// Pins the type of a variant's field.
fn is<T>(field: T) -> T {
    field
}
