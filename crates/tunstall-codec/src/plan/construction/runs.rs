//! No trees: one background symbol, and exceptions for all the rest. That suits sparse data, masks
//! and sorted values. With raw bits it is plain bit-packing.

use super::alphabet::RankCounts;
use super::candidate::{Candidate, Cost, HEAD_BITS, Judge, Rates};
use super::evidence::{Evidence, Use};
use crate::format::exceptions::{Form, LONGEST_LIST};
use crate::format::short::MAX_SHORT;
use crate::model::{Model, Trees};
use crate::plan::entropy::log;
use crate::plan::survey::STRETCH;
use crate::plan::timing::Times;
use std::cmp::Reverse;

/// Raw bits are tried where they leave the background this share. With less, a tree is faster.
const LEAST_BACKGROUND: f64 = 0.95;
/// In a short input with more changes of symbol than this, runs take longer to look at than a tree takes
/// to code, and gained under 1% on the corpus in pieces.
const MOST_SHORT_CHANGES: f64 = 0.2;
/// A model's three fields and its one symbol.
const MODEL_BYTES: usize = 4;
/// The best Rice code against the entropy of geometric numbers: from 0.4 to 4% more, mostly 1%.
const RICE_EXCESS: f64 = 1.012;
/// On the families, a run's gap and length take this many bits at least, and its choice of byte this
/// share of the entropy of the symbols that are not the background.
const LEAST_RUN_BITS: f64 = 3.0;
const LEAST_CHOICE: f64 = 0.8;
/// Looking at this many changes of symbol gives the bits of a run to about 1%.
const COUNTED_CHANGES: f64 = 3000.0;

pub(super) fn best(evidence: &Evidence, mut judge: Judge) -> Option<Candidate> {
    let mut best = None;
    for raw_bits in evidence.raw_bit_choices() {
        let share = evidence.likeliest_share(raw_bits);
        if raw_bits > 0 && share < LEAST_BACKGROUND {
            continue;
        }
        let changes = if raw_bits == 0 {
            evidence.changes()
        } else {
            0.0
        };
        if changes > MOST_SHORT_CHANGES && evidence.len <= MAX_SHORT && evidence.usage != Use::Saved
        {
            continue;
        }
        // Of the changes, only those back to the background start no run.
        let runs = changes - share.min(changes / 2.0);
        let best_case = Rates {
            raw_bits,
            runs,
            run_bits: runs
                * (LEAST_RUN_BITS + least_choice_bits(evidence.coded_entropy(raw_bits), share)),
            ..Rates::default()
        };
        let cost_of = |rates| Cost::new(evidence, rates, Times::default(), MODEL_BYTES);
        if !judge.would_accept(cost_of(best_case)) {
            continue;
        }
        let background = evidence.likeliest_byte(raw_bits);
        let cost = cost_of(predict(evidence, raw_bits, background, 1.0 - share));
        if judge.accepts(cost) {
            best = Some((raw_bits, background, cost));
        }
    }
    let (raw_bits, background, cost) = best?;
    let alphabet = [background].into_iter().collect();
    Some(Candidate::quick(
        Model {
            raw_bits,
            alphabet,
            is_mapped: false,
            trees: Trees::Constant,
        },
        cost,
    ))
}

/// For symbols of this `entropy`, of which this `share` is the background.
fn least_choice_bits(entropy: f64, share: f64) -> f64 {
    let others = (1.0 - share).max(1e-4);
    LEAST_CHOICE * ((entropy + share * log(share)) / others + log(others)).max(0.0)
}

