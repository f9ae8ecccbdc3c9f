//! How operations and time grow with the size of a code.

use tunstall_benches::linearity::{Claim, Linearity};
use tunstall_markov::{Budget, Builder, Error, MarkovSource, Offsets, Preset, Size};

use crate::sources::{SHAPES, phases, random};
use crate::timing::{Job, fastest, per_leaf};

/// The sizes, in bits, of a binary code. A wider one gets about as many internal nodes.
const BINARY_SIZES: [u32; 7] = [10, 12, 14, 16, 18, 20, 22];
/// Past this the builders that store their leaves need most of a gigabyte.
const MOST_STORED_BITS: u32 = 24;

pub fn leaves(linearity: &mut Linearity) -> Result<(), Error> {
    println!("\nNanoseconds and (operations) a leaf for the trees: total budget, entropy policy");
    for shapes in SHAPES.chunk_by(|a, b| a.1 == b.1) {
        let extra_bits = (shapes[0].1 - 1).next_power_of_two().ilog2();
        let sizes = BINARY_SIZES.map(|bits| bits + extra_bits);
        let heads = sizes.map(|bits| format!("{:>14}", format!("2^{bits}")));
        println!("\n states symbols  builder {}", heads.concat());
        let stored = &sizes[..sizes.partition_point(|&bits| bits <= MOST_STORED_BITS)];
        for &shape in shapes {
            grow(linearity, "default", Builder::Auto, shape, &sizes)?;
            grow(linearity, "queues", Builder::Queues, shape, stored)?;
            if shape == SHAPES[0] {
                grow(linearity, "heap", Builder::Heap, shape, stored)?;
            }
        }
    }
    Ok(())
}

fn grow(
    linearity: &mut Linearity,
    name: &str,
    builder: Builder,
    (states, symbols): (u32, u32),
    sizes: &[u32],
) -> Result<(), Error> {
    let source = random(states, symbols)?;
    let policy = Offsets::entropy(&source);
    let (mut operations, mut time) = (Vec::new(), Vec::new());
    print!("{states:>7} {symbols:>7}  {name:<8}");
    for &bits in sizes {
        let (budget, leaves) = (Budget::Total(Size::Bits(bits)), f64::from(1 << bits));
        let [times] = fastest([Job::Trees(&source, budget, builder, &policy)], 1)?;
        let count = builder.operations(&source, budget, &policy)? as f64;
        let each = format!("({:.1})", count / leaves);
        print!("{:>7.1}{each:>7}", per_leaf(times.trees, bits));
        time.push((leaves, times.trees));
        // The paper's bound is for codes with at least as many leaves as possible queues. In smaller
        // ones the priority queue is still filling.
        if 1 << bits >= symbols * states * states {
            operations.push((leaves, count));
        }
    }
    println!();
    let claim = match builder {
        Builder::Heap => Claim::NotLinear,
        _ => Claim::Linear,
    };
    let what = format!("{name} on {states} states of {symbols} symbols");
    linearity.add(&what, claim, &operations, &time);
    Ok(())
}

pub fn period(linearity: &mut Linearity) -> Result<(), Error> {
    const BITS: u32 = 8;
    let budget = Budget::PerTree(Size::Bits(BITS));
    let periods = [500, 5_000, 50_000].map(phases);
    let times = fastest(periods.each_ref().map(|all| Job::Periodic(all, budget)), 2)?;

    println!("\nA binary periodic source at {BITS} bits, to walkable trees: default policy\n");
    println!(" period  seconds  ns a leaf  operations a leaf");
    let (mut operations, mut time) = (Vec::new(), Vec::new());
    for (phases, seconds) in periods.iter().zip(times.map(|times| times.done)) {
        let count = Preset::default().operations(&MarkovSource::periodic(phases)?, budget)? as f64;
        let (period, leaves) = (phases.len(), (phases.len() << BITS) as f64);
        let (nanoseconds, each) = (seconds * 1e9 / leaves, count / leaves);
        println!("{period:>7} {seconds:>8.3} {nanoseconds:>10.0} {each:>18.1}");
        operations.push((leaves, count));
        time.push((leaves, seconds));
    }
    let what = "the default policy on a periodic source";
    linearity.add(what, Claim::Linear, &operations, &time);
    Ok(())
}
