//! Wide codewords.

use super::fenced::Fenced;
use super::{GUARD, kernels, lanes, model, noise, seeded, source};
use crate::plain::wide::{self as plain, Parsing};
use crate::table::{PairedEncodeTable, Spelling, WideDecodeTable, WideEncodeTable};
use crate::{Completion, Left, Parse, WRONG_LENGTH};
use rand::RngExt;
use std::collections::BTreeSet;
use std::ops::Range;
use tunstall_format::bits::BitReader;
use tunstall_format::fault::Fault;
use tunstall_format::model::{
    CODEWORD_BITS, Costs, MOST_OWN_BITS, Model, NEVER, Paired, Trees, Wide, context_of, from_zero,
};

/// Models of every width and size of entry, with shifts and without, each with data like its own.
fn cases() -> Vec<(Model, Wide, Vec<u8>)> {
    let random = &mut seeded(1);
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
            let alphabet = (0..bytes).map(|position| (position * 37 + 250) as u8);
            let mut model = model(raw_bits, alphabet, Trees::Wide(wide.clone()));
            model.is_mapped = raw_bits > 0;
            let ratio = 0.5f64.powf(step / 2.0 / f64::from(1 << raw_bits));
            cases.push((model, wide, source(random, 9001, (ratio, bytes, 37, 0.2))));
        }
    }
    cases
}

fn plain_encode(table: &WideEncodeTable, symbols: &[u8]) -> Vec<u8> {
    let (mut sums, mut lane, row) = (Vec::new(), Vec::new(), table.start());
    plain::finish_lane(table, symbols, Parsing { row, sum: 0 }, &mut sums);
    plain::pack(&sums, table.bits(), &mut lane);
    lane
}

/// Fills `out` one symbol at a time, and returns how many codewords that took.
fn plain_decode(table: &WideDecodeTable, lane: &[u8], out: &mut [u8]) -> Result<usize, Fault> {
    let (mut reader, size) = (BitReader::new(lane), table.entry_size());
    let (mut codewords, mut len, mut shift) = (0, 0, 0u8);
    while len < out.len() {
        let codeword = reader
            .bits(table.bits() as u32)
            .map_err(|_| Fault(WRONG_LENGTH))?;
        let entry = &table.entries()[codeword as usize * size..][..size];
        let word = &entry[..entry[size - 1].into()];
        out[len..]
            .iter_mut()
            .zip(word)
            .for_each(|(to, &symbol)| *to = symbol);
        if table.spelling() == Spelling::LookedUp {
            out[len] = table.symbols()[usize::from(entry[0].wrapping_add(shift))];
        }
        (codewords, len, shift) = (codewords + 1, len + word.len(), entry[size - 2]);
    }
    Ok(codewords)
}

fn decode_tables(model: &Model, wide: &Wide) -> [WideDecodeTable; 2] {
    // Memory that another table has used must do.
    [false, true]
        .map(|can_shuffle| WideDecodeTable::new(model, wide, can_shuffle, vec![[0xee; 8]; 3000]))
}

/// The codewords that the first `len` symbols of a lane take, and those symbols.
fn symbols_of(table: &WideDecodeTable, lane: &[u8], len: usize) -> (usize, Vec<u8>) {
    let mut out = vec![0; len];
    let taken = plain_decode(table, lane, &mut out).unwrap();
    if table.spelling() == Spelling::Nibbles {
        let steps = Completion {
            left: Left::Nibbles(table.symbols().first_chunk().unwrap(), 0),
            raw_bits: 0,
            packed: &[],
            map: None,
            upcoming: crate::Upcoming::none(lane),
        };
        crate::plain::symbols::complete(&steps, &mut out, None);
    }
    (taken, out)
}

fn assert_kernels_decode_plainly(table: &WideDecodeTable, lane: &[u8], len: usize) {
    let (lane, mut expected) = (Fenced::from(lane), vec![0; len]);
    let taken = plain_decode(table, &lane, &mut expected);
    for kernel in kernels() {
        let mut out = [&GUARD[..], &vec![0; len], &GUARD].concat();
        let room = GUARD.len()..GUARD.len() + len;
        let result = kernel.decode_wide(table, &lane, &mut out[room.clone()]);
        assert_eq!(result, taken, "{kernel:?}");
        assert!(
            out.starts_with(&GUARD) && out.ends_with(&GUARD),
            "{kernel:?}"
        );
        assert!(taken.is_err() || out[room] == expected, "{kernel:?}");
    }
}

