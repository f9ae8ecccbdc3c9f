//! Sparse Markov chains, and where they spend their time.
//!
//! Two chains matter here: a source's own, which moves once a symbol, and the chain of word ends,
//! which moves once a word. Either can be periodic or reducible.

mod basins;
mod classes;
mod dense;
mod eliminate;
mod iterate;
mod krylov;
mod matrix;
mod order;
mod sweeps;

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

use eliminate::Elimination;
pub(crate) use matrix::{Chain, Effort};
use matrix::{normalise, number};

/// Up to this many states, elimination is both exact and quick.
const SMALL: usize = 12;
/// Cycles, chains that mix well, and grids of moderate size settle within this many sweeps.
const QUICK_SWEEPS: usize = 2048;
/// The last resort sweeps until it has visited this many edges, which takes a second or two.
const PATIENT_EDGE_VISITS: usize = 1 << 30;
const PATIENT_SWEEPS: RangeInclusive<usize> = 64..=8192;

impl Chain {
    /// Each state's place in an order in which a walk mostly moves forward.
    pub(crate) fn places(&self) -> Vec<u32> {
        order::places(self)
    }

    /// The expected share of time in each state, for a walk that leaves the origin and never ends.
    ///
    /// It is quickest if most edges lead to later `places`.
    pub(crate) fn long_run(&self, places: &[u32], effort: &mut Effort) -> Vec<f64> {
        let mut classes = classes::reachable(self);
        for members in classes.closed.iter_mut().chain([&mut classes.transient]) {
            members.sort_unstable_by_key(|&state| places[state as usize]);
        }
        // The common case needs no copy of the edges.
        if let [only] = &classes.closed[..]
            && let Some(shares) = self.quick_stationary(only, effort)
        {
            return shares;
        }
        let mut position = vec![0; self.states()];
        let weights = self.absorption(&classes, &mut position, effort);
        let mut shares = vec![0.0; self.states()];
        for (members, weight) in classes.closed.iter().zip(weights) {
            number(members, &mut position);
            let class = self.restrict(members, &position);
            let untried = classes.closed.len() > 1;
            let inside = (untried
                .then(|| class.quick_stationary(&class.all_states(), effort))
                .flatten())
            .unwrap_or_else(|| from_logs(&class.log_stationary(effort)));
            for (&state, share) in members.iter().zip(inside) {
                shares[state as usize] = weight * share;
            }
        }
        shares
    }

    /// The chance of ending in each closed class.
    ///
    /// Shrinking each class to one state that leads back to the start gives an irreducible chain,
    /// which visits the classes in proportion to these chances.
    fn absorption(
        &self,
        classes: &classes::Classes,
        position: &mut [u32],
        effort: &mut Effort,
    ) -> Vec<f64> {
        if classes.closed.len() == 1 {
            return vec![1.0];
        }
        let transient = classes.transient.len();
        number(&classes.transient, position);
        for (class, members) in classes.closed.iter().enumerate() {
            for &state in members {
                position[state as usize] = (transient + class) as u32;
            }
        }
        let mut restarting = self.restrict(&classes.transient, position);
        for _ in &classes.closed {
            restarting.push_row([(position[self.origin as usize], 1.0)]);
        }
        from_logs(&restarting.log_stationary(effort)[transient..])
    }

    /// The stationary distribution on a closed class, if that is large and sweeps settle on it.
    fn quick_stationary(&self, class: &[u32], effort: &mut Effort) -> Option<Vec<f64>> {
        let estimate =
            (class.len() > SMALL).then(|| iterate::settle(self, class, QUICK_SWEEPS, effort))?;
        estimate.settled.then_some(estimate.shares)
    }

    /// The logarithms of an irreducible chain's stationary distribution, up to a constant.
    ///
    /// Long paths and narrow bands mix slowly but are cheap to eliminate.
    fn log_stationary(&self, effort: &mut Effort) -> Vec<f64> {
        let logs = |chain: &Self, effort: &mut Effort| -> Vec<f64> {
            let shares = chain.entangled_stationary(effort).into_iter();
            shares
                .map(|share| libm::log(share.max(f64::MIN_POSITIVE)))
                .collect()
        };
        if !Elimination::suits(self) {
            return logs(self, effort);
        }
        let elimination = Elimination::of(self, effort);
        elimination.restore(&logs(&elimination.rest(), effort))
    }

    /// What is too entangled to eliminate is either small enough for a full matrix, or left to
    /// sweeps. If those do not settle, their best estimate stands.
    fn entangled_stationary(&self, effort: &mut Effort) -> Vec<f64> {
        dense::stationary(self, effort).unwrap_or_else(|| {
            let sweeps = (PATIENT_EDGE_VISITS / (self.edges.len() + self.states()))
                .clamp(*PATIENT_SWEEPS.start(), *PATIENT_SWEEPS.end());
            let estimate = iterate::settle(self, &self.all_states(), sweeps, effort);
            effort.approximate |= !estimate.settled;
            estimate.shares
        })
    }
}

/// The distribution whose logarithms are `logs` plus a constant.
fn from_logs(logs: &[f64]) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let mut shares: Vec<f64> = logs.iter().map(|log| libm::exp(log - top)).collect();
    normalise(&mut shares);
    shares
}
