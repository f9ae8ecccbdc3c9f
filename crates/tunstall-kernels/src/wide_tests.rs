//! Every kernel for wide codewords and maps against the plain loops, and those against the tree.

use super::fenced::Fenced;
use super::plain_wide::{self, Parsing};
use super::portable::byte_map;
use super::portable::wide_decode::Progress;
use super::tests::{kernels, source};
use super::{Completion, InstructionSet, Left, Parse};
use crate::table::{
    BundleTable, ByteMap, PairedEncodeTable, Spelling, WideDecodeTable, WideEncodeTable,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::BTreeSet;
use std::ops::Range;
use tunstall_format::model::{
    BUNDLE_SIZES, CODEWORD_BITS, Costs, MOST_OWN_BITS, Model, NEVER, Paired, Trees, Wide,
    bundled_ranks, context_of, from_zero,
};

const GUARD: [u8; 80] = [0xa5; 80];

/// Models of every width and size of entry, with shifts and without, each with data like its own.
fn cases() -> Vec<(Model, Wide, Vec<u8>)> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    // The ranks, the cost of the first, what each later one adds, and the raw bits of a map.
    let kinds = [
        (2, 1, 4.0, 0),
        (3, 1, 2.0, 0),
        (4, 2, 2.0, 2),
        (12, 7, 2.0, 0),
        (30, 9, 0.7, 1),
        (90, 14, 0.3, 0),
        (256, 20, 0.1, 0),
    ];
    let mut cases = Vec::new();
    for (ranks, first, step, raw_bits) in kinds {
        for (bits, is_shifted) in CODEWORD_BITS.flat_map(|bits| [(bits, false), (bits, true)]) {
            let costs: Costs = (0..ranks)
                .map(|rank| first + (f64::from(rank) * step) as u8)
                .collect();
            let wide = Wide::new(bits, is_shifted, &costs, &from_zero(&costs)).unwrap();
            let bytes = ranks << raw_bits;
            let model = Model {
                raw_bits,
                alphabet: (0..bytes)
                    .map(|position| (position * 37 + 250) as u8)
                    .collect(),
                is_mapped: raw_bits > 0,
                trees: Trees::Wide(wide.clone()),
            };
            let ratio = 0.5f64.powf(step / 2.0 / f64::from(1 << raw_bits));
            cases.push((model, wide, source(random, 9001, (ratio, bytes, 37, 0.2))));
        }
    }
    cases
}

fn lanes(len: usize, count: usize) -> Vec<Range<usize>> {
    let share = len.div_ceil(count);
    (0..len)
        .step_by(share)
        .map(|start| start..len.min(start + share))
        .collect()
}

fn plain_encode(table: &WideEncodeTable, symbols: &[u8]) -> Vec<u8> {
    let (mut sums, mut lane) = (Vec::new(), Vec::new());
    plain_wide::finish_lane(
        table,
        symbols,
        Parsing {
            row: table.start(),
            sum: 0,
        },
        &mut sums,
    );
    plain_wide::pack(&sums, table.bits(), &mut lane);
    lane
}

fn decode_tables(model: &Model, wide: &Wide) -> [WideDecodeTable; 2] {
    // Memory that another table has used must do.
    [false, true]
        .map(|can_shuffle| WideDecodeTable::new(model, wide, can_shuffle, vec![[0xee; 8]; 3000]))
}

/// The codewords that the first `len` symbols of a lane take, and those symbols.
fn symbols_of(table: &WideDecodeTable, lane: &[u8], len: usize) -> (usize, Vec<u8>) {
    let mut out = vec![0; len];
    let taken = plain_wide::decode(table, lane, &mut out, Progress::default()).unwrap();
    if table.spelling() == Spelling::Nibbles {
        let left = Left::Nibbles(table.symbols().first_chunk().unwrap(), 0);
        InstructionSet::fastest().complete(
            Completion {
                left,
                raw_bits: 0,
                packed: &[],
                map: None,
            },
            &mut out,
        );
    }
    (taken, out)
}

fn assert_kernels_decode_plainly(table: &WideDecodeTable, lane: &[u8], len: usize) {
    let (lane, mut expected) = (Fenced::from(lane), vec![0; len]);
    let taken = plain_wide::decode(table, &lane, &mut expected, Progress::default());
    for kernel in kernels() {
        let mut out = [&GUARD[..], &vec![0; len], &GUARD].concat();
        let room = GUARD.len()..GUARD.len() + len;
        let result = kernel.decode_wide(table, &lane, &mut out[room.clone()]);
        assert_eq!(result, taken, "{kernel}");
        assert!(out.starts_with(&GUARD) && out.ends_with(&GUARD), "{kernel}");
        assert!(taken.is_err() || out[room] == expected, "{kernel}");
    }
}

