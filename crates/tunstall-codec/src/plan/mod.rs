//! The planner: the layouts, blocks and codes of a span, chosen before it is written.
//!
//! ```text
//! span -> layout -> blocks -> extend -> survey -> choose -> SpanPlan -> (the writer) -> review
//! ```
//!
//! | Step | Decides |
//! |---|---|
//! | [`layout`] | the ways to cut a span into regions, and how each becomes planes |
//! | [`blocks`], [`paging`] | where blocks and pages end |
//! | [`extend`] | which blocks are stored against a base, and which get a selector |
//! | [`survey`] | which symbols of each plane are looked at |
//! | [`choose`] | which planes share a code, and which [`construction`] makes it |
//! | [`review`] | whether the result keeps its mode's promise, and a second plan if not |
//! | [`contest`] | whether other regions, or plain bytes, are worth writing too |
//!
//! [`planner`] calls them in turn, and is the file to read first. Nothing here is part of the
//! format. Work is [counted](budget) and not timed, and estimates use integer logarithms and plain
//! arithmetic, so every machine makes the same plan.
//!
//! The constants were set on two bodies of data. *The corpus* is the fourteen real files of
//! `docs/benchmarks`, and *the families* are the generated inputs of `tests/files/promises`.

mod blocks;
mod budget;
mod choose;
mod construction;
mod contest;
mod entropy;
mod explain;
mod extend;
#[cfg(all(test, fit))]
#[path = "../../tests/fit/mod.rs"]
mod fit;
mod layout;
mod paging;
mod plane_code;
mod planner;
mod review;
mod short;
mod span_plan;
mod survey;
mod timing;

pub use explain::Explanation;
pub(crate) use explain::described;
pub(crate) use extend::{BasedBlocks, Matcher};
pub(crate) use layout::{Hint, Region};
pub(crate) use paging::corrected_page;
pub(crate) use plane_code::{BUSY_ENCODERS, PlaneCode, encoder_bytes};
pub(crate) use planner::{Planner, Revision};
pub(crate) use short::ShortPlanner;
pub(crate) use span_plan::{BlockPlan, ExtendedBlock, Outcome, PlanePlan, Request, SpanPlan};
