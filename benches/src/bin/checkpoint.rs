//! A file against its base, beside XOR and zstd 1, and the cost of a short read through a base.

use clap::Parser;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tunstall_benches::coder::{Coder, Zstd};
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_codec::{
    Base, DecodeOptions, InMemory, Mode, Options, Reader, compress, compress_into,
};

/// Rivals take so many turns of at least this long, and each one's best call counts.
const TURNS: usize = 5;
const TURN: Duration = Duration::from_millis(20);
/// The reads in one timing.
const ROWS: usize = 4000;

#[derive(Parser)]
struct Args {
    /// Pairs of files of one length: a base, and the file to store against it
    #[arg(required = true)]
    pairs: Vec<PathBuf>,
    /// The bytes of a row
    #[arg(long, default_value_t = 1152)]
    row: usize,
    #[arg(long, value_delimiter = ',', default_values_t = [Mode::Balanced, Mode::Small])]
    mode: Vec<Mode>,
    /// Fail if a target is missed
    #[arg(long)]
    check: bool,
}

type Bytes = InMemory<Arc<[u8]>>;

/// Each call opens the base and builds its tables, as a program that saves or loads one step would.
struct AgainstBase {
    old: Bytes,
    mode: Mode,
    packed: Vec<u8>,
}

impl Coder for AgainstBase {
    fn encode(&mut self, data: &[u8]) -> usize {
        let options = Options::new().mode(self.mode).base(&base_of(&self.old));
        self.packed.clear();
        compress_into(data, &options, &mut self.packed).expect("a base in memory");
        self.packed.len()
    }

    fn decode(&mut self, out: &mut [u8]) {
        let options = DecodeOptions::new().base(&base_of(&self.old));
        options
            .decompress_into(&self.packed, out)
            .expect("our own file");
    }
}

/// It keeps its buffers and contexts, and checks neither the file nor the base.
struct XorZstd {
    old: Bytes,
    differences: Vec<u8>,
    zstd: Zstd,
}

impl Coder for XorZstd {
    fn encode(&mut self, data: &[u8]) -> usize {
        self.differences.clear();
        self.differences
            .extend(data.iter().zip(&*self.old.0).map(|(new, old)| new ^ old));
        self.zstd.encode(&self.differences)
    }

    fn decode(&mut self, out: &mut [u8]) {
        self.zstd.decode(out);
        out.iter_mut()
            .zip(&*self.old.0)
            .for_each(|(byte, old)| *byte ^= old);
    }
}

fn base_of(bytes: &Bytes) -> Base {
    Base::new(bytes.clone()).expect("a sound base")
}

/// The least seconds that `call` takes for each of so many rivals.
fn race(rivals: usize, mut call: impl FnMut(usize)) -> Vec<f64> {
    let mut best = vec![f64::MAX; rivals];
    for rival in (0..TURNS).flat_map(|_| 0..rivals) {
        let turn = Instant::now();
        while turn.elapsed() < TURN {
            let start = Instant::now();
            call(rival);
            best[rival] = best[rival].min(start.elapsed().as_secs_f64());
        }
    }
    best
}

/// The targets for size, encoding and decoding. A step of f32 weights, in which most numbers
/// change, takes over a third of its bytes under XOR and zstd.
fn targets(mode: Mode, peer_share: f64) -> [Target; 3] {
    match mode {
        _ if peer_share > 1.0 / 3.0 => [Target::AtMost(0.76), Target::None, Target::None],
        Mode::Small => [Target::AtMost(0.42), Target::None, Target::AtLeast(0.7)],
        _ => [
            Target::AtMost(0.52),
            Target::AtLeast(1.0),
            Target::AtLeast(2.0),
        ],
    }
}

