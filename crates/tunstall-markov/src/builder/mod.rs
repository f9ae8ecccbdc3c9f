//! The algorithms that choose the splits. All give the same trees, ties included.

mod cursors;
mod forest;
mod group;
mod heap;
mod method;
mod pile;
mod queues;
mod ranking;
mod steps;
mod threshold;
mod ties;

pub use forest::Forest;
pub(crate) use forest::Measured;
pub use method::Builder;

use alloc::vec::Vec;
use core::cell::Cell;

use tunstall_core::{Code, Size, Split};

use crate::budget::Limits;
use crate::{Budget, Error, MarkovSource, Policy};
use method::Request;

impl Builder {
    /// Builds the greedy code for `policy`, with its expected length.
    ///
    /// Each root is split. Then the leaf of lowest priority is split, again and again, until that
    /// would pass the budget.
    ///
    /// # Errors
    /// As [`Builder::set_up`] and [`Forest::into_code`].
    pub fn build(
        self,
        source: &MarkovSource,
        budget: Budget,
        policy: &dyn Policy,
    ) -> Result<Code, Error> {
        self.set_up(source, budget, policy)?.into_code()
    }

    /// Takes the memory for growing the trees, but grows nothing yet.
    ///
    /// # Errors
    /// If the budget is too small for the roots' children, past a limit or more than memory holds,
    /// or the policy does not suit the source or the builder.
    pub fn set_up<'a>(
        self,
        source: &'a MarkovSource,
        budget: Budget,
        policy: &'a dyn Policy,
    ) -> Result<Forest<'a>, Error> {
        Forest::new(self.request(source, policy, None), budget)
    }

    /// Grows the trees, and returns how much work that took in place of the code: the number of
    /// priorities compared, plus the leaves and nodes handled. Unlike a timing, this does not depend
    /// on caches.
    ///
    /// # Errors
    /// As [`Builder::set_up`] and [`Forest::grow`].
    pub fn operations(
        self,
        source: &MarkovSource,
        budget: Budget,
        policy: &dyn Policy,
    ) -> Result<u64, Error> {
        let comparisons = Cell::new(0);
        let request = self.request(source, policy, Some(&comparisons));
        let (_, operations) = Forest::new(request, budget)?.into_splits()?;
        Ok(operations + comparisons.get())
    }

    /// The splits of the tree of state 0 alone.
    pub(crate) fn first_tree(
        self,
        source: &MarkovSource,
        size: Size,
        policy: &dyn Policy,
    ) -> Result<Vec<Split>, Error> {
        let (request, limits) = (
            self.request(source, policy, None),
            Limits::first_tree(source, size)?,
        );
        Ok(Forest::within(request, Budget::PerTree(size), limits)?
            .into_splits()?
            .0)
    }

    fn request<'a>(
        self,
        source: &'a MarkovSource,
        policy: &'a dyn Policy,
        comparisons: Option<&'a Cell<u64>>,
    ) -> Request<'a> {
        Request {
            builder: self,
            source,
            policy,
            comparisons,
        }
    }
}
