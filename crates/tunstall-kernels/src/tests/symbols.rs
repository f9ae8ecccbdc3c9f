//! Exceptions, raw bits, maps and bundles.

use super::{GUARD, kernels, model, noise, seeded, source};
use crate::table::{BundleTable, ByteMap, ByteSet, PositionMap, SeparationTable};
use crate::{
    Completion, Joining, Left, Loops, Separated, Splitting, Upcoming, plain, sets::dispatch,
};
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tunstall_format::exceptions::{Run, Runs};
use tunstall_format::model::{BUNDLE_SIZES, Model, Trees, bundled_ranks};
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
            let mut found = Runs::default();
            kernel.find_exceptions(&known, mask, &symbols, &mut found);
            assert_eq!(Vec::from_iter(found.iter()), expected, "{kernel:?}");
        }
    }
}

/// The raw bits of `symbols`, bit by bit as the format describes them.
fn packed(bits: u8, symbols: &[u8]) -> Vec<u8> {
    let mut packed = vec![0u8; raw_bytes(bits, symbols.len())];
    for (at, symbol) in symbols.iter().enumerate() {
        let (group, row, mut below) = (at / RAW_GROUP * usize::from(bits), at % RAW_GROUP / 32, 0);
        for width in [4, 2, 1]
            .into_iter()
            .filter(|width| usize::from(bits) & width != 0)
        {
            packed[(group + below + row * width / 8) * 32 + at % 32] |=
                ((symbol >> below) % (1 << width)) << (row * width % 8);
            below += width;
        }
    }
    packed
}

/// Models with each number of raw bits, with a map and without, and with at most so many ranks.
fn models(random: &mut impl RngExt, most_ranks: usize) -> Vec<Model> {
    let mut models = Vec::new();
    for (raw_bits, is_mapped) in (0..8)
        .map(|it| (it, false))
        .chain((1..8).map(|it| (it, true)))
    {
        let ignored = if is_mapped { 0 } else { raw_bits };
        let mut bytes: Vec<u8> = (0..=255).step_by(1 << ignored).collect();
        let most = (most_ranks << (raw_bits - ignored))
            .min(bytes.len())
            .min(128);
        for len in [most, random.random_range(1..=most)] {
            bytes.shuffle(random);
            let listed = bytes[..len].iter().copied();
            models.push(Model {
                is_mapped,
                ..model(raw_bits, listed, Trees::Constant)
            });
        }
    }
    models
}

const LENGTHS: [usize; 8] = [0, 1, 65, 255, 256, 257, 1024, 1301];

#[test]
fn bytes_are_separated_into_exceptions_raw_bits_and_bundles() {
    let random = &mut seeded(4);
    for size in [0, 1, 2, 4, 8] {
        let models = models(random, bundled_ranks(size.max(1)));
        for model in models.into_iter().filter(|it| size == 0 || it.ranks() > 1) {
            let (table, known) = (SeparationTable::new(&model, size), ByteSet::of(&model));
            let (bits, mask) = (model.raw_bits, model.mask());
            let position = |byte: &u8| model.alphabet.iter().position(|&it| it == byte & mask);
            for len in LENGTHS {
                let mut bytes = source(random, len, (0.999, 256, 1, 0.3));
                for byte in &mut bytes[len / 3..] {
                    *byte = model.alphabet.choose(random).unwrap() | *byte & !mask;
                }
                let positions =
                    Vec::from_iter(bytes.iter().map(|it| position(it).unwrap_or(0) as u8));
                let raw = packed(bits, if model.is_mapped { &positions } else { &bytes });
                let add = |later: usize, at: &u8| {
                    later << (8 / size) | usize::from(at >> model.raw_position_bits())
                };
                let ranks = positions.chunks(size.max(1)).filter(|_| size > 0);
                let ranks = Vec::from_iter(ranks.map(|own| own.iter().rfold(0, add) as u8));
                let (mut expected, mut runs) = (Runs::default(), Runs::default());
                for kernel in kernels() {
                    let padded = len.next_multiple_of(RAW_GROUP);
                    let (mut packed, mut bundles) =
                        (vec![7; raw.len()], vec![7; table.bundles(padded)]);
                    let mut flags = vec![7; padded / 64];
                    let out = Separated {
                        packed: &mut packed,
                        bundles: &mut bundles,
                        known: &mut flags,
                    };
                    kernel.separate(&table, &bytes, out);
                    assert!(
                        packed == raw && bundles.starts_with(&ranks),
                        "{kernel:?}, {size}, {bits}"
                    );
                    kernel.find_exceptions(&known, mask, &bytes, &mut expected);
                    kernel.list_exceptions(&flags, mask, &bytes, &mut runs);
                    assert_eq!(runs, expected, "{kernel:?}");
                }
            }
        }
    }
}

