//! Writes each target's first inputs to `fuzz/corpus`.

use std::{fs, path::Path};
use tunstall_codec::{Mode, Options, Reader, SavedCode, compress};
use tunstall_core::{Code, Size, Source};
use tunstall_fuzz::assembly::{Part, assemble, parts_of};
use tunstall_fuzz::data::{KINDS, Kind};
use tunstall_fuzz::layout::{Member, checksum, pieces, series};
use tunstall_fuzz::{ARRAYS, CODE, headers, reading, sketch};
use tunstall_markov::{Budget, MarkovSource, Preset};

const SOURCES: [&str; 11] = [
    "state,symbol,probability,next\n1,0,0.4,2\n1,1,0.6,2\n2,0,0.5,2\n2,1,0.5,1\n",
    "Title\r\nSymbol;Count\r\n\"é;\";1 000\r\nb;3\r\ntotal;1003",
    "\u{feff}symbol\tprobability\nyes\t70%\nno\t0,3\n",
    "| symbol | p |\n|---|---|\n| a | 1/3 |\n| b | 2/3 |\n",
    ",a,b,c\na,1/2,50%,\nb,0,0,1\nc,.33,.33,.33",
    "# weather\na b\na 0.9 1e-1\nb 1 0",
    r#"{"states": ["a", "b"], "matrix": [[0.5, 0.5], [1, 0]]}"#,
    r#"[{"symbol": "a", "p": 1e-300}, {"symbol": "\u0001", "p": 1}]"#,
    r#"{"a": {"a": 0.25, "b": 0.75}, "b": {"a": 1}}"#,
    "0.7,0.3",
    "a=3,b=2,c=1",
];

const LOGS: [&[u8]; 6] = [
    b"2048\n2050\n2049\n4095\n0\n",
    b"Bench test\r\nRate;100\r\nTime;ADC (counts)\r\ns;mV\r\n0,0;2048\r\n0,1;\"2050\"\r\n",
    b"# time adc\n0.0 -3\n0.1 4.0e0\n// pause\n0.2 +5\n",
    b",0\n0,17\n1,#N/A\n2,0x1f\n",
    b"```\n| t | adc |\n|---|---|\n| 1 | 7 |\n| 2 | 9 |\n```",
    b"\x93NUMPY\x01\x00\x3a\x00{'descr': '<i2', 'fortran_order': False, 'shape': (2, 2)}\n\x01\0\x02\0\x03\0\x04\0",
];

const NPY_HEADERS: [&str; 6] = [
    "{'descr': '<u2', 'fortran_order': False, 'shape': (336, 100), }\n",
    "{'descr': '>i4', 'fortran_order': True, 'shape': (3, 56, 100), }\n",
    "{'descr': '<f8', 'fortran_order': False, 'shape': (8400,), }\n",
    "{'descr': '<M8[ns]', 'fortran_order': False, 'shape': (8400,), }\n",
    "{'descr': '<c8', 'fortran_order': False, 'shape': (84, 100), }\n",
    "{'descr': '|b1', 'fortran_order': False, 'shape': (224, 100, 3), }\n",
];

const SAFETENSORS_HEADERS: [&str; 2] = [
    r#"{"__metadata__":{"format":"pt"},"a":{"dtype":"BF16","shape":[8400],"data_offsets":[0,16800]},
    "c":{"dtype":"I64","shape":[2100],"data_offsets":[33600,50400]},
    "b":{"dtype":"I16","shape":[84,100],"data_offsets":[16800,33600]},
    "d":{"dtype":"F64","shape":[2100],"data_offsets":[50400,67200]}}"#,
    r#"{"a":{"dtype":"F8_E4M3","shape":[3000],"data_offsets":[0,3000]},
    "b":{"dtype":"F32","shape":[600],"data_offsets":[3000,5400]},
    "c":{"dtype":"F32","shape":[15450],"data_offsets":[5400,67200]}}"#,
];

fn keep(target: &str, seed: &[u8]) {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("corpus")
        .join(target);
    fs::create_dir_all(&directory).unwrap();
    fs::write(directory.join(format!("seed-{:08x}", checksum(seed))), seed).unwrap();
}

fn keep_sketch(sketch: &[u8]) {
    keep("file_reader", sketch);
    keep("kernels", &[&[0], sketch].concat());
}

fn keep_recipe(recipe: &[u8]) {
    keep("round_trip", recipe);
    keep("kernels", recipe);
}

fn keep_file(original: &[u8], options: &Options) {
    let file = compress(original, options).unwrap();
    // Large models take most of a fuzzer's time, and run no more of the code than small ones.
    let info = Reader::new(&file).unwrap().info().unwrap();
    if file.len() < 8000 && info.code_bytes < 150 {
        keep_sound(&file, original);
    }
}

fn keep_sound(file: &[u8], original: &[u8]) {
    let sketch = sketch::of_file(file);
    assert!(reading().decompress(&sketch::to_file(&sketch)).unwrap() == original);
    keep_sketch(&sketch);
}

/// The codec's tests hold that its golden files have every construction, layout and frame.
fn keep_golden_files() {
    let directory = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../crates/tunstall-codec/tests/golden"
    );
    for entry in fs::read_dir(directory).unwrap() {
        let file = fs::read(entry.unwrap().path()).unwrap();
        let headers = || pieces(&file).iter().filter(|it| it.letter == b'H').count();
        if file.starts_with(b"\x89TUN\x01") && file.len() < 8000 && headers() == 1 {
            keep_sketch(&sketch::of_member(&Member::of(&file)));
        } else if matches!(
            file[..],
            [0x89, b'T', b'U', b'N', 2 | 3, ..] | [0x8a, 2 | 3, ..]
        ) && let Ok(original) = reading().decompress(&file)
        {
            keep_sound(&file, &original);
        }
    }
}

