//! What the fuzz targets share with each other and with the program that makes their seeds.

#[path = "../../crates/tunstall-codec/tests/files/arrays"]
pub mod arrays {
    pub mod numbers;
}
#[path = "../../crates/tunstall-codec/tests/files/assembly.rs"]
pub mod assembly;
#[path = "../../crates/tunstall-codec/tests/files/data.rs"]
#[allow(
    clippy::should_implement_trait,
    reason = "written for a test, where it is private"
)]
pub mod data;
pub mod headers;
#[path = "../../crates/tunstall-codec/tests/files/layout.rs"]
pub mod layout;
pub mod sketch;
#[path = "../../crates/tunstall-codec/tests/files/slow/mod.rs"]
pub mod slow;

use arrays::numbers::Array;
use data::{KINDS, Kind};
use std::io::Read;
use std::sync::LazyLock;
use tunstall_codec::{Base, DecodeOptions, Decoder, Error, Mode, Reader, SavedCode, Storage};

/// The saved code that the fuzzed files may name.
pub static CODE: LazyLock<SavedCode> = LazyLock::new(|| {
    SavedCode::train(&[&Kind::Geometric(6, 40).generate(4000, 0)], Mode::Balanced).unwrap()
});

/// Their base, which is that of the golden files.
pub static BASE: LazyLock<Base> = LazyLock::new(|| Base::new(arrays::numbers::base()).unwrap());

pub fn reading() -> DecodeOptions {
    DecodeOptions::new()
        .code(&CODE)
        .base(&BASE)
        .max_output(1 << 20)
}

/// What a `Decoder` gives before it ends or fails.
pub fn stream(file: &[u8], options: &DecodeOptions) -> (Vec<u8>, Result<usize, Error>) {
    let mut out = Vec::new();
    let result = Decoder::with_options(file, options)
        .unwrap()
        .read_to_end(&mut out);
    (out, result.map_err(Error::from))
}

/// Reads short ranges. Those of a sound file, whose `original` is known, must be right.
pub fn read_ranges(reader: &Reader<impl Storage>, original: Option<&[u8]>, seed: u64) {
    let (mut rng, len) = (data::Rng(seed), reader.len() as usize);
    let starts = [0, rng.below(len), rng.below(len), len.saturating_sub(40)];
    let ranges = starts.map(|start| start as u64..len.min(start + rng.below(300)) as u64);
    let alone = ranges.clone().map(|range| reader.read_range(range).ok());
    let together = reader.read_many(&ranges).ok();
    if let Some(original) = original {
        let expected = ranges.map(|it| original[it.start as usize..it.end as usize].to_vec());
        assert!(together == Some(expected.concat()) && alone == expected.map(Some));
    }
}

/// How many kinds of array a recipe can ask for.
pub const ARRAYS: u8 = 14;

fn array(kind: u8, shape: u8) -> Array {
    let shape = usize::from(shape);
    let (width, channels) = ([1, 2, 3, 4, 8][shape % 5], 1 + shape / 5 % 4);
    match kind % ARRAYS {
        0 => Array::Weights(2 << (shape % 2)),
        1 => Array::Residuals,
        2 => Array::Walk(width, channels, shape >= 128),
        3 => Array::Sound,
        4 => Array::Hills(32 + shape, width, channels),
        5 => Array::Stripes(32 + shape),
        6 => Array::Categories(1 + 8 * shape),
        7 => Array::Times,
        8 => Array::Prices,
        9 => Array::Samples,
        10 => Array::Pruned(&Array::Weights(4), 4, 1 + shape % 20),
        11 => Array::Products(4 << (shape % 2)),
        12 => Array::Step(1 << (shape % 4), 1 + 4 * shape),
        _ => Array::Records(1 + shape % 70),
    }
}

/// An input to compress, longer and more skewed than a fuzzer would write out. The recipe is
/// pieces of five bytes: what to append, two bytes of length, and two parameters.
pub fn cook(recipe: &[u8]) -> Vec<u8> {
    const LONGEST: usize = 300_000;
    let mut out = Vec::new();
    for (at, &[what, low, high, a, b]) in recipe.as_chunks().0.iter().take(40).enumerate() {
        let len = (usize::from(low) << (high % 11)).min(LONGEST - out.len());
        let (symbols, seed) = (usize::from(a) + 1, u64::from(b));
        out.extend(match what % 8 {
            0 => Kind::Geometric(symbols, 1 + seed % 100).generate(len, seed),
            1 => Kind::Markov(symbols, 1 + usize::from(b % 3)).generate(len, seed),
            2 => Kind::Sparse(symbols).generate(len, seed),
            3 => vec![a; len],
            4 => recipe[5 * at..]
                .iter()
                .take(symbols)
                .cycle()
                .take(len)
                .copied()
                .collect(),
            5 => out.iter().rev().take(len).map(|byte| byte ^ a).collect(),
            6 => array(a, b).generate(len, seed),
            _ => KINDS[symbols % KINDS.len()].generate(len, seed),
        });
    }
    out
}
