//! Files that no encoder writes, with right checksums.

use super::data::{Kind::*, Rng};
use super::layout::{Member, block, sealed, varint};
use super::{BLOCK, assert_reads, assert_same, pack_member, refusals, rescue, stream};
use tunstall_codec::{DecodeOptions, Error, Kernel, Mode, Options, Reader, SavedCode, compress};

#[track_caller]
fn assert_corrupt(member: &Member, cause: &str) {
    assert_refused(&member.bytes(), cause);
}

#[track_caller]
pub fn assert_refused(file: &[u8], cause: &str) {
    let options = DecodeOptions::new();
    for error in refusals(file, &options, cause) {
        assert!(
            matches!(error, Error::Corrupt { .. }) && error.to_string().contains(cause),
            "{cause}: {error}"
        );
    }
    assert!(rescue(file, &options).unwrap().1.damaged);
}

pub fn code(number: usize, model: &[u8]) -> (u8, Vec<u8>) {
    (b'C', [&varint(number), model].concat())
}

pub const ALL_X: &[u8] = &[0, 0, 0, b'x'];

/// A model of questions over `a` and `b` with words of up to 253 symbols, which has one tree of
/// 64 KiB for each context: the runs of `a` shorter than `contexts`.
pub fn wide_model(contexts: u32) -> Vec<u8> {
    let mut bits: Vec<bool> = (0..8).map(|bit| 253 >> bit & 1 == 1).collect();
    let mut golomb = |value: u32, order: u32| {
        let shifted = value + (1 << order);
        bits.extend((order..shifted.ilog2()).map(|_| false).chain([true]));
        bits.extend((0..shifted.ilog2()).map(|bit| shifted >> bit & 1 == 1));
    };
    golomb(0, 8);
    golomb(contexts - 1, 0);
    for context in 1..contexts {
        golomb(u32::from(context > 1), 0);
        // One bit, which is set: the rank of `a`.
        golomb(0, 0);
    }
    for _ in 0..contexts {
        [(0, 0), (0, 2), (1, 2), (1, 0)]
            .into_iter()
            .for_each(|(value, order)| golomb(value, order));
    }
    let bytes = bits
        .chunks(8)
        .map(|bits| bits.iter().rfold(0, |high, &bit| high << 1 | u8::from(bit)));
    [2, 0, 1, b'b', b'a'].into_iter().chain(bytes).collect()
}

#[test]
fn a_newer_version_says_so() {
    let code = SavedCode::train(&[b"aab"], Mode::Fast).unwrap();
    let options = DecodeOptions::new().code(&code);
    let newer = |bytes: &[u8], at: usize, version: u8| {
        let mut body = bytes[..bytes.len() - 4].to_vec();
        body[at] = version;
        sealed(&body)
    };
    let (file, record) = (
        pack_member(b"abc", &Options::new()),
        compress(b"abc", &Options::new().code(&code)).unwrap(),
    );
    let member = [&newer(&file[..16], 4, 4), &b"anything at all"[..]].concat();
    let error = SavedCode::from_bytes(&newer(&code.to_bytes(), 4, 4)).unwrap_err();
    assert!(
        matches!(
            error,
            Error::NewerVersion {
                found: 4,
                supported: 3,
                ..
            }
        ),
        "{error}"
    );
    let mut errors = Vec::new();
    for file in [[&file[..], &member].concat(), member, newer(&record, 1, 4)] {
        errors.extend(refusals(&file, &options, "newer"));
        errors.push(rescue(&file, &options).unwrap_err());
    }
    for error in errors {
        assert!(
            matches!(
                error,
                Error::NewerVersion {
                    found: 4,
                    supported: 3,
                    ..
                }
            ),
            "{error}"
        );
        assert!(error.to_string().contains("upgrade"));
    }
}

