//! Saved codes, trained and built.

use super::data::{KINDS, Kind::*};
use super::round_trips::on_every_kernel;
use super::{BLOCK, assert_same, refusals, rescue};
use tunstall_codec::{DecodeOptions, Error, Mode, Options, Reader, SavedCode, compress};
use tunstall_core::{Analysis, Branch, Builder, Code, Indexing, Model, Size, Source};
use tunstall_markov::{Budget, MarkovSource, Preset};

const LONGEST_RECORD: usize = 1 << 15;

/// Writes with `code`, and reads with a copy of it that was saved and loaded.
fn round_trip(code: &SavedCode, original: &[u8], case: &str) -> Vec<u8> {
    let loaded = SavedCode::from_bytes(&code.to_bytes()).unwrap();
    let case = format!("{case}, {} bytes", original.len());
    let file = on_every_kernel(
        original,
        &Options::new().code(code),
        &DecodeOptions::new().code(&loaded),
        &case,
    );
    assert!(
        original.len() > LONGEST_RECORD || file.len() <= original.len() + 16,
        "{case}"
    );
    file
}

#[test]
fn a_released_code_of_one_listed_tree_still_compresses() {
    // From `tunstall train --mode fast` of version 0.1.0. Its model is of construction 1.
    let bytes = include_bytes!("lone-tree.code");
    let (code, alphabet) = (SavedCode::from_bytes(bytes).unwrap(), &bytes[9..12]);
    assert_eq!(bytes[6], 1);
    for len in [900, LONGEST_RECORD, 2 * BLOCK + 5] {
        let rank = |at: usize| (at / 7).trailing_zeros() as usize / 2 % alphabet.len();
        let original: Vec<u8> = (0..len).map(|at| alphabet[rank(at)]).collect();
        assert!(round_trip(&code, &original, "a lone tree").len() < len / 2);
    }
}

pub fn built_codes() -> Vec<(&'static str, Code)> {
    let memoryless =
        |counts: &[u64], size| Code::build(&Source::from_counts(counts).unwrap(), size).unwrap();
    let classes = |size| {
        Builder::Sublinear
            .build(&Source::from_counts(&[20, 3]).unwrap(), size)
            .unwrap()
    };
    // State 2 never follows state 0.
    let chain = MarkovSource::from_matrix(&[[0.9, 0.1, 0.0], [0.5, 0.25, 0.25], [0.5, 0.25, 0.25]])
        .unwrap();
    vec![
        ("bits", memoryless(&[20, 3, 0, 1], Size::Bits(11))),
        ("leaves", memoryless(&[20, 3, 1], Size::Leaves(100))),
        (
            "digits",
            memoryless(
                &[20, 3, 1],
                Size::Digits {
                    digits: 5,
                    radix: 3,
                },
            ),
        ),
        ("classes", classes(Size::Leaves((1 << 20) + 1))),
        (
            "per-tree",
            Preset::Best
                .build(&chain, Budget::PerTree(Size::Bits(6)))
                .unwrap(),
        ),
        (
            "shared",
            Preset::Best
                .build(&chain, Budget::Total(Size::Bits(7)))
                .unwrap(),
        ),
        ("huge", classes(Size::Bits(40))),
    ]
}

/// The bytes that suit the symbols of [`built_codes`], likeliest first.
pub fn save_built(code: &Code) -> SavedCode {
    SavedCode::from_code(
        code,
        Some(&[11, 48, 85, 122][..code.model().symbols() as usize]),
    )
    .unwrap()
}

#[test]
fn trained_codes_take_what_training_never_saw() {
    for (turn, kind) in KINDS.into_iter().enumerate() {
        let sample = kind.generate(30_000, 1);
        let code = SavedCode::train(
            &[&sample[..20_000], &[], &sample[20_000..]],
            Mode::ALL[turn % 3],
        )
        .unwrap();
        let mut reversed = sample[..9000].to_vec();
        reversed.reverse();
        let mut sprinkled = sample[..9000].to_vec();
        sprinkled
            .iter_mut()
            .step_by(41)
            .zip(0u32..)
            .for_each(|(byte, other)| *byte = other as u8);
        for original in [
            &sample[..300],
            &reversed,
            &sprinkled,
            &sprinkled[..500],
            &KINDS[(turn + 9) % KINDS.len()].generate(5000, 2),
        ] {
            round_trip(&code, original, &format!("{kind:?}"));
        }
    }
}

#[test]
fn records_have_sixteen_bytes_of_overhead_at_most() {
    let text = Markov(20, 1).generate(BLOCK + 1, 3);
    let noise = Uniform(256).generate(BLOCK + 1, 3);
    for &mode in Mode::ALL {
        let code = SavedCode::train(&[&text[..50_000]], mode).unwrap();
        for len in [
            0,
            1,
            2,
            63,
            64,
            127,
            128,
            300,
            8191,
            8192,
            16_384,
            LONGEST_RECORD,
            LONGEST_RECORD + 1,
            BLOCK + 1,
        ] {
            round_trip(&code, &noise[..len], "noise");
            let file = round_trip(&code, &text[..len], "text");
            assert!(
                file.len() <= len * 6 / 10 + 30,
                "{mode}: {} for {len}",
                file.len()
            );
            assert!(Reader::new(&file).unwrap().info().unwrap().needs_code);
        }
    }
}

