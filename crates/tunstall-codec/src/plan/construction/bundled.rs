//! A wide tree over bundles of 2, 4 or 8 ranks. Where few ranks carry few bits, as in masks or
//! beside raw bits, each table copy then stands for a dozen symbols or more.

use super::alphabet::{Alphabet, Rarity};
use super::candidate::{Candidate, Cost, Judge, Rates};
use super::evidence::{Evidence, QUICK_RARITY};
use super::grouping::{Grouping, MOST_CUT, groupings};
use super::shortlist::Shortlist;
use super::wide::{self, entry_sizes, least_waste, widths};
use crate::format::short::MAX_SHORT;
use crate::model::{BUNDLE_SIZES, Bundled, Trees, bundled_ranks};
use crate::plan::survey::STRETCH;
use crate::plan::timing::{CHECKSUM_NS, COPY_NS, PAIR_NS, SKETCHES_NS, WideShape, bundle_times};
use crate::table::Spelling;

/// Neighbours that are alike are hoped to bring the entropy down to this share, as in binned scores.
const HOPED_SHARE: f64 = 0.97;
/// The bundles of at most this many symbols are counted, which gives their entropy to about 1%.
const MOST_COUNTED: usize = 32_768;
/// A bundle that was not counted gets its share from its ranks', with the weight of this many bundles.
const ASSUMED_BUNDLES: f64 = 512.0;
/// Counts are scaled by this, so that those shares are not rounded away.
const SCALE: f64 = 256.0;
/// Counting bundles and growing their tree takes as long as coding 30,000 symbols. It is done once
/// for each so many.
const SYMBOLS_FOR_A_TRY: usize = 1 << 20;
const MOST_TRIES: usize = 3;
/// From so many on, every bundle gets a word, which spares each page a second list of exceptions.
/// It adds up to 1% to the codewords, so it is done only where those are the lesser part, beside raw bits.
const MANY_BUNDLES: usize = 1 << 16;
const NO_RARITY: Rarity = Rarity {
    one_in: 0,
    together: 0.0,
};

pub(super) fn best(evidence: &Evidence, judge: Judge) -> Option<Candidate> {
    let codeword_bits = evidence.wide_codeword_bits()?;
    let ranked = evidence
        .ranked
        .as_ref()
        .filter(|_| evidence.len > MAX_SHORT)?;
    let mut shortlist = Shortlist::new(judge, evidence.tries(SYMBOLS_FOR_A_TRY).min(MOST_TRIES));
    for mut grouping in groupings(evidence, ranked) {
        for size in BUNDLE_SIZES {
            if grouping.top.distinct > bundled_ranks(size) {
                let mut alphabet = grouping.alphabet(evidence, ranked)?;
                alphabet.truncate(bundled_ranks(size));
                if alphabet.left_out.share > MOST_CUT {
                    break;
                }
                grouping = Grouping::of(&alphabet);
            }
            let by_score = |a: &Cost, b: &Cost| (judge.score)(*a).total_cmp(&(judge.score)(*b));
            shortlist.offer(
                estimates(evidence, grouping, size, codeword_bits).min_by(by_score)?,
                (grouping, size),
            );
        }
    }
    shortlist.best(|(grouping, size)| {
        let counting_ns = PAIR_NS * evidence.sampled().min(MOST_COUNTED as f64);
        if !evidence.budget.affords(counting_ns) {
            return None;
        }
        evidence.budget.spend(counting_ns + SKETCHES_NS);
        let alphabet = grouping.alphabet(evidence, ranked)?;
        let own = own_cost(
            evidence,
            Grouping {
                bytes: alphabet.bytes(),
                ..grouping
            },
        );
        let len = evidence.len / size;
        let keeps_all = len >= MANY_BUNDLES && grouping.raw_bits > 0;
        let rarity = if keeps_all { NO_RARITY } else { QUICK_RARITY };
        let bundles = evidence.of_bundles(count(evidence, &alphabet, size), len, rarity);
        let score = |cost| (judge.score)(with_bundles(evidence, own, cost));
        let inner = wide::best(
            &bundles,
            Judge {
                score: &score,
                ..judge
            },
        )?;
        let trees = Trees::Bundled(Bundled {
            size,
            code: Box::new(inner.model?),
        });
        Some(Candidate::quick(
            alphabet.model(trees),
            with_bundles(evidence, own, inner.cost),
        ))
    })
}

