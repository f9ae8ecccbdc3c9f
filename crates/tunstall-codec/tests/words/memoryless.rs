//! Codes of one tree.

use super::{built, round_trip, sample};
use tunstall_codec::words::{Coder, Error};
use tunstall_core::{Code, Size, Source};

fn coder(counts: &[u64], size: Size) -> Coder {
    Coder::new(&built(counts, size)).unwrap()
}

#[test]
fn figure_1() {
    let coder = coder(&[1, 2, 2], Size::Bits(3));
    assert_eq!(round_trip(&coder, &[1u8, 2, 1, 0, 0]), [0b0110_0100, 0]);
    let unused = coder.expand::<u8>(&[3, 7], 9);
    assert_eq!(
        unused,
        Err(Error::BadCodeword {
            codeword: 7,
            position: 1
        })
    );
}

#[test]
fn input_may_end_anywhere_in_a_word() {
    for size in [
        Size::Bits(6),
        Size::Leaves(37),
        Size::Digits {
            digits: 3,
            radix: 5,
        },
        Size::Bits(21),
    ] {
        let coder = coder(&[1, 12, 3], size);
        let input = sample(coder.code(), 100, 1);
        assert_eq!(round_trip(&coder, &input[..0]), [0u8; 0]);
        for length in 1..=input.len() {
            round_trip(&coder, &input[..length]);
        }
    }
}

#[test]
fn every_width_round_trips_with_or_without_tables() {
    for bits in (1..=16).chain(21..=33).chain([48, 62]) {
        let coder = coder(&[17, 83], Size::Bits(bits));
        let input = sample(coder.code(), 1000, bits.into());
        let words = coder.parse(&input).unwrap().len();
        assert_eq!(
            round_trip(&coder, &input).len(),
            (words * bits as usize).div_ceil(8)
        );
    }
}

#[test]
fn sampled_data_compresses_at_the_predicted_rate() {
    for size in [
        Size::Bits(12),
        Size::Digits {
            digits: 5,
            radix: 3,
        },
        Size::Digits {
            digits: 3,
            radix: 10,
        },
    ] {
        let coder = coder(&[60, 25, 10, 5], size);
        let input = sample(coder.code(), 200_000, 2);
        let rate = round_trip(&coder, &input).len() as f64 * 8.0 / input.len() as f64;
        assert!(
            (rate / coder.code().rate() - 1.0).abs() < 0.015,
            "{size}: {rate}"
        );
    }
}

#[test]
fn wide_symbols_are_never_cut() {
    let counts: Vec<u64> = (0..=65_535u64)
        .map(|symbol| u64::from(symbol % 128 == 127) * (1 + symbol % 7))
        .collect();
    let sixteen = coder(&counts, Size::Bits(12));
    let input: Vec<u16> = sample(sixteen.code(), 5000, 3)
        .into_iter()
        .map(|symbol| symbol as u16)
        .collect();
    let bytes = round_trip(&sixteen, &input);
    let narrow = sixteen.decode::<u8>(&bytes, input.len());
    assert_eq!(
        narrow,
        Err(Error::SymbolTooWide {
            symbol: 65_535,
            bits: 8
        })
    );

    let mut counts = vec![0; 1 << 21];
    (counts[5], counts[70_000], counts[(1 << 21) - 1]) = (3, 2, 1);
    let thirty_two = coder(&counts, Size::Bits(8));
    round_trip(&thirty_two, &sample(thirty_two.code(), 5000, 4));
}

#[test]
fn a_symbol_that_cannot_occur_is_named_with_its_offset() {
    for bits in [2, 30] {
        let coder = coder(&[1, 0, 1], Size::Bits(bits));
        for symbol in [1, 3, u32::MAX] {
            assert_eq!(
                coder.encode(&[0, 2, 2, symbol]),
                Err(Error::UnknownSymbol { symbol, offset: 3 })
            );
        }
    }
}

#[test]
fn one_symbol_once_or_a_million_times() {
    let alone = coder(&[0, 1], Size::Bits(1));
    assert_eq!(round_trip(&alone, &[1u8]), [0]);
    // Words of up to 65,535 symbols, too long to spell out in a table.
    let skewed = coder(&[1, 1 << 40], Size::Bits(16));
    assert_eq!(round_trip(&skewed, &vec![1u8; 1_000_000]).len(), 32);
}

#[test]
fn a_wrong_length_is_an_error_and_stays_inside_the_buffer() {
    let coder = coder(&[99, 1], Size::Bits(8));
    let input = vec![0u8; 255 * 4 + 1];
    let bytes = coder.encode(&input).unwrap();
    let mut buffer = vec![7u8; 2000];
    let short = coder.decode_into(&bytes, &mut buffer[..input.len() - 1]);
    assert_eq!(short, Err(Error::TrailingBytes { bytes: 1 }));
    coder
        .decode_into(&bytes, &mut buffer[..input.len()])
        .unwrap();
    assert!(buffer[input.len()..].iter().all(|&byte| byte == 7));
    let long = coder.decode::<u8>(&bytes, usize::MAX);
    assert_eq!(
        long,
        Err(Error::Truncated {
            found: 255 * 5,
            expected: usize::MAX
        })
    );
}

#[test]
fn a_word_list_codes_a_symbol_that_its_source_never_gives() {
    let source = Source::from_counts(&[1, 0]).unwrap();
    let code = Code::from_words(&source, &[&[0, 0][..], &[0, 1], &[1]], None).unwrap();
    let coder = Coder::new(&code).unwrap();
    assert_eq!(round_trip(&coder, &[1u8, 0, 1, 0, 0, 0]), [0b1001_0000]);
}
