//! The writer on two threads, against two jobs of one thread each that run side by side.
//!
//! Two jobs share the caches and the memory as two threads do, so they are the most that two
//! threads could reach on the machine.

use clap::Parser;
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;
use tunstall_benches::corpus;
use tunstall_benches::verdict::{Target, Verdicts, geometric_mean};
use tunstall_codec::{Encoder, Mode, Options, compress_into};

/// Each timing takes at least this many bytes, and the best of so many turns counts.
const TIMED_BYTES: usize = 32 << 20;
const TURNS: usize = 5;

#[derive(Parser)]
struct Args {
    /// The files to measure. Each is repeated or cut to each length
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The lengths, in MiB
    #[arg(long, value_delimiter = ',', default_values_t = [8, 64])]
    mib: Vec<usize>,
    #[arg(long, value_delimiter = ',', default_values_t = [Mode::Fast, Mode::Balanced])]
    mode: Vec<Mode>,
    /// Fail if a target is missed
    #[arg(long)]
    check: bool,
}

type Call = fn(&[u8], &Options, &mut Vec<u8>);

const CALLS: [(&str, Call); 2] = [
    ("one shot", |data, options, out| {
        compress_into(data, options, out).expect("valid options")
    }),
    ("stream", |data, options, out| {
        let mut encoder = Encoder::new(out, options).expect("valid options");
        data.chunks(64 << 10)
            .for_each(|it| encoder.write_all(it).expect("a vector takes all"));
        encoder.finish().expect("a vector takes all");
    }),
];

/// The bytes a second of two threads on one job, and of two jobs together.
fn speeds(call: Call, data: &[u8], mode: Mode) -> [f64; 2] {
    let (repeats, mut best) = (TIMED_BYTES.div_ceil(data.len()), [0.0f64; 2]);
    let job = |threads, out: &mut Vec<u8>| {
        for _ in 0..repeats {
            out.clear();
            call(data, &Options::new().mode(mode).threads(threads), out);
        }
    };
    let (mut first, mut second) = (Vec::new(), Vec::new());
    for _ in 0..TURNS {
        let start = Instant::now();
        job(2, &mut first);
        let threaded = start.elapsed();
        let of_two_threads = first.clone();
        let start = Instant::now();
        std::thread::scope(|scope| {
            scope.spawn(|| job(1, &mut second));
            job(1, &mut first);
        });
        for (best, time) in best.iter_mut().zip([threaded, start.elapsed() / 2]) {
            *best = best.max((repeats * data.len()) as f64 / time.as_secs_f64());
        }
        assert!(of_two_threads == second, "the bytes depend on the threads");
    }
    best
}

fn main() -> Result<(), String> {
    let (args, mut verdicts) = (Args::parse(), Verdicts::default());
    let read =
        |path: &PathBuf| std::fs::read(path).map_err(|it| format!("{}: {it}", path.display()));
    let files: Vec<_> = args.files.iter().map(read).collect::<Result<_, _>>()?;
    println!("MB/s of two threads, of two jobs together, and their ratio");
    for &mode in &args.mode {
        for &mib in &args.mib {
            for (name, call) in CALLS {
                let case = format!("{mode}, {mib} MiB, {name}");
                let ratios = args.files.iter().zip(&files).map(|(path, bytes)| {
                    let [threads, jobs] =
                        speeds(call, &corpus::repeat(bytes, mib << 20), mode).map(|it| it / 1e6);
                    println!(
                        "{threads:>7.0}{jobs:>7.0}{:>6.2}  {case}, {}",
                        threads / jobs,
                        path.display()
                    );
                    threads / jobs
                });
                verdicts.add(&case, Target::AtLeast(0.9), geometric_mean(ratios), "x");
            }
        }
    }
    verdicts.conclude(args.check)
}
