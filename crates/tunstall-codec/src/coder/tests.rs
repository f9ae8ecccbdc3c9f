//! Any valid model codes any bytes, whatever the planner would choose.

use super::walk::QuestionWalk;
use super::{Pages, PlaneDecoder, PlaneEncoder, Scratch};
use crate::kernel::{Joining, Kernel};
use crate::model::{
    BUNDLE_SIZES, Bundled, CODEWORD_BITS, Costs, MAX_MAPPED, MOST_OWN_BITS, Model, NEVER, Paired,
    Trees, Wide, bundled_ranks, context_of,
};
use crate::model::{Contexts, Questions, WORD_LIMITS};
use crate::table::EncodeTable;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

/// A model of construction 0, 4, 5 or 6.
fn model(random: &mut Xoshiro256PlusPlus, construction: u8) -> Model {
    let size = BUNDLE_SIZES[random.random_range(0..3)];
    let is_mapped = construction != 5 && random.random();
    let raw_bits = if is_mapped {
        random.random_range(1..7)
    } else {
        random
            .random_range(0..8u8)
            .saturating_sub(random.random_range(0..8))
    };
    let room = if is_mapped { MAX_MAPPED } else { 256 } >> raw_bits;
    let ranks = match construction {
        0 => 1,
        6 => random.random_range(2..=room.min(bundled_ranks(size))),
        _ => (random.random_range(2..=room) >> random.random_range(0..4))
            .clamp(2, if construction == 5 { 255 } else { 256 }),
    };
    let mut alphabet: Vec<u8> = (0..=255)
        .step_by(if is_mapped { 1 } else { 1 << raw_bits })
        .collect();
    alphabet.shuffle(random);
    alphabet.truncate(if is_mapped {
        (ranks << raw_bits) - random.random_range(0..1usize << raw_bits)
    } else {
        ranks
    });
    let bits = random.random_range(CODEWORD_BITS);
    let trees = match construction {
        0 => Trees::Constant,
        4 => loop {
            let mut rising = |least: u8| {
                let mut costs: Costs = (0..ranks).map(|_| random.random_range(least..40)).collect();
                costs.sort_unstable();
                costs
            };
            let (costs, first_costs) = (rising(1), rising(0));
            if let Some(wide) = Wide::new(bits, random.random(), &costs, &first_costs) {
                break Trees::Wide(wide);
            }
        },
        5 => {
            let own_bits = random.random_range(0..=MOST_OWN_BITS);
            let cells = (context_of(ranks - 1, own_bits) + 1) * ranks;
            let budgets = (0..ranks).map(|_| random.random()).collect();
            let max_length = random.random_range(1..64);
            let levels = (0..cells).map(|_| random.random_range(0..=NEVER)).collect();
            Trees::Paired(Paired {
                bits,
                max_length,
                own_bits,
                budgets,
                levels,
            })
        }
        _ => {
            let inner = random.random_range(4..6);
            Trees::Bundled(Bundled {
                size,
                code: Box::new(model(random, inner)),
            })
        }
    };
    Model {
        raw_bits,
        alphabet: alphabet.into_iter().collect(),
        is_mapped,
        trees,
    }
}

/// Mostly the model's first bytes, and then long runs of one, which make most pages worth coding.
fn symbols(random: &mut Xoshiro256PlusPlus, model: &Model, len: usize) -> Vec<u8> {
    let mut symbol = |at: usize| {
        let position = random.random_range(0..model.alphabet.len()) >> random.random_range(0..3);
        match random.random_range(0..100) {
            _ if at % 1500 > 100 => model.alphabet[0] | !model.mask() & at as u8,
            0 => random.random(),
            _ => model.alphabet[position] | !model.mask() & random.random::<u8>(),
        }
    };
    (0..len).map(&mut symbol).collect()
}

#[test]
fn a_wide_decoder_counts_the_memory_of_nodes_that_are_no_words() {
    // Two equally likely ranks give 2^14 words, below about as many nodes that have both children.
    let costs = |cost| Costs::from_iter([cost; 2]);
    let model = Model {
        raw_bits: 0,
        alphabet: (0..2).collect(),
        is_mapped: false,
        trees: Trees::Wide(Wide::new(14, false, &costs(1), &costs(0)).unwrap()),
    };
    let memory = PlaneDecoder::new(&model, Kernel::fastest()).memory();
    assert_eq!(model.table_bytes(), 16 << 14);
    assert_eq!(memory >> 14, 32, "{memory}");
}

#[test]
fn pages_and_their_parts_come_back_under_random_models() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let scratch = &mut Scratch::default();
    let mut coded = [0; 7];
    for construction in [0, 4, 5, 6, 6, 6].repeat(150) {
        let model = Model::read(&model(random, construction).to_bytes()).unwrap();
        let len = random.random_range(1..40_000);
        let page_len = random.random_range(200..30_000);
        let symbols = symbols(random, &model, len);
        let encoder = PlaneEncoder::new(&model, len << 6).unwrap();
        for kernel in Kernel::available() {
            let mut pages = Pages::default();
            if !encoder.encode_pages(kernel, &symbols, page_len, scratch, &mut pages) {
                continue;
            }
            let decoder = PlaneDecoder::new(&model, kernel);
            let pages = symbols
                .chunks(page_len)
                .enumerate()
                .map(|it| (pages.get(it.0), it.1));
            for (page, expected) in pages.filter(|(page, symbols)| page.len() < symbols.len()) {
                let start = random.random_range(0..expected.len());
                for wanted in [
                    0..expected.len(),
                    start..random.random_range(start..expected.len()) + 1,
                ] {
                    let mut out = vec![0xee; expected.len()];
                    decoder
                        .decode_part(kernel, page, wanted.clone(), &mut out)
                        .unwrap();
                    assert!(
                        out[wanted.clone()] == expected[wanted],
                        "{kernel}, {model:?}"
                    );
                }
                coded[usize::from(construction)] += 1;
            }
        }
    }
    assert!(
        [0, 4, 5, 6].map(|it| coded[it] > 100) == [true; 4],
        "{coded:?}"
    );
}

