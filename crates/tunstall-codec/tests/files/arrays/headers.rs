//! The headers of safetensors and `.npy` files, which are hints and no more.

use super::super::data::Rng;
use super::numbers::Array::*;
use super::{checked, layouts};
use tunstall_codec::{Options, compress, decompress};

fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

fn safetensors(tensors: &[(&str, u64, u64)], data: &[u8]) -> Vec<u8> {
    let entry = |(dtype, start, end): &(&str, u64, u64)| {
        format!(r#""t{start}":{{"dtype":"{dtype}","shape":[1],"data_offsets":[{start},{end}]}}"#)
    };
    let header = format!(
        "{{{}}}",
        tensors.iter().map(entry).collect::<Vec<_>>().join(",")
    );
    [
        &(header.len() as u64).to_le_bytes(),
        header.as_bytes(),
        data,
    ]
    .concat()
}

#[test]
fn an_npy_header_gives_the_row_in_either_order() {
    let data = Sensors(1500).generate(120_000, 1);
    for (fortran, shape) in [("False", "40, 1500"), ("True", "1500, 40")] {
        let file = checked(&npy("<u2", fortran, shape, &data), &Options::new(), shape);
        assert_eq!(
            layouts(&file)[0].to_string(),
            "2-byte numbers, above, rows of 1500"
        );
    }
}

#[test]
fn every_spelling_of_an_npy_header_is_read() {
    let data = Sensors(1500).generate(120_000, 1);
    let spellings: [&[u8]; 7] = [
        b"{'descr': '<u2', 'fortran_order': False, 'shape': (40L, 1500L), }",
        br#"{"descr": "<u2", "fortran_order": False, "shape": (40, 1500)}"#,
        b"{'shape':(1500,40,),'fortran_order':True,'descr':'<u2'}",
        b"{ 'descr' :\t'<u2',\n 'fortran_order' :\n False, 'shape'\t:\n( 40 ,\n1500 ) }",
        b"{u'descr': u'<u2', u'fortran_order': False, u'shape': (40l, 1500l)}",
        b"{'descr': 'u2', 'fortran_order': False, 'shape': (40, 1500)}",
        b"{'descr': '=u2', 'fortran_order': False, 'shape': (40, 1500)} # \xe9",
    ];
    for header in spellings {
        for (version, len_bytes) in [(1, 2), (2, 4), (3, 4)] {
            let len = &header.len().to_le_bytes()[..len_bytes];
            let original = [b"\x93NUMPY", &[version, 0][..], len, header, &data].concat();
            let case = format!("version {version}: {}", header.escape_ascii());
            let found = &layouts(&checked(&original, &Options::new(), &case))[0];
            let expected = (Some(1500), data.len() as u64);
            assert_eq!((found.row_length, found.original_bytes), expected, "{case}");
        }
    }
}

#[test]
fn a_safetensors_header_gives_the_exact_ends_of_short_tensors() {
    let data = [
        Weights(2).generate(40_002, 1),
        Weights(4).generate(30_000, 2),
        Times.generate(16_000, 3),
    ];
    let tensors = [
        ("F32", 40_002, 70_002),
        ("BF16", 0, 40_002),
        ("I64", 70_002, 86_002),
    ];
    let file = checked(
        &safetensors(&tensors, &data.concat()),
        &Options::new(),
        "tensors",
    );
    let found: Vec<_> = layouts(&file)
        .iter()
        .map(|it| (it.element_size, it.original_bytes))
        .collect();
    assert_eq!(found[..3], [(2, 40_002), (4, 30_000), (8, 16_000)]);
}

#[test]
fn tensors_beyond_the_budget_for_searches_keep_the_size_of_their_type() {
    let (len, count) = (16_000, 120);
    let width = |number: u64| if number.is_multiple_of(2) { 2 } else { 4 };
    let tensor = |at| {
        (
            if width(at) == 2 { "BF16" } else { "F32" },
            at * len,
            (at + 1) * len,
        )
    };
    let tensors: Vec<_> = (0..count).map(tensor).collect();
    let data: Vec<_> = (0..count)
        .flat_map(|at| Weights(width(at)).generate(len as usize, at))
        .collect();
    let file = checked(
        &safetensors(&tensors, &data),
        &Options::new(),
        "many tensors",
    );
    for size in [2, 4] {
        let layouts = layouts(&file);
        let of_size = layouts.iter().filter(|it| it.element_size == size);
        assert_eq!(
            of_size.map(|it| it.original_bytes).sum::<u64>(),
            count / 2 * len
        );
    }
}

#[test]
fn a_wrong_header_costs_only_size() {
    let (data, most) = (Weights(2).generate(100_000, 4), u64::MAX);
    let originals = [
        npy("<f8", "False", "12500,", &data),
        npy(">i4", "False", "99999999999, 3", &data),
        npy("<u0", "True", "0, 0", &data),
        npy("<i2", "False", "18446744073709551615, 2", &data),
        npy("é", "", "", &data),
        safetensors(&[("F64", 1, 99_999), ("F32", 5, 7), ("I8", 9, 2)], &data),
        safetensors(
            &[
                ("F32", 3, most),
                ("F16", most - 999, most - 500),
                ("F16", 7, most - 2000),
            ],
            &data,
        ),
    ];
    for (number, original) in originals.iter().enumerate() {
        let file = checked(original, &Options::new(), &format!("header {number}"));
        assert!(file.len() < original.len() * 9 / 10, "header {number}");
    }
    let rng = &mut Rng(5);
    for turn in 0..300 {
        let mut original = originals[turn % originals.len()].clone();
        original[rng.below(120)] = b"0123456789,()[]{}'\"<>\xff"[rng.below(22)];
        let file = compress(&original, &Options::new()).unwrap();
        assert!(decompress(&file).unwrap() == original, "turn {turn}");
    }
}

#[test]
fn a_header_of_many_alternating_types_keeps_the_bound_on_growth() {
    let tensor = |at: u64| {
        (
            ["F32", "I16", "F64"][at as usize % 3],
            at * 2101,
            (at + 1) * 2101,
        )
    };
    let data = super::super::data::Kind::Uniform(256).generate(300 * 2101, 6);
    checked(
        &safetensors(&(0..300).map(tensor).collect::<Vec<_>>(), &data),
        &Options::new(),
        "many",
    );
}
