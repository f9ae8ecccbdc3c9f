//! Exceptions, raw bits, maps and bundles.

use super::{GUARD, kernels, model, noise, seeded, source};
use crate::table::{BundleTable, ByteMap, ByteSet};
use crate::{Completion, Left};
use rand::RngExt;
use tunstall_format::exceptions::Run;
use tunstall_format::model::{BUNDLE_SIZES, Trees, bundled_ranks};
use tunstall_format::plane::{RAW_GROUP, raw_bytes};

#[test]
fn runs_of_unknown_bytes_are_found() {
    let random = &mut seeded(3);
    let lengths = [3000, 0, 1, 63, 64, 65, 128, 1023, 1040];
    let cases = (0..8).flat_map(|bits| lengths.map(|len| (bits, len)));
    for ((raw_bits, len), sticky) in cases.zip([0.0, 0.5, 0.9, 0.995].into_iter().cycle()) {
        let alphabet: Vec<u8> = (0..=255)
            .step_by(1 << raw_bits)
            .filter(|_| random.random_bool(0.6))
            .collect();
        let symbols = source(random, len, (0.999, 256, 1, sticky));
        let mask = 0xff << raw_bits;
        let (mut expected, mut end) = (Vec::new(), 0);
        for equal in symbols.chunk_by(|a, b| a & mask == b & mask) {
            let (start, byte) = (end, equal[0] & mask);
            end += equal.len() as u32;
            expected.extend((!alphabet.contains(&byte)).then_some(Run { start, end, byte }));
        }
        let known = ByteSet::of(&model(raw_bits, alphabet, Trees::Constant));
        for kernel in kernels() {
            let mut found = Vec::new();
            kernel.find_exceptions(&known, mask, &symbols, &mut found);
            assert_eq!(found, expected, "{kernel:?}");
        }
    }
}

#[test]
fn raw_bits_are_packed_as_documented() {
    let random = &mut seeded(4);
    for (bits, len) in (0..8).flat_map(|bits| [0, 1, 256, 700].map(|len| (bits, len))) {
        let symbols = noise(random, len);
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
            let mut packed = Vec::new();
            kernel.pack_raw_bits(bits, &symbols, &mut packed);
            assert_eq!(packed, expected, "{kernel:?}, {bits} bits");
        }
    }
}

#[test]
fn completing_and_mapping_give_each_byte_its_value() {
    let random = &mut seeded(3);
    let map_lens = [0, 2, 4, 16, 17, 100, 128];
    for (raw_bits, map_len) in (0..8).flat_map(|bits| map_lens.map(|len| (bits, len))) {
        let values = noise(random, map_len);
        let value = |position: u8| values.get(usize::from(position)).copied().unwrap_or(0);
        let map = ByteMap::from_positions(&values);
        let of_rank = random.random::<[u8; 16]>().map(|it| it % 64);
        let before = random.random();
        let size = BUNDLE_SIZES[random.random_range(0..3)];
        let alphabet = of_rank[..bundled_ranks(size)].to_vec();
        let table = BundleTable::new(&model(0, alphabet, Trees::Constant), size);
        for len in (250..262).chain([0, 1, 127, 128, 129, 1024, 1300]) {
            let (low, bundles) = (noise(random, len), noise(random, len + 256));
            let mut held = noise(random, len);
            held.iter_mut()
                .for_each(|it| *it >>= random.random_range(0..8));
            let shift = |at: usize| held[..at].last().unwrap_or(&before) / 16;
            let rank = |at: usize| bundles[at / size] >> (at % size * 8 / size);
            for left in [
                Left::Nothing(0),
                Left::Nothing(64),
                Left::Symbols,
                Left::Nibbles(&of_rank, before),
                Left::Bundles(&table, &bundles),
            ] {
                let byte = |at: usize| {
                    let symbol = match left {
                        Left::Nothing(symbol) => symbol,
                        Left::Symbols => held[at],
                        Left::Nibbles(..) => of_rank[usize::from(held[at] % 16 + shift(at)) % 16],
                        Left::Bundles(..) => of_rank[usize::from(rank(at)) % bundled_ranks(size)],
                    } | low[at] & !(0xff << raw_bits);
                    if map_len > 0 { value(symbol) } else { symbol }
                };
                let expected: Vec<_> = (0..len).map(byte).chain(GUARD).collect();
                for kernel in kernels() {
                    let (mut packed, mut out) = (Vec::new(), [&held[..], &GUARD].concat());
                    kernel.pack_raw_bits(raw_bits, &low, &mut packed);
                    let steps = Completion {
                        left,
                        raw_bits,
                        packed: &packed,
                        map: (map_len > 0).then_some(&map),
                    };
                    kernel.complete(&steps, &mut out[..len]);
                    assert!(out == expected, "{kernel:?}");
                    let mapped = kernel.mapped(&map, &held, &mut packed).iter().copied();
                    assert!(mapped.eq(held.iter().copied().map(value)), "{kernel:?}");
                }
            }
        }
    }
}

#[test]
fn bundles_hold_their_ranks_from_the_lowest_bits_up() {
    let random = &mut seeded(5);
    for (size, raw_bits) in BUNDLE_SIZES.into_iter().flat_map(|it| [(it, 0), (it, 3)]) {
        let add = |later: u8, position: &u8| later << (8 / size) | position >> raw_bits;
        let bundle = |group: &[u8]| group.iter().rfold(0, add);
        for len in (250..266).chain([0, 1, 1024, 1301]) {
            let position = |_| random.random_range(0..bundled_ranks(size) << raw_bits) as u8;
            let positions: Vec<u8> = (0..len).map(position).collect();
            let expected: Vec<_> = positions.chunks(size).map(bundle).collect();
            for kernel in kernels() {
                let mut bundles = Vec::new();
                kernel.bundle(size, &positions, raw_bits, &mut bundles);
                assert_eq!(bundles, expected, "{kernel:?}");
            }
        }
    }
}
