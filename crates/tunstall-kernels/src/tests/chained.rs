//! Byte codewords.

use super::fenced::Fenced;
use super::{GUARD, Random, kernels, lanes, model, noise, seeded, source};
use crate::plain::chained as plain;
use crate::table::{DecodeTable, EncodeTable};
use crate::{LANES, Lane, Parse};
use rand::RngExt;
use std::collections::BTreeSet;
use std::ops::Range;
use tunstall_format::model::{Contexts, LONGEST_WORD, Model, Questions, Trees, WORD_LIMITS};

/// Models of every table shape, each with data like its own and then some of every byte.
fn cases() -> Vec<(Model, Vec<u8>)> {
    let random = &mut seeded(1);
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
    for limit in WORD_LIMITS {
        // One tree and two, whose words reach the limit.
        for grain in [1, u32::MAX] {
            let questions = Questions::new(&Contexts::default(), &[30, 3, 1, 0], grain, 2).unwrap();
            let trees = Trees::Questions(questions.with_max_length(limit));
            let data = source(random, 60_001, (0.02, 3, 1, 0.0));
            cases.push((model(0, 250..253, trees), data));
        }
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
    let mut alphabet: Vec<u8> = (0..=255).filter(|&byte| count(byte) > 0).collect();
    alphabet.sort_by_key(|&byte| std::cmp::Reverse(count(byte)));
    let levels = alphabet.iter().map(|&byte| count(byte).isqrt() as u16);
    let levels: Vec<_> = levels.chain([0]).collect();
    let questions = Questions::new(&Contexts::default(), &levels, 9000, 1000)?;
    Some(model(raw_bits, alphabet, Trees::Questions(questions)))
}

/// After a 0, a rare symbol has a chance of 2^-48, which takes more codewords than a step holds.
fn with_surprises(random: &mut Random) -> (Model, Vec<u8>) {
    let overall: Vec<u16> = (0..13).map(|rank| (4095 >> rank).max(1)).collect();
    let after_zero: Vec<u16> = overall[..12].iter().map(|&level| level.max(2)).collect();
    let levels = [&overall[..], &[0], &after_zero, &[0, 1]].concat();
    let extensions = vec![(0, 0)];
    let questions = Questions::new(&Contexts { extensions }, &levels, 1, 100).unwrap();
    let mut data = source(random, 60_001, (0.25, 13, 1, 0.0));
    for symbol in &mut data {
        let is_surprise = random.random_bool(0.002);
        *symbol = [symbol.wrapping_add(6), 12][usize::from(is_surprise)];
    }
    let trees = Trees::Questions(questions.with_max_length(LONGEST_WORD));
    (model(0, 0..13, trees), data)
}

fn plain_parse(table: &EncodeTable, symbols: &[u8], lanes: &[Range<usize>]) -> Parse {
    let mut parse = Parse::default();
    parse.reset(lanes.len());
    for (lane, out) in lanes.iter().zip(&mut parse.lanes) {
        let row = plain::parse(table, symbols, lane.clone(), 0, out, &mut parse.misfits);
        out.extend(table.ending(row));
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
        let lens = [data.len(), 5376, 25, 3, 999, 9000, 20_001];
        for (len, count) in lens.into_iter().zip([LANES, LANES, LANES, LANES, 1, 4, 16]) {
            let ranges = lanes(len, count);
            let data = Fenced::from(&data[..len]);
            let expected = plain_parse(&table, &data, &ranges);
            seen.extend((!expected.misfits.is_empty()).then_some("trap"));
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse(&table, &data, &ranges, &mut parse);
                assert!(parse == expected, "{kernel:?}, {len} in {count}");
            }
        }
    }
    assert_eq!(seen, ["bytes", "fours", "pairs", "scaled", "trap"].into());
}

#[test]
fn decoders_read_any_codewords_as_the_plain_one_does() {
    let (random, mut seen) = (&mut seeded(2), BTreeSet::new());
    for (model, _) in cases() {
        let table = DecodeTable::new(&model);
        for count in [1, 2, 3, 4, 5, LANES, LANES, 9] {
            let any_lane = |_| {
                let len = random.random_range(0..1500);
                Fenced::from(&noise(random, len)[..])
            };
            let inputs: Vec<Fenced> = (0..count).map(any_lane).collect();
            let words: Vec<_> = inputs.iter().map(|it| all_words(&table, it)).collect();
            // With outputs cut short a kernel must fail, and still write nothing outside them.
            for divisor in [1, 3] {
                let room = |words: &Vec<u8>| [&vec![0; words.len() / divisor][..], &GUARD].concat();
                let blank: Vec<_> = words.iter().map(room).collect();
                let mut outs = blank.clone();
                let decode = |mut lane| plain::decode(&table, &mut lane);
                let expected = joined(&inputs, &mut outs).into_iter().try_for_each(decode);
                for kernel in kernels() {
                    let mut outs = blank.clone();
                    let found = kernel.decode(&table, &mut joined(&inputs, &mut outs));
                    assert_eq!(found, expected, "{kernel:?}");
                    assert!(outs.iter().all(|out| out.ends_with(&GUARD)), "{kernel:?}");
                    if divisor == 1 && found.is_ok() {
                        assert!(outs.iter().zip(&words).all(|it| it.0.starts_with(it.1)));
                        seen.insert((table.trees() > 1, table.entry_size()));
                    }
                }
            }
        }
    }
    assert_eq!(seen.len(), 2 * WORD_LIMITS.len(), "{seen:?}");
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

/// Each input with its output, which ends with a guard.
fn joined<'a>(inputs: &'a [Fenced], outs: &'a mut [Vec<u8>]) -> Vec<Lane<'a>> {
    let lane = |(codewords, out): (&'a Fenced, &'a mut Vec<u8>)| {
        let len = out.len() - GUARD.len();
        Lane::new(codewords, &mut out[..len])
    };
    inputs.iter().zip(outs).map(lane).collect()
}
