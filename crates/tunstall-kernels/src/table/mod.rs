//! Trees compiled for the kernels. The kernels index these tables without bounds checks, so each
//! constructor asserts what they rely on, and nothing changes a table afterwards.
#![forbid(unsafe_code)]

mod bundles;
mod byte_map;
mod byte_set;
mod compile;
mod decode;
mod encode;
mod paired_encode;
mod position_map;
mod separation;
mod step;
mod wide_decode;
mod wide_encode;

pub use bundles::BundleTable;
pub use byte_map::ByteMap;
pub use byte_set::ByteSet;
pub use compile::{MAX_ROWS, MAX_STEPS};
pub use decode::DecodeTable;
pub(crate) use encode::Automaton;
pub use encode::{EncodeTable, ranks};
pub use paired_encode::PairedEncodeTable;
pub(crate) use paired_encode::move_of;
pub use position_map::PositionMap;
pub(crate) use separation::KNOWN;
pub use separation::SeparationTable;
pub use step::Step;
pub use wide_decode::{NIBBLE_RANKS, Spelling, TableMemory, WideDecodeTable};
pub(crate) use wide_encode::STARTS_WORD;
pub use wide_encode::{WideEncodeTable, WideSteps};
