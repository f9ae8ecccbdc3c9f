//! What each mode promises of a file's size, on the kinds of input that planners get wrong.

mod families;
mod limits;
mod recipes;

use super::arrays::numbers::Array;
use super::data::Rng;
use super::{SPAN, assert_same};
use families::{Case, FAMILIES, discs, noise, rows, sorted, uniform};
use limits::{PIECE, entropy, plain_skewed, shares_of_limits, size_and_work};
use recipes::{Input, Item, Recipe};
use tunstall_codec::{ElementType, Mode, Options, compress, decompress};

/// The shortest input that has the promises.
const LEN: usize = 1 << 20;

/// For an `element_size` of 1, the layout is left to the encoder.
fn size(bytes: &[u8], mode: Mode, element_size: usize) -> f64 {
    let options = match element_size {
        1 => Options::new().mode(mode),
        _ => Options::new().mode(mode).element_size(element_size),
    };
    let file = compress(bytes, &options).unwrap();
    assert_same(&decompress(&file).unwrap(), bytes, mode.name());
    file.len() as f64
}

/// The sizes in `fast`, `balanced` and `small`, once they are known to keep the promises.
#[track_caller]
fn promised_sizes(name: &str, bytes: &[u8], element_size: usize) -> [f64; 3] {
    let sizes = [Mode::Fast, Mode::Balanced, Mode::Small].map(|it| size(bytes, it, element_size));
    let ([fast, balanced, small], entropy) = (sizes, entropy(bytes));
    let extra = 0.01 * bytes.len() as f64 / 8.0;
    assert!(
        fast <= 1.15 * entropy + extra
            && balanced <= (1.06 * entropy).min(1.02 * fast) + extra
            && small <= 1.01 * balanced + extra,
        "{name}: {sizes:?} bytes, for an entropy of {entropy:.0}"
    );
    sizes
}

fn check_families(seeds: std::ops::Range<u64>, least_len: usize) {
    let check = |seed: u64| {
        let rng = &mut Rng(seed);
        let len = least_len + rng.below(LEN / 2);
        let case: Case = FAMILIES[seed as usize % FAMILIES.len()](rng, len);
        promised_sizes(
            &format!("seed {seed}, {}", case.name),
            &case.bytes,
            case.element_size,
        );
    };
    let broken: Vec<_> = seeds
        .filter(|&seed| std::panic::catch_unwind(|| check(seed)).is_err())
        .collect();
    assert!(broken.is_empty(), "seeds {broken:?}");
}

#[test]
fn every_family_keeps_the_promises() {
    check_families(0..30, LEN);
}

#[test]
#[ignore = "slow without optimisation"]
fn large_sweep_of_the_families() {
    check_families(30..400, LEN);
    check_families(400..420, 2 * SPAN);
}

#[test]
fn sparse_random_bytes_take_no_more_by_default_than_in_fast() {
    let every_byte: Vec<u8> = (0..=255).collect();
    let bytes = noise(&mut Rng(1), LEN, 0.02, &every_byte);
    let [fast, balanced, _] = promised_sizes("98% zeros", &bytes, 1);
    assert!(balanced <= fast, "{balanced} against {fast}");
}

#[test]
fn padded_rows_take_no_more_in_small_than_by_default() {
    let bytes = rows(&mut Rng(2), 256 * 8192, 8192, 409, 64);
    let [_, balanced, small] = promised_sizes("padded rows", &bytes, 1);
    assert!(small <= balanced, "{small} against {balanced}");
}

#[test]
fn blocks_on_their_own_symbols_take_what_they_would_alone() {
    let rng = &mut Rng(3);
    let block = |number: usize| {
        let alphabet = [0, 1, 2, 3, 4].map(|symbol| (number * 4 + symbol * 51) as u8);
        uniform(rng, PIECE, &alphabet)
    };
    let blocks: Vec<Vec<u8>> = (0..64).map(block).collect();
    let alone: f64 = blocks.iter().map(|it| size(it, Mode::Balanced, 1)).sum();
    let together = size(&blocks.concat(), Mode::Balanced, 1);
    assert!(together <= 1.01 * alone, "{together} against {alone}");
}

#[test]
fn alike_masks_take_about_what_they_do_in_small() {
    for seed in 0..4 {
        let mask = discs(&mut Rng(seed), (2000, 2000), 30, 150, 1);
        let [_, balanced, small] = promised_sizes("discs", &mask, 1);
        assert!(balanced <= 1.1 * small, "{balanced} against {small}");
    }
}

#[test]
fn sorted_integers_take_no_more_by_default_than_in_fast() {
    let bytes = sorted(&mut Rng(4), 1_000_000, 1000, 4);
    for element_size in [1, 4] {
        let [fast, balanced, _] = promised_sizes("sorted", &bytes, element_size);
        assert!(balanced <= fast, "{balanced} against {fast}");
    }
}

#[test]
fn an_uneven_coin_and_scattered_symbols_stay_near_their_entropy() {
    let scattered: Vec<u8> = (0..109).map(|symbol| (symbol * 37 + 11) as u8).collect();
    promised_sizes("coin", &noise(&mut Rng(5), LEN, 0.07, &[0, 1]), 1);
    promised_sizes("scattered", &uniform(&mut Rng(6), LEN, &scattered), 1);
}

