//! Checks that the memoryless builders scale linearly, and measures them against their targets.

mod first;
mod plot;
mod series;
mod targets;
mod wide;

use clap::Parser;
use series::{Point, Series};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tunstall_benches::linearity::{Claim, Linearity, exponent};
use tunstall_benches::memoryless::{ALPHABETS, source};
use tunstall_benches::verdict::Verdicts;
use tunstall_core::Builder;

/// Times each memoryless builder from 2^10 leaves up, and fails if a linear one is not linear.
#[derive(Parser)]
struct Arguments {
    /// Stop at 2^BITS leaves
    #[arg(long, value_name = "BITS", default_value_t = 24, value_parser = clap::value_parser!(u32).range(20..=28))]
    max_bits: u32,
    /// Where to draw the plot [default: target/scaling.svg]
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Measure the targets alone, in a few seconds
    #[arg(long, conflicts_with_all = ["max_bits", "plot"])]
    targets: bool,
    /// Also fail if a target for speed or memory is missed
    #[arg(long)]
    check: bool,
    #[arg(long, hide = true, num_args = 2, value_names = ["BUILDER", "SYMBOLS"])]
    once: Vec<String>,
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(arguments: Arguments) -> Result<ExitCode, Box<dyn Error>> {
    if let [builder, symbols] = &arguments.once[..] {
        return first::time_once(builder, symbols).map(|()| ExitCode::SUCCESS);
    }
    let mut linearity = Linearity::default();
    if !arguments.targets {
        let sizes: Vec<u32> = (10..=arguments.max_bits).step_by(2).collect();
        for series in measure_sizes(&arguments, &sizes)? {
            check(&series, &mut linearity);
        }
        wide::measure(&sizes, &mut linearity)?;
    }
    first::measure()?;
    let mut verdicts = Verdicts::default();
    targets::measure(&mut verdicts)?;
    let targets = verdicts.conclude(arguments.check);
    let status = linearity.conclude();
    Ok(targets.map(|()| status)?)
}

fn measure_sizes(arguments: &Arguments, sizes: &[u32]) -> Result<Vec<Series>, Box<dyn Error>> {
    let mut all = Vec::new();
    for symbols in ALPHABETS {
        let source = source(symbols);
        let builders = Builder::ALL
            .iter()
            .filter(|&&builder| builder != Builder::Auto && builder.applies_to(&source));
        let series = builders
            .map(|&builder| Series::measure(builder, &source, sizes))
            .collect::<Result<Vec<_>, _>>()?;
        println!("\n== {symbols} symbols ==");
        print_table(
            "ns a leaf",
            sizes,
            &series,
            |point| Some(point.nanoseconds),
            true,
        );
        print_table(
            "operations a leaf",
            sizes,
            &series,
            |point| point.operations,
            true,
        );
        print_table(
            "peak bytes a leaf",
            sizes,
            &series,
            |point| Some(point.bytes),
            false,
        );
        all.extend(series);
    }

    let default = Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("target")
        .join("scaling.svg");
    let path = arguments.plot.clone().unwrap_or(default);
    (fs::create_dir_all(path.parent().unwrap_or(&path))
        .and_then(|()| fs::write(&path, plot::draw(&all))))
    .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("\nThe plot is in {}", path.display());
    Ok(all)
}

fn print_table(
    title: &str,
    sizes: &[u32],
    all: &[Series],
    figure: fn(&Point) -> Option<f64>,
    fit: bool,
) {
    let heads: String = sizes
        .iter()
        .map(|bits| format!("{:>9}", format!("2^{bits}")))
        .collect();
    println!("{title:<18}{heads}{}", if fit { "  exponent" } else { "" });
    for series in all {
        print!("  {:<16}", series.builder);
        for at in 0..sizes.len() {
            match series
                .points
                .get(at)
                .and_then(|point| Some(figure(point)? / point.leaves))
            {
                Some(small @ ..0.01) => print!("{small:>9.1e}"),
                Some(each) => print!("{each:>9.2}"),
                None => print!("{:>9}", "-"),
            }
        }
        if fit {
            print!("{:>10.3}", exponent(&series.curve(figure)));
        }
        println!();
    }
}

fn check(series: &Series, linearity: &mut Linearity) {
    let claim = match series.builder {
        // On wide alphabets the heap is mostly pushed to, which takes constant time on average.
        Builder::Quadratic | Builder::Heap if series.symbols > 2 => Claim::None,
        Builder::Quadratic | Builder::Heap => Claim::NotLinear,
        _ => Claim::Linear,
    };
    linearity.add(
        &format!("{} on {} symbols", series.builder, series.symbols),
        claim,
        &series.curve(|point| point.operations),
        &series.curve(|point| Some(point.nanoseconds)),
    );
}
