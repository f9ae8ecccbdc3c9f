//! AIVF and shifted codes, and codes for readings.

use super::{round_trip, sample};
use std::{fs, path::Path};
use tunstall_codec::words::{Coder, Error, Indexing};
use tunstall_codec::{Code, DecodeOptions, Options, SavedCode, compress};
use tunstall_markov::CodeKind::{Aivf, Shifted};
use tunstall_markov::{MarkovSource, Size, Source, build};

fn codes() -> [Code; 4] {
    let skewed = Source::from_counts(&[2, 90, 0, 7, 1, 1]).unwrap().into();
    let chain = MarkovSource::from_matrix(&[[0.8, 0.15, 0.05], [0.0, 0.0, 1.0], [0.3, 0.1, 0.6]]);
    [
        build(&skewed, Shifted, Size::Bits(6)),
        build(&skewed, Aivf, Size::Leaves(21)),
        build(&skewed, Aivf, Size::Bits(1)),
        build(&chain.unwrap().starting_in(2).unwrap(), Aivf, Size::Bits(5)),
    ]
    .map(Result::unwrap)
}

#[test]
fn input_of_any_length_comes_back_at_the_stated_rate() {
    for code in codes() {
        let input = sample(&code, 100_000, 1);
        for indexing in [Indexing::PerTree, Indexing::Shared] {
            let coder = Coder::with_indexing(&code, indexing).unwrap();
            let bytes = round_trip(&coder, &input);
            let rate = 8.0 * bytes.len() as f64 / input.len() as f64;
            assert!(
                (rate / coder.rate() - 1.0).abs() < 0.03,
                "{rate} for {}",
                coder.rate()
            );
            (0..60).for_each(|length| drop(round_trip(&coder, &input[..length])));

            let mut stream = coder.stream();
            let pieces: Vec<u8> = input
                .chunks(7)
                .flat_map(|piece| stream.push(piece).unwrap())
                .collect();
            assert_eq!([pieces, stream.finish()].concat(), bytes);
            let refusal = coder.encode(&[input[0], 9]);
            assert_eq!(
                refusal,
                Err(Error::UnknownSymbol {
                    symbol: 9,
                    offset: 1
                })
            );
        }
    }
}

#[test]
fn a_codeword_that_its_shift_leaves_without_a_symbol_is_refused() {
    let [code, ..] = codes();
    let shifting = code.words().unwrap().find(|word| word.next > 0).unwrap();
    let refusal = Coder::new(&code)
        .unwrap()
        .expand::<u8>(&[shifting.index, 63], usize::MAX);
    assert_eq!(
        refusal,
        Err(Error::BadCodeword {
            codeword: 63,
            position: 1
        })
    );
}

fn golden(name: &str) -> Vec<u8> {
    fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/golden")
            .join(name),
    )
    .unwrap()
}

#[test]
fn saved_codes_of_version_3_keep_their_meaning() {
    for name in ["aivf", "shifted", "readings"] {
        let [file, packed, text] =
            ["code", "packed", "txt"].map(|end| golden(&format!("{name}.{end}")));
        let saved = SavedCode::from_bytes(&file).unwrap();
        let (code, bytes) = (saved.code().unwrap(), saved.symbol_bytes().unwrap());
        assert_eq!(file[4], 3);
        assert_eq!(
            SavedCode::from_code(code, Some(bytes)).unwrap().to_bytes(),
            file
        );
        let coder = Coder::new(code).unwrap();
        if code.readings().is_some() {
            let lines = str::from_utf8(&text).unwrap().lines();
            let readings: Vec<i32> = lines.map(|line| line.parse().unwrap()).collect();
            assert_eq!(coder.encode_readings(&readings).unwrap(), packed);
            assert_eq!(
                coder.decode_readings(&packed, readings.len()).unwrap(),
                readings
            );
        } else {
            let symbols = coder.decode::<u8>(&packed, text.len()).unwrap();
            assert!(
                symbols
                    .iter()
                    .map(|&symbol| &bytes[usize::from(symbol)])
                    .eq(&text)
            );
            assert_eq!(coder.encode(&symbols).unwrap(), packed);
            assert_eq!(coder.encode_readings(&[0]), Err(Error::NotForReadings));
        }
        let compressed = compress(&text, &Options::new().code(&saved)).unwrap();
        assert_eq!(
            DecodeOptions::new()
                .code(&saved)
                .decompress(&compressed)
                .unwrap(),
            text
        );
    }
}
