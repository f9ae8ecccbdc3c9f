//! Training a saved code on samples of the data that it is for.

use super::code::choose;
use super::goal::Goal;
use crate::error::Error;
use crate::format::MAX_BLOCK;
use crate::kernel::{Kernel, with_default_floats};
use crate::mode::Mode;
use crate::model::Model;
use crate::plan::budget::Budget;
use crate::plan::construction::{Evidence, Use};
use crate::plan::survey::{LONG_STRETCH, Sample};
use crate::saved::SavedCode;

/// A saved code is trained on at most this much, which is what a file's codes are planned from.
const MOST_TRAINING: u64 = 8 << 20;

impl SavedCode {
    /// Makes a code for data like the samples.
    pub fn train(samples: &[&[u8]], mode: Mode) -> Result<Self, Error> {
        let kernel = Kernel::active()?;
        let model = with_default_floats(|| train(samples, mode, kernel)).ok_or_else(|| {
            Error::InvalidOption(
                "the samples are empty; train on some of the data that the code is for".into(),
            )
        })?;
        Self::trained(&model)
    }
}

/// `None` if the inputs have no bytes.
fn train(inputs: &[&[u8]], mode: Mode, kernel: Kernel) -> Option<Model> {
    let joined = thinned(inputs);
    if joined.is_empty() {
        return None;
    }
    let samples: Vec<_> = joined.chunks(MAX_BLOCK).map(Sample::whole).collect();
    let samples: Vec<_> = samples.iter().collect();
    let mut goal = Goal::second(mode, Use::Saved).unwrap_or(Goal::first(mode, Use::Saved));
    goal.is_patient = true;
    let budget = Budget::of(goal.budget_ns(joined.len()));
    let evidence = Evidence::new(&samples, Use::Saved, &budget);
    choose(goal.with_trials(1.0), &evidence, kernel)?.model
}

/// The inputs joined, and thinned out evenly if they are long, however they are cut into inputs.
fn thinned(inputs: &[&[u8]]) -> Vec<u8> {
    let total: u64 = inputs.iter().map(|input| input.len() as u64).sum();
    let mut joined = Vec::with_capacity(total.min(MOST_TRAINING) as usize + LONG_STRETCH);
    let mut passed = 0;
    for stretch in inputs.iter().flat_map(|input| input.chunks(LONG_STRETCH)) {
        if joined.len() as u128 * u128::from(total) <= passed * u128::from(MOST_TRAINING) {
            joined.extend_from_slice(stretch);
        }
        passed += stretch.len() as u128;
    }
    joined
}
