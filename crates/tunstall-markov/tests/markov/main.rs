//! Tests of the public API, in one binary so that they link once.

mod allocation;
mod best;
mod builders;
mod chains;
mod errors;
mod fitting;
mod kinds;
mod rates;
mod readings;
mod recurrence;
mod scaling;
mod sources;
mod traps;
