//! Layouts: what is found, what can be stated, and that neither can lose a byte.

mod forged;
mod headers;
pub mod numbers;

use super::data::{Kind, Rng};
use super::round_trips::on_every_kernel;
use super::slow::{self, Features};
use super::{SHORT, SPAN, assert_same};
use numbers::Array::{self, *};
use std::io::Write;
use tunstall_codec::{
    DecodeOptions, ElementType, Encoder, Error, LayoutInfo, Mode, Options, Reader, SavedCode,
    compress, decompress,
};

/// Each with the layout that suits it, and the most percent that it then takes.
pub const ARRAYS: [(Array, &str, usize); 17] = [
    (Weights(2), "2-byte numbers, rotation", 68),
    (Weights(4), "4-byte numbers, rotation", 85),
    (Residuals, "2-byte numbers, zigzag", 30),
    (Walk(1, 1, false), "bytes, differences", 38),
    (Walk(1, 3, false), "3 channels of bytes, differences", 38),
    (
        Walk(2, 2, false),
        "2 channels of 2-byte numbers, differences",
        33,
    ),
    (
        Walk(4, 1, true),
        "4-byte big-endian numbers, differences",
        24,
    ),
    (
        Walk(4, 3, false),
        "3 channels of 4-byte numbers, differences",
        24,
    ),
    (Sound, "3-byte numbers, second differences", 23),
    (
        Hills(301, 2, 1),
        "2-byte numbers, gradient, rows of 301",
        14,
    ),
    (
        Hills(200, 1, 3),
        "3 channels of bytes, gradient, rows of 200",
        25,
    ),
    (Stripes(300), "2-byte numbers, above, rows of 300", 20),
    (Categories(200), "8-byte numbers, index (list)", 14),
    (Categories(3000), "8-byte numbers, index (list)", 25),
    (Times, "8-byte numbers, index (multiples), differences", 6),
    (Prices, "8-byte numbers, index (fractions), differences", 24),
    (Records(37), "37-byte elements", 40),
];

fn layouts(file: &[u8]) -> Vec<LayoutInfo> {
    Reader::new(file).unwrap().info().unwrap().layouts
}

/// The file, once every kernel and the slow decoder agree on it.
#[track_caller]
fn checked(original: &[u8], options: &Options, case: &str) -> Vec<u8> {
    let file = on_every_kernel(original, options, &DecodeOptions::new(), case);
    assert_same(
        &slow::decode(&file, &[], &mut Features::new()),
        original,
        case,
    );
    file
}

