//! Linear-time builders of Tunstall codes for memoryless sources.
//!
//! ```
//! use tunstall_core::{Code, Size, Source};
//!
//! let source = Source::from_probabilities(&[0.7, 0.3])?;
//! let code = Code::build(&source, Size::Bits(2))?;
//! let words: Vec<_> = code.words()?.map(|word| word.symbols).collect();
//! assert_eq!(words, [vec![0, 0, 0], vec![0, 0, 1], vec![0, 1], vec![1]]);
//! assert!((code.expected_length() - 2.19).abs() < 1e-12);
//! # Ok::<(), tunstall_core::Error>(())
//! ```
//!
//! A Tunstall code cuts a stream of *symbols* into *words* of varying length, and writes each word
//! as a *codeword* of fixed size. The words are the leaves of a *tree*, and the best tree for a
//! memoryless [`Source`] comes from splitting the likeliest leaf until the codewords run out. The queue
//! builders are from Michael B. Baer, "Efficient Implementation of the Generalized Tunstall Code
//! Generation Algorithm", which these pages call *the paper*.
//!
//! | To | Use |
//! |---|---|
//! | build the best code | [`Code::build`] |
//! | choose the algorithm | [`Builder`] |
//! | build many codes with no allocation | [`QueueBuilder`] |
//! | watch each split | [`Stepper`] |
//! | continue a code to a larger size | [`Code::grow`] |
//! | use words of your own | [`Code::from_words`] |
//! | list the words, or walk the trees | [`Code::words`], [`Code::nodes`] |
//! | come nearer to the entropy, or code a sensor's log | [`CodeKind`], [`Readings`], and their builders in `tunstall-markov` |
//! | write a builder for a source with states | [`engine`], [`cost`], [`Code::from_splits`] |
//!
//! # Ties
//!
//! Every builder gives the same tree. Of two equally likely leaves, the one whose parent was split
//! first is split first; of two such siblings, the one with the lower symbol.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod builder;
mod classes;
mod code;
pub mod cost;
pub mod engine;
mod error;
mod kind;
mod limits;
mod memory;
mod model;
mod place;
mod readings;
mod size;
mod source;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

pub use builder::{Builder, Queue, QueueBuilder, Stepper, Waiting};
pub use code::{Analysis, Child, Code, Edge, Indexing, InnerWord, Node, Nodes, Split, Word, Words};
pub use error::Error;
pub use kind::CodeKind;
pub use model::{Branch, Model, Root};
pub use readings::Readings;
pub use size::Size;
pub use source::Source;