/// `others` is the share of symbols that are not the `background`.
fn predict(evidence: &Evidence, raw_bits: u8, background: u8, others: f64) -> Rates {
    let mask = 0xff << raw_bits;
    // How many runs start with each byte, how many right after another, and the symbols in runs.
    let (mut starts, mut touching, mut met) = ([0u32; 256], 0u32, 0u32);
    let step = (evidence.changes() * evidence.sampled() / COUNTED_CHANGES) as usize | 1;
    let stretches = evidence
        .samples
        .iter()
        .flat_map(|it| it.symbols().chunks(STRETCH));
    for stretch in stretches.step_by(step) {
        if stretch
            .iter()
            .fold(0, |any, byte| any | (byte ^ stretch[0]))
            & mask
            == 0
        {
            met += u32::from(stretch[0] & mask != background) * (stretch.len() as u32 - 1);
            continue;
        }
        for pair in stretch.windows(2) {
            let (before, byte) = (pair[0] & mask, pair[1] & mask);
            let starts_run = byte != before && byte != background;
            met += u32::from(byte != background);
            starts[usize::from(byte)] += u32::from(starts_run);
            touching += u32::from(starts_run && before != background);
        }
    }
    let (seen, len) = (f64::from(starts.iter().sum::<u32>()), evidence.len as f64);
    // Counted against the other symbols in the same stretches, whose noise is then much the same.
    let runs = others * (seen / f64::from(met.max(1))).min(1.0);
    let touching = runs * f64::from(touching) / seen.max(1.0);
    let pages = evidence.pages as f64;
    let (choice, distinct) = choice_bits(&starts);
    let listed = (distinct.min(LONGEST_LIST) as f64 * pages / len).min(runs);
    let fixed_bits = 8.0 * listed + HEAD_BITS * pages / len;
    let rates = |runs: f64, touching: f64| {
        let lengths = number_bits((others - runs) / runs);
        let gaps = gap_bits((1.0 - others) / runs, touching / runs);
        Rates {
            raw_bits,
            runs,
            run_bits: runs * (gaps + lengths + choice) + fixed_bits,
            ..Rates::default()
        }
    };
    if seen == 0.0 {
        return Rates {
            raw_bits,
            run_bits: fixed_bits,
            ..Rates::default()
        };
    }
    // The writer lists each symbol apart if that is shorter.
    let (joined, singles) = (
        rates(runs, touching),
        rates(others, touching + others - runs),
    );
    std::cmp::min_by(joined, singles, |a, b| a.run_bits.total_cmp(&b.run_bits))
}

/// The bits of a geometric number with this mean.
fn number_bits(mean: f64) -> f64 {
    if mean <= 0.0 {
        0.0
    } else if mean < 1.0 {
        1.0 + mean
    } else {
        RICE_EXCESS * (log(mean) + std::f64::consts::LOG2_E * (1.0 + 0.5 / (mean + 0.3)))
    }
}

/// The bits of a gap with this mean, where the share `zeros` of gaps is empty.
fn gap_bits(mean: f64, zeros: f64) -> f64 {
    let others = (1.0 - zeros).max(f64::EPSILON);
    // A Golomb code of order 0 spends a bit on a zero, and two on each bit of anything else.
    number_bits(mean).min(1.0 + others * 2.0 * log(mean / others + 1.0))
}

/// The bits of a choice among bytes with these counts, and how many there are.
fn choice_bits(counts: &[u32; 256]) -> (f64, usize) {
    let mut ranked: RankCounts = counts.iter().copied().filter(|&count| count > 0).collect();
    ranked.sort_unstable_by_key(|&count| Reverse(count));
    if ranked.len() < 2 {
        return (0.0, ranked.len());
    }
    let bits = |form: Form| -> u64 {
        let each = ranked.iter().zip(0..);
        each.map(|(&count, choice)| u64::from(count) * u64::from(form.cost(choice)))
            .sum()
    };
    let forms =
        (0..=ranked.len().ilog2()).flat_map(|order| [Form::Rice(order), Form::Golomb(order)]);
    let forms = forms.chain([Form::Even(ranked.len() as u32)]);
    let least = forms.map(bits).min().unwrap_or(0);
    (
        least as f64 / f64::from(ranked.iter().sum::<u32>()),
        ranked.len(),
    )
}
