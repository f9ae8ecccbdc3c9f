//! The loops that work in 512-bit registers, with VBMI2.

pub(super) mod complete;
pub(super) mod encode;
pub(super) mod lone_tree;
mod vector;
pub(super) mod wide_decode;
