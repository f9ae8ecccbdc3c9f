//! The targets for speed and memory at 2^20 leaves. Speeds are to a tree that can be walked.

use crate::series::Point;
use std::time::Duration;
use tunstall_benches::memoryless::{ALPHABETS, source};
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_core::{Builder, Code, Error, Size, Source};

pub const BITS: u32 = 20;

pub fn measure(verdicts: &mut Verdicts) -> Result<(), Error> {
    for symbols in ALPHABETS {
        let source = source(symbols);
        let builders = [
            Builder::Heap,
            Builder::Auto,
            Builder::Queues,
            Builder::TwoQueues,
        ];
        let entrants = builders
            .into_iter()
            .filter(|builder| builder.applies_to(&source));
        let points = take_turns(
            &entrants
                .map(|builder| (builder, &source, BITS))
                .collect::<Vec<_>>(),
        )?;
        let mut speed = |what: &str, target, point: &Point| {
            let what = format!("{symbols} symbols, 2^{BITS} leaves: {what} against the heap");
            verdicts.add(
                &what,
                target,
                Some(points[0].nanoseconds / point.nanoseconds),
                "x",
            );
        };
        speed("the default builder", Target::AtLeast(20.0), &points[1]);
        let floor = Target::AtLeast(if symbols <= 4 { 5.0 } else { 1.0 });
        if let Some(two_queues) = points.get(3) {
            speed("two queues", floor, two_queues);
        }
        speed("queues under a heap", floor, &points[2]);

        let mut listed = Ok(());
        let listing = allocation_counter::measure(|| {
            let code = Code::build(&source, Size::Bits(BITS));
            listed = code.and_then(|code| code.listed().map(drop));
        });
        listed?;
        let nodes = (points[1].leaves - 1.0) / (symbols - 1) as f64;
        let what = format!(
            "{symbols} symbols, 2^{BITS} leaves: the default builder's peak for each node that it lists"
        );
        verdicts.add(
            &what,
            Target::AtMost(24.0),
            Some(listing.bytes_max as f64 / nodes),
            " B",
        );
    }

    let points = take_turns(&[
        (Builder::Sublinear, &source(2), 48),
        (Builder::Auto, &source(3), BITS),
    ])?;
    let (binary, ternary) = (points[0].nanoseconds / 1e3, points[1].nanoseconds / 1e3);
    let what = format!(
        "2^48 binary leaves ({binary:.1} us) against 2^{BITS} ternary leaves ({ternary:.0} us)"
    );
    verdicts.add(&what, Target::AtLeast(1.0), Some(ternary / binary), "x");
    Ok(())
}

/// The best of several rounds for each, so that a slow spell of the machine falls on all alike.
fn take_turns(entrants: &[(Builder, &Source, u32)]) -> Result<Vec<Point>, Error> {
    let time =
        |&(builder, source, bits)| Point::time(builder, source, bits, Duration::from_millis(30));
    let mut best = entrants.iter().map(time).collect::<Result<Vec<_>, _>>()?;
    for _ in 0..4 {
        for (point, entrant) in best.iter_mut().zip(entrants) {
            point.nanoseconds = point.nanoseconds.min(time(entrant)?.nanoseconds);
        }
    }
    Ok(best)
}