/// The counted work stands in for time, which `cargo xtask bench hunt` measures.
#[test]
fn recipes_stay_within_every_limit() {
    let usual_work = size_and_work(&plain_skewed(LEN), &Options::new()).1;
    let mut broken = Vec::new();
    for seed in 0..10 {
        let input = Recipe::from_seed(seed).input(LEN);
        let shares = shares_of_limits(&input, usual_work, false).into_iter();
        broken.extend(
            shares
                .filter(|it| it.1 > 1.0)
                .map(|it| format!("{it:?}: {}", input.name)),
        );
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// Each needs one of the planner's second thoughts to keep the limits on size.
#[test]
fn hard_recipes_keep_their_sizes() {
    for (seed, need) in [
        (1394, "a flat tail left to exceptions"),
        (1487, "plain bytes, whose pairs beat the stated records"),
        (1253, "the cover of the stated size, on sparse records"),
        (1816, "a rival cover, by its real size"),
        (2753, "a rival cover that beats its prediction on runs"),
        (
            2125,
            "plain bytes, after layouts that took far more than predicted",
        ),
        (1438, "the code of fast, where no wide tree is good"),
        (2118, "a trial of chained trees"),
        (2129, "quarters, for bytes that drift but keep the promise"),
        (2886, "a second repair, without quarters"),
        (3810, "quarters, where one slow code serves all the drift"),
        (3447, "a third cover, after two that took long"),
        (3197, "the code of fast, with a budget as large as its own"),
    ] {
        let input = Recipe::from_seed(seed).input(9 * LEN);
        let shares = shares_of_limits(&input, f64::INFINITY, false);
        assert!(shares.iter().all(|it| it.1 <= 1.0), "{need}: {shares:?}");
    }
}

/// The few trees of its context code that are probed have far fewer rows than the others. A code
/// whose encoding table passes its limit gains nothing.
#[test]
fn small_keeps_its_gain_where_the_probed_trees_mislead() {
    let input = Recipe::from_seed(1388).input(9 * LEN);
    let size = |mode| size_and_work(&input.bytes, &input.options().mode(mode)).0;
    let [small, balanced] = [Mode::Small, Mode::Balanced].map(size);
    assert!(small < 0.9 * balanced, "{small} against {balanced}");
}

/// Inputs that once broke a promise, or took hundreds of times as long as plain bytes.
#[test]
fn records_tails_drift_and_zeros_stay_within_every_limit() {
    let rng = &mut Rng(7);
    let every_byte: Vec<u8> = (0..=255).collect();
    let bell = |rng: &mut Rng, reach: usize| (0..4).map(|_| rng.below(reach)).sum::<usize>();
    let fields = (0..LEN).map(|at| bell(rng, if at % 60 % 7 < 3 { 8 } else { 14 }) as u8);
    let fields: Vec<u8> = fields.collect();
    let digits = uniform(rng, LEN, b"0123456789abcdef");
    let mut tailed = noise(rng, 2 * LEN, 0.05, &[0, 1]);
    (0..tailed.len() / 200).for_each(|_| tailed[rng.below(2 * LEN)] = rng.next() as u8);
    let stretch = |_| {
        let mut bytes = every_byte.clone();
        (1..256).for_each(|at| bytes.swap(at, rng.below(at + 1)));
        // About Zipf's law, with an exponent of 1.5.
        let rank =
            |rng: &mut Rng| ((1000.0 / (1 + rng.below(1000)) as f64).powi(2) as usize - 1) % 256;
        (0..20_000).map(|_| bytes[rank(rng)]).collect::<Vec<u8>>()
    };
    let changing: Vec<u8> = (0..53).flat_map(stretch).collect();
    let mut floats = Array::Weights(4).generate(2 * LEN, 8);
    floats
        .chunks_mut(1536)
        .filter(|_| rng.below(4) == 0)
        .for_each(|row| row.fill(0));
    let usual_work = size_and_work(&plain_skewed(LEN), &Options::new()).1;
    for (name, bytes, item) in [
        ("fields", fields, Item::Record(60)),
        ("digits", digits, Item::Record(64)),
        ("tailed", tailed, Item::Byte),
        ("changing", changing, Item::Byte),
        ("zero rows", floats, Item::Number(ElementType::F32)),
    ] {
        let input = Input {
            name: name.into(),
            bytes,
            item,
            is_stated: true,
            any_size: 64,
        };
        let shares = shares_of_limits(&input, usual_work, false);
        assert!(shares.iter().all(|it| it.1 <= 1.0), "{name}: {shares:?}");
    }
}

/// Their high bytes are zeros, which is no reason to plan them again as numbers among zeros.
#[test]
fn narrow_values_in_wide_numbers_take_less_work_than_plain_bytes() {
    let rng = &mut Rng(8);
    let number = |_| (1 + 37 * rng.below(60) as u64).to_le_bytes();
    let bytes: Vec<u8> = (0..LEN / 4).flat_map(number).collect();
    let work = size_and_work(&bytes, &Options::new().element_type(ElementType::I64)).1;
    let usual_work = size_and_work(&plain_skewed(LEN), &Options::new()).1;
    assert!(work < usual_work, "{work} against {usual_work}");
}
