//! Every mode beside its peers, taking turns in one run, and the targets that follow.

mod comparison;
mod plot;
mod race;
mod short;
mod table;
mod targets;
mod wide;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use tunstall_benches::corpus::{self, Sample};
use tunstall_benches::verdict::Verdicts;
use tunstall_codec::{Kernel, Mode};

use crate::comparison::Comparison;
use crate::race::{Entrant, Pace, Race};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Each file as it is
    Corpus,
    /// Pieces of each file, each coded alone, beside zstd
    Short,
    /// Elements of 2, 4 and 8 bytes, made from the files
    Wide,
    /// Size against decoding speed, as SVG
    Plot,
}

/// Measure every mode beside PivCo-Huffman, huff0, rANS, zstd, LZ4 and memcpy, on one thread.
#[derive(Parser)]
#[command(after_help = "\
Runs of a few seconds:
  codec DIR --quick --mode fast
  codec DIR --quick --mode small --file text
  codec DIR --quick --only short --kib 4")]
struct Args {
    /// A directory of sample files
    directory: PathBuf,
    /// Only these modes [default: all; on short inputs, balanced]
    #[arg(long, value_delimiter = ',')]
    mode: Vec<Mode>,
    /// Only files whose name holds one of these
    #[arg(long, value_delimiter = ',')]
    file: Vec<String>,
    /// Only these kernels; short inputs take the one in use [default: all that this CPU has; with --quick, the one in use]
    #[arg(long, value_delimiter = ',')]
    kernel: Vec<String>,
    /// The lengths of the short inputs, in KiB
    #[arg(long, value_delimiter = ',', default_value = "1,4,16")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    kib: Vec<u16>,
    /// Fewer turns, only the peers that the targets name, and by default only the corpus section
    #[arg(long)]
    quick: bool,
    /// Only these sections
    #[arg(long, value_delimiter = ',')]
    only: Vec<Section>,
    /// Leave out these sections
    #[arg(long, value_delimiter = ',')]
    skip: Vec<Section>,
    /// Where to write the plot
    #[arg(long, default_value = "target/bench/codec.svg")]
    plot: PathBuf,
    /// Fail if a target is missed, or cannot be measured
    #[arg(long)]
    check: bool,
}

impl Args {
    fn runs(&self, section: Section) -> bool {
        let chosen = match self.only.is_empty() {
            true => !self.quick || section == Section::Corpus,
            false => self.only.contains(&section),
        };
        chosen && !self.skip.contains(&section)
    }

    /// The chosen kernels, the one that users get first.
    fn kernels(&self) -> Result<Vec<Kernel>, String> {
        let active = Kernel::active().map_err(|error| error.to_string())?;
        let mut kernels = Kernel::available();
        kernels.retain(|&kernel| match self.kernel.is_empty() {
            true => !self.quick || kernel == active,
            false => self.kernel.iter().any(|name| name == kernel.name()),
        });
        kernels.sort_by_key(|&kernel| kernel != active);
        match kernels.is_empty() {
            true => Err(format!(
                "this CPU has none of the kernels {:?}",
                self.kernel
            )),
            false => Ok(kernels),
        }
    }

    /// The chosen modes, or else `default`.
    fn modes<'a>(&'a self, default: &'a [Mode]) -> &'a [Mode] {
        match self.mode.is_empty() {
            true => default,
            false => &self.mode,
        }
    }

    fn pace(&self) -> Pace {
        match self.quick {
            true => Pace::QUICK,
            false => Pace::STEADY,
        }
    }

