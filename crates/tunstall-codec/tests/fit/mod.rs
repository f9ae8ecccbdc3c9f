//! The measurements behind `cargo xtask fit`. They call private items, so they are compiled as a
//! module of the planner, and only under `--cfg fit`.

mod clock;
mod coding;
mod layouts;
mod planning;
mod solver;
mod source;

use clock::Clock;
use solver::Constants;
use std::time::{Duration, Instant};

/// Everything is timed again and again for this long, so that a busy moment spoils no result.
const DURATION: Duration = Duration::from_secs(18);

#[test]
#[ignore = "`cargo xtask fit` runs it"]
fn measure_every_constant() {
    let kernel = "avx2".parse().expect("the cost model is that of AVX2");
    let (mut clock, mut constants) = (Clock::default(), Constants::default());
    let start = Instant::now();
    while start.elapsed() < DURATION {
        clock.rewind();
        constants = Constants::default();
        coding::measure(kernel, &mut clock, &mut constants);
        layouts::measure(kernel, &mut clock, &mut constants);
        planning::measure(kernel, &mut clock, &mut constants);
    }
    for (name, value) in constants.of_model() {
        println!("\nfitted {name} {value}");
    }
}
