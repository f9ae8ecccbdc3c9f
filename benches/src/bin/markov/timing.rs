//! What is timed, and how.

use std::hint::black_box;
use std::time::{Duration, Instant};

use tunstall_markov::{
    Budget, Builder, CodeKind, Error, MarkovSource, Policy, Preset, Size, build,
};

/// A short job is repeated for this long in each round.
const LEAST: Duration = Duration::from_millis(40);

#[derive(Clone, Copy)]
pub enum Job<'a> {
    /// Setting up, and choosing every split.
    Trees(&'a MarkovSource, Budget, Builder, &'a dyn Policy),
    /// That, and then the expected length, and the links for walking the trees.
    Walkable(&'a MarkovSource, Budget, Builder, &'a dyn Policy),
    /// From the distributions of a period to trees that can be walked, under the default policy.
    Periodic(&'a [[f64; 2]], Budget),
    /// The whole search for an AIVF code.
    Aivf(&'a MarkovSource, Size),
}

/// The seconds until the trees are grown, and until the job is done.
#[derive(Clone, Copy)]
pub struct Times {
    pub trees: f64,
    pub done: f64,
}

impl Job<'_> {
    fn run(self) -> Result<Times, Error> {
        let start = Instant::now();
        let mut grown = None;
        match self {
            Self::Trees(source, budget, builder, policy)
            | Self::Walkable(source, budget, builder, policy) => {
                let mut forest = builder.set_up(source, budget, policy)?;
                black_box(forest.grow()?);
                if let Self::Walkable(..) = self {
                    grown = Some(start.elapsed());
                    black_box(forest.into_code()?.nodes()?);
                }
            }
            Self::Aivf(source, size) => drop(black_box(build(source, CodeKind::Aivf, size)?)),
            Self::Periodic(phases, budget) => {
                let source = MarkovSource::periodic(phases)?;
                black_box(Preset::default().build(&source, budget)?.nodes()?);
            }
        }
        let done = start.elapsed();
        Ok(Times {
            trees: grown.unwrap_or(done).as_secs_f64(),
            done: done.as_secs_f64(),
        })
    }
}

/// Each job's best times. The jobs take turns, so that a slow spell of the machine falls on all alike.
pub fn fastest<const N: usize>(jobs: [Job; N], rounds: u32) -> Result<[Times; N], Error> {
    let mut best = [Times {
        trees: f64::INFINITY,
        done: f64::INFINITY,
    }; N];
    for _ in 0..rounds {
        for (job, best) in jobs.iter().zip(&mut best) {
            let round = Instant::now();
            while round.elapsed() < LEAST {
                let times = job.run()?;
                best.trees = best.trees.min(times.trees);
                best.done = best.done.min(times.done);
            }
        }
    }
    Ok(best)
}

/// Seconds, as nanoseconds for each of 2^`bits` leaves.
pub fn per_leaf(seconds: f64, bits: u32) -> f64 {
    seconds * 1e9 / f64::from(1 << bits)
}