#[test]
fn wide_encoders_write_what_the_plain_one_does_and_it_decodes() {
    let mut paired = BTreeSet::new();
    for (model, wide, data) in cases() {
        let table = WideEncodeTable::new(&model, &wide, usize::MAX, Default::default()).unwrap();
        paired.insert(table.paired().is_empty());
        for (len, count) in [
            (data.len(), 8),
            (data.len(), 3),
            (5000, 11),
            (700, 1),
            (20, 8),
        ] {
            let lanes = lanes(len, count);
            let expected: Vec<_> = lanes
                .iter()
                .map(|lane| plain_encode(&table, &data[lane.clone()]))
                .collect();
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse_wide(&table, &data, &lanes, &mut parse);
                assert!(parse.lanes == expected, "{kernel}, {len} symbols");
            }
        }
        let (lane, positions) = (plain_encode(&table, &data), ByteMap::to_positions(&model));
        for decoding in decode_tables(&model, &wide) {
            let symbol = |&byte: &u8| {
                model.symbol(usize::from(
                    positions.values[usize::from(byte)] >> model.raw_bits,
                ))
            };
            let (taken, out) = symbols_of(&decoding, &lane, data.len());
            assert_eq!(taken, 8 * lane.len() / table.bits());
            assert!(out.into_iter().eq(data.iter().map(symbol)));
            for len in (200..208).chain([data.len()]) {
                assert_kernels_decode_plainly(&decoding, &plain_encode(&table, &data[..len]), len);
            }
        }
    }
    assert_eq!(paired.len(), 2);
}

#[test]
fn trees_of_pairs_parse_as_the_plain_loop_does_and_decode() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(4);
    for (ranks, max_length, bits) in [
        (2, 63, 9),
        (3, 31, 14),
        (9, 15, 11),
        (60, 7, 12),
        (255, 3, 8),
        (255, 1, 13),
    ] {
        let own_bits = random.random_range(0..=MOST_OWN_BITS);
        let cells = (context_of(ranks - 1, own_bits) + 1) * ranks;
        let paired = Paired {
            bits,
            max_length,
            own_bits,
            budgets: (0..ranks).map(|_| random.random()).collect(),
            levels: (0..cells)
                .map(|cell| random.random_range(0..=NEVER) >> (u8::from(cell % ranks < 2) * 3))
                .collect(),
        };
        let model = Model {
            raw_bits: 0,
            alphabet: (0..ranks).map(|rank| (rank * 37 + 250) as u8).collect(),
            is_mapped: false,
            trees: Trees::Paired(paired.clone()),
        };
        let (table, decoding) = (
            PairedEncodeTable::new(&model, &paired),
            WideDecodeTable::of_pairs(&model, &paired),
        );
        let data = source(random, 9001, (0.6, ranks as u32, 37, 0.5)).split_off(50);
        for count in [1, 3, 8, 11] {
            let lanes = lanes(data.len(), count);
            let plain = |lane: &Range<usize>| {
                let (mut sums, mut packed, mut out) = (Vec::new(), Vec::new(), vec![0; lane.len()]);
                plain_wide::finish_paired_lane(
                    &table,
                    &data[lane.clone()],
                    Parsing {
                        row: table.start() << 8,
                        sum: 0,
                    },
                    &mut sums,
                );
                plain_wide::pack(&sums, table.bits(), &mut packed);
                assert_eq!(
                    plain_wide::decode(&decoding, &packed, &mut out, Progress::default()),
                    Ok(sums.len() - 1)
                );
                assert!(out == data[lane.clone()]);
                assert_kernels_decode_plainly(&decoding, &packed, lane.len());
                packed
            };
            let expected: Vec<_> = lanes.iter().map(plain).collect();
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse_paired(&table, &data, &lanes, &mut parse);
                assert!(parse.lanes == expected, "{kernel}, {ranks} ranks");
            }
        }
    }
}

#[test]
fn wide_decoders_read_any_codewords_as_the_plain_one_does_at_every_length() {
    let (random, mut seen) = (&mut Xoshiro256PlusPlus::seed_from_u64(2), BTreeSet::new());
    for (model, wide, _) in cases() {
        for table in decode_tables(&model, &wide) {
            seen.insert((table.entry_size(), table.spelling() as u8));
            let lane: Vec<u8> = (0..400).map(|_| random.random()).collect();
            let by_output = (0..(20 * table.entry_size()).max(400)).map(|len| (lane.len(), len));
            let by_input = (0..90).chain([lane.len()]).map(|size| (size, 1000));
            for (size, len) in by_output.chain(by_input) {
                assert_kernels_decode_plainly(&table, &lane[..size], len);
            }
        }
    }
    assert_eq!(seen.len(), 4 * 3, "{seen:?}");
}

#[test]
fn every_spelling_reads_any_codewords_alike() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(7);
    for (model, wide, _) in cases() {
        let lane: Vec<u8> = (0..2000).map(|_| random.random()).collect();
        let [looked_up, shuffled] =
            decode_tables(&model, &wide).map(|table| symbols_of(&table, &lane, 1000).1);
        assert!(looked_up == shuffled);
    }
}