fn keep_header(target: &str, file_of: fn(&[u8]) -> Vec<u8>, form: u8, text: &str) {
    let seed = [&[form], text.as_bytes()].concat();
    headers::assert_only_a_hint(&file_of(&seed));
    keep(target, &seed);
}

/// The `file` with a leaf for each block, and a node of level 1 for each leaf.
fn with_tall_index(file: &[u8]) -> Vec<u8> {
    let parts = parts_of(file).into_iter().flat_map(|part| match part {
        Part::Block(_) => vec![part, Part::Node(0), Part::Node(1)],
        Part::Code(_) => vec![part],
        _ => Vec::new(),
    });
    assemble(&parts.chain([Part::Node(2)]).collect::<Vec<_>>(), 7)
}

/// The `file`, and the same again as its sequel.
fn with_sequel(file: &[u8]) -> Vec<u8> {
    let parts = parts_of(file);
    let listed = parts
        .iter()
        .filter(|it| !matches!(it, Part::Node(_)))
        .cloned();
    let end = [Part::Node(0), Part::Node(0), Part::Node(1), Part::Sequel];
    assemble(
        &listed.chain(end).chain(parts.clone()).collect::<Vec<_>>(),
        7,
    )
}

fn keep_code(code: &SavedCode) {
    let bytes = code.to_bytes();
    if bytes.len() < 150 {
        keep("saved_code", &bytes[5..bytes.len() - 4]);
    }
}

fn main() {
    keep_golden_files();
    for (number, kind) in KINDS.into_iter().enumerate() {
        let original = kind.generate(9000, 1);
        // Past 64 KiB a file has pages, and a constant end keeps it small.
        let long = [&original[..], &[original[0]; 60_000]].concat();
        for (turn, &mode) in Mode::ALL.iter().enumerate() {
            keep_file(&long, &Options::new().mode(mode).element_size(1 << turn));
            keep_file(&original, &Options::new().mode(mode));
            keep_file(&original[..1500], &Options::new().mode(mode));
            keep_file(
                &original,
                &Options::new().mode(mode).element_size(2 << turn),
            );
            keep_code(&SavedCode::train(&[&original[..3000]], mode).unwrap());
            // A short frame, and a member long enough for pairs and bundles.
            for doublings in [7, 10] {
                keep_recipe(&[
                    3 + turn as u8,
                    number as u8,
                    7,
                    70,
                    doublings,
                    number as u8,
                    1,
                ]);
            }
        }
    }
    for array in 0..ARRAYS {
        for (doublings, shape) in [(7, 1), (10, 138)] {
            keep_recipe(&[1, 0, 6, 70, doublings, array, shape]);
            keep("base", &[array, shape, 0, 6, 70, doublings, array, shape]);
        }
    }

    for (text, version) in NPY_HEADERS.into_iter().zip([1, 2].into_iter().cycle()) {
        keep_header("npy_header", headers::npy, version, text);
    }
    for text in SAFETENSORS_HEADERS {
        keep_header("safetensors_header", headers::safetensors, 0, text);
    }

    let (text, saved) = (
        Kind::Geometric(6, 20).generate(33_000, 2),
        Options::new().code(&CODE),
    );
    keep_file(&text, &saved);
    let record = sketch::of_short_record(&compress(&text[..100], &saved).unwrap(), 100);
    let members = series(text[..200].chunks(100))
        .iter()
        .map(|member| sketch::of_member(&Member::of(member)))
        .collect::<Vec<_>>();
    let with_repair =
        compress(&Kind::Sparse(20_000).generate(300_000, 3), &Options::new()).unwrap();
    for sound in [
        record.repeat(3),
        [members.concat(), record].concat(),
        sketch::of_file(&with_repair),
        sketch::of_file(&with_sequel(&with_repair)),
        sketch::of_file(&with_tall_index(&with_repair)),
    ] {
        keep_sketch(&sound);
        for position in [1, 7, 25, 60] {
            keep(
                "file_reader",
                &[&sound[..], &sketch::of_flip(position)].concat(),
            );
        }
    }

    let chain = MarkovSource::from_matrix(&[[0.9, 0.1], [0.4, 0.6]]).unwrap();
    for size in [
        Size::Bits(4),
        Size::Leaves(40),
        Size::Digits {
            digits: 3,
            radix: 3,
        },
    ] {
        let codes = [
            Code::build(&Source::from_counts(&[9, 2, 0, 1]).unwrap(), size).unwrap(),
            Preset::Entropy
                .build(&chain, Budget::PerTree(size))
                .unwrap(),
            Preset::Entropy.build(&chain, Budget::Total(size)).unwrap(),
            Code::build(&Source::from_counts(&[9, 2]).unwrap(), Size::Bits(30)).unwrap(),
        ];
        codes
            .iter()
            .for_each(|code| keep_code(&SavedCode::from_code(code, None).unwrap()));
    }

    for log in LOGS {
        (0..4).for_each(|column| keep("sensor_log", &[&[9 * column], log].concat()));
    }
    for source in SOURCES {
        keep("source_file", source.as_bytes());
    }
    let wide = "\u{feff}symbol,count\na,3\nb,1\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    keep("source_file", &wide.collect::<Vec<_>>());
}
