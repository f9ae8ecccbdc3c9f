//! A quick measure of how well one set of frequencies suits another.

use crate::plan::entropy::bits;

/// The bits that each byte takes under some frequencies.
#[derive(Clone)]
pub(in crate::plan) struct Profile([f32; 256]);

impl Profile {
    /// A byte that was never seen counts as this many times rarer than one that was seen once.
    const UNSEEN: u64 = 4;

    pub(in crate::plan) fn of(counts: &[u32; 256]) -> Self {
        let scaled = counts.map(|count| Self::UNSEEN * u64::from(count));
        let total = bits(scaled.iter().sum());
        Self(scaled.map(|count| (total - bits(count)) as f32))
    }

    /// The position of the profile that codes symbols with these `counts` in the fewest bits, and
    /// the bits that each symbol then takes.
    pub(in crate::plan) fn closest<'a>(
        profiles: impl Iterator<Item = &'a Self>,
        counts: &[u32; 256],
    ) -> Option<(usize, f64)> {
        let total = counts.iter().sum::<u32>() as f32;
        let shares = counts.map(|count| count as f32 / total);
        let cost = |profile: &Self| {
            // Eight sums side by side, in a fixed order, vectorise and round alike everywhere.
            let mut sums = [0.0f32; 8];
            let costs = profile.0.as_chunks::<8>().0;
            for (costs, shares) in costs.iter().zip(shares.as_chunks::<8>().0) {
                (0..8).for_each(|at| sums[at] += costs[at] * shares[at]);
            }
            f64::from(sums.iter().sum::<f32>())
        };
        let costs = profiles.map(cost).enumerate();
        costs.min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
