//! What goes in comes out, in the same bytes however they are made, within the bounds on size.

use super::data::{KINDS, Kind::*, Rng};
use super::{BLOCK, assert_reads, assert_same, pack};
use tunstall_codec::{
    DecodeOptions, Error, Kernel, Mode, Options, Reader, compress, compress_into, decompress,
    decompress_into,
};

#[track_caller]
pub fn assert_bounded(file: &[u8], original: &[u8], case: &str) {
    let most = tunstall_codec::compress_bound(original.len());
    assert!(
        file.len() <= most,
        "{case}: {} bytes for {}",
        file.len(),
        original.len()
    );
}

/// Every kernel writes one file, some of them on three threads, and reads it.
pub fn on_every_kernel(
    original: &[u8],
    options: &Options,
    reading: &DecodeOptions,
    case: &str,
) -> Vec<u8> {
    let kernels = Kernel::available();
    let write = |kernel, threads| {
        compress(original, &options.clone().kernel(kernel).threads(threads)).expect(case)
    };
    let file = write(kernels[0], 1);
    assert_bounded(&file, original, case);
    assert_reads(&file, reading, original, case);
    for &kernel in &kernels[kernels.len().min(2) - 1..] {
        assert_same(&write(kernel, 3), &file, case);
    }
    for kernel in kernels {
        let reading = reading.clone().kernel(kernel).threads(2);
        assert_same(&reading.decompress(&file).expect(case), original, case);
    }
    file
}

fn round_trip(
    original: &[u8],
    mode: Mode,
    element_size: usize,
    kind: impl std::fmt::Debug,
) -> Vec<u8> {
    let case = format!(
        "{kind:?}, {} bytes, {mode}, elements of {element_size}",
        original.len()
    );
    let options = Options::new().mode(mode).element_size(element_size);
    on_every_kernel(original, &options, &DecodeOptions::new(), &case)
}

/// The bytes that the symbols take under their own frequencies.
fn ideal_size(original: &[u8]) -> f64 {
    let mut counts = [0.0f64; 256];
    original
        .iter()
        .for_each(|&byte| counts[usize::from(byte)] += 1.0);
    let bits = |count: &f64| count * (original.len() as f64 / count.max(1.0)).log2();
    counts.iter().map(bits).sum::<f64>() / 8.0
}

#[test]
fn every_kind_in_every_mode() {
    for (kind, seed) in KINDS.into_iter().zip(0..) {
        for len in [900, 20_011, BLOCK + 30_001] {
            let original = kind.generate(len, seed);
            for &mode in Mode::ALL {
                let size = round_trip(&original, mode, 1, kind).len() as f64;
                let most = 1.3 * ideal_size(&original) + 0.02 * len as f64 + 400.0;
                assert!(size < most, "{kind:?}, {len} bytes, {mode}: {size}");
            }
        }
    }
}

#[test]
fn random_kinds_lengths_and_options() {
    let mut rng = Rng(1);
    for seed in 0..300 {
        let symbols = 2 + (rng.below(255) >> rng.below(6));
        let kinds = [
            Uniform(symbols),
            Geometric(symbols, 1 + rng.below(100) as u64),
            Markov(symbols, 1 + rng.below(3)),
            KINDS[rng.below(KINDS.len())],
        ];
        let kind = kinds[rng.below(4)];
        let original = kind.generate(rng.below(60_000) >> rng.below(6), seed);
        let (mode, size) = (Mode::ALL[rng.below(3)], [1, 1, 1, 2, 4, 8][rng.below(6)]);
        let file = round_trip(&original, mode, size, (kind, seed));
        let most = 1.3 * ideal_size(&original) + 0.02 * original.len() as f64 + 400.0 * size as f64;
        assert!(
            (file.len() as f64) < most,
            "{kind:?}, seed {seed}, {mode}: {} against {most}",
            file.len()
        );
    }
}

#[test]
fn lengths_around_every_boundary() {
    let powers = (7..=18).flat_map(|power| [(1 << power) - 1, 1 << power, (1 << power) + 1]);
    let lengths: Vec<usize> = (0..70)
        .chain(4097..4110)
        .chain(powers)
        .chain([BLOCK + 7, BLOCK + 4095])
        .collect();
    for kind in [Geometric(6, 30), Bell(30), Uniform(256)] {
        let original = kind.generate(2 * BLOCK, 2);
        for (turn, &len) in lengths.iter().enumerate() {
            round_trip(&original[..len], Mode::ALL[turn % 3], 1, kind);
            round_trip(&original[..len], Mode::Fast, 2 << (turn % 3), kind);
        }
    }
}

