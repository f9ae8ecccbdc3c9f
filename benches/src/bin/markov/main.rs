//! The cost of a leaf for sources with memory, as the leaves and the states grow.
//!
//! "Trees" is all that a builder does: setting up, and choosing every split. "Walkable" adds what is
//! the same for every builder: the expected length, the checks that make a `Code`, and its links.

mod aivf;
mod growth;
mod races;
#[path = "../../../../crates/tunstall-markov/tests/markov/recurrence.rs"]
mod recurrence;
mod sources;
mod timing;

use std::error::Error;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use tunstall_benches::linearity::Linearity;
use tunstall_benches::verdict::Verdicts;

/// Times the builders for sources with memory, and fails if a linear one is not linear.
#[derive(Parser)]
struct Arguments {
    /// Run only these sections
    #[arg(long, value_name = "SECTIONS", value_delimiter = ',')]
    only: Vec<Section>,
    /// Also fail if a target for speed is missed
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Operations and time as the leaves grow
    Growth,
    /// A periodic source as its period grows
    Periodic,
    /// Each builder against the heap
    Builders,
    /// The paper's queues against the heap, under other budgets and policies
    Queues,
    /// AIVF codes as the leaves grow, and against the quadratic recurrence
    Aivf,
}

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, Box<dyn Error>> {
    let (mut verdicts, mut linearity) = (Verdicts::default(), Linearity::default());
    let sections = match &arguments.only[..] {
        [] => Section::value_variants(),
        only => only,
    };
    for section in sections {
        match section {
            Section::Growth => growth::leaves(&mut linearity)?,
            Section::Periodic => growth::period(&mut linearity)?,
            Section::Builders => races::builders(&mut verdicts)?,
            Section::Queues => races::queues(&mut verdicts)?,
            Section::Aivf => aivf::run(&mut linearity, &mut verdicts)?,
        }
    }
    let targets = verdicts.conclude(arguments.check);
    let status = linearity.conclude();
    Ok(targets.map(|()| status)?)
}
