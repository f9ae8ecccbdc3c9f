//! A code made ready to turn one plane of symbols into bytes, and back.

mod any_code;
mod decoder;
mod decoding;
mod encoder;
mod exceptions;
mod pages;
mod runs;
mod separation;
#[cfg(test)]
mod tests;
mod tree_by_tree;
mod walk;

pub(crate) use any_code::AnyCode;
pub(crate) use decoder::PlaneDecoder;
pub(crate) use decoding::PlanePage;
pub(crate) use encoder::{PlaneEncoder, Scratch};
pub(crate) use pages::Pages;
pub(crate) use tree_by_tree::PlaneSize;
