//! The golden files hold all that the format has, and so all that the encoder can write.

use super::super::BLOCK;
use super::super::arrays::ARRAYS;
use super::super::assembly::{Block, Part, assemble};
use super::super::data::{KINDS, Kind::*};
use super::super::layout::{chunk, header};
use super::super::slow::Features;
use super::catalogue::{FIRST_VERSION, Making::*, make};
use super::{Golden, entries};
use std::sync::LazyLock;
use tunstall_codec::{Mode, decompress};

const OF_FIRST_VERSION: &str = "mode 0, mode 1, mode 2, mode 255, series, several codes, \
    chunk B, chunk C, chunk R, chunk I, stored record, coded record, stored part, \
    1 parts, 2 parts, 4 parts, 8 parts, no lanes, one lane, several lanes, \
    raw field of 1, raw field of 2, raw field of 4, zero form, rice form, golomb form, \
    construction 0, construction 1, construction 2, escape, inner state, context of 1, context of 3, \
    word limit 5, word limit 13, word limit 29, word limit 61, word limit 253, \
    size unit 0, size unit 1, size unit 2, indexing 0, indexing 1, shape 0, shape 1";

const OF_LATER_VERSIONS: &str = "empty frame, plain frame, frame with a layout, \
    frame with a model, frame with a list, frame with a saved code, \
    member with a model, member with a list, member with a saved code, \
    chunk C, chunk R, chunk P, chunk N of level 0, chunk N of level 1, \
    chunk T of level 0, chunk T of level 1, chunk T of level 2, earlier code, end of codes, \
    stored block, sizes of width 0, sizes of width 1, sizes of width 2, sizes of width 3, \
    stored plane, stored under a code, plane with a size, last coded plane, \
    plain elements, partial element, channels, big-endian, \
    numbers of 1, numbers of 2, numbers of 3, numbers of 4, numbers of 8, \
    filter 1, filter 2, filter 3, filter 4, filter 5, filter 6, \
    indices of 1, indices of 2, indices of 4, list alone, multiples alone, list and multiples, \
    whole multiples, fractions of 4, fractions of 8, \
    construction 0, construction 1, construction 2, construction 4, construction 5, construction 6, \
    context of 1, \
    map for construction 0, map for construction 4, map for construction 6, \
    shifts, no shifts, first costs, several wide lanes, codewords of 8, codewords of 9, \
    codewords of 10, codewords of 11, codewords of 12, codewords of 13, codewords of 14, \
    bundles of 2, bundles of 4, bundles of 8, stored bundles, \
    bundles under construction 4, bundles under construction 5, \
    raw field of 1, raw field of 2, raw field of 4, \
    zero form, rice form, golomb form, even form, bitmap of bytes, \
    selector 1 alone, selector 5 alone, selector 0 with a base, selector 1 with a base, selector 2 with a base, \
    selector 3 with a base, selector 4 with a base, page that ends early, \
    base of numbers of 1, base of numbers of 2, base of numbers of 4, base of numbers of 8, \
    products of 4, products of 8, sequel";

/// What the slow decoder meets in the files of version 1, and in the later ones.
static HELD: LazyLock<[Features; 2]> = LazyLock::new(|| {
    let first = FIRST_VERSION
        .iter()
        .flat_map(|it| Golden::load(it).features());
    let second = Golden::of_later_versions().flat_map(|it| it.features());
    [first.collect(), second.collect()]
});

#[track_caller]
fn assert_held(feature: &str) {
    assert!(
        HELD.iter().any(|held| held.contains(feature)),
        "no golden file has: {feature}"
    );
}

#[test]
fn the_slow_decoder_meets_all_of_the_format_in_the_golden_files() {
    for (all, held) in [OF_FIRST_VERSION, OF_LATER_VERSIONS].iter().zip(&*HELD) {
        let missing: Vec<_> = all.split(", ").filter(|it| !held.contains(*it)).collect();
        assert!(missing.is_empty(), "no golden file has {missing:?}");
    }
}

/// The encoder writes only what the library reads. So this fails on a new construction, filter, width
/// or kind of chunk, however seldom the encoder chooses it.
#[test]
fn the_library_knows_nothing_that_no_golden_file_holds() {
    let knows = |file: &[u8], refusal: &str| {
        !decompress(file).is_err_and(|error| error.to_string().contains(refusal))
    };
    let member = |part| assemble(&[part, Part::Node(0)], 7);
    let has_layout = |layout: &[u8]| {
        let block = Block {
            layout: layout.to_vec(),
            codes: vec![0; 24],
            ..Block::plain(24, 0, 24, vec![vec![0; 24]])
        };
        knows(&member(Part::Block(block)), "invalid layout")
    };
    for byte in 0..=255 {
        if knows(
            &member(Part::Code(vec![byte, 0, 1, 5, 6])),
            "unknown construction",
        ) {
            assert_held(&match byte {
                3 => "member with a saved code".into(),
                128 => "member with a list".into(),
                _ => format!("construction {byte}"),
            });
        }
        let file = [header([2, 0, 1, 18], 7), chunk(7, byte, &[])].concat();
        if knows(&file, "a chunk's start is damaged") {
            assert_held(&format!("chunk {}", char::from(byte)));
        }
    }
    for flags in 0..16 {
        let (selector, base) = (flags % 8, if flags < 8 { "alone" } else { "with a base" });
        let fields = usize::from((selector.max(1) - 1) % 4 + flags / 8 * 6);
        let block = Block {
            layout: [&[112 + flags], &[0; 12][..fields], &[2]].concat(),
            codes: vec![0; [2, 3, 4, 6, 8, 5, 12, 14][usize::from(selector)]],
            ..Block::plain(24, 0, 24, vec![vec![0; 4]])
        };
        if knows(&member(Part::Block(block)), "invalid base or selector") {
            assert_held(&format!("selector {selector} {base}"));
        }
    }
    for number in 0..8 {
        let size = 24 - 24 % (number + 1);
        if has_layout(&[128 + size, number]) {
            assert_held(&format!("numbers of {}", number + 1));
        }
        // A filter without rows takes the last byte for a code.
        if number > 0 && has_layout(&[128 + 24, 8 * number, 32]) {
            assert_held(&format!("filter {number}"));
        }
    }
}

#[test]
fn what_is_written_today_has_nothing_that_no_golden_file_holds() {
    let mut all: Vec<_> = entries()
        .filter(|it| !it.3.is_assembled())
        .copied()
        .collect();
    for (turn, kind) in KINDS.into_iter().enumerate() {
        let lengths = [20_001, 70_001].into_iter().cycle().skip(turn);
        all.extend(
            Mode::ALL
                .iter()
                .zip(lengths)
                .map(|(&mode, len)| ("kind", kind, len, Alone(mode, 1))),
        );
    }
    all.extend(ARRAYS.map(|(array, name, _)| (name, Numbers(array), 72_000, Found)));
    all.push(("drift", Drift(BLOCK / 2), 2 * BLOCK + 1, Found));
    all.push(("wide", Wide(4), BLOCK + 4097, Alone(Mode::Fast, 4)));
    for entry in &all {
        let features = Golden::new(entry, make(entry)).features();
        features.iter().for_each(|feature| assert_held(feature));
    }
}
