//! Tests of compressed files, through the public API. None depends on the encoder's choices.
#![cfg(feature = "std")]

mod access;
mod arrays;
mod assembly;
mod avx512;
mod bases;
mod batches;
mod budget;
mod buffers;
// It needs `unsafe`, which the library forbids.
#[cfg(not(one_test_program))]
mod changing_input;
mod damage;
mod data;
mod explanations;
mod float_modes;
mod flushes;
mod forged;
mod forged_pages;
mod golden;
mod large;
mod layout;
mod promises;
mod round_trips;
mod salvage;
mod saved;
mod short;
mod sizes;
mod slow;
mod stalling;
mod streams;
mod tables;
mod zeros;

use std::io::{Read, Write};
use tunstall_codec::{
    DecodeOptions, Decoder, Encoder, Error, Mode, Options, Reader, Salvage, compress,
};

/// The most original bytes in one block.
const BLOCK: usize = 1 << 18;
/// The longest original of a short frame.
const SHORT: usize = 1 << 16;
/// The input that the encoder plans at once.
const SPAN: usize = 8 << 20;

fn pack(original: &[u8], mode: Mode) -> Vec<u8> {
    compress(original, &Options::new().mode(mode)).unwrap()
}

/// A member even of a short `original`, as an encoder writes after a long input and a flush.
fn pack_member(original: &[u8], options: &Options) -> Vec<u8> {
    let long = [0; SHORT + 1];
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    encoder.write_all(&long).unwrap();
    encoder.flush().unwrap();
    encoder.write_all(original).unwrap();
    encoder
        .finish()
        .unwrap()
        .split_off(compress(&long, options).unwrap().len())
}

/// As `assert_eq`, without printing megabytes.
#[track_caller]
fn assert_same(found: &[u8], expected: &[u8], case: &str) {
    if found != expected {
        let first = found.iter().zip(expected).position(|(a, b)| a != b);
        let lengths = (found.len(), expected.len());
        panic!("{case}: the lengths are {lengths:?} and the first difference is at {first:?}");
    }
}

/// What a `Decoder` gives before it ends or fails.
fn stream(file: impl Read, options: &DecodeOptions) -> (Vec<u8>, Result<(), Error>) {
    let mut out = Vec::new();
    let result = Decoder::with_options(file, options)
        .unwrap()
        .read_to_end(&mut out);
    (out, result.map(drop).map_err(Error::from))
}

fn rescue(file: &[u8], options: &DecodeOptions) -> Result<(Vec<u8>, Salvage), Error> {
    let mut out = Vec::new();
    let report = tunstall_codec::salvage(file, options, &mut out)?;
    assert_eq!(report.len, out.len() as u64);
    Ok((out, report))
}

/// Checks that every way of reading `file` gives `original`.
#[track_caller]
fn assert_reads(file: &[u8], options: &DecodeOptions, original: &[u8], case: &str) {
    assert_same(&options.decompress(file).expect(case), original, case);
    assert_eq!(
        tunstall_codec::original_len(file).expect(case),
        original.len() as u64
    );
    let (streamed, result) = stream(file, options);
    result.expect(case);
    assert_same(&streamed, original, case);
    let (rescued, report) = rescue(file, options).expect(case);
    assert_same(&rescued, original, case);
    assert!(
        !report.damaged && !report.end_missing && report.lost.is_empty(),
        "{case}: {report:?}"
    );

    let reader = Reader::with_options(file, options).expect(case);
    let (mut rng, len) = (data::Rng(file.len() as u64), original.len());
    let mut starts = vec![0, len.saturating_sub(70)];
    starts.extend((0..10).map(|_| rng.below(len + 1)));
    for start in starts {
        let end = len.min(start + 70 + rng.below(300));
        let part = reader.read_range(start as u64..end as u64).expect(case);
        assert_same(&part, &original[start..end], case);
    }
}

/// The errors of `decompress`, `verify` and `Decoder`, each of which must refuse `file`.
#[track_caller]
fn refusals(file: &[u8], options: &DecodeOptions, case: &str) -> [Error; 3] {
    let results = [
        options.decompress(file).map(drop),
        Reader::with_options(file, options).and_then(|reader| reader.verify()),
        stream(file, options).1,
    ];
    results.map(|result| result.expect_err(case))
}
