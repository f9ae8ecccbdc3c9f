//! Planes share a code when that costs less than a code of their own would.
//!
//! Planes of one kind are joined first, which follows drift. Then clusters of different kinds are
//! joined where their codes would cost more than they gain, as the like fields of a record do.

use crate::plan::budget::Budget;
use crate::plan::entropy::total_entropy;
use crate::plan::survey::{Profile, Sample};
use crate::plan::timing::{CLUSTER_NS, PROFILE_NS};
use std::cmp::Reverse;

/// There is at most one new code for each so many symbols, besides a few that any input may have.
/// That keeps even the quickest design of each within the budget.
const SYMBOLS_FOR_A_CODE: usize = 24_000;
const FREE_CODES: usize = 8;

/// What planes may lose by sharing a code.
#[derive(Clone, Copy, Debug)]
pub(in crate::plan) struct Sharing {
    /// A share of their entropy, for the time that another code's tables take to build.
    pub(in crate::plan) loss: f64,
    /// And this many bits, for its bytes.
    pub(in crate::plan) code_bits: f64,
    /// With this many new codes for planes of one kind, they share whatever it costs.
    pub(in crate::plan) most_codes: usize,
}

impl Sharing {
    /// The bits for each symbol that this plane may lose.
    pub(super) fn tolerance(self, sample: &Sample) -> f64 {
        self.loss * sample.entropy + sample.entropy_bias() + self.code_bits / sample.len as f64
    }
}

/// Planes that will share a code, by their positions among the samples.
struct Cluster {
    planes: Vec<usize>,
    counts: [u32; 256],
    /// What the counted symbols take under their own frequencies.
    bits: f64,
    /// The bits for each symbol that it may lose by joining another.
    tolerance: f64,
}

impl Cluster {
    /// The counts of both together, and the bits that those take.
    fn joined(&self, other: &Self) -> ([u32; 256], f64) {
        let counts = std::array::from_fn(|byte| self.counts[byte] + other.counts[byte]);
        (counts, total_entropy(&counts))
    }

    fn counted(&self) -> u32 {
        self.counts.iter().sum()
    }
}

/// Adds each of `newcomers` to the closest cluster so far, or starts another while there are fewer
/// than `most`.
fn join(newcomers: impl Iterator<Item = Cluster>, most: usize, budget: &Budget) -> Vec<Cluster> {
    let (mut clusters, mut profiles) = (Vec::<Cluster>::new(), Vec::<Profile>::new());
    for newcomer in newcomers {
        budget.spend(CLUSTER_NS + PROFILE_NS * clusters.len() as f64);
        // One cluster needs no profile to be found, so the newest gets its own only now.
        let closest = match &clusters[..] {
            [] => None,
            [_] => Some(0),
            all => {
                profiles.extend(
                    all[profiles.len()..]
                        .iter()
                        .map(|it| Profile::of(&it.counts)),
                );
                Profile::closest(profiles.iter(), &newcomer.counts).map(|(at, _)| at)
            }
        };
        let suits = |&(at, (_, bits)): &(usize, (_, f64))| {
            let loss = bits - clusters[at].bits - newcomer.bits;
            clusters.len() >= most || loss <= newcomer.tolerance * f64::from(newcomer.counted())
        };
        let together = closest.map(|at| (at, clusters[at].joined(&newcomer)));
        let Some((at, (counts, bits))) = together.filter(suits) else {
            clusters.push(newcomer);
            continue;
        };
        let cluster = &mut clusters[at];
        cluster.planes.extend(newcomer.planes);
        (cluster.counts, cluster.bits) = (counts, bits);
        if let Some(profile) = profiles.get_mut(at) {
            *profile = Profile::of(&counts);
        }
    }
    clusters
}

/// Sorts `planes`, which are positions in `samples`, into groups that should share a code.
pub(in crate::plan) fn cluster(
    samples: &[Sample],
    mut planes: Vec<usize>,
    sharing: Sharing,
    budget: &Budget,
) -> Vec<Vec<usize>> {
    let len = |planes: &[usize]| planes.iter().map(|&at| samples[at].len).sum::<usize>();
    let most = |symbols: usize| FREE_CODES + symbols / SYMBOLS_FOR_A_CODE;
    let single = |&at: &usize| Cluster {
        planes: vec![at],
        counts: samples[at].counts,
        bits: samples[at].entropy * samples[at].symbols().len() as f64,
        tolerance: sharing.tolerance(&samples[at]),
    };
    planes.sort_by_key(|&at| samples[at].kind);
    let kinds: Vec<_> = planes
        .chunk_by(|&a, &b| samples[a].kind == samples[b].kind)
        .collect();
    let of_kind = |kind: &&[usize]| {
        join(
            kind.iter().map(single),
            most(len(kind)).min(sharing.most_codes),
            budget,
        )
    };
    let mut clusters: Vec<_> = kinds.iter().flat_map(of_kind).collect();
    if kinds.len() > 1 {
        // Counts can be added only if they stand for about as many symbols each.
        let thinning = |it: &Cluster| (len(&it.planes) / it.counted() as usize).max(1).ilog(4);
        // The longest come first, so that they are the ones to get codes of their own.
        clusters.sort_by_cached_key(|it| (thinning(it), Reverse(len(&it.planes))));
        let mut apart = std::mem::take(&mut clusters).into_iter().peekable();
        while let Some(first) = apart.peek().map(thinning) {
            let mut alike: Vec<_> =
                std::iter::from_fn(|| apart.next_if(|it| thinning(it) == first)).collect();
            for cluster in &mut alike {
                let bias = samples[cluster.planes[0]].entropy_bias() / cluster.planes.len() as f64;
                cluster.tolerance = bias + sharing.code_bits / len(&cluster.planes) as f64;
            }
            let symbols: usize = alike.iter().map(|it| len(&it.planes)).sum();
            clusters.extend(join(alike.into_iter(), most(symbols), budget));
        }
    }
    // The longest jobs then start first.
    clusters.sort_by_cached_key(|it| Reverse(len(&it.planes)));
    clusters.into_iter().map(|cluster| cluster.planes).collect()
}
