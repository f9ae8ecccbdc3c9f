//! Policies of the form `-ln p + a[tree] + b[state]`.

use alloc::{vec, vec::Vec};
use core::{f64::consts::LN_2, fmt};

use tunstall_core::cost::ONE_BIT;

use crate::{Error, MarkovSource};

const ONE_NAT: f64 = ONE_BIT as f64 / LN_2;
/// The largest offset either way. Priorities must leave room for two offsets and a branch's cost.
const LARGEST: i64 = 16 * ONE_BIT as i64;

/// The policy `-ln p + a[tree] + b[state]`, which is the form of every built-in one.
///
/// Offsets are held in fixed point, so equal priorities are exactly equal.
#[derive(Clone, PartialEq, Eq)]
pub struct Offsets {
    trees: Vec<i64>,
    states: Vec<i64>,
}

impl Offsets {
    /// The policy with these offsets, in nats, for each tree and each state.
    ///
    /// An offset beyond ±16 ln 2, a factor of 65,536 in probability, counts as that limit.
    ///
    /// # Errors
    /// If the lists differ in length, or an offset is not a number.
    pub fn new(trees: &[f64], states: &[f64]) -> Result<Self, Error> {
        if trees.len() != states.len() {
            return Err(Error::WrongOffsets {
                offsets: trees.len(),
                states: states.len(),
            });
        }
        match trees
            .iter()
            .zip(states)
            .position(|(a, b)| a.is_nan() || b.is_nan())
        {
            Some(state) => Err(Error::BadPriority {
                state: state as u32,
            }),
            None => Ok(Self::from_nats(
                trees.iter().copied(),
                states.iter().copied(),
            )),
        }
    }

    /// `-ln p`: the likeliest leaf first, as for a memoryless source.
    pub fn plain(source: &MarkovSource) -> Self {
        let zeros = vec![0; source.states() as usize];
        Self {
            trees: zeros.clone(),
            states: zeros,
        }
    }

    /// `-ln p + ln(H[state] / H[tree])`, where `H` is a state's entropy: the paper's example.
    pub fn entropy(source: &MarkovSource) -> Self {
        let logs = source.entropies().iter().map(|&entropy| libm::log(entropy));
        Self::from_nats(logs.clone().map(|log| -log), logs)
    }

    pub(crate) fn from_nats(
        trees: impl Iterator<Item = f64>,
        states: impl Iterator<Item = f64>,
    ) -> Self {
        let fixed = |nats: f64| ((nats * ONE_NAT) as i64).clamp(-LARGEST, LARGEST);
        Self {
            trees: trees.map(fixed).collect(),
            states: states.map(fixed).collect(),
        }
    }

    /// The offsets of the trees and of the states, in nats.
    pub(super) fn nats(&self) -> [Vec<f64>; 2] {
        [&self.trees, &self.states].map(|offsets| {
            offsets
                .iter()
                .map(|&offset| offset as f64 / ONE_NAT)
                .collect()
        })
    }

    /// What the policy adds to `-ln p`.
    pub(super) fn sum(&self, tree: u32, state: u32) -> f64 {
        (self.trees[tree as usize] + self.states[state as usize]) as f64 / ONE_NAT
    }

    pub(crate) fn check(&self, source: &MarkovSource) -> Result<(), Error> {
        let (offsets, states) = (self.states.len(), source.states() as usize);
        if offsets == states {
            Ok(())
        } else {
            Err(Error::WrongOffsets { offsets, states })
        }
    }

    /// What to add to a leaf's cost, raised by a constant that keeps it from being negative.
    #[inline]
    pub(crate) fn lift(&self, tree: u32, state: u32) -> u64 {
        (2 * LARGEST + self.trees[tree as usize] + self.states[state as usize]) as u64
    }
}

impl fmt::Debug for Offsets {
    /// In nats, as [`Offsets::new`] takes them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [trees, states] = self.nats();
        (f.debug_struct("Offsets")
            .field("trees", &trees)
            .field("states", &states))
        .finish()
    }
}
