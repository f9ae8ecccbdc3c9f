//! The stationary distribution, as the flow that a [sweep](Sweeps) leaves unchanged.

use alloc::{vec, vec::Vec};

use super::matrix::{Chain, Effort, normalise};
use super::sweeps::Sweeps;
use super::{basins, krylov};

/// The total change in one sweep below which the distribution has settled.
const TOLERANCE: f64 = 1e-13;
/// Long cycles settle within this many plain sweeps. Other chains are then accelerated.
const PLAIN_SWEEPS: usize = 6;
/// The error can be the change in a sweep times the sweeps that the chain takes to mix. Past this
/// many, a small change proves nothing.
const SLOWEST_MIXING: f64 = 1e5;
/// With up to this many entries, a chain that does not settle soon is solved on them exactly.
const FEW_ENTRIES: usize = 512;

pub(super) struct Estimate {
    pub shares: Vec<f64>,
    pub settled: bool,
}

/// The stationary distribution on a closed class of several states, from about `most_sweeps` sweeps
/// in the order given.
pub(super) fn settle(
    chain: &Chain,
    class: &[u32],
    most_sweeps: usize,
    effort: &mut Effort,
) -> Estimate {
    let mut sweeps = Sweeps::new(chain, class);
    let few = (1..=FEW_ENTRIES).contains(&sweeps.entries());
    let exact_cost = PLAIN_SWEEPS + sweeps.entries() / 4;
    let mut estimate = iterate(&mut sweeps, if few { exact_cost } else { most_sweeps });
    estimate.settled = estimate.settled && !basins::are_several(chain, class, &estimate.shares);
    if few
        && !estimate.settled
        && let Some(shares) = sweeps.solve_entries(effort)
    {
        estimate = Estimate {
            shares,
            settled: true,
        };
    }
    // Underflow can cut a chain apart, and all of the flow is then lost.
    if estimate.shares.iter().any(|share| share.is_nan()) {
        estimate = Estimate {
            shares: vec![1.0 / chain.states() as f64; chain.states()],
            settled: false,
        };
    }
    sweeps.charge(effort);
    estimate
}

fn iterate(sweeps: &mut Sweeps, most_sweeps: usize) -> Estimate {
    let mut flow = sweeps.even_flow().to_vec();
    let mut estimate = sweep_plainly(sweeps, &mut flow);
    while !estimate.settled && sweeps.passes() < most_sweeps {
        let outcome = krylov::accelerate(sweeps, &mut flow, TOLERANCE / 4.0, most_sweeps);
        flow.iter_mut().for_each(|flow| *flow = flow.max(0.0));
        normalise(&mut flow);
        estimate = sweep_plainly(sweeps, &mut flow);
        let believable = outcome.mixing_sweeps <= SLOWEST_MIXING;
        estimate.settled &= believable;
        if outcome.hopeless || !believable {
            break;
        }
    }
    estimate
}

fn sweep_plainly(sweeps: &mut Sweeps, flow: &mut [f64]) -> Estimate {
    sweeps.advance(flow);
    let (mut shares, mut settled) = (sweeps.shares(), false);
    for _ in 1..PLAIN_SWEEPS {
        normalise(flow);
        let (flow_before, shares_before) = (flow.to_vec(), shares);
        sweeps.advance(flow);
        normalise(flow);
        shares = sweeps.shares();
        settled = distance(flow, &flow_before) + distance(&shares, &shares_before) < TOLERANCE;
        if settled {
            break;
        }
    }
    Estimate { shares, settled }
}

fn distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| (a - b).abs()).sum()
}
