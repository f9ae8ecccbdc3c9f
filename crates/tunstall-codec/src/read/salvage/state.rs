//! What a salvage carries from one member to the next.

use super::output::Output;
use super::scanner::Scanner;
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
}

impl Rescue<'_> {
    /// Whether a sound file of this size could have this offset in its original.
    pub(super) fn is_plausible(&self, offset: u64) -> bool {
        let most = self.scanner.size.saturating_mul(MOST_SHRINKING);
        offset <= most.max(1 << 20)
    }
}