#[test]
fn wide_elements_shrink_with_any_remainder() {
    for size in [2, 4, 8] {
        let original = Wide(size).generate(BLOCK + 40_000, 3);
        let as_bytes = compress(
            &original,
            &Options::new().mode(Mode::Balanced).element_size(1),
        )
        .unwrap()
        .len();
        for cut in 0..size {
            let file = round_trip(
                &original[..original.len() - cut],
                Mode::ALL[cut % 3],
                size,
                "wide",
            );
            assert!(
                file.len() < as_bytes,
                "{size}: {} against {as_bytes}",
                file.len()
            );
        }
    }
}

#[test]
fn each_mode_comes_near_the_entropy() {
    for kind in [
        Geometric(16, 12),
        Geometric(40, 70),
        Bell(4),
        Bell(40),
        Uniform(3),
    ] {
        let original = kind.generate(BLOCK, 4);
        let ideal = ideal_size(&original);
        for (&mode, most) in Mode::ALL.iter().zip([1.2, 1.08, 1.08]) {
            let ratio = pack(&original, mode).len() as f64 / ideal;
            assert!(ratio < most, "{kind:?} in {mode}: {ratio}");
        }
    }
    let chain = Markov(20, 2).generate(BLOCK, 4);
    assert!(2 * pack(&chain, Mode::Small).len() < pack(&chain, Mode::Balanced).len());
}

#[test]
fn no_bytes_make_a_valid_file() {
    for &mode in Mode::ALL {
        let file = round_trip(&[], mode, 1, "empty");
        let reader = Reader::new(&file).unwrap();
        let info = reader.info().unwrap();
        assert!(reader.is_empty());
        assert_eq!(
            (info.mode, info.blocks, info.original_bytes),
            (Some(mode), 0, 0)
        );
        assert_eq!(decompress_into(&file, &mut []).unwrap(), 0);
    }
}

#[test]
fn a_million_of_one_symbol_shrink_below_one_percent() {
    for &mode in Mode::ALL {
        round_trip(b"x", mode, 1, "one symbol");
        assert!(round_trip(&[b'x'; 1_000_000], mode, 1, "one symbol").len() < 10_000);
    }
}

pub fn tied_counts() -> Vec<u8> {
    let mut rng = Rng(5);
    let mut original = b"aaabbbccddef".repeat(3000);
    for at in 1..original.len() {
        original.swap(at, rng.below(at + 1));
    }
    original
}

#[test]
fn tied_counts_give_the_same_bytes() {
    let original = tied_counts();
    for &mode in Mode::ALL {
        assert!(round_trip(&original, mode, 1, "ties").len() < original.len() / 2);
    }
}

#[test]
fn a_buffer_of_the_exact_size_is_enough_and_no_more_is_written() {
    for kind in [
        Constant,
        Sparse(300),
        Geometric(2, 3),
        Geometric(16, 40),
        Runs(900),
    ] {
        let original = kind.generate(100_003, 6);
        let len = original.len();
        for &mode in Mode::ALL {
            let file = pack(&original, mode);
            for kernel in Kernel::available() {
                let options = DecodeOptions::new().kernel(kernel);
                for room in [len, len + 512] {
                    let mut buffer = vec![0xee; len + 1024];
                    assert_eq!(
                        options
                            .decompress_into(&file, &mut buffer[512..][..room])
                            .unwrap(),
                        len
                    );
                    assert_same(
                        &buffer,
                        &[&[0xee; 512], &original[..], &[0xee; 512]].concat(),
                        "guarded",
                    );
                }
                let error = options
                    .decompress_into(&file, &mut vec![0; len - 1])
                    .unwrap_err();
                assert!(matches!(
                    error,
                    Error::OutputTooLarge {
                        needed: 100_003,
                        room: 100_002,
                        ..
                    }
                ));
            }
        }
    }
}

#[test]
fn compress_into_appends() {
    let (original, mut out) = (Bell(9).generate(BLOCK + 9, 7), b"before".to_vec());
    compress_into(&original, &Options::new(), &mut out).unwrap();
    assert_same(
        &out,
        &[&b"before"[..], &pack(&original, Mode::Balanced)].concat(),
        "appended",
    );
    assert_same(&decompress(&out[6..]).unwrap(), &original, "appended");
}

#[test]
fn bad_options_are_named() {
    for size in [0, 65, 256] {
        let error = compress(b"", &Options::new().element_size(size)).unwrap_err();
        assert!(
            ["use 1, 2, 4 or 8", "1 to 64"]
                .iter()
                .all(|words| error.to_string().contains(words)),
            "{error}"
        );
    }
    assert!(
        "tiny"
            .parse::<Mode>()
            .unwrap_err()
            .to_string()
            .contains("fast, balanced or small")
    );
    assert!(
        "mmx"
            .parse::<Kernel>()
            .unwrap_err()
            .to_string()
            .contains("portable")
    );
}
