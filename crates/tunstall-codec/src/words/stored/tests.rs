use super::{from_bytes, is_extended, to_bytes};
use crate::words::Coder;
use alloc::{string::ToString, vec, vec::Vec};
use tunstall_core::{Analysis, Branch, Builder, Code, Indexing, Model, Size, Source, Split};
use tunstall_markov::{CodeKind, ReadingFit, build};

fn built(counts: &[u64], size: Size) -> Code {
    Code::build(&Source::from_counts(counts).unwrap(), size).unwrap()
}

/// Three states: one with the largest symbol, one with a single branch, and one with none.
fn with_states() -> Code {
    let branch = |symbol, probability, next| Branch {
        symbol,
        probability,
        next,
    };
    let states = [
        vec![branch(0, 0.5, 1), branch(u32::MAX, 0.5, 2)],
        vec![branch(7, 1.0, 0)],
        vec![],
    ];
    let splits = [(1, 0), (0, 0), (4, 0)].map(|(parent, branch)| Split { parent, branch });
    let analysis = Analysis {
        expected_length: 2.25,
        entropy: 0.5,
    };
    let model = Model::new(1 << 32, 1, states).unwrap();
    Code::from_splits(
        model,
        splits.to_vec(),
        Size::Bits(2),
        Indexing::PerTree,
        analysis,
    )
    .unwrap()
}

fn small_codes() -> [Code; 8] {
    let source = Source::from_counts(&[3, 6, 1]).unwrap().into();
    let of_kind = |kind| build(&source, kind, Size::Leaves(7)).unwrap();
    let of_log = ReadingFit::width(5).build(&[-3, -3, -2, -3], CodeKind::Shifted, 2);
    [
        built(&[1, 2, 2], Size::Bits(3)),
        built(&[0, 5], Size::Leaves(2)),
        built(
            &[9, 0, 4, 1],
            Size::Digits {
                digits: 3,
                radix: 3,
            },
        ),
        built(&[83, 17], Size::Bits(48)),
        with_states(),
        of_kind(CodeKind::Aivf),
        of_kind(CodeKind::Shifted),
        of_log.unwrap(),
    ]
}

#[test]
fn every_kind_of_code_comes_back() {
    let large = [
        built(&[7, 3], Size::Bits(14)),
        built(&[1 << 40, 1, 1], Size::Bits(16)),
        built(&[1; 600], Size::Bits(16)),
    ];
    for code in small_codes().into_iter().chain(large) {
        let bytes = to_bytes(&code).unwrap();
        let read = from_bytes(&bytes, is_extended(&code)).unwrap();
        assert!(read == code);
        assert_eq!((read.rate(), read.entropy()), (code.rate(), code.entropy()));
        assert_eq!(to_bytes(&read).unwrap(), bytes);
    }
}

#[test]
fn the_bytes_follow_the_layout() {
    let float = |value: f64| alloc::format!("{:064b}", value.to_bits());
    let (half, length, entropy) = (float(0.5), float(1.5), float(1.0));
    let bits = alloc::format!(
        "1 00100  1  011 1 010  011 1 1 {half} 1 1 {half}  1 {length} {entropy} 010 010"
    );
    let bits: Vec<u8> = bits
        .bytes()
        .filter(|&bit| bit != b' ')
        .map(|bit| bit - b'0')
        .collect();
    let byte = |bits: &[u8]| {
        bits.iter()
            .zip((0..8).rev())
            .map(|(bit, place)| bit << place)
            .sum()
    };
    let bytes: Vec<u8> = bits.chunks(8).map(byte).collect();

    let source = Source::from_counts(&[1, 1]).unwrap();
    let code = Code::from_words(&source, &[&[0][..], &[1, 0], &[1, 1]], None).unwrap();
    assert_eq!(to_bytes(&code).unwrap(), bytes);
}

#[test]
fn size_follows_the_internal_nodes() {
    let source = Source::from_counts(&[7, 3]).unwrap();
    let binary = Builder::Cursors.build(&source, Size::Bits(12)).unwrap();
    assert!(to_bytes(&binary).unwrap().len() < 4096 * 3 / 8);
    assert!(to_bytes(&built(&[1; 4096], Size::Bits(26))).unwrap().len() < 40_000);
}

#[test]
fn a_cut_or_extended_code_is_refused() {
    for code in small_codes() {
        let mut bytes = to_bytes(&code).unwrap();
        for length in 0..bytes.len() {
            assert!(
                from_bytes(&bytes[..length], is_extended(&code))
                    .unwrap_err()
                    .to_string()
                    .ends_with("cut short")
            );
        }
        bytes.push(0);
        assert!(
            from_bytes(&bytes, is_extended(&code))
                .unwrap_err()
                .to_string()
                .ends_with("after its end")
        );
    }
}

#[test]
fn a_damaged_code_is_refused_or_is_a_sound_code() {
    let (mut refused, mut accepted) = (0, 0);
    for code in small_codes() {
        let bytes = to_bytes(&code).unwrap();
        for (at, mask) in (0..bytes.len()).flat_map(|at| {
            (1..=255)
                .step_by(7)
                .chain([2, 4, 16, 32, 128])
                .map(move |mask| (at, mask))
        }) {
            let mut damaged = bytes.clone();
            damaged[at] ^= mask;
            let Ok(code) = from_bytes(&damaged, is_extended(&code)) else {
                refused += 1;
                continue;
            };
            accepted += 1;
            let coder = Coder::new(&code).unwrap();
            if let Ok(symbols) = coder.expand::<u32>(&[0], 50) {
                let again = coder
                    .encode(&symbols)
                    .and_then(|bytes| coder.decode(&bytes, symbols.len()));
                assert_eq!(again, Ok(symbols));
            }
        }
    }
    assert!(refused > 0 && accepted > 0);
}
