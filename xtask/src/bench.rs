//! Running the benchmarks.

use std::process::{ExitCode, ExitStatus};

use crate::cargo::{cargo, status};

/// The benchmarks of the builders, which need no C library.
const BUILDER_BENCHMARKS: [&str; 2] = ["scaling", "markov"];
/// The benchmarks that run beside other coders.
const PEER_BENCHMARKS: [&str; 3] = ["codec", "access", "checkpoint"];
/// The benchmarks of the writer alone.
const WRITER_BENCHMARKS: [&str; 2] = ["hunt", "writer"];
/// The exit status of a benchmark of the builders that ran, and found one not to be as claimed.
const NOT_LINEAR: i32 = 3;

pub fn exists(name: &str) -> bool {
    [
        &BUILDER_BENCHMARKS[..],
        &PEER_BENCHMARKS,
        &WRITER_BENCHMARKS,
    ]
    .concat()
    .contains(&name)
}

/// Runs every benchmark of the builders, even after one fails, and ends with the verdict.
pub fn check_linearity() -> ExitCode {
    let statuses = BUILDER_BENCHMARKS.map(|name| {
        let status = run_benchmark(name, &[]).inspect_err(|message| eprintln!("error: {message}"));
        status.ok().and_then(|status| status.code())
    });
    println!("\nVerdict: {}", verdict(&statuses));
    ExitCode::from(u8::from(statuses.iter().any(|&status| status != Some(0))))
}

fn verdict(statuses: &[Option<i32>]) -> &'static str {
    if statuses.contains(&Some(NOT_LINEAR)) {
        "NOT LINEAR. The errors above name the builders that failed the check."
    } else if statuses.iter().all(|&status| status == Some(0)) {
        "linear. Every builder but the two baselines passes, and so do a periodic source and AIVF codes."
    } else {
        "none, since a benchmark did not run to its end."
    }
}

pub fn run(name: &str, arguments: &[&str]) -> Result<(), String> {
    match run_benchmark(name, arguments)?.success() {
        true => Ok(()),
        false => Err(format!("the {name} benchmark failed")),
    }
}

fn run_benchmark(name: &str, arguments: &[&str]) -> Result<ExitStatus, String> {
    let mut command = cargo("run");
    command.args(["--release", "--package", "tunstall-benches", "--bin", name]);
    if PEER_BENCHMARKS.contains(&name) {
        command.args(["--features", "peers"]);
    }
    status(command.arg("--").args(arguments))
}
