//! Samples, clusters and constructions, and reading what those make.

use super::clock::Clock;
use super::coding::{building, decoding};
use super::solver::Constants;
use super::source::{LEN, Zipf};
use crate::model::{Model, Trees};
use crate::plan::budget::Budget;
use crate::plan::choose::cluster::{Sharing, cluster};
use crate::plan::construction::{Construction, Cost, Evidence, Judge, Offer, Use, pair_gain};
use crate::plan::review::audit::draw;
use crate::plan::survey::{Profile, Sample};
use crate::plan::timing::{
    CLUSTER_NS, FITTING_NS, PAIR_NS, PAIRED_RANK_NS, PROFILE_NS, SKETCHES_NS,
};
use crate::{DecodeOptions, Kernel, Options, compress};

/// The symbols that are counted of a plane.
const COUNTED: usize = 20_000;

pub fn measure(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    samples(clock, constants);
    memoryless(kernel, clock, constants);
    paired(kernel, clock, constants);
    stored(kernel, clock, constants);
}

fn with_evidence<T>(plane: &[u8], codeword_bits: u8, work: impl FnOnce(&Evidence) -> T) -> T {
    let usage = Use::InFile {
        input_len: plane.len() as u64,
        codeword_bits,
    };
    let (sample, budget) = (
        Sample::of_plane(plane.into(), COUNTED, 0),
        Budget::of(f64::MAX),
    );
    work(&Evidence::new(&[&sample], usage, &budget))
}

/// A construction's best code, if it scores below `to_beat`. 1% of bytes is worth 20% of time.
fn offer(construction: Construction, evidence: &Evidence, to_beat: f64) -> Option<Model> {
    let score = &|cost: Cost| cost.bytes * cost.decode_ns.powf(0.05);
    construction
        .quick_offer(evidence, Judge { score, to_beat })?
        .model
}

/// The result of some `work`, and what the budget was charged for it.
fn charged<T>(budget: &Budget, work: impl FnOnce() -> T) -> (T, f64) {
    let before = budget.spent();
    (work(), budget.spent() - before)
}

fn samples(clock: &mut Clock, constants: &mut Constants) {
    let (plane, mut seed) = (Zipf::new(128, 1.2).symbols(4 * LEN), 0);
    let mut next_seed = || {
        seed += 1;
        seed
    };
    constants.fit([1024, 4096, 16_384].into_iter().flat_map(|len| {
        let sample_ns = clock.time(|| Sample::of_plane(plane[..].into(), len, next_seed()));
        let draw_ns = clock.time(|| draw(&plane, len, next_seed() as u64));
        [
            (
                sample_ns,
                vec![("SAMPLE_NS", 1.0), ("COUNT_NS", len as f64)],
            ),
            (draw_ns, vec![("drawing", 1.0), ("DRAW_NS", len as f64)]),
        ]
    }));

    // Planes with four sets of frequencies.
    let shifted =
        |(at, part): (usize, &[u8])| Vec::from_iter(part.iter().map(|it| it + at as u8 % 4));
    let planes = Vec::from_iter(plane.chunks(8192).enumerate().map(shifted));
    let samples = Vec::from_iter(planes.iter().map(|it| Sample::whole(it)));
    let profiles = Vec::from_iter(samples.iter().map(|it| Profile::of(&it.counts)));
    constants.fit([4, 32].map(|count| {
        let ns = clock.time(|| Profile::closest(profiles[..count].iter(), &samples[0].counts));
        (ns, vec![("comparing", 1.0), ("PROFILE_NS", count as f64)])
    }));
    let sharing = Sharing {
        loss: 0.01,
        code_bits: 400.0,
        most_codes: 8,
    };
    let (budget, count) = (&Budget::of(0.0), samples.len() as f64);
    let join = || cluster(&samples, (0..samples.len()).collect(), sharing, budget);
    let compared = (charged(budget, join).1 - CLUSTER_NS * count) / PROFILE_NS;
    constants.fit([(
        clock.time(join),
        vec![("CLUSTER_NS", count), ("PROFILE_NS", compared)],
    )]);
}