#[test]
fn numbers_are_separated_as_their_last_plane_is() {
    let random = &mut seeded(6);
    for (model, len) in models(random, 4)
        .into_iter()
        .zip(LENGTHS.into_iter().chain([512]).cycle())
    {
        let (table, padded) = (
            SeparationTable::new(&model, 4),
            len.next_multiple_of(RAW_GROUP),
        );
        for (size, is_rotated) in [1, 2, 4]
            .into_iter()
            .flat_map(|it| [(it, false), (it, true)])
        {
            let elements = noise(random, len * size);
            for kernel in kernels() {
                let [fused, apart] = [true, false].map(|is_fused| {
                    let (mut packed, mut bundles) = (vec![0; padded], vec![0; padded / 4]);
                    let (mut known, mut all) = (vec![0; padded / 64], vec![vec![0; len]; size]);
                    let planes = &mut Vec::from_iter(all.iter_mut().map(Vec::as_mut_slice));
                    let out = Separated {
                        packed: &mut packed,
                        bundles: &mut bundles,
                        known: &mut known,
                    };
                    if is_fused {
                        kernel.separate_numbers(
                            &table,
                            Splitting {
                                elements: &elements,
                                is_rotated,
                                planes,
                            },
                            out,
                        );
                    } else {
                        kernel.split(&elements, is_rotated, planes);
                        kernel.separate(&table, planes[size - 1], out);
                    }
                    (packed, bundles, known, all)
                });
                assert!(fused == apart, "{kernel:?}, {size} bytes");
            }
        }
    }
}

#[test]
fn mapping_gives_each_byte_its_position() {
    let random = &mut seeded(5);
    for model in models(random, 128) {
        let (map, bytes) = (ByteMap::to_positions(&model, 0), noise(random, 1024));
        let position = |byte: &u8| {
            model
                .alphabet
                .iter()
                .position(|&it| it == byte & model.mask())
        };
        let expected = Vec::from_iter(bytes.iter().map(|it| position(it).unwrap_or(0) as u8));
        for kernel in kernels() {
            let mut out = vec![0; bytes.len()];
            dispatch!(kernel, set => set.map_into(&map, &bytes, &mut out));
            assert_eq!(out, expected, "{kernel:?}");
        }
    }
}

#[test]
fn completing_gives_each_byte_its_value() {
    let random = &mut seeded(3);
    let sizes = [1].into_iter().chain(BUNDLE_SIZES);
    let cases = Vec::from_iter(sizes.flat_map(|size| {
        let models = models(random, bundled_ranks(size));
        models.into_iter().map(move |model| (size.max(2), model))
    }));
    for (size, model) in cases {
        let (raw_bits, before) = (model.raw_bits, random.random());
        let symbol = |rank: usize| {
            if rank < model.ranks() {
                model.symbol(rank)
            } else {
                0
            }
        };
        let (of_rank, table) = (std::array::from_fn(symbol), BundleTable::new(&model, size));
        let map = model.is_mapped.then(|| PositionMap::new(&model));
        for len in LENGTHS {
            let (low, bundles) = (noise(random, len), noise(random, len + 256));
            let (nibbles, packed) = (noise(random, len), packed(raw_bits, &low));
            let symbols = Vec::from_iter(
                nibbles
                    .iter()
                    .map(|&it| symbol(usize::from(it) % model.ranks())),
            );
            let shift = |at: usize| nibbles[..at].last().unwrap_or(&before) / 16;
            let rank = |at: usize| bundles[at / size] >> (at % size * 8 / size);
            for (left, held) in [
                (Left::Nothing(symbol(0)), &nibbles),
                (Left::Symbols, &symbols),
                (Left::Nibbles(&of_rank, before), &nibbles),
                (Left::Bundles(&table, &bundles), &nibbles),
            ] {
                let byte = |at: usize| {
                    let symbol = match left {
                        Left::Nothing(symbol) => symbol,
                        Left::Symbols => held[at],
                        Left::Nibbles(..) => of_rank[usize::from(held[at] % 16 + shift(at)) % 16],
                        Left::Bundles(..) => of_rank[usize::from(rank(at)) % bundled_ranks(size)],
                    } | low[at] & !(0xff << raw_bits);
                    let mapped = model.alphabet.get(usize::from(symbol)).copied();
                    if model.is_mapped {
                        mapped.unwrap_or(0)
                    } else {
                        symbol
                    }
                };
                let expected: Vec<_> = (0..len).map(byte).chain(GUARD).collect();
                let steps = Completion {
                    left,
                    raw_bits,
                    packed: &packed,
                    map: map.as_ref(),
                    upcoming: Upcoming::after(&packed, 5000, len),
                };
                for kernel in kernels() {
                    let mut out = [&held[..], &GUARD].concat();
                    kernel.complete(&steps, &mut out[..len]);
                    assert!(out == expected, "{kernel:?}");
                    let lower = [&low[..], &nibbles, &bundles[..len]];
                    let lower = &lower[..*[0, 1, 3].choose(random).unwrap()];
                    assert_joins_plainly(kernel, &steps, held, lower, random.random());
                }
            }
        }
    }
}

fn assert_joins_plainly(
    kernel: Loops,
    steps: &Completion,
    held: &[u8],
    lower: &[&[u8]],
    is_rotated: bool,
) {
    let (len, whole) = (held.len(), held.len() / RAW_GROUP * RAW_GROUP);
    let (size, mut last) = (lower.len() + 1, held.to_vec());
    let [mut out, mut joined, mut plainly] = [len, len, whole].map(|len| vec![0; len * size]);
    let joining = |elements| Joining {
        lower,
        is_rotated,
        elements,
    };
    kernel.complete_numbers(steps, &mut held.to_vec(), joining(&mut out));
    plain::symbols::complete(
        steps,
        &mut held[..whole].to_vec(),
        Some(joining(&mut plainly)),
    );
    kernel.complete(steps, &mut last);
    kernel.join(&[lower, &[&last]].concat(), is_rotated, &mut joined);
    assert!(
        out == joined && out.starts_with(&plainly),
        "{kernel:?}, {size} bytes"
    );
}