#[test]
fn each_kind_of_array_is_found_behind_a_header_of_odd_length() {
    let mut wrong = Vec::new();
    for (array, expected, most) in ARRAYS {
        let original = [&b"a header of odd length."[..], &array.generate(600_001, 1)].concat();
        let file = checked(&original, &Options::new(), expected);
        let (found, percent) = (
            layouts(&file)[0].to_string(),
            100 * file.len() / original.len(),
        );
        if found != expected || percent >= most {
            wrong.push(format!("{array:?}: {found}, at {percent}%"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn short_arrays_have_layouts_too() {
    for (array, expected, _) in ARRAYS {
        for len in [0, 1, 511, 512, 2999, SHORT + 1] {
            checked(&array.generate(len, 2), &Options::new(), expected);
        }
        let original = array.generate(SHORT, 2);
        let file = checked(&original, &Options::new(), expected);
        let plain = compress(&original, &Options::new().element_size(1)).unwrap();
        assert!(
            file.len() < plain.len() * 19 / 20,
            "{array:?} as {}",
            layouts(&file)[0]
        );
    }
}

#[test]
fn a_file_of_mixed_kinds_takes_about_what_its_parts_do() {
    let text = Kind::Geometric(40, 85).generate(300_001, 1);
    let arrays = [
        Weights(2),
        Weights(4),
        Walk(1, 3, false),
        Times,
        Weights(2),
        Sound,
    ];
    let mut parts: Vec<_> = (0..)
        .zip(arrays)
        .map(|(at, it)| it.generate(500_003 + 70_001 * at, 3))
        .collect();
    parts.insert(2, text);
    let alone = parts
        .iter()
        .map(|it| compress(it, &Options::new()).unwrap().len());
    let (alone, file) = (
        alone.sum::<usize>(),
        checked(&parts.concat(), &Options::new(), "mixed"),
    );
    assert!(
        file.len() < alone + alone / 50,
        "{} against {alone}: {:?}",
        file.len(),
        layouts(&file)
    );
}

#[test]
fn elements_keep_their_alignment_from_span_to_span_in_a_stream() {
    let original = [vec![7; 5], Walk(4, 3, false).generate(SPAN + 400_000, 4)].concat();
    let mut encoder = Encoder::new(Vec::new(), &Options::new()).unwrap();
    original
        .chunks(999_983)
        .for_each(|it| encoder.write_all(it).unwrap());
    let file = encoder.finish().unwrap();
    assert_same(
        &file,
        &compress(&original, &Options::new()).unwrap(),
        "stream",
    );
    assert_same(&decompress(&file).unwrap(), &original, "stream");
    let given = compress(&original, &Options::new().element_size(12)).unwrap();
    assert_same(&decompress(&given).unwrap(), &original, "given");
    assert!(given.len() < file.len() + file.len() / 100);
    assert!(
        layouts(&file)[0].original_bytes + 24 > original.len() as u64,
        "{:#?}",
        layouts(&file)
    );
}

#[test]
fn a_list_serves_later_spans() {
    let original = Categories(100).generate(SPAN / 4, 5).repeat(5);
    let file = compress(&original, &Options::new()).unwrap();
    let lists = super::layout::places(&file, b'C')
        .into_iter()
        .filter(|it| file[it.start + 9] == 128);
    assert_eq!(lists.count(), 1);
    super::assert_reads(&file, &DecodeOptions::new(), &original, "two spans");
}

#[test]
fn a_given_element_size_is_obeyed() {
    for size in [1, 2, 3, 5, 12, 63, 64] {
        for len in [5000, 300_001] {
            let file = checked(
                &Walk(2, 2, false).generate(len, 6),
                &Options::new().element_size(size),
                "given",
            );
            let info = Reader::new(&file).unwrap().info().unwrap();
            assert_eq!(info.element_size, size);
            let is_stored = file.len() >= len;
            assert!(
                is_stored || info.layouts[0].element_size == size,
                "{info:?}"
            );
            assert!(size > 1 || info.layouts[0].filter.is_none());
        }
    }
}

#[test]
fn a_stated_row_is_used_where_none_could_be_found() {
    let original = Sensors(500).generate(40_000, 7);
    let options = Options::new()
        .element_type(ElementType::U16)
        .row_length(500);
    let file = checked(&original, &options, "stated");
    let found = &layouts(&file)[0];
    assert_eq!(
        found.row_length.map(|row| row * found.element_size),
        Some(1000)
    );
    assert!(file.len() < original.len() / 3);
    let refused = compress(b"", &Options::new().row_length(0));
    assert!(matches!(refused, Err(Error::InvalidOption(_))));
}

#[test]
fn any_statement_about_any_bytes_costs_only_size() {
    let rng = &mut Rng(8);
    let types = [
        "u8", "i8", "i16", "i24", "u32", "i64", "f8", "f16", "bf16", "f32", "f64",
    ];
    for turn in 0..150 {
        let len = [rng.below(3000), rng.below(SHORT), SHORT + rng.below(SHORT)][turn % 3];
        let mut original = ARRAYS[rng.below(ARRAYS.len())].0.generate(len, rng.next());
        if turn % 4 == 0 {
            let kind = super::data::KINDS[rng.below(super::data::KINDS.len())];
            original.splice(..rng.below(len + 1), kind.generate(len, 1));
        }
        let rows = [1, 31, 32, 1 + rng.below(5000), len + 1, usize::MAX];
        let mut options = Options::new()
            .mode(Mode::ALL[turn % 7 / 3])
            .big_endian(turn % 5 == 0);
        if rng.below(3) > 0 {
            options = options.element_type(types[rng.below(types.len())].parse().unwrap());
        }
        if rng.below(2) > 0 {
            options = options.row_length(rows[rng.below(rows.len())]);
        }
        if rng.below(4) == 0 {
            options = options.element_size(1 + rng.below(64));
        }
        checked(&original, &options, &format!("turn {turn}, {options:?}"));
    }
}

#[test]
fn a_saved_code_codes_each_byte_position_of_a_given_size() {
    let code = SavedCode::train(
        &[&Kind::Geometric(8, 40).generate(20_000, 1)],
        Mode::Balanced,
    )
    .unwrap();
    let (options, reading) = (Options::new().code(&code), DecodeOptions::new().code(&code));
    for count in [0, 1, 700, 200_000] {
        let (skewed, noise) = (
            Kind::Geometric(8, 40).generate(count, 2),
            Kind::Uniform(256).generate(count, 3),
        );
        let original: Vec<_> = (0..count)
            .flat_map(|at| [noise[at], skewed[at], skewed[count - 1 - at]])
            .collect();
        let file = on_every_kernel(
            &original,
            &options.clone().element_size(3),
            &reading,
            "saved",
        );
        assert_same(
            &slow::decode(&file, &code.to_bytes(), &mut Features::new()),
            &original,
            "saved",
        );
        assert!(
            count < 700 || file.len() < original.len() * 11 / 20,
            "{}",
            file.len()
        );
        assert!(count < 700 || matches!(decompress(&file), Err(Error::CodeNeeded)));
    }
}

#[test]
fn damage_to_a_page_of_differences_loses_that_page_alone() {
    let original = Hills(301, 2, 1).generate(600_000, 9);
    let mut file = compress(&original, &Options::new()).unwrap();
    let pieces = super::layout::pieces(&file);
    let page = pieces.iter().filter(|it| it.letter == b'p').nth(1).unwrap();
    file[page.place.start + 9] ^= 1;
    let (rescued, _) = super::rescue(&file, &DecodeOptions::new()).unwrap();
    let lost = rescued
        .iter()
        .zip(&original)
        .filter(|(a, b)| a != b)
        .count();
    assert!(rescued.len() == original.len() && (1..=page.len).contains(&lost));
}

#[test]
fn plain_bytes_keep_their_size() {
    for kind in super::data::KINDS {
        let original = kind.generate(400_000, 10);
        let size = |options| compress(&original, &options).unwrap().len();
        let (found, plain) = (size(Options::new()), size(Options::new().element_size(1)));
        assert!(
            found <= plain + plain / 100,
            "{kind:?}: {found} against {plain}"
        );
    }
}
