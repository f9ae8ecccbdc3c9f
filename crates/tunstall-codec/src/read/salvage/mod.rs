//! Writing out what is left of a damaged file.

mod codes;
mod member;
mod output;
mod padding;
mod pages;
mod record;
mod rescue;
mod scanner;
mod state;
mod tag;

pub use output::Salvage;
pub use rescue::salvage;
