//! Tunstall codes for sources with memory: one tree for each state, built together in linear time.
//!
//! ```
//! use tunstall_markov::{Budget, MarkovSource, Preset, Size};
//!
//! // Long runs of zeros, broken by short runs of ones.
//! let source = MarkovSource::from_matrix(&[[0.95, 0.05], [0.40, 0.60]])?;
//! let code = Preset::Best.build(&source, Budget::PerTree(Size::Bits(8)))?;
//! assert_eq!((code.trees(), code.leaves()), (2, 512));
//! assert!(code.rate() < 1.1 * source.entropy_rate());
//! # Ok::<(), tunstall_markov::Error>(())
//! ```
//!
//! A word begins in the *tree* of the source's current state, and the state at its end names the
//! tree of the next word. The trees grow by splitting, again and again, the leaf to which a
//! *policy* gives the lowest priority, until the next split would pass the [`Budget`]. The
//! algorithm is from Michael B. Baer, "Efficient Implementation of the Generalized Tunstall Code
//! Generation Algorithm", which these pages call *the paper*.
//!
//! | To | Use |
//! |---|---|
//! | describe a source, or fit one to data | [`MarkovSource`], [`Fit`] |
//! | build with a built-in policy | [`Preset::build`] |
//! | build with your own policy, or choose the algorithm | [`Policy`], [`Offsets`], [`Builder`] |
//! | come nearer to the entropy, with an AIVF or a shifted code | [`build`], [`CodeKind`] |
//! | make a code for a sensor from its log | [`ReadingFit`], [`LogRates`] |
//! | list the words, or read the rate | [`Code`] |
//! | build the trees that compressed files use | [`wide`], [`bounded`] |
//!
//! # Features
//!
//! The crate needs only `alloc`. The feature `rand`, on by default, adds `MarkovSource::sample`.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod bounded;
mod budget;
mod builder;
mod chain;
mod error;
mod kinds;
mod limits;
mod memory;
mod policy;
mod readings;
mod source;
pub mod wide;
mod word_ends;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use budget::Budget;
pub use builder::{Builder, Forest};
pub use error::Error;
pub use kinds::{aivf_operations, build};
pub use policy::{Offsets, Policy, Preset};
pub use readings::{LogRates, ReadingFit};
pub use source::{Fit, Fitted, MarkovSource};
#[doc(no_inline)]
pub use tunstall_core::{Branch, Code, CodeKind, Indexing, Size, Source};
