//! Times coders on one sample. They take turns, so that a slow spell of the machine hits them all.

use std::fmt;
use std::hint::black_box;
use std::time::{Duration, Instant};

use tunstall_benches::coder::{Coder, Huff0, Lz4, Memcpy, PivCo, Rans, Tunstall, Zstd};
use tunstall_benches::corpus::Sample;
use tunstall_codec::{Kernel, Mode};

#[derive(Clone, Copy, PartialEq)]
pub enum Entrant {
    Ours(Mode, Kernel),
    /// With blocks of this many KiB.
    PivCo(usize),
    Huff0,
    Rans(u8),
    Zstd,
    Lz4,
    Memcpy,
}

impl Entrant {
    /// PivCo-Huffman as OpenZL sets it up.
    pub const PIVCO_DEFAULT: Self = Self::PivCo(32);
    /// This decodes up to a tenth faster than the default, and longer blocks add under 1%.
    pub const PIVCO_FASTEST: Self = Self::PivCo(128);

    fn coder(self) -> Box<dyn Coder> {
        match self {
            Self::Ours(mode, kernel) => Box::new(Tunstall::new(mode, kernel)),
            Self::PivCo(kib) => Box::new(PivCo::new(kib << 10)),
            Self::Huff0 => Box::<Huff0>::default(),
            Self::Rans(order) => Box::new(Rans::load(order).expect("entered only if installed")),
            Self::Zstd => Box::<Zstd>::default(),
            Self::Lz4 => Box::<Lz4>::default(),
            Self::Memcpy => Box::<Memcpy>::default(),
        }
    }
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ours(mode, kernel) => f.pad(&format!("{mode} {}", kernel.name())),
            Self::PivCo(kib) => f.pad(&format!("PivCo {kib} KiB")),
            Self::Huff0 => f.pad("huff0"),
            Self::Rans(order) => f.pad(&format!("rANS order {order}")),
            Self::Zstd => f.pad("zstd 1"),
            Self::Lz4 => f.pad("LZ4"),
            Self::Memcpy => f.pad("memcpy"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pace {
    pub turns: usize,
    /// A turn repeats its call for at least this long.
    turn: Duration,
}

impl Pace {
    pub const QUICK: Self = Self {
        turns: 3,
        turn: Duration::from_millis(3),
    };
    pub const STEADY: Self = Self {
        turns: 7,
        turn: Duration::from_millis(5),
    };

    /// The best speed of `call` within one turn.
    fn speed(self, bytes: usize, mut call: impl FnMut()) -> f64 {
        let (mut total, mut best) = (Duration::ZERO, Duration::MAX);
        while total < self.turn {
            let start = Instant::now();
            call();
            let elapsed = start.elapsed().max(Duration::from_nanos(1));
            total += elapsed;
            best = best.min(elapsed);
        }
        bytes as f64 / best.as_secs_f64() / 1e6
    }
}

/// A compressed size in bytes, and speeds in MB/s.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub size: f64,
    pub encode: f64,
    pub decode: f64,
    /// The same as `decode` for a coder that cannot keep its tables.
    pub opened: f64,
}

/// Scores each coder on its own data, and panics if one does not give the data back.
pub fn score(field: &mut [(Box<dyn Coder>, &[u8])], pace: Pace) -> Vec<Score> {
    let mut scores = vec![Score::default(); field.len()];
    let mut opens = vec![false; field.len()];
    let mut out = Vec::new();
    for turn in 0..pace.turns {
        for (index, (coder, data)) in field.iter_mut().enumerate() {
            let (score, len) = (&mut scores[index], data.len());
            let encode = pace.speed(len, || score.size = coder.encode(black_box(data)) as f64);
            score.encode = score.encode.max(encode);
            if turn == 0 {
                opens[index] = coder.open();
            }
            let mut decoding_speed = |decode: &mut dyn FnMut(&mut [u8])| {
                // Every byte starts out wrong, so that a decoder cannot pass by writing nothing.
                out.clear();
                out.extend(data.iter().map(|byte| !byte));
                let speed = pace.speed(len, || decode(black_box(&mut out)));
                assert!(out == *data, "coder {index} did not round-trip");
                speed
            };
            score.decode = score
                .decode
                .max(decoding_speed(&mut |out| coder.decode(out)));
            score.opened = match opens[index] {
                true => score
                    .opened
                    .max(decoding_speed(&mut |out| coder.decode_opened(out))),
                false => score.decode,
            };
        }
    }
    scores
}

/// The scores on one sample.
pub struct Race {
    pub name: String,
    pub len: usize,
    pub scores: Vec<(Entrant, Score)>,
}

impl Race {
    pub fn run(sample: &Sample, field: &[Entrant], pace: Pace) -> Self {
        let mut coders: Vec<_> = field
            .iter()
            .map(|entrant| (entrant.coder(), &sample.bytes[..]))
            .collect();
        Self {
            name: sample.name.clone(),
            len: sample.bytes.len(),
            scores: field
                .iter()
                .copied()
                .zip(score(&mut coders, pace))
                .collect(),
        }
    }

    pub fn of(&self, entrant: Entrant) -> Option<Score> {
        self.scores
            .iter()
            .find(|(found, _)| *found == entrant)
            .map(|&(_, score)| score)
    }

    /// Whether we stored the sample, so that our speed on it is that of a copy and does not count.
    pub fn is_stored(&self, entrant: Entrant) -> bool {
        matches!(entrant, Entrant::Ours(..))
            && self
                .of(entrant)
                .is_some_and(|score| score.size >= self.len as f64)
    }
}

/// Picks one of a score's speeds.
pub type Speed = fn(&Score) -> f64;
pub const ENCODE: Speed = |score| score.encode;
pub const DECODE: Speed = |score| score.decode;
pub const OPENED: Speed = |score| score.opened;
