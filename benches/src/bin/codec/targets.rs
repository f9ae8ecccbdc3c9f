//! What each mode has to reach. Every speed is one-shot.

use tunstall_benches::corpus::Sample;
use tunstall_benches::verdict::Target::{self, AtLeast, AtMost};
use tunstall_benches::verdict::Verdicts;
use tunstall_codec::{Kernel, Mode, Options, compress};

use crate::comparison::{Comparison, DECODING, ENCODING, Ratio, SIZE};
use crate::race::Entrant;

/// The peer that `mode` is held against on whole files.
pub fn peer(mode: Mode) -> Entrant {
    match mode {
        Mode::Small => Entrant::Rans(1),
        _ => Entrant::PIVCO_FASTEST,
    }
}

/// Whole files on one `kernel`, against the mode's [`peer`] on the like.
pub fn whole_files(mode: Mode, kernel: Kernel, files: &Comparison, verdicts: &mut Verdicts) {
    let (decoding, encoding) = match (mode, kernel.name()) {
        (Mode::Fast, "avx512") => (AtLeast(1.0), Target::None),
        (Mode::Fast, _) => (AtLeast(1.6), AtLeast(1.5)),
        (Mode::Balanced, "avx512") => (Target::None, Target::None),
        (Mode::Balanced, _) => (AtLeast(1.2), AtLeast(1.2)),
        _ => (AtLeast(1.5), AtLeast(0.5)),
    };
    match mode {
        Mode::Fast => largest_size(files, AtMost(1.10), verdicts),
        Mode::Balanced => largest_size(files, AtMost(1.03), verdicts),
        _ => mean(files, "size", SIZE, AtMost(1.0), verdicts),
    }
    mean(files, "decoding", DECODING, decoding, verdicts);
    mean(files, "encoding", ENCODING, encoding, verdicts);
    // Planning and tables weigh most on the short files.
    let rows = files.rows.iter().filter(|row| row.len > 1 << 20);
    let long = Comparison {
        title: format!("{}, above 1 MiB", files.title),
        rows: rows.cloned().collect(),
    };
    mean(&long, "decoding", DECODING, Target::None, verdicts);
    mean(&long, "encoding", ENCODING, Target::None, verdicts);
}

/// Pieces of `kib` KiB against zstd.
pub fn short_inputs(mode: Mode, kib: usize, pieces: &Comparison, verdicts: &mut Verdicts) {
    let decoding = match (mode, kib) {
        (Mode::Balanced, 1) => 0.5,
        (Mode::Balanced, 4) => 1.0,
        (Mode::Balanced, 16) => 1.5,
        _ => return,
    };
    mean(pieces, "size", SIZE, AtMost(1.12), verdicts);
    mean(pieces, "decoding", DECODING, AtLeast(decoding), verdicts);
    mean(pieces, "encoding", ENCODING, AtLeast(0.5), verdicts);
}

/// The portable kernel against the AVX2 one, which are `kernels`.
pub fn portable_kernel(
    mode: Mode,
    kernels: [Kernel; 2],
    files: &[&Sample],
    speeds: &Comparison,
    verdicts: &mut Verdicts,
) {
    let differs = |file: &&&Sample| {
        let [portable, avx2] = kernels.map(|kernel| {
            compress(&file.bytes, &Options::new().mode(mode).kernel(kernel)).expect("compressing")
        });
        portable != avx2
    };
    let differing = files.iter().filter(differs).count() as f64;
    let what = format!("{}: files whose bytes differ", speeds.title);
    verdicts.add(&what, AtMost(0.0), Some(differing), "");
    mean(speeds, "decoding", DECODING, AtLeast(0.8), verdicts);
    mean(speeds, "encoding", ENCODING, Target::None, verdicts);
}

fn mean(files: &Comparison, name: &str, ratio: Ratio, target: Target, verdicts: &mut Verdicts) {
    let spread = files.spread(ratio);
    let detail = spread.map_or(String::new(), |spread| {
        format!(
            " (median {:.2}, {:.2} to {:.2})",
            spread.median, spread.lowest, spread.highest
        )
    });
    let what = format!("{}: {name}{detail}", files.title);
    verdicts.add(&what, target, spread.map(|spread| spread.mean), "x");
}

fn largest_size(files: &Comparison, target: Target, verdicts: &mut Verdicts) {
    let sizes = files.rows.iter().filter_map(|row| Some((SIZE(row)?, row)));
    let worst = sizes.max_by(|a, b| a.0.total_cmp(&b.0));
    let file = worst.map_or(String::new(), |(_, row)| format!(" ({})", row.name));
    let what = format!("{}: size of the worst file{file}", files.title);
    verdicts.add(&what, target, worst.map(|(ratio, _)| ratio), "x");
}
