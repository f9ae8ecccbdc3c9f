//! Trees as they grow, and the memory for them.
//!
//! If states differ in width, a budget of leaves bounds the nodes only loosely: fitted text has a
//! twentieth of the most that it could have. So a large code starts with room for the nodes that
//! are likely, and takes more if it turns out to need them.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use tunstall_core::{Code, Split};

use super::group::Group;
use super::method::{Method, Request};
use crate::budget::Limits;
use crate::memory::{reserve_exactly, reserved};
use crate::word_ends::{Length, WordEnds};
use crate::{Budget, Error, MarkovSource};

/// About what a node costs while its code is built and measured.
const PEAK_BYTES_PER_NODE: usize = 48;
/// Room for this many nodes is too little to save on.
const FEW_NODES: u64 = 1 << 18;

/// The trees of a code, apart from its analysis. Made by [`Builder::set_up`](super::Builder::set_up).
pub struct Forest<'a> {
    request: Request<'a>,
    budget: Budget,
    limits: Limits,
    /// The limits, with only as many nodes in a group as the method has memory for.
    room: Limits,
    method: Method<'a>,
    splits: Vec<Split>,
    operations: u64,
    grown: bool,
}

impl<'a> Forest<'a> {
    pub(super) fn new(request: Request<'a>, budget: Budget) -> Result<Self, Error> {
        Self::within(request, budget, Limits::new(request.source, budget)?)
    }

    pub(super) fn within(
        request: Request<'a>,
        budget: Budget,
        limits: Limits,
    ) -> Result<Self, Error> {
        if let Some(offsets) = request.policy.as_offsets() {
            offsets.check(request.source)?;
        }
        let likely = limits.likely_nodes(request.source);
        let nodes = limits.nodes.min(FEW_NODES.max(2 * likely));
        let room = Limits { nodes, ..limits };
        let all_likely = nodes + likely * u64::from(limits.groups - 1);
        let mut splits = Vec::new();
        reserve_nodes(&mut splits, limits.all_nodes.min(FEW_NODES.max(all_likely)))?;
        Ok(Self {
            request,
            budget,
            limits,
            room,
            method: Method::new(request, room)?,
            splits,
            operations: 0,
            grown: false,
        })
    }

    /// Grows the trees, and returns their splits.
    ///
    /// This allocates only for a code that could have over 2^18 nodes, and whose states differ in
    /// their number of symbols.
    ///
    /// A parent always comes before its children. Every builder but the threshold search lists the
    /// splits in the greedy order, tree by tree if each has its own budget.
    ///
    /// # Errors
    /// If the policy gives NaN, runs of deterministic states need too many nodes, or memory is short.
    pub fn grow(&mut self) -> Result<&[Split], Error> {
        if !self.grown {
            self.splits.clear();
            for roots in self.limits.roots() {
                while !self.grow_in_room(roots.clone())? {
                    self.room.nodes = self.limits.nodes.min(2 * self.room.nodes);
                    self.method = Method::new(self.request, self.room)?;
                }
            }
            self.grown = true;
        }
        Ok(&self.splits)
    }

    /// Grows one group, or leaves it ungrown and returns `false` if it needs more room.
    fn grow_in_room(&mut self, roots: Range<u32>) -> Result<bool, Error> {
        let (before, all_nodes) = (self.splits.len(), self.limits.all_nodes);
        let needed = all_nodes.min(before as u64 + self.room.nodes);
        if needed > self.splits.capacity() as u64 {
            reserve_nodes(&mut self.splits, all_nodes.min(needed + before as u64 / 4))?;
        }
        let mut group = Group::new(self.request.source, self.room, roots, &mut self.splits);
        let outcome = self.method.grow(&mut group);
        self.operations += group.operations();
        let full = u64::from(group.nodes()) == self.room.nodes;
        match outcome {
            Err(Error::LongRuns { .. }) if full && self.room.nodes < self.limits.nodes => {
                self.splits.truncate(before);
                Ok(false)
            }
            outcome => outcome.map(|()| true),
        }
    }

    /// Grows the trees if that is still to do, and works out their expected length.
    ///
    /// # Errors
    /// As [`Forest::grow`].
    pub fn into_code(self) -> Result<Code, Error> {
        let (source, budget) = (self.request.source, self.budget);
        self.measure()?.into_code(source, budget)
    }

    pub(crate) fn measure(self) -> Result<Measured, Error> {
        let source = self.request.source;
        let (splits, operations) = self.into_splits()?;
        let ends = WordEnds::new(source, &splits)?;
        Ok(Measured {
            splits,
            length: ends.length(),
            operations: operations + ends.operations(),
        })
    }

    /// The splits, and the operations that choosing them took.
    pub(crate) fn into_splits(mut self) -> Result<(Vec<Split>, u64), Error> {
        self.grow()?;
        if self.splits.capacity() > 2 * self.splits.len() {
            self.splits.shrink_to_fit();
        }
        Ok((self.splits, self.operations))
    }
}

/// Makes room for the splits of this many nodes, if there is memory for all else that they cost. A
/// system that overcommits would grant each part alone, and end the process later.
fn reserve_nodes(splits: &mut Vec<Split>, nodes: u64) -> Result<(), Error> {
    core::hint::black_box(reserved::<[u8; PEAK_BYTES_PER_NODE]>(nodes)?);
    reserve_exactly(splits, nodes)
}

impl fmt::Debug for Forest<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Forest")
            .field("budget", &self.budget)
            .field("splits", &self.splits.len()))
        .finish_non_exhaustive()
    }
}

/// Finished trees, their expected length, and the operations that both took.
pub(crate) struct Measured {
    pub splits: Vec<Split>,
    pub length: Length,
    pub operations: u64,
}

impl Measured {
    pub(crate) fn into_code(self, source: &MarkovSource, budget: Budget) -> Result<Code, Error> {
        let (size, indexing) = budget.parts();
        self.length.into_code(source, |model, analysis| {
            Code::from_splits(model, self.splits, size, indexing, analysis)
        })
    }
}