fn whole_files(name: &str, old: &Bytes, new: &[u8], modes: &[Mode], verdicts: &mut Verdicts) {
    let (differences, zstd) = Default::default();
    let mut coders: Vec<Box<dyn Coder>> = vec![Box::new(XorZstd {
        old: old.clone(),
        differences,
        zstd,
    })];
    for &mode in modes {
        coders.push(Box::new(AgainstBase {
            old: old.clone(),
            mode,
            packed: Vec::new(),
        }));
    }
    let (mut sizes, mut out) = (vec![0.0; coders.len()], vec![0; new.len()]);
    let encoding = race(coders.len(), |at| sizes[at] = coders[at].encode(new) as f64);
    let decoding = race(coders.len(), |at| coders[at].decode(&mut out));
    let names = ["XOR, zstd 1".into()]
        .into_iter()
        .chain(modes.iter().map(Mode::to_string));
    for (at, coder) in names.enumerate() {
        out.fill(0);
        coders[at].decode(&mut out);
        assert!(out == new, "{coder} did not give the file back");
        let len = new.len() as f64;
        let [encode, decode] = [encoding[at], decoding[at]].map(|it| len / it / 1e6);
        println!(
            "{:>9.3}{encode:>8.0}{decode:>8.0}  {coder}",
            100.0 * sizes[at] / len
        );
    }
    for (&mode, at) in modes.iter().zip(1..) {
        let ratios = [
            sizes[at] / sizes[0],
            encoding[0] / encoding[at],
            decoding[0] / decoding[at],
        ];
        let figures = ["size", "encoding", "decoding"].into_iter().zip(ratios);
        for ((what, ratio), target) in figures.zip(targets(mode, sizes[0] / new.len() as f64)) {
            verdicts.add(&format!("{name}, {mode}: {what}"), target, Some(ratio), "x");
        }
    }
}

fn rows(name: &str, old: &Bytes, new: &[u8], row: usize, verdicts: &mut Verdicts) {
    let packed = |data: &[u8], options| compress(data, &options).expect("a base in memory");
    let against = packed(new, Options::new().base(&base_of(old)));
    let packed_base = base_of(&InMemory(packed(&old.0, Options::new()).into()));
    let readers = [
        (packed(new, Options::new()), DecodeOptions::new()),
        (against.clone(), DecodeOptions::new().base(&base_of(old))),
        (against, DecodeOptions::new().base(&packed_base)),
    ]
    .map(|(file, options)| Reader::with_options(file, &options).expect("our own file"));
    let (rng, mut out) = (&mut Xoshiro256PlusPlus::seed_from_u64(0), vec![0; row]);
    let starts: Vec<_> = (0..ROWS)
        .map(|_| rng.random_range(0..new.len() / row) * row)
        .collect();
    let times = race(readers.len(), |at| {
        for &start in &starts {
            readers[at]
                .read_at(start as u64, &mut out)
                .expect("our own file");
        }
        assert!(out == new[starts[ROWS - 1]..][..row]);
    });
    let [alone, plain, packed] = [0, 1, 2].map(|at| 1e6 * times[at] / ROWS as f64);
    println!(
        "a row: {alone:.2} µs with no base, {plain:.2} through a plain one, {packed:.2} through a compressed one"
    );
    for (base, time) in [("plain", plain), ("compressed", packed)] {
        let what = format!("{name}: a row through a {base} base");
        verdicts.add(&what, Target::AtMost(2.0), Some(time / alone), "x");
    }
}

fn main() -> Result<(), String> {
    let (args, mut verdicts) = (Args::parse(), Verdicts::default());
    let read = |path: &Path| std::fs::read(path).map_err(|it| format!("{}: {it}", path.display()));
    let (pairs, []) = args.pairs.as_chunks() else {
        return Err("give the files in pairs, each base before its file".into());
    };
    for [old, new] in pairs {
        let [old_name, new_name] =
            [old, new].map(|it| it.file_stem().unwrap_or_default().display());
        let (name, old, new) = (
            format!("{old_name} to {new_name}"),
            InMemory(read(old)?.into()),
            read(new)?,
        );
        if !(1..=new.len()).contains(&args.row) || Arc::<[u8]>::as_ref(&old.0).len() != new.len() {
            return Err(format!(
                "{name}: XOR needs files of one length, which hold a row"
            ));
        }
        println!("\n{name}\n  size, %  encode  decode  in MB/s");
        whole_files(&name, &old, &new, &args.mode, &mut verdicts);
        rows(&name, &old, &new, args.row, &mut verdicts);
    }
    verdicts.conclude(args.check)
}