    /// The chosen modes on each of `kernels`, then the peers that are wanted and installed.
    fn field(&self, kernels: &[Kernel]) -> Vec<Entrant> {
        use Entrant::*;
        let modes = self.modes(Mode::ALL);
        let mut peers = vec![
            Entrant::PIVCO_FASTEST,
            Entrant::PIVCO_DEFAULT,
            Huff0,
            Rans(0),
            Rans(1),
            Zstd,
            Lz4,
            Memcpy,
        ];
        if self.quick {
            peers.retain(|&peer| modes.iter().any(|&mode| targets::peer(mode) == peer));
        }
        if tunstall_benches::coder::Rans::load(0).is_none() {
            println!(
                "skipped: rANS order 0 and 1, since htscodecs 1.3 is not installed (Debian: libhtscodecs-dev)"
            );
            peers.retain(|peer| !matches!(peer, Rans(_)));
        }
        let on_each = |&mode| kernels.iter().map(move |&kernel| Ours(mode, kernel));
        modes.iter().flat_map(on_each).chain(peers).collect()
    }
}

fn run(args: &Args) -> Result<(), String> {
    let samples = corpus::load(&args.directory)?;
    let files = corpus::select(&samples, &args.file)?;
    let kernels = args.kernels()?;
    println!(
        "Speeds are in MB/s of original data, the best of {} turns, and one-shot unless \"opened\".",
        args.pace().turns
    );
    println!(
        "huff0 and zstd are from zstd {}. Only our modes verify a checksum.",
        zstd_safe::version_string()
    );

    let mut verdicts = Verdicts::default();
    if args.runs(Section::Corpus) || args.runs(Section::Plot) {
        let races = race_whole_files(args, &files, &kernels);
        judge_whole_files(args, &files, &kernels, &races, &mut verdicts);
        if args.runs(Section::Plot) {
            plot::save(&races, kernels[0], &args.plot)
                .map_err(|error| format!("cannot write {}: {error}", args.plot.display()))?;
            println!("\nPlot: {}", args.plot.display());
        }
    }
    if args.runs(Section::Short) {
        for &mode in args.modes(&[Mode::Balanced]) {
            for kib in args.kib.iter().copied().map(usize::from) {
                let pieces = short::compare(&files, mode, kib, args.pace());
                pieces.print();
                targets::short_inputs(mode, kib, &pieces, &mut verdicts);
            }
        }
    }
    if args.runs(Section::Wide) {
        wide::run(&samples, args.modes(Mode::ALL), kernels[0], args.pace());
    }
    verdicts.conclude(args.check)
}

fn race_whole_files(args: &Args, files: &[&Sample], kernels: &[Kernel]) -> Vec<Race> {
    let field = args.field(kernels);
    let mut races = Vec::new();
    for file in files {
        races.push(Race::run(file, &field, args.pace()));
        if !args.quick {
            let title = format!("{}, {} bytes", file.name, file.bytes.len());
            table::summary(&title, &races[races.len() - 1..]);
        }
    }
    table::summary("All files", &races);
    races
}

fn judge_whole_files(
    args: &Args,
    files: &[&Sample],
    kernels: &[Kernel],
    races: &[Race],
    verdicts: &mut Verdicts,
) {
    let modes = args.modes(Mode::ALL);
    for &mode in modes {
        let ours = Entrant::Ours(mode, kernels[0]);
        let comparison = Comparison::between(races, ours, targets::peer(mode));
        comparison.print();
        targets::whole_files(mode, kernels[0], &comparison, verdicts);
        if targets::peer(mode) == Entrant::PIVCO_FASTEST {
            Comparison::between(races, ours, Entrant::PIVCO_DEFAULT).print();
        }
    }
    let named = |name| kernels.iter().copied().find(|kernel| kernel.name() == name);
    if let (Some(portable), Some(avx2)) = (named("portable"), named("avx2")) {
        for &mode in modes {
            let on = |kernel| Entrant::Ours(mode, kernel);
            let speeds = Comparison::between(races, on(portable), on(avx2));
            speeds.print();
            targets::portable_kernel(mode, [portable, avx2], files, &speeds, verdicts);
        }
    }
}

fn main() -> ExitCode {
    run(&Args::parse()).map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