/// What the symbols cost, but for their bundles.
fn own_cost(evidence: &Evidence, grouping: Grouping) -> Cost {
    let Grouping {
        raw_bits,
        is_mapped,
        bytes,
        left_out,
        ..
    } = grouping;
    let times = bundle_times(is_mapped.then_some(bytes));
    Cost::new(
        evidence,
        Rates::leaving_out(left_out, raw_bits, 0.0),
        times,
        bytes,
    )
}

/// The two models share one frame.
fn with_bundles(evidence: &Evidence, own: Cost, bundles: Cost) -> Cost {
    Cost {
        bytes: own.bytes + bundles.bytes - evidence.model_price(0),
        design_ns: own.design_ns + bundles.design_ns,
        writing_ns: own.writing_ns + bundles.writing_ns,
        build_ns: own.build_ns + bundles.build_ns,
        decode_ns: own.decode_ns + bundles.decode_ns,
    }
}

/// For each width, with shifts and without, in the smallest entries.
fn estimates(
    evidence: &Evidence,
    grouping: Grouping,
    size: usize,
    codeword_bits: u8,
) -> impl Iterator<Item = Cost> {
    let (own, entropy) = (
        own_cost(evidence, grouping),
        HOPED_SHARE * grouping.top.entropy * size as f64,
    );
    let ranks = grouping.top.distinct.pow(size as u32);
    widths(evidence, codeword_bits).flat_map(move |bits| {
        [true, false].into_iter().filter_map(move |is_shifted| {
            let (spelling, width) = (Spelling::of(is_shifted, ranks, true), f64::from(bits));
            let (entry_size, more) = entry_sizes(spelling, width / entropy).next()?;
            let carried = width - least_waste(entropy, ranks / 2, bits) - more;
            let codeword_bits = entropy * width / carried.max(1.0) / size as f64;
            let shape = WideShape {
                bits,
                spelling,
                entry_size,
                bytes: ranks,
                is_mapped: false,
            };
            let times = shape.times();
            let bytes = codeword_bits * evidence.len as f64 / 8.0;
            Some(Cost {
                bytes: own.bytes + bytes,
                build_ns: own.build_ns + times.build_ns,
                decode_ns: own.decode_ns
                    + bytes * (8.0 * times.bit_ns + CHECKSUM_NS)
                    + (evidence.len / size) as f64 * (COPY_NS + times.symbol_ns),
                ..own
            })
        })
    })
}

/// The counts of bundles in the samples, smoothed.
fn count(evidence: &Evidence, alphabet: &Alphabet, size: usize) -> [u32; 256] {
    let (rank_of, bits) = (alphabet.ranks(), 8 / size);
    let stretches = evidence
        .samples
        .iter()
        .flat_map(|sample| sample.symbols().as_chunks::<STRETCH>().0);
    let stretches = stretches.step_by((evidence.sampled() as usize / MOST_COUNTED) | 1);
    let seen = match size {
        2 => count_of_size::<2>(stretches, &rank_of),
        4 => count_of_size::<4>(stretches, &rank_of),
        _ => count_of_size::<8>(stretches, &rank_of),
    };
    let shares = alphabet.shares();
    std::array::from_fn(|bundle| {
        let share = |at: usize| {
            shares
                .get((bundle >> (at * bits)) % (1 << bits))
                .copied()
                .unwrap_or(0.0)
        };
        let assumed = ASSUMED_BUNDLES * (0..size).map(share).product::<f64>();
        ((SCALE * (f64::from(seen[bundle]) + assumed)) as u32).max(u32::from(assumed > 0.0))
    })
}

fn count_of_size<'a, const SIZE: usize>(
    stretches: impl Iterator<Item = &'a [u8; STRETCH]>,
    rank_of: &[u8; 256],
) -> [u32; 256] {
    let (mut seen, add) = ([0; 256], |later: u8, &byte: &u8| {
        later << (8 / SIZE) | rank_of[usize::from(byte)]
    });
    for stretch in stretches {
        for symbols in stretch.as_chunks::<SIZE>().0 {
            seen[usize::from(symbols.iter().rfold(0, add))] += 1;
        }
    }
    seen
}
