//! Every kernel against the plain decoder and encoder.

use super::fenced::Fenced;
use super::{InstructionSet, LANES, Lane, Parse, plain};
use crate::table::{ByteSet, DecodeTable, EncodeTable};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;
use std::ops::Range;
use tunstall_format::exceptions::Run;
use tunstall_format::model::{
    Bytes, Contexts, LONGEST_WORD, Listed, Model, Questions, Trees, WORD_LIMITS,
};
use tunstall_format::plane::{RAW_GROUP, raw_bytes};
use tunstall_markov::bounded::{Builder, Outcome, Source};

/// All that run here, or only the one that `TUNSTALL_KERNEL` names, which spares a slow emulator.
pub(super) fn kernels() -> Vec<InstructionSet> {
    let name = std::env::var("TUNSTALL_KERNEL").unwrap_or_default();
    let mut kernels = InstructionSet::available();
    kernels.retain(|kernel| name.is_empty() || kernel.name() == name);
    assert!(!kernels.is_empty(), "{name} does not run here");
    kernels
}

/// Geometric symbols, `spread` apart, that repeat the last one with probability `sticky`.
pub(super) fn source(
    random: &mut Xoshiro256PlusPlus,
    len: usize,
    (ratio, symbols, spread, sticky): (f64, u32, u32, f64),
) -> Vec<u8> {
    let mut last = 0;
    let mut next = || {
        if !random.random_bool(sticky) {
            last =
                ((random.random::<f64>().ln() / ratio.ln()) as u32 % symbols * spread + 250) as u8;
        }
        last
    };
    (0..len).map(|_| next()).collect()
}

/// Models of every table shape, each with data like its own and then some of every byte.
fn cases() -> Vec<(Model, Vec<u8>)> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let sources = [
        (0.02, 2, 1, 0.0),
        (0.06, 5, 40, 0.0),
        (0.15, 9, 3, 0.0),
        (0.3, 12, 1, 0.0),
        (0.5, 30, 2, 0.0),
        (0.6, 30, 7, 0.8),
        (0.999, 4, 17, 0.0),
        (0.85, 90, 1, 0.0),
        (0.9, 256, 37, 0.5),
        (0.98, 256, 1, 0.0),
    ];
    let mut cases = vec![with_surprises(random)];
    for limit in [4].into_iter().chain(WORD_LIMITS) {
        cases.extend(with_word_limit(random, limit));
    }
    for kind in sources {
        let mut data = source(random, 60_001, kind);
        let models = [0, 2].map(|raw_bits| fitted(&data, raw_bits));
        data[20_000..21_000].fill_with(|| random.random());
        cases.extend(models.into_iter().flatten().map(|it| (it, data.clone())));
    }
    cases
}

/// Chained trees for the frequencies of `data`, unless it has only one symbol above its `raw_bits`.
fn fitted(data: &[u8], raw_bits: u8) -> Option<Model> {
    let mut counts = [0u32; 256];
    for byte in data {
        counts[usize::from(byte & 0xff << raw_bits)] += 1;
    }
    let count = |byte: u8| counts[usize::from(byte)];
    let mut alphabet: Bytes = (0..=255).filter(|&byte| count(byte) > 0).collect();
    alphabet.sort_by_key(|&byte| std::cmp::Reverse(count(byte)));
    let levels = alphabet.iter().map(|&byte| count(byte).isqrt() as u16);
    let levels: Vec<_> = levels.chain([0]).collect();
    let questions = Questions::new(&Contexts::default(), &levels, 9000, 1000)?;
    Some(Model {
        raw_bits,
        alphabet,
        is_mapped: false,
        trees: Trees::Questions(questions),
    })
}

/// A lone tree and chained ones whose words reach the limit, whatever the planner would choose.
fn with_word_limit(random: &mut Xoshiro256PlusPlus, limit: u8) -> [(Model, Vec<u8>); 2] {
    let mut lone = Source::new();
    lone.push_state(
        &[0, 1, 2].map(|rank| Outcome::new([900, 9, 1][rank], Some(rank as u8), 0)),
        0,
    );
    let listed = Listed::from_nodes(Builder::new().build(&lone, 0, limit), 3);
    let questions = Questions::new(&Contexts::default(), &[30, 3, 1, 0], 1, 2).unwrap();
    [
        Trees::Listed(listed),
        Trees::Questions(questions.with_max_length(limit.max(5))),
    ]
    .map(|trees| {
        (
            Model {
                raw_bits: 0,
                alphabet: (250..253).collect(),
                is_mapped: false,
                trees,
            },
            source(random, 60_001, (0.02, 3, 1, 0.0)),
        )
    })
}

