//! The algorithms that choose a memoryless source's splits.

mod baseline;
mod cursors;
mod leaf_queues;
mod queues;
mod record;
mod reusable;
mod stepper;

pub use reusable::QueueBuilder;
pub use stepper::{Queue, Stepper, Waiting};

use crate::classes::Classes;
use crate::engine::Key;
use crate::memory::bytes_of;
use crate::{Code, Error, Size, Source};
use core::{fmt, str::FromStr};
use leaf_queues::LeafQueues;
use record::Record;

/// Up to here cursors take a few microseconds, and the list that they leave is quicker to walk.
const MOST_BINARY_NODES_LISTED: u64 = 1 << 12;

/// An algorithm that builds the optimal code. All give the same code, ties included.
///
/// Below, the code has `n` leaves and the source `D` symbols, of `g` different probabilities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builder {
    /// The fastest that applies: `Sublinear` for all but small binary codes, or else `Cursors`.
    #[default]
    Auto,
    /// Searches all the leaves for each split: O(n² / D).
    Quadratic,
    /// Keeps all the leaves in one heap: O(n log n).
    Heap,
    /// Baer's Figure 2, two queues for binary sources: O(n).
    TwoQueues,
    /// Baer's `g` queues, with a scan of their heads: O((1 + g / D) n).
    ScanQueues,
    /// Baer's Figure 4, `g` queues under a heap of their heads: O((1 + log g / D) n).
    Queues,
    /// Reads each queue off the list of nodes already split, and stores no leaf: O(n log g / D).
    Cursors,
    /// Splits whole classes of equally likely nodes, for binary sources: O(log³ n).
    Sublinear,
}

impl Builder {
    /// Every builder.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Quadratic,
        Self::Heap,
        Self::TwoQueues,
        Self::ScanQueues,
        Self::Queues,
        Self::Cursors,
        Self::Sublinear,
    ];

    /// The most internal nodes times leaves that `Quadratic` takes on: about a minute's work.
    const MOST_QUADRATIC_WORK: u64 = 1 << 34;

    /// The name that [`Display`](fmt::Display) writes and [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        crate::limits::BUILDER_NAMES[self as usize]
    }

    /// Whether this builder takes this source. Two of them need exactly two symbols that can occur.
    pub fn applies_to(self, source: &Source) -> bool {
        source.costs().len() == 2 || !matches!(self, Self::TwoQueues | Self::Sublinear)
    }

    /// Builds the optimal code of this size.
    ///
    /// # Errors
    /// If the builder does not apply to the source, and as [`Code::build`]. `Quadratic` also
    /// refuses a size that would take it minutes.
    pub fn build(self, source: &Source, size: Size) -> Result<Code, Error> {
        self.run(source, size, false).map(|(code, _)| code)
    }

    /// Builds the code, and returns how much work that took in place of the code: the number of
    /// priorities compared, plus the leaves, nodes or factors of a class's size handled. Unlike a
    /// timing, this does not depend on caches.
    ///
    /// # Errors
    /// As [`Builder::build`].
    pub fn operations(self, source: &Source, size: Size) -> Result<u64, Error> {
        self.run(source, size, true)
            .map(|(_, operations)| operations)
    }

    fn run(self, source: &Source, size: Size, counting: bool) -> Result<(Code, u64), Error> {
        if !self.applies_to(source) {
            return Err(Error::NotBinary {
                symbols: source.costs().len(),
            });
        }
        let nodes = source.nodes_at(size)?;
        let large = nodes > MOST_BINARY_NODES_LISTED;
        if let Some(costs) = source.binary_costs()
            && (self == Self::Sublinear || self == Self::Auto && large)
        {
            let (classes, operations) = Classes::root(costs).grown_to(nodes);
            return Ok((Code::of_classes(source, size, classes)?, operations));
        }

        let (leaves, groups) = (source.leaves_with(nodes), source.groups().len().max(2));
        if self == Self::Quadratic && nodes.saturating_mul(leaves) > Self::MOST_QUADRATIC_WORK {
            return Err(Error::TooSlow { leaves });
        }
        let working_memory = match self {
            Self::Auto | Self::Cursors => cursors::bytes(nodes),
            Self::Quadratic | Self::Heap => bytes_of::<Key>(leaves),
            _ => LeafQueues::bytes(groups, nodes, leaves),
        };
        let mut record = Record::new(nodes, working_memory)?;
        let empty = || LeafQueues::with_capacity(groups, nodes, leaves);
        let operations = match self {
            Self::Quadratic => baseline::search(source, &mut record)?,
            Self::Heap => baseline::heap(source, &mut record, counting)?,
            Self::TwoQueues => queues::two(source, &mut empty()?, &mut record),
            Self::ScanQueues => queues::scan(source, &mut empty()?, &mut record),
            Self::Queues => queues::under_heap(source, &mut empty()?, &mut record),
            _ => cursors::build(source, &mut record)?,
        };
        Ok((record.into_code(source, size)?, operations))
    }
}

impl fmt::Display for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Builder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|builder| builder.name() == name);
        found.copied().ok_or(Error::UnknownBuilder)
    }
}
