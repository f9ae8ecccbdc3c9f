//! What a salvage carries from one member to the next.

use super::output::Output;
use super::scanner::Scanner;
use crate::error::Error;
use crate::format::node::MOST_SHRINKING;
use crate::kernel::Kernel;
use crate::saved::SavedCode;
use std::collections::HashSet;

pub(super) struct Rescue<'a> {
    pub(super) scanner: Scanner<'a>,
    pub(super) saved: Option<&'a SavedCode>,
    pub(super) kernel: Kernel,
    pub(super) output: Output<'a>,
    /// The tags of the members so far that continued another.
    pub(super) sequels: HashSet<u32>,
    pub(super) base_matches: BaseMatches,
}

/// How many sound pages found their bytes in the base, and how many did not.
#[derive(Default)]
pub(super) struct BaseMatches {
    pub(super) found: u64,
    pub(super) missed: u64,
    pub(super) first_miss: Option<Error>,
}

impl BaseMatches {
    /// Fails if the base is too far off to be a damaged copy. Another checkpoint has the same header.
    pub(super) fn check(self) -> Result<(), Error> {
        let is_another = self.missed > 16 * self.found;
        self.first_miss.filter(|_| is_another).map_or(Ok(()), Err)
    }
}

impl Rescue<'_> {
    /// Whether a sound file of this size could have this offset in its original.
    pub(super) fn is_plausible(&self, offset: u64) -> bool {
        let most = self.scanner.size.saturating_mul(MOST_SHRINKING);
        offset <= most.max(1 << 20)
    }
}