#[test]
fn numbers_come_back_through_the_passes_under_random_models() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    let (scratch, mut decoded) = (&mut Scratch::default(), 0);
    for construction in [0, 4, 6, 6].repeat(60) {
        let model = Model::read(&model(random, construction).to_bytes()).unwrap();
        let (size, is_rotated) = (1 << random.random_range(0..3), random.random());
        // The last page is the only one that may end inside a group of raw bits.
        let (len, page_len) = (random.random_range(2048..7000), 2048);
        let noise = |_| (0..len).map(|_| random.random()).collect();
        let mut planes: Vec<Vec<u8>> = (1..size).map(noise).collect();
        planes.push(symbols(random, &model, len));
        let encoder = PlaneEncoder::new(&model, len).unwrap();
        for kernel in Kernel::available().into_iter().filter(|_| encoder.splits()) {
            let (all, mut elements) = (
                Vec::from_iter(planes.iter().map(Vec::as_slice)),
                vec![0; len * size],
            );
            kernel.loops().join(&all, is_rotated, &mut elements);
            let (mut split, mut pages) = (vec![vec![0; len]; size], Pages::default());
            encoder.encode_numbers(
                kernel,
                (&elements, is_rotated),
                (&mut split, page_len),
                scratch,
                &mut pages,
            );
            assert!(split == planes, "{kernel}");
            let decoder = PlaneDecoder::new(&model, kernel);
            for (page, expected) in elements.chunks(page_len * size).enumerate() {
                let (mut out, mut room) = (vec![0; expected.len()], vec![0; expected.len() / size]);
                let lower = Vec::from_iter(
                    all[..size - 1]
                        .iter()
                        .map(|it| &it[page * page_len..][..room.len()]),
                );
                let joining = Joining {
                    lower: &lower,
                    is_rotated,
                    elements: &mut out,
                };
                if pages.get(page).len() < room.len() {
                    decoder
                        .decode_numbers(kernel, pages.get(page), &mut room, joining)
                        .unwrap();
                    assert!(out == expected, "{kernel}, {model:?}");
                    decoded += 1;
                }
            }
        }
    }
    assert!(decoded > 200, "{decoded}");
}

#[test]
fn raw_bits_still_shorten_a_plane_whose_bundles_are_noise() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let bundled = Bundled {
        size: 4,
        code: Box::new(model(random, 4)),
    };
    let model = Model {
        raw_bits: 2,
        alphabet: (0..16).collect(),
        is_mapped: true,
        trees: Trees::Bundled(bundled),
    };
    let symbols: Vec<u8> = (0..4096).map(|_| random.random_range(0..16)).collect();
    let (encoder, scratch) = (
        PlaneEncoder::new(&model, 0).unwrap(),
        &mut Scratch::default(),
    );
    let page = encoder
        .encode(Kernel::fastest(), &symbols, scratch)
        .unwrap();
    assert_eq!(page.len(), 1 + symbols.len() / 2);
}

#[test]
fn walking_by_questions_gives_the_words_that_a_table_does() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(9);
    let mut compared = 0;
    for _ in 0..30 {
        let ranks = random.random_range(2..=64);
        // The last level is that of an escape, which is not needed.
        let levels: Vec<u16> = (0..ranks)
            .map(|_| random.random_range(5..40))
            .chain([0])
            .collect();
        let grain = 1 << random.random_range(0..16);
        let questions = Questions::new(&Contexts::default(), &levels, grain, 256).unwrap();
        let model = Model {
            raw_bits: 0,
            alphabet: (0..ranks).collect(),
            is_mapped: false,
            trees: Trees::Questions(
                questions.with_max_length(WORD_LIMITS[random.random_range(0..3)]),
            ),
        };
        let symbols: Vec<u8> = (0..9000).map(|_| random.random_range(0..ranks)).collect();
        let mut ends: Vec<usize> = (0..9).map(|_| random.random_range(1..9000)).collect();
        ends.sort_unstable();
        let lanes: Vec<_> = ends
            .windows(2)
            .map(|it| it[0]..it[1])
            .filter(|it| !it.is_empty())
            .collect();
        let (mut walked, mut parse) = (vec![Vec::new(); lanes.len()], Default::default());
        let walk = QuestionWalk::new(&model).unwrap();
        walk.parse(
            Kernel::fastest().loops(),
            &symbols,
            &lanes,
            &mut walked,
            &mut Default::default(),
        );
        let table = EncodeTable::new(&model, 0).unwrap();
        Kernel::fastest()
            .loops()
            .parse(&table, &symbols, &lanes, &mut parse);
        for (walked, stepped) in walked.iter().zip(&parse.lanes) {
            // A lane's last word may go on with any symbols.
            assert_eq!(
                walked.split_last().unwrap().1,
                stepped.split_last().unwrap().1
            );
            compared += walked.len();
        }
    }
    assert!(compared > 50_000);
}