#[test]
fn training_takes_bounded_memory_however_the_samples_are_cut() {
    let text = Bell(9).generate(4096, 5);
    for len in [2047, 2048, 2049] {
        let samples = vec![&text[..len]; 125_000];
        let memory =
            allocation_counter::measure(|| drop(SavedCode::train(&samples, Mode::Fast).unwrap()));
        assert!(memory.bytes_max < 64 << 20, "{len}: {}", memory.bytes_max);
    }
}

#[test]
fn training_needs_one_byte() {
    for &mode in Mode::ALL {
        assert!(matches!(
            SavedCode::train(&[], mode),
            Err(Error::InvalidOption(_))
        ));
        assert!(matches!(
            SavedCode::train(&[b"", b""], mode),
            Err(Error::InvalidOption(_))
        ));
        for sample in [&b"a"[..], b"ab", b"abcabc"] {
            round_trip(
                &SavedCode::train(&[sample], mode).unwrap(),
                &b"aaaaabaac".repeat(30),
                "tiny sample",
            );
        }
    }
}

#[test]
fn built_codes_are_kept_whole_and_take_any_input() {
    for (name, code) in built_codes() {
        let saved = save_built(&code);
        assert_eq!(
            SavedCode::from_bytes(&saved.to_bytes()).unwrap().code(),
            Some(&code)
        );
        for len in [0, 1, 700, LONGEST_RECORD + 1] {
            let file = round_trip(&saved, &Geometric(4, 12).generate(len, 4), name);
            assert!(
                file.len() <= len / 4 + 30,
                "{name}: {} for {len}",
                file.len()
            );
            round_trip(&saved, &Uniform(256).generate(len, 4), name);
        }
    }
}

#[test]
fn a_source_that_ends_or_has_more_symbols_than_bytes_round_trips() {
    let branch = |symbol, next| Branch {
        symbol,
        probability: 0.5,
        next,
    };
    let analysis = Analysis {
        expected_length: 1.0,
        entropy: 1.0,
    };
    for states in [
        [vec![branch(0, 0), branch(1, 1)], vec![]],
        [vec![branch(0, 0), branch(1, 1)], vec![branch(300, 0)]],
    ] {
        let model = Model::new(301, 0, states).unwrap();
        let code = Code::from_splits(
            model,
            Vec::new(),
            Size::Bits(1),
            Indexing::PerTree,
            analysis,
        )
        .unwrap();
        let mut original = vec![0; 500];
        original[250] = 1;
        round_trip(
            &SavedCode::from_code(&code, None).unwrap(),
            &original,
            "odd source",
        );
    }
}

#[test]
fn bytes_must_match_the_symbols() {
    let code = &built_codes()[1].1;
    for bytes in [&b"ab"[..], b"aba", b"abcd"] {
        assert!(matches!(
            SavedCode::from_code(code, Some(bytes)),
            Err(Error::InvalidOption(_))
        ));
    }
}

#[test]
fn the_wrong_code_or_none_is_an_error() {
    let text = Bell(9).generate(50_000, 5);
    let [right, wrong] = [Bell(9), Bell(10)]
        .map(|kind| SavedCode::train(&[&kind.generate(5000, 6)], Mode::Fast).unwrap());
    let noise = Uniform(256).generate(50_000, 5);
    for original in [&text[..0], &text[..300], &text, &noise[..300], &noise] {
        let file = compress(original, &Options::new().code(&right)).unwrap();
        let errors = |options: DecodeOptions| {
            refusals(&file, &options, "code")
                .into_iter()
                .chain([rescue(&file, &options).unwrap_err()])
        };
        assert!(errors(DecodeOptions::new()).all(|error| matches!(error, Error::CodeNeeded)));
        assert!(
            errors(DecodeOptions::new().code(&wrong))
                .all(|error| matches!(error, Error::WrongCode))
        );
    }
    let plain = super::pack(&text, Mode::Fast);
    assert_same(
        &DecodeOptions::new()
            .code(&wrong)
            .decompress(&plain)
            .unwrap(),
        &text,
        "needless code",
    );
}

#[test]
fn a_cut_or_flipped_code_is_an_error() {
    let trained = SavedCode::train(&[&Markov(6, 1).generate(9000, 7)], Mode::Small).unwrap();
    for bytes in [
        trained.to_bytes(),
        save_built(&built_codes()[4].1).to_bytes(),
    ] {
        for at in 1..bytes.len() {
            let error = SavedCode::from_bytes(&bytes[..at]).unwrap_err();
            assert!(matches!(error, Error::CorruptCode { .. }), "{error}");
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            let error = SavedCode::from_bytes(&flipped).unwrap_err();
            assert_eq!(
                matches!(error, Error::CorruptCode { .. }),
                at >= 4,
                "{error}"
            );
        }
    }
    for other in [Vec::new(), super::pack(b"", Mode::Fast)] {
        assert!(matches!(
            SavedCode::from_bytes(&other),
            Err(Error::NotSavedCode)
        ));
    }
}
