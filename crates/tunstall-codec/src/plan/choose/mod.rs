//! Choosing codes: which planes share one, and which construction's offer it is.
//!
//! [`goal`] says what each mode means, [`code`] picks one code, and [`assign`] does that for all the
//! planes of a span.

mod assign;
pub(super) mod cluster;
mod code;
mod codebook;
mod goal;
mod training;
mod trial;

pub(super) use assign::{Assigner, Assignment};
pub(super) use code::choose;
pub(super) use codebook::{Codebook, KnownCode};
pub(super) use goal::Goal;
