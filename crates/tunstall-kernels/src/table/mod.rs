//! Trees compiled for the kernels. The kernels index these tables without bounds checks, so each
//! constructor asserts what they rely on, and nothing changes a table afterwards.
// Some parts serve loops that only x86-64 has, and its build finds what is unused everywhere.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, unused_imports))]

mod bundles;
mod byte_map;
mod byte_set;
mod compile;
mod decode;
mod encode;
mod paired_encode;
mod step;
mod wide_decode;
mod wide_encode;

pub use bundles::BundleTable;
pub use byte_map::ByteMap;
#[cfg(target_arch = "x86_64")]
pub use byte_map::Stretch;
pub use byte_set::ByteSet;
pub use compile::{MAX_ROWS, MAX_STEPS};
pub use decode::{ByteTables, DecodeTable};
pub use encode::{Automaton, EncodeTable, ranks};
pub use paired_encode::PairedEncodeTable;
pub use step::Step;
pub use wide_decode::{NIBBLE_RANKS, Spelling, TableMemory, WideDecodeTable};
pub use wide_encode::{STARTS_WORD, WideEncodeTable, WideSteps};
