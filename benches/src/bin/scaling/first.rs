//! A program's first build, which pays for every page that it touches.

use crate::series::Point;
use crate::targets::BITS;
use std::error::Error;
use std::process::Command;
use std::time::Duration;
use tunstall_benches::memoryless::{ALPHABETS, source};
use tunstall_core::Builder;

const PROCESSES: usize = 7;

/// Prints the nanoseconds of one build, for the process that started this one.
pub fn time_once(builder: &str, symbols: &str) -> Result<(), Box<dyn Error>> {
    let point = Point::time(
        builder.parse()?,
        &source(symbols.parse()?),
        BITS,
        Duration::ZERO,
    )?;
    println!("{}", point.nanoseconds);
    Ok(())
}

pub fn measure() -> Result<(), Box<dyn Error>> {
    println!("\nThe default builder against the heap, each the best of {PROCESSES} new processes");
    for symbols in ALPHABETS {
        let mut best = [f64::MAX; 2];
        for _ in 0..PROCESSES {
            for (best, builder) in best.iter_mut().zip([Builder::Heap, Builder::Auto]) {
                let output = Command::new(std::env::current_exe()?)
                    .args(["--once", builder.name(), &symbols.to_string()])
                    .output()?;
                *best = best.min(str::from_utf8(&output.stdout)?.trim().parse()?);
            }
        }
        println!(
            "{:8.1}x  {symbols} symbols, 2^{BITS} leaves",
            best[0] / best[1]
        );
    }
    Ok(())
}
