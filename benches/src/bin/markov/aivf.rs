//! The search for an AIVF code: how its time grows, and how it compares with the recurrence.

use std::hint::black_box;
use std::time::Instant;

use tunstall_benches::linearity::{Claim, Linearity};
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_markov::{CodeKind, Error, MarkovSource, Size, Source, aivf_operations, build};

use crate::recurrence::{best_trees, optimum};
use crate::sources::random;
use crate::timing::{Job, fastest};

/// Smaller codes get more rounds, which would hide how one round grows.
const SIZES: [u32; 4] = [13, 14, 16, 18];
const RACE_BITS: u32 = 14;

pub fn run(linearity: &mut Linearity, verdicts: &mut Verdicts) -> Result<(), Error> {
    let sources: [(&str, MarkovSource); 2] = [
        (
            "5 symbols",
            Source::from_weights(&[0.9, 0.05, 0.03, 0.015, 0.005])?.into(),
        ),
        ("3 states of 3 symbols", random(3, 3)?),
    ];
    println!(
        "\nAIVF codes: nanoseconds and (operations) a leaf of all the trees, for the whole search\n"
    );
    println!(
        "{:<22}{}",
        "source",
        SIZES
            .map(|bits| format!("{:>14}", format!("2^{bits}")))
            .concat()
    );
    for (name, source) in &sources {
        let questions = (0..source.states()).map(|state| source.model().branches(state).len() - 1);
        let (trees, mut operations, mut time) = (questions.sum::<usize>(), Vec::new(), Vec::new());
        print!("{name:<22}");
        for bits in SIZES {
            let leaves = (trees << bits) as f64;
            let [times] = fastest([Job::Aivf(source, Size::Bits(bits))], 2)?;
            let count = aivf_operations(source, Size::Bits(bits))? as f64;
            print!(
                "{:>7.0}{:>7}",
                times.done * 1e9 / leaves,
                format!("({:.0})", count / leaves)
            );
            operations.push((leaves, count));
            time.push((leaves, times.done));
            if bits == RACE_BITS {
                race(name, source, times.done, verdicts)?;
            }
        }
        println!();
        linearity.add(
            &format!("aivf on {name}"),
            Claim::Linear,
            &operations,
            &time,
        );
    }
    Ok(())
}

/// `seconds` is the time of the search.
fn race(
    name: &str,
    source: &MarkovSource,
    seconds: f64,
    verdicts: &mut Verdicts,
) -> Result<(), Error> {
    let start = Instant::now();
    black_box(best_trees(source, None, 1 << RACE_BITS));
    let one_pass = start.elapsed().as_secs_f64();
    let best = optimum(source, 1 << RACE_BITS, 1e-3);
    let whole = start.elapsed().as_secs_f64() - one_pass;
    let found = build(source, CodeKind::Aivf, Size::Bits(RACE_BITS))?.expected_length();
    let what = |figure: &str| format!("aivf at {RACE_BITS} bits on {name}: {figure}");
    verdicts.add(
        &what("speed against the recurrence"),
        Target::AtLeast(20.0),
        Some(whole / seconds),
        "x",
    );
    verdicts.add(
        &what("against one pass of it"),
        Target::None,
        Some(one_pass / seconds),
        "x",
    );
    let excess = 100.0 * (best / found - 1.0);
    verdicts.add(
        &what("rate above its bound on the optimum"),
        Target::AtMost(1.0),
        Some(excess),
        "%",
    );
    Ok(())
}
