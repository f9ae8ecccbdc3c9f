//! Nothing depends on the rounding or flush mode that the host has set, and that mode is kept.

use super::{SHORT, assert_reads, assert_same};
use std::io::Write;
use tunstall_codec::{DecodeOptions, Encoder, Mode, Options, SavedCode, compress};
use tunstall_core::{Code, Size, Source};
use tunstall_kernels::FloatMode;

/// Hundredths of integers, as floats of 8 bytes and of 4, in a record and in a member.
fn prices() -> Vec<Vec<u8>> {
    let cents = |count: usize| (0..count).map(|at| (1000 + at * at % 7919) as f64 / 100.0);
    let mut all = Vec::new();
    for count in [SHORT / 8, 40_000] {
        all.push(cents(count).flat_map(f64::to_le_bytes).collect());
        all.push(
            cents(count)
                .flat_map(|it| (it as f32).to_le_bytes())
                .collect(),
        );
    }
    all
}

#[test]
fn scaled_floats_are_read_exactly_in_every_float_mode() {
    for original in prices() {
        let file = compress(&original, &Options::new()).unwrap();
        assert!(
            file.len() < original.len() * 3 / 5,
            "the scale is not found"
        );
        for (mode, threads) in FloatMode::ALL.into_iter().zip([1, 2, 2, 1]) {
            let (options, case) = (DecodeOptions::new().threads(threads), format!("{mode:?}"));
            mode.simulate(|| assert_reads(&file, &options, &original, &case));
        }
    }
}

#[test]
fn the_same_bytes_are_written_in_every_float_mode() {
    for original in prices().into_iter().chain([prices().concat()]) {
        let expected = compress(&original, &Options::new()).unwrap();
        for (mode, threads) in FloatMode::ALL.into_iter().zip([1, 2, 2, 1]) {
            let (options, case) = (Options::new().threads(threads), format!("{mode:?}"));
            mode.simulate(|| {
                assert_same(&compress(&original, &options).unwrap(), &expected, &case);
                let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
                encoder.write_all(&original).unwrap();
                assert_same(&encoder.finish().unwrap(), &expected, &case);
            });
        }
    }
}

#[test]
fn saved_codes_are_the_same_in_every_float_mode() {
    // The last probability is subnormal, and so counts as zero where those are flushed.
    let source = Source::from_probabilities(&[0.75, 0.25, 1e-310]).unwrap();
    let built = Code::build(&source, Size::Bits(8)).unwrap();
    let sample = b"FFFFFFFF:FFFFF,FFFFFFFFFFFF:FF#".repeat(100);
    let save = || {
        let trained = SavedCode::train(&[&sample], Mode::Balanced).unwrap();
        [trained, SavedCode::from_code(&built, None).unwrap()].map(|code| code.to_bytes())
    };
    let expected = save();
    for mode in FloatMode::ALL {
        assert_eq!(mode.simulate(save), expected, "{mode:?}");
        assert!(mode.simulate(|| SavedCode::from_bytes(&expected[1]).is_ok()));
    }
}