#[test]
fn completing_and_mapping_give_each_byte_its_value() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    for (raw_bits, bytes) in
        (0..8).flat_map(|bits| [0, 2, 4, 16, 17, 100, 128].map(|bytes| (bits, bytes)))
    {
        let values: Vec<u8> = (0..bytes).map(|_| random.random()).collect();
        let (map, of_rank, before) = (
            ByteMap::from_positions(&values),
            random.random::<[u8; 16]>().map(|it| it % 64),
            random.random(),
        );
        let value = |position: u8| values.get(usize::from(position)).copied().unwrap_or(0);
        for len in (250..262).chain([0, 1, 127, 128, 129, 1024, 1300]) {
            let mut some_bytes = || -> Vec<u8> {
                (0..len)
                    .map(|_| random.random::<u8>() >> random.random_range(0..8))
                    .collect()
            };
            let (held, low) = (some_bytes(), some_bytes());
            for left in [
                Left::Nothing(0),
                Left::Nothing(64),
                Left::Symbols,
                Left::Nibbles(&of_rank, before),
            ] {
                let byte = |at: usize| {
                    let symbol = match left {
                        Left::Nothing(symbol) => symbol,
                        Left::Symbols => held[at],
                        _ => {
                            of_rank[usize::from(
                                held[at] % 16 + held[..at].last().unwrap_or(&before) / 16,
                            ) % 16]
                        }
                    } | low[at] & !(0xff << raw_bits);
                    if bytes > 0 { value(symbol) } else { symbol }
                };
                for kernel in kernels() {
                    let (mut packed, mut out) = (Vec::new(), [&held[..], &GUARD].concat());
                    kernel.pack_raw_bits(raw_bits, &low, &mut packed);
                    let steps = Completion {
                        left,
                        raw_bits,
                        packed: &packed,
                        map: (bytes > 0).then_some(&map),
                    };
                    kernel.complete(steps, &mut out[..len]);
                    assert!(
                        out.into_iter().eq((0..len).map(byte).chain(GUARD)),
                        "{kernel}"
                    );
                    let mapped = kernel.mapped(&map, &held, &mut packed).iter().copied();
                    assert!(mapped.eq(held.iter().copied().map(value)), "{kernel}");
                }
            }
        }
    }
}

#[test]
fn bundles_hold_their_ranks_from_the_lowest_bits_up_and_spread_back() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(5);
    for (size, raw_bits) in BUNDLE_SIZES
        .into_iter()
        .flat_map(|size| [(size, 0), (size, 3)])
    {
        let bytes = bundled_ranks(size) << raw_bits;
        let model = Model {
            raw_bits,
            alphabet: (0..bytes as u8).rev().collect(),
            is_mapped: raw_bits > 0,
            trees: Trees::Constant,
        };
        let table = BundleTable::new(&model, size);
        for len in (250..266usize).chain([0, 1, 1024, 1301]) {
            let positions: Vec<u8> = (0..len)
                .map(|_| random.random_range(0..bytes) as u8)
                .collect();
            let bundle = |group: &[u8]| {
                group.iter().rfold(0, |later, position| {
                    later << (8 / size) | position >> raw_bits
                })
            };
            for kernel in kernels() {
                let mut bundles = Vec::new();
                kernel.bundle(size, &positions, raw_bits, &mut bundles);
                assert!(
                    bundles
                        .iter()
                        .copied()
                        .eq(positions.chunks(size).map(bundle)),
                    "{kernel}"
                );
                bundles.resize(len.next_multiple_of(256) / size + 128, 0);
                let mut out = [&vec![0; len][..], &GUARD].concat();
                kernel.complete(
                    Completion {
                        left: Left::Bundles(&table, &bundles),
                        raw_bits: 0,
                        packed: &[],
                        map: None,
                    },
                    &mut out[..len],
                );
                let symbols = positions
                    .iter()
                    .map(|position| model.symbol(usize::from(position >> raw_bits)));
                assert!(out.into_iter().eq(symbols.chain(GUARD)), "{kernel}");
            }
        }
    }
}

#[test]
fn the_loops_without_shuffles_complete_as_the_kernels_do() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(6);
    let mut some_bytes = |len| -> Vec<u8> { (0..len).map(|_| random.random()).collect() };
    let (held, packed, of_rank) = (some_bytes(512), some_bytes(512), some_bytes(16));
    let map = ByteMap::from_positions(&some_bytes(100));
    for size in BUNDLE_SIZES {
        let model = Model {
            raw_bits: 0,
            alphabet: (1..=bundled_ranks(size) as u8).collect(),
            is_mapped: false,
            trees: Trees::Constant,
        };
        let table = BundleTable::new(&model, size);
        for left in [
            Left::Nothing(8),
            Left::Symbols,
            Left::Nibbles(of_rank.first_chunk().unwrap(), 0x31),
            Left::Bundles(&table, &held),
        ] {
            let steps = Completion {
                left,
                raw_bits: 3,
                packed: &packed,
                map: (size > 2).then_some(&map),
            };
            for kernel in kernels() {
                let (mut plain, mut fast) = (held.clone(), held.clone());
                byte_map::complete(kernel, steps, &mut plain);
                kernel.complete(steps, &mut fast);
                assert_eq!(plain, fast, "{kernel}");
            }
        }
    }
}
