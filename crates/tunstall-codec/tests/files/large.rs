//! Tests that take too long for every run. `.ci/run` runs them, as does
//! `cargo test --release -p tunstall-codec --test files -- --ignored large`.

use super::data::Kind::*;
use super::round_trips::on_every_kernel;
use super::{BLOCK, assert_same, refusals};
use std::io::{Read, Write};
use tunstall_codec::{DecodeOptions, Decoder, Encoder, Mode, Options, Reader};

#[test]
#[ignore = "reads the directory that TUNSTALL_CORPUS names"]
fn corpus_on_every_kernel_and_mode() {
    let directory =
        std::env::var_os("TUNSTALL_CORPUS").expect("set TUNSTALL_CORPUS to a directory");
    let paths = std::fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.is_file()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let original = std::fs::read(&path).unwrap();
        for &mode in Mode::ALL {
            for size in [1, 2] {
                let options = Options::new().mode(mode).element_size(size);
                on_every_kernel(
                    &original,
                    &options,
                    &DecodeOptions::new(),
                    &format!("{path:?}, {mode}, {size}"),
                );
            }
        }
    }
}

#[test]
#[ignore = "streams 8 GiB"]
fn more_than_two_to_the_32_symbols() {
    // A period that is odd makes a wrapped offset show.
    const PERIOD: u64 = 3_000_001;
    const LEN: u64 = (1 << 33) + 12_345;
    let pattern = [
        Sparse(20_000).generate(PERIOD as usize - BLOCK, 1),
        Geometric(9, 20).generate(BLOCK, 1),
    ]
    .concat()
    .repeat(2);
    let expected = |start: u64, len: u64| {
        &pattern[(start % PERIOD) as usize..][..len.min(LEN - start) as usize]
    };
    let mut encoder = Encoder::new(Vec::new(), &Options::new().threads(0)).unwrap();
    for start in (0..LEN).step_by(PERIOD as usize) {
        encoder.write_all(expected(start, PERIOD)).unwrap();
    }
    let file = encoder.finish().unwrap();

    let reader = Reader::new(&file).unwrap();
    assert_eq!(reader.len(), LEN);
    for start in [1 << 31, 1 << 32, 1 << 33]
        .map(|edge: u64| edge - 2_900_000)
        .into_iter()
        .chain([(1 << 31) - 30, (1 << 32) - 30, LEN - 1])
    {
        for len in [64, PERIOD] {
            assert_same(
                &reader.read_range(start..LEN.min(start + len)).unwrap(),
                expected(start, len),
                "range",
            );
        }
    }
    let (mut decoder, mut part) = (Decoder::new(&file[..]).unwrap(), vec![0; PERIOD as usize]);
    for start in (0..LEN).step_by(PERIOD as usize) {
        let part = &mut part[..expected(start, PERIOD).len()];
        decoder.read_exact(part).unwrap();
        assert_same(part, expected(start, PERIOD), "stream");
    }
    assert_eq!(decoder.read(&mut part).unwrap(), 0);
}

#[test]
#[ignore = "codes as much as it takes to fill a set of codes"]
fn a_long_input_has_several_sets_of_codes() {
    let original: Vec<u8> = (0..1500)
        .flat_map(|block| {
            let mut bytes = Geometric(4, 30).generate(BLOCK / 2, block);
            let mut rng = super::data::Rng(block);
            let renamed: [u8; 256] = std::array::from_fn(|_| rng.next() as u8);
            bytes
                .iter_mut()
                .for_each(|byte| *byte = renamed[usize::from(*byte)]);
            bytes
        })
        .collect();
    let file = on_every_kernel(&original, &Options::new(), &DecodeOptions::new(), "sets");
    let nodes = super::layout::places(&file, b'N');
    assert!(nodes.iter().any(|node| file[node.start + 8] == 128));
    refusals(
        &file[..nodes[0].end],
        &DecodeOptions::new(),
        "cut after a leaf",
    );
}