/// After a 0, a rare symbol has a chance of 2^-48, which takes more codewords than a step holds.
fn with_surprises(random: &mut Xoshiro256PlusPlus) -> (Model, Vec<u8>) {
    let overall = (0..13).map(|rank| (4095 >> rank).max(1)).chain([0]);
    let after_zero = overall
        .clone()
        .take(12)
        .map(|level| level.max(2))
        .chain([0, 1]);
    let contexts = Contexts {
        extensions: vec![(0, 0)],
    };
    let questions = Questions::new(
        &contexts,
        &overall.chain(after_zero).collect::<Vec<_>>(),
        1,
        100,
    )
    .unwrap()
    .with_max_length(LONGEST_WORD);
    let mut data = source(random, 60_001, (0.25, 13, 1, 0.0));
    data.iter_mut().for_each(|symbol| {
        *symbol = if random.random_bool(0.002) {
            12
        } else {
            symbol.wrapping_add(6)
        }
    });
    (
        Model {
            raw_bits: 0,
            alphabet: (0..13).collect(),
            is_mapped: false,
            trees: Trees::Questions(questions),
        },
        data,
    )
}

fn plain_parse(table: &EncodeTable, symbols: &[u8], lanes: &[Range<usize>]) -> Parse {
    let mut parse = Parse::default();
    parse.reset(lanes.len());
    for (lane, codewords) in lanes.iter().zip(&mut parse.lanes) {
        plain::finish_lane(
            table,
            symbols,
            lane.clone(),
            0,
            codewords,
            &mut parse.misfits,
        );
    }
    parse
}

#[test]
fn encoders_write_what_the_plain_one_does() {
    let mut seen = BTreeSet::new();
    for (model, data) in cases() {
        let table = EncodeTable::new(&model, usize::MAX).unwrap();
        seen.insert(match (&table.grouped, table.single.unit()) {
            (Some((_, 2)), _) => "pairs",
            (Some(_), _) => "fours",
            (None, 1) => "bytes",
            _ => "scaled",
        });
        for (len, lanes) in [
            (data.len(), LANES),
            (5376, LANES),
            (25, LANES),
            (3, LANES),
            (999, 1),
            (9000, 4),
            (20_001, 16),
        ] {
            let lane_len = len.div_ceil(lanes);
            let range = |start: usize| start..len.min(start + lane_len);
            let ranges: Vec<_> = (0..len).step_by(lane_len).map(range).collect();
            let data = Fenced::from(&data[..len]);
            let expected = plain_parse(&table, &data, &ranges);
            seen.extend((!expected.misfits.is_empty()).then_some("trap"));
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse(&table, &data, &ranges, &mut parse);
                assert!(
                    parse == expected,
                    "{kernel}, {len} symbols in {lanes} lanes"
                );
            }
        }
    }
    assert_eq!(seen, ["bytes", "fours", "pairs", "scaled", "trap"].into());
}

#[test]
fn decoders_read_any_codewords_as_the_plain_one_does() {
    const GUARD: usize = 300;
    let (random, mut seen) = (&mut Xoshiro256PlusPlus::seed_from_u64(2), BTreeSet::new());
    for (model, _) in cases() {
        let table = DecodeTable::new(&model);
        seen.insert((
            table.trees() > 1,
            if table.byte_tables().is_some() {
                4
            } else {
                table.entry_size()
            },
        ));
        for lane_count in [1, 2, 3, 4, 5, LANES, LANES, 9] {
            let any_lane = |_| {
                let len = random.random_range(0..1500);
                Fenced::from(&Vec::from_iter((0..len).map(|_| random.random::<u8>()))[..])
            };
            let inputs: Vec<Fenced> = (0..lane_count).map(any_lane).collect();
            let expected: Vec<Vec<u8>> = inputs
                .iter()
                .map(|codewords| all_words(&table, codewords))
                .collect();
            // With outputs cut short a kernel must fail, and still write nothing outside them.
            for (kernel, divisor) in kernels()
                .into_iter()
                .flat_map(|kernel| [(kernel, 1), (kernel, 3)])
            {
                let mut outs: Vec<Vec<u8>> = expected
                    .iter()
                    .map(|words| vec![0xa5; words.len() / divisor + GUARD])
                    .collect();
                let mut reference = outs.clone();
                let wanted = lanes(&inputs, &mut reference, GUARD)
                    .iter_mut()
                    .map(|lane| plain::decode(&table, lane))
                    .fold(Ok(()), Result::and);
                let found = kernel.decode(&table, &mut lanes(&inputs, &mut outs, GUARD));
                assert_eq!(found, wanted, "{kernel}");
                assert!(
                    outs.iter().all(|out| out.ends_with(&[0xa5; GUARD])),
                    "{kernel}"
                );
                if divisor == 1 && found.is_ok() {
                    assert!(
                        outs == reference
                            && outs
                                .iter()
                                .zip(&expected)
                                .all(|(out, words)| out.starts_with(words)),
                        "{kernel}"
                    );
                    seen.insert((table.trees() > 1, 0));
                }
            }
        }
    }
    let lone = [0, 4, 8, 16, 32, 64, 256].map(|size| (false, size));
    assert_eq!(
        seen,
        lone.into_iter()
            .chain([0, 8, 16, 32, 64, 256].map(|size| (true, size)))
            .collect()
    );
}