fn memoryless(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    use Construction::{Bundled, Chained, Flat, Runs, Stored, Wide};
    let mut timings = Vec::new();
    for (ranks, skew) in [
        (6, 2.5),
        (12, 2.0),
        (24, 1.0),
        (48, 1.6),
        (100, 1.4),
        (200, 1.3),
    ] {
        let plane = Zipf::new(ranks, skew).symbols(LEN);
        with_evidence(&plane, 12, |evidence| {
            // No code scores below 0, so all are estimated and none is made.
            let ns = clock.time(|| {
                let evidence = &Evidence::new(evidence.samples, evidence.usage, evidence.budget);
                [Stored, Flat, Wide, Runs, Bundled].map(|it| offer(it, evidence, 0.0).is_some())
            });
            timings.push((ns, vec![("SKETCHES_NS", 1.0)]));

            let model = offer(Wide, evidence, f64::MAX).unwrap();
            let [grown, sketched] =
                [f64::MAX, 0.0].map(|to_beat| clock.time(|| offer(Wide, evidence, to_beat)));
            timings.push((
                grown - sketched,
                vec![("GROWING_NS", 1.0), ("RANK_NS", model.ranks() as f64)],
            ));
            let (ns, bits) = decoding(kernel, clock, &model, &plane);
            timings.push((ns, vec![("SYMBOL_NS", LEN as f64), ("BIT_NS", bits)]));

            let ns = clock.time(|| match Chained.leads(evidence, false).swap_remove(0) {
                Offer::Lead { follow, .. } => follow(),
                Offer::Candidate(_) => panic!("chained trees start as leads"),
            });
            timings.push((ns, vec![("QUESTIONS_NS", 1.0)]));
        });
    }
    constants.fit(timings);
}

fn paired(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    // Each symbol is a short step from the one before.
    let steps = Zipf::new(8, 1.5).symbols(8 * LEN);
    let walk = |ranks: u8, len: usize| {
        let step = |at: &mut u8, step: &u8| Some(std::mem::replace(at, (*at + step) % ranks));
        Vec::from_iter(steps[..len].iter().scan(0, step))
    };
    // A longer plane gets a longer look, and the budget tells how many pairs that was.
    constants.fit([LEN, 8 * LEN].map(|len| {
        with_evidence(&walk(32, len), 12, |evidence| {
            let pairs =
                (charged(evidence.budget, || pair_gain(evidence)).1 - SKETCHES_NS) / PAIR_NS;
            (
                clock.time(|| pair_gain(evidence)),
                vec![("looking", 1.0), ("PAIR_NS", pairs)],
            )
        })
    }));
    let mut timings = Vec::new();
    for (ranks, bits) in [12, 40, 120]
        .into_iter()
        .flat_map(|it| [(it, 10), (it, 12)])
    {
        with_evidence(&walk(ranks, LEN), bits, |evidence| {
            let fit = || offer(Construction::Paired, evidence, f64::MAX).unwrap();
            let ((model, spent), ranks) = (charged(evidence.budget, fit), f64::from(ranks));
            // It looks at pairs twice before it fits one tree.
            let pairs = (spent - 2.0 * SKETCHES_NS - FITTING_NS - PAIRED_RANK_NS * ranks) / PAIR_NS;
            let terms = vec![
                ("looking", 2.0),
                ("PAIR_NS", pairs),
                ("FITTING_NS", 1.0),
                ("PAIRED_RANK_NS", ranks),
            ];
            timings.push((clock.time(fit), terms));
            let Trees::Paired(paired) = &model.trees else {
                panic!("not a tree of pairs")
            };
            let terms = vec![
                ("WIDE_TREE_NS", 1.0),
                ("WIDE_PART_NS", model.table_bytes() as f64 / 8.0),
                ("PAIRED_NODE_NS", f64::from(1 << paired.bits)),
                ("PAIRED_MODEL_NS", model.to_bytes().len() as f64),
            ];
            timings.push((building(kernel, clock, &model), terms));
        });
    }
    constants.fit(timings);
}

/// A whole file of random bytes, which the constructions and the layouts each price in their own way.
fn stored(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    // It is larger than the second-level cache, so that fetching counts.
    let mut bytes = Zipf::new(256, 0.0).symbols(LEN).repeat(64);
    let file = compress(&bytes, &Options::new().threads(1)).unwrap();
    assert!(file.len() > bytes.len());
    let options = DecodeOptions::new().kernel(kernel).threads(1);
    let ns = clock.time(|| options.decompress_into(&file, &mut bytes).unwrap());
    let len = bytes.len() as f64;
    constants.fit([
        (ns, vec![("COPY_NS", len), ("CHECKSUM_NS", len)]),
        (ns, vec![("BYTE_NS", len)]),
    ]);
}