#[test]
fn wide_encoders_write_what_the_plain_one_does_and_it_decodes() {
    let mut paired = BTreeSet::new();
    for (model, wide, data) in cases() {
        // A tree is given the ranks of a map, and else the bytes, of which some are not its own.
        let position = |byte: &u8| model.alphabet.iter().position(|it| it == byte).unwrap_or(0);
        let ranks = Vec::from_iter(data.iter().map(|it| (position(it) >> model.raw_bits) as u8));
        let alphabet = (!model.is_mapped).then_some(&model.alphabet[..]);
        let data = if model.is_mapped { ranks.clone() } else { data };
        let table = WideEncodeTable::new(alphabet, &wide, usize::MAX, Default::default());
        paired.insert(table.paired().is_empty());
        for (len, count) in [(9001, 8), (9001, 3), (5000, 11), (700, 1), (20, 8)] {
            let lanes = lanes(len, count);
            let plain = |lane: &Range<usize>| plain_encode(&table, &data[lane.clone()]);
            let expected: Vec<_> = lanes.iter().map(plain).collect();
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse_wide(&table, &data, &lanes, &mut parse);
                assert!(parse.lanes == expected, "{kernel:?}, {len} symbols");
            }
        }
        let lane = plain_encode(&table, &data);
        for decoding in decode_tables(&model, &wide) {
            let symbol = |&rank: &u8| model.symbol(rank.into());
            let (taken, out) = symbols_of(&decoding, &lane, data.len());
            assert_eq!(taken, 8 * lane.len() / table.bits());
            assert!(out.into_iter().eq(ranks.iter().map(symbol)));
            for len in (200..208).chain([data.len()]) {
                assert_kernels_decode_plainly(&decoding, &plain_encode(&table, &data[..len]), len);
            }
        }
    }
    assert_eq!(paired.len(), 2);
}

#[test]
fn trees_of_pairs_parse_as_the_plain_loop_does_and_decode() {
    let random = &mut seeded(4);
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
        let alphabet = (0..ranks).map(|rank| (rank * 37 + 250) as u8);
        let model = model(0, alphabet, Trees::Paired(paired.clone()));
        let table = PairedEncodeTable::new(&model, &paired);
        let decoding = WideDecodeTable::of_pairs(&model, &paired);
        let data = source(random, 9001, (0.6, ranks as u32, 37, 0.5)).split_off(50);
        for count in [1, 3, 8, 11] {
            let lanes = lanes(data.len(), count);
            let plain = |lane: &Range<usize>| {
                let (mut sums, mut packed) = (Vec::new(), Vec::new());
                let (symbols, row) = (&data[lane.clone()], table.start() << 8);
                plain::finish_paired_lane(&table, symbols, Parsing { row, sum: 0 }, &mut sums);
                plain::pack(&sums, table.bits(), &mut packed);
                let (taken, out) = symbols_of(&decoding, &packed, lane.len());
                assert!(taken == sums.len() - 1 && out == symbols);
                assert_kernels_decode_plainly(&decoding, &packed, lane.len());
                packed
            };
            let expected: Vec<_> = lanes.iter().map(plain).collect();
            for kernel in kernels() {
                let mut parse = Parse::default();
                kernel.parse_paired(&table, &data, &lanes, &mut parse);
                assert!(parse.lanes == expected, "{kernel:?}, {ranks} ranks");
            }
        }
    }
}

#[test]
fn wide_decoders_read_any_codewords_as_the_plain_one_does_at_every_length() {
    let (random, mut seen) = (&mut seeded(2), BTreeSet::new());
    for (model, wide, _) in cases() {
        for table in decode_tables(&model, &wide) {
            seen.insert((table.entry_size(), table.spelling() as u8));
            let lane = noise(random, 400);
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
    let random = &mut seeded(7);
    for (model, wide, _) in cases() {
        let lane = noise(random, 2000);
        let [looked_up, shuffled] =
            decode_tables(&model, &wide).map(|table| symbols_of(&table, &lane, 1000).1);
        assert!(looked_up == shuffled);
    }
}