fn all_words(table: &DecodeTable, codewords: &[u8]) -> Vec<u8> {
    let (mut words, mut tree) = (Vec::new(), 0);
    for &codeword in codewords {
        let (word, next) = table.entry(tree, codeword);
        words.extend(word);
        tree = next;
    }
    words
}

fn lanes<'a>(inputs: &'a [Fenced], outs: &'a mut [Vec<u8>], guard: usize) -> Vec<Lane<'a>> {
    let lane = |(codewords, out): (&'a Fenced, &'a mut Vec<u8>)| {
        let len = out.len() - guard;
        Lane {
            codewords,
            out: &mut out[..len],
            tree: 0,
        }
    };
    inputs.iter().zip(outs).map(lane).collect()
}

#[test]
fn runs_of_unknown_bytes_are_found() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let lengths = [3000, 0, 1, 63, 64, 65, 128, 1023, 1040];
    let cases = (0..8).flat_map(|bits| lengths.map(|len| (bits, len)));
    for ((raw_bits, len), sticky) in cases.zip([0.0, 0.5, 0.9, 0.995].into_iter().cycle()) {
        let alphabet: Vec<u8> = (0..=255)
            .step_by(1 << raw_bits)
            .filter(|_| random.random_bool(0.6))
            .collect();
        let (symbols, mask) = (
            source(random, len, (0.999, 256, 1, sticky)),
            0xff << raw_bits,
        );
        let (mut expected, mut end) = (Vec::new(), 0);
        for equal in symbols.chunk_by(|a, b| a & mask == b & mask) {
            let (start, byte) = (end, equal[0] & mask);
            end += equal.len() as u32;
            expected.extend((!alphabet.contains(&byte)).then_some(Run { start, end, byte }));
        }
        let known = ByteSet::of(&Model {
            raw_bits,
            alphabet: alphabet.into_iter().collect(),
            is_mapped: false,
            trees: Trees::Constant,
        });
        for kernel in kernels() {
            let mut found = Vec::new();
            kernel.find_exceptions(&known, mask, &symbols, &mut found);
            assert_eq!(found, expected, "{kernel}");
        }
    }
}

#[test]
fn raw_bits_are_packed_as_documented_and_merged_back() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(4);
    for (bits, len) in (0..8).flat_map(|bits| [0, 1, 256, 700].map(|len| (bits, len))) {
        let symbols: Vec<u8> = (0..len).map(|_| random.random()).collect();
        let mut expected = vec![0u8; raw_bytes(bits, len)];
        for (at, symbol) in symbols.iter().enumerate() {
            let (group, row, mut below) =
                (at / RAW_GROUP * usize::from(bits), at % RAW_GROUP / 32, 0);
            for width in [4, 2, 1]
                .into_iter()
                .filter(|width| usize::from(bits) & width != 0)
            {
                expected[(group + below + row * width / 8) * 32 + at % 32] |=
                    ((symbol >> below) % (1 << width)) << (row * width % 8);
                below += width;
            }
        }
        for kernel in kernels() {
            let (mut packed, mut merged) = (
                Vec::new(),
                symbols
                    .iter()
                    .map(|symbol| symbol & 0xff << bits)
                    .collect::<Vec<_>>(),
            );
            kernel.pack_raw_bits(bits, &symbols, &mut packed);
            merged.resize(len.next_multiple_of(RAW_GROUP), 0);
            kernel.merge_raw_bits(bits, &packed, &mut merged);
            merged.truncate(len);
            assert_eq!(
                (&packed, &merged),
                (&expected, &symbols),
                "{kernel}, {bits} bits"
            );
        }
    }
}
