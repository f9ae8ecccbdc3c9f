//! Files whose codes have tables far larger than their blocks.

use super::assembly::{Block, Part, assemble};
use super::data::{Kind::*, Rng};
use super::forged::{assert_agreement, code, wide_model};
use super::layout::{Member, block, sealed, varint};
use super::{assert_reads, assert_same, refusals};
use tunstall_codec::{DecodeOptions, Decoder, Error, Reader, SavedCode};

/// The size of the table of `wide_model(128)`.
const TABLE: u64 = 8 << 20;

/// The saved code with this `model`, and what a code chunk holds to name it.
fn saved(model: &[u8]) -> (SavedCode, Vec<u8>) {
    let bytes = sealed(&[b"\x89TUC\x01\0", model].concat());
    let name = [&[3], &bytes[bytes.len() - 4..]].concat();
    (SavedCode::from_bytes(&bytes).unwrap(), name)
}

/// The most memory that any way of reading `file` holds at once.
fn peak_memory(file: &[u8], options: &DecodeOptions, original: &[u8]) -> u64 {
    allocation_counter::measure(|| assert_reads(file, options, original, "forged")).bytes_max
}

#[test]
fn an_unused_code_gets_no_table() {
    let codes = (0..8).map(|number| code(number, &wide_model(128)));
    let file = Member::new(0, codes.collect()).bytes().repeat(20);
    assert!(peak_memory(&file, &DecodeOptions::new().max_output(0), b"") < TABLE / 16);
}

#[test]
fn an_unused_saved_code_gets_no_table_but_is_needed() {
    let (saved, name) = saved(&wide_model(128));
    let member = Member::new(1, vec![code(0, &name), block(0, 1, 0, b"x")]).bytes();
    let stored_record = sealed(&[b"\x8a\x01", &name[1..], b"\x01\x02x"].concat());
    for file in [member, stored_record] {
        assert!(peak_memory(&file, &DecodeOptions::new().code(&saved), b"x") < TABLE / 16);
        for error in refusals(&file, &DecodeOptions::new(), "no code") {
            assert!(matches!(error, Error::CodeNeeded), "{error}");
        }
    }
}

#[test]
fn a_tiny_block_gets_no_table() {
    let member =
        |model: &[u8]| Member::new(1, vec![code(0, model), block(0, 1, 1, &[1, 7])]).bytes();
    let (saved, name) = saved(&wide_model(128));
    let byte = DecodeOptions::new()
        .code(&saved)
        .decompress(&member(&name))
        .unwrap();
    let file = member(&wide_model(128)).repeat(50);
    assert!(peak_memory(&file, &DecodeOptions::new(), &byte.repeat(50)) < TABLE / 8);
}

#[test]
fn a_long_block_gets_its_table_even_after_a_tiny_one() {
    // Every word of this model has eight symbols.
    let (model, len) = (wide_model(128), 1 << 15);
    let long = [vec![1], Uniform(256).generate(len / 8, 1)].concat();
    let file = Member {
        settings: [1, 0, 1, 15],
        ..Member::new(
            len + 1,
            vec![
                code(0, &model),
                block(0, len, 1, &long),
                block(len, 1, 1, &[1, 7]),
            ],
        )
    }
    .bytes();
    let original = DecodeOptions::new().decompress(&file).unwrap();
    let reader = Reader::new(&file).unwrap();
    let allocated = |at: usize| {
        let read = || {
            assert_eq!(
                reader.read_range(at as u64..=at as u64).unwrap(),
                [original[at]]
            )
        };
        allocation_counter::measure(read).bytes_total
    };
    assert!(allocated(len) < TABLE / 16);
    assert!(allocated(9) > TABLE);
}

#[test]
fn a_stream_on_threads_holds_the_tables_of_one_set_at_a_time() {
    let (sets, len) = (8, 1 << 15);
    let page = [vec![1], Uniform(256).generate(len / 8, 1)].concat();
    let set = |code: usize| {
        let block = Block::plain(len, code + 1, len, vec![page.clone()]);
        [
            Part::Code(wide_model(128)),
            Part::Block(block),
            Part::Node(128),
        ]
    };
    let parts: Vec<_> = (0..sets).flat_map(set).chain([Part::Node(1)]).collect();
    let (file, options) = (assemble(&parts, 7), DecodeOptions::new().threads(2));
    let reading = allocation_counter::measure(|| {
        let mut decoder = Decoder::with_options(&file[..], &options).unwrap();
        let copied = std::io::copy(&mut decoder, &mut std::io::sink());
        assert_eq!(copied.unwrap(), (sets * len) as u64);
    });
    assert!(
        (TABLE..2 * TABLE).contains(&reading.bytes_max),
        "{reading:?}"
    );
}

/// One listed tree, whose words are `b` and the runs of up to 70 `a`. Most codewords are unused.
fn listed_model() -> Vec<u8> {
    let one_child = [0, 1, 0];
    let bits = [&one_child[..], &[1], &one_child.repeat(68), &[1]].concat();
    let bytes = bits
        .chunks(8)
        .map(|bits| bits.iter().rfold(0, |high, bit| high << 1 | bit));
    [1, 0, 1, b'a', b'b'].into_iter().chain(bytes).collect()
}

#[test]
fn short_planes_decode_as_they_do_with_a_table() {
    let trained = Member::of(&super::golden::golden("small-order-2").0);
    let trained = trained
        .chunks
        .iter()
        .find(|chunk| chunk.0 == b'C')
        .unwrap()
        .1[1..]
        .to_vec();
    let mut rng = Rng(3);
    for model in [wide_model(16), listed_model(), trained] {
        // A saved code always has its table.
        let (saved, name) = saved(&model);
        let (options, mut taken) = (DecodeOptions::new().code(&saved), 0);
        for turn in 0..400 {
            let mut lane = |most| Uniform(256).generate(rng.below(most), rng.next());
            let plane = match (lane(5), lane(3)) {
                (only, _) if turn % 2 == 0 => [vec![1], only].concat(),
                (first, second) => [vec![2], varint(first.len()), first, second].concat(),
            };
            let len = 1 + rng.below(24);
            let [own, named] = [&model, &name].map(|source| {
                Member::new(len, vec![code(0, source), block(0, len, 1, &plane)]).bytes()
            });
            let (case, expected) = (format!("{len} from {plane:?}"), options.decompress(&named));
            assert_eq!(
                assert_agreement(&own, &options, &case),
                expected.is_ok(),
                "{case}"
            );
            if let Ok(expected) = expected {
                assert_same(&options.decompress(&own).unwrap(), &expected, &case);
                taken += 1;
            }
        }
        assert!((10..390).contains(&taken), "{taken}");
    }
}
