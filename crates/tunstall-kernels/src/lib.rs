//! Tunstall trees compiled into tables, and the loops that code with them. All of the codec's
//! `unsafe` code is here.
//!
//! The codec calls the methods of [`Loops`], which `chained`, `wide`, `symbols`,
//! `selection` and `elements` define. Each reaches one of the `sets` through the trait in `instruction_set`. A set
//! has loops of its own, or uses the `generic` ones with its `vector`. The safe loops in `plain`
//! finish what a fast loop leaves, and are what the tests compare it with.
//!
//! This crate is a part of `tunstall-codec`. Its own API can change in any release.
#![allow(unsafe_code)]
#![allow(missing_docs, reason = "only tunstall-codec uses these items")]
// Each processor leaves some of the shared parts unused. The build for x86-64 finds what none uses.
#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, unused_imports, unused_macros)
)]

mod chained;
pub mod elements;
mod floats;
mod generic;
mod handover;
mod instruction_set;
mod lane;
mod pass;
mod plain;
mod selection;
mod sets;
mod shuffles;
mod symbols;
pub mod table;
#[cfg(test)]
mod tests;
mod upcoming;
mod vector;
mod wide;

pub use floats::{FloatMode, with_default_floats};
pub use handover::{append_for_threads, append_raw_for_threads};
pub use lane::{LANES, Lane, Parse, WIDE_LANES, WRONG_LENGTH};
pub use pass::{Completion, Joining, Left, Separated, Splitting};
pub use selection::{SELECTION_SLACK, SelectionWord};
pub use sets::Loops;
pub use upcoming::Upcoming;