#[test]
fn fields_past_their_limits_are_refused() {
    let with_model = |model: &[u8]| Member::new(9, vec![code(0, model), block(0, 9, 1, &[0])]);
    assert_reads(
        &with_model(ALL_X).bytes(),
        &DecodeOptions::new(),
        b"xxxxxxxxx",
        "sound",
    );
    for settings in [
        [0, 0, 1, 18],
        [1, 0, 3, 18],
        [1, 0, 1, 11],
        [1, 0, 1, 19],
        [1, 0, 1, 255],
    ] {
        assert_corrupt(
            &Member {
                settings,
                ..with_model(ALL_X)
            },
            "invalid field",
        );
    }
    assert_corrupt(
        &Member {
            len: 1 << 50.min(usize::BITS - 2),
            ..with_model(ALL_X)
        },
        "index",
    );
    assert_corrupt(&with_model(&[0, 8, 0, 0]), "raw bits");
    assert_corrupt(&with_model(&[1, 0, 1, 5, 5]), "alphabet");
    assert_corrupt(&with_model(&[9, 0, 1, 5, 6]), "unknown construction");
    assert_corrupt(
        &with_model(
            &[
                &[1, 0, 1, 5, 6][..],
                &[0b0010_0100, 0b0100_1001, 0b1001_0010].repeat(60),
            ]
            .concat(),
        ),
        "tree",
    );
    assert_corrupt(&with_model(&wide_model(129)), "8 MiB");
    let with_block = |len, chunk| Member::new(len, vec![code(0, ALL_X), chunk]);
    assert_corrupt(&with_block(BLOCK, block(0, BLOCK + 1, 1, &[0])), "limit");
    assert_corrupt(&with_block(9, block(0, 9, 2, &[0])), "missing");
    assert_corrupt(&with_block(9, block(0, 9, 0, b"eight...")), "wrong length");
    assert_corrupt(&with_block(9, block(0, 9, 1, &[17])), "lanes");
    assert_corrupt(&with_block(9, block(1, 9, 1, &[0])), "out of place");
}

#[test]
fn a_members_tables_are_limited() {
    let member = |codes| {
        Member::new(
            0,
            (0..codes)
                .map(|number| code(number, &wide_model(128)))
                .collect(),
        )
    };
    assert_eq!(
        DecodeOptions::new().decompress(&member(8).bytes()).unwrap(),
        []
    );
    assert_corrupt(&member(9), "64 MiB");
}

#[test]
fn a_code_that_no_block_uses_is_checked_too() {
    assert_corrupt(
        &Member::new(1, vec![code(0, &[9, 9, 9]), block(0, 1, 0, b"x")]),
        "code",
    );
    assert_corrupt(
        &Member::new(1, vec![code(1, ALL_X), block(0, 1, 0, b"x")]),
        "out of place",
    );
}

/// No reader panics, and all take or refuse the same files.
pub fn assert_agreement(file: &[u8], options: &DecodeOptions, case: &str) -> bool {
    let expected = options.decompress(file).ok();
    for kernel in Kernel::available() {
        let (streamed, result) = stream(file, &options.clone().kernel(kernel));
        assert!(result.ok().map(|()| streamed) == expected, "{case}");
    }
    if let Some(expected) = &expected {
        assert_reads(file, options, expected, case);
    } else if let Ok(reader) = Reader::with_options(file, options) {
        (0..reader.len())
            .step_by(999)
            .for_each(|at| _ = reader.read_range(at..=at));
        match rescue(file, options) {
            Ok((_, report)) => assert!(report.damaged, "{case}"),
            Err(error) => assert!(error.to_string().contains("base"), "{case}: {error}"),
        }
    }
    expected.is_some()
}

#[test]
fn readers_agree_on_changed_payloads() {
    let (mut rng, mut taken) = (Rng(1), 0);
    for name in [
        "runs",
        "fast-outliers",
        "balanced-raw-bits",
        "small",
        "elements-4",
    ] {
        let sound = Member::of(&super::golden::golden(name).0);
        for turn in 0..300 {
            let mut member = sound.clone();
            let payload = &mut member.chunks[rng.below(sound.chunks.len())].1;
            let at = rng.below(payload.len()) >> rng.below(8);
            payload[at] ^= 1 << rng.below(8);
            taken += usize::from(assert_agreement(
                &member.bytes(),
                &DecodeOptions::new(),
                &format!("{name}, turn {turn}"),
            ));
        }
    }
    assert!((50..1450).contains(&taken), "{taken}");
}

#[test]
fn changed_saved_codes_are_refused_or_work() {
    let (mut rng, mut taken) = (Rng(3), 0);
    let original = Markov(3, 1).generate(5000, 4);
    let trained = Mode::ALL
        .iter()
        .map(|&mode| SavedCode::train(&[&original], mode).unwrap());
    let built = super::saved::built_codes();
    for code in trained.chain(
        built[1..]
            .iter()
            .map(|(_, code)| super::saved::save_built(code)),
    ) {
        for _ in 0..60 {
            let mut body = code.to_bytes();
            body.truncate(body.len() - 4);
            let at = 5 + rng.below(body.len() - 5);
            body[at] ^= 1 << rng.below(8);
            if let Ok(changed) = SavedCode::from_bytes(&sealed(&body)) {
                let file = compress(&original, &Options::new().code(&changed)).unwrap();
                assert_same(
                    &DecodeOptions::new()
                        .code(&changed)
                        .decompress(&file)
                        .unwrap(),
                    &original,
                    "changed code",
                );
                taken += 1;
            }
        }
    }
    assert!(taken > 50, "{taken}");
}
