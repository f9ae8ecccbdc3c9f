//! Files that are stored against a base.

mod faults;
mod tensors;

use super::access::Metered;
use super::arrays::numbers::{Array::*, base};
use super::data::{KINDS, Kind::*, Rng};
use super::slow::{self, Features};
use super::{BLOCK, SHORT, SPAN, assert_reads, assert_same};
use std::io::Write;
use std::sync::Arc;
use tunstall_codec::{
    Base, Compressor, DecodeOptions, ElementType, Encoder, Info, Kernel, Mode, Options, Reader,
    SavedCode, compress, compress_bound,
};

fn base_of(bytes: &[u8]) -> Base {
    Base::new(bytes.to_vec()).unwrap()
}

fn through(base: &Base) -> DecodeOptions {
    DecodeOptions::new().base(base)
}

fn info(file: &[u8]) -> Info {
    Reader::new(file).unwrap().info().unwrap()
}

/// `old`, with one byte in so many changed by one.
fn nudged(old: &[u8], rarity: usize, seed: u64) -> Vec<u8> {
    let (mut new, mut rng) = (old.to_vec(), Rng(seed));
    for _ in 0..old.len().div_ceil(rarity) {
        new[rng.below(old.len())] ^= 1;
    }
    new
}

/// The file of `new` against `old`, once every reader is known to give `new` back from it.
#[track_caller]
fn checked(new: &[u8], old: &[u8], options: &Options, case: &str) -> Vec<u8> {
    let base = Base::plain(old.to_vec()).unwrap();
    let file = compress(new, &options.clone().base(&base)).unwrap();
    assert_reads(&file, &through(&base), new, case);
    assert_same(&slow::decode(&file, old, &mut Features::new()), new, case);
    assert!(file.len() <= compress_bound(new.len()), "{case}");
    file
}

#[track_caller]
fn assert_costs_under_a_percent(new: &[u8], old: &[u8], options: &Options, case: &str) {
    let with_base = checked(new, old, options, case).len();
    let alone = compress(new, options).unwrap().len();
    assert!(
        100 * with_base <= 101 * alone,
        "{case}: {with_base} for {alone}"
    );
}

#[test]
fn a_step_takes_a_fraction_of_its_size_on_every_kernel() {
    let (old, new) = (base(), Step(2, 300).generate(200_000, 1));
    let sizes = Mode::ALL.iter().map(|&mode| {
        let options = Options::new().mode(mode);
        let file = checked(&new, &old, &options, "a step");
        for kernel in Kernel::available() {
            let options = options.clone().kernel(kernel).threads(2);
            assert_same(
                &compress(&new, &options.base(&base_of(&old))).unwrap(),
                &file,
                "a kernel",
            );
            assert_reads(
                &file,
                &through(&base_of(&old)).kernel(kernel).threads(2),
                &new,
                "a kernel",
            );
        }
        let info = info(&file);
        assert_eq!((info.version, info.base), (3, base_of(&old).id().ok()));
        assert!(info.base_bytes == 200_000 && info.layouts[0].against_base);
        file.len()
    });
    let [fast, balanced, small] = sizes.collect::<Vec<_>>()[..] else {
        panic!("three modes");
    };
    assert!(
        small < balanced && balanced < fast && fast < new.len() / 10,
        "{fast} {balanced} {small}"
    );
}

#[test]
fn any_two_inputs_come_back_and_a_base_costs_under_a_percent() {
    let rng = &mut Rng(2);
    let arrays = super::arrays::ARRAYS.map(|it| Numbers(it.0));
    let kinds = [&KINDS[..], &arrays].concat();
    for (turn, &kind) in kinds.iter().chain(&kinds).enumerate() {
        let len = [rng.below(3000), rng.below(SHORT), SHORT + rng.below(BLOCK)][turn % 3];
        let new = kind.generate(len, 1);
        let mut old = match rng.below(4) {
            0 => kinds[rng.below(kinds.len())].generate(rng.below(2 * len), 2),
            1 => kind.generate(len, 2),
            _ => nudged(&new, 1 << rng.below(12), 3),
        };
        old.truncate(if turn % 5 == 0 {
            rng.below(len)
        } else {
            usize::MAX
        });
        let mut options = Options::new().mode(Mode::ALL[turn % 7 / 3]);
        match rng.below(6) {
            0 => options = options.element_size(1 + rng.below(9)),
            1 => options = options.element_type([ElementType::I24, ElementType::F64][turn % 2]),
            _ => {}
        }
        let case = format!("turn {turn}, {kind:?}");
        assert_costs_under_a_percent(&new, &old, &options, &case);
    }
}

#[test]
fn periods_take_no_more_with_a_base_that_is_close_than_alone() {
    for (size, period) in [(1, 5), (1, 200), (2, 200)] {
        let cycle = (0..period).flat_map(|at| [at, at ^ 0x5a].into_iter().take(size));
        let new: Vec<u8> = cycle.cycle().take(BLOCK).collect();
        let (old, options) = (nudged(&new, 256, 1), Options::new().element_size(size));
        assert_costs_under_a_percent(&new, &old, &options, &format!("{period} of {size}"));
    }
    let new = [4, 70, 10, 4, 138].repeat(14_336);
    let old = nudged(&new[..new.len() / 2], 256, 1);
    assert_costs_under_a_percent(&new, &old, &Options::new().element_size(1), "half a base");
}

#[test]
fn a_scrap_of_a_base_does_not_cut_up_what_takes_little_alone() {
    let periodic = [44, 255, 96, 7, 1].repeat(13_260);
    let sparse = [
        Geometric(17, 54).generate(2032, 1),
        Sparse(256).generate(64_000, 1),
    ]
    .concat();
    for (new, options) in [
        (periodic, Options::new()),
        (sparse, Options::new().element_size(5)),
    ] {
        for len in [30, 259, 1001, 5003] {
            assert_costs_under_a_percent(&new, &new[..len], &options, &format!("{len} bytes"));
        }
    }
}

#[test]
fn a_base_that_is_of_no_use_leaves_no_trace() {
    for len in [0, 900, 200_000] {
        let new = Weights(2).generate(len, 1);
        for old in [base(), Vec::new()] {
            let file = compress(&new, &Options::new().base(&base_of(&old))).unwrap();
            assert_same(
                &file,
                &compress(&new, &Options::new()).unwrap(),
                "unrelated",
            );
            assert_eq!((info(&file).version, info(&file).base), (2, None));
        }
    }
}

#[test]
fn a_short_read_through_a_chain_fetches_little_of_each_link() {
    let (mut original, mut reading) = (Weights(2).generate(8 * BLOCK, 1), DecodeOptions::new());
    let (mut links, mut writing) = (Vec::new(), Options::new());
    for seed in 0..5 {
        original = nudged(&original, 90, seed);
        let link = Arc::new(Metered::new(compress(&original, &writing).unwrap()));
        let base = Base::with_options(link.clone(), &reading).unwrap();
        (writing, reading) = (Options::new().base(&base), through(&base));
        links.push(link);
    }
    let new = nudged(&original, 90, 9);
    let file = compress(&new, &writing).unwrap();
    assert!(file.len() < new.len() / 20);
    assert_reads(&file, &reading, &new, "a chain");
    let reader = Reader::with_options(&file, &reading).unwrap();
    links.iter().for_each(|link| _ = link.take());
    assert_eq!(
        reader.read_range(700_000..700_064).unwrap(),
        new[700_000..700_064]
    );
    for (fetches, bytes) in links.iter().map(|link| link.take()) {
        assert!(fetches == 1 && bytes < 17_000, "{fetches} of {bytes}");
    }
}

#[test]
fn a_base_is_the_same_in_any_form() {
    let (old, new) = (base(), Step(2, 300).generate(200_000, 1));
    let packed = compress(&old, &Options::new()).unwrap();
    let mut on_disk = tempfile::tempfile().unwrap();
    on_disk.write_all(&old).unwrap();
    let shards = [
        old[..70_001].to_vec(),
        Vec::new(),
        compress(&old[70_001..99_000], &Options::new()).unwrap(),
        old[99_000..].to_vec(),
    ];
    let file = compress(&new, &Options::new().base(&base_of(&old))).unwrap();
    for base in [
        Base::new(packed.clone()),
        Base::new(on_disk),
        Base::plain(Reader::new(packed.clone()).unwrap()),
        Base::from_shards(shards, &DecodeOptions::new()),
    ] {
        let base = base.unwrap();
        assert_same(
            &compress(&new, &Options::new().base(&base)).unwrap(),
            &file,
            "a form",
        );
        assert_reads(&file, &through(&base), &new, "a form");
    }
    assert_eq!(
        Base::plain(packed.clone()).unwrap().id().unwrap().len,
        packed.len() as u64
    );
    let like_a_record = [&[0x8a, 2, 0, 0, 0, 0, 9, 18][..], &old].concat();
    assert_eq!(base_of(&like_a_record).id().unwrap().len, 200_008);
}

#[test]
fn a_stream_keeps_its_place_in_the_base_and_a_compressor_starts_anew() {
    let old = Uniform(256).generate(SPAN + BLOCK, 1);
    let (new, base) = (nudged(&old, 999, 2), base_of(&old));
    let options = Options::new().mode(Mode::Fast).base(&base);
    let mut compressor = Compressor::new(&options).unwrap();
    compressor.compress(&new[..9000]);
    let file = compressor.compress(&new);
    for flushes in [&[][..], &[0, 900, 5000, 3 * BLOCK + 1]] {
        let (mut encoder, mut done) = (Encoder::new(Vec::new(), &options).unwrap(), 0);
        for &end in flushes {
            encoder
                .write_all(&new[std::mem::replace(&mut done, end)..end])
                .unwrap();
            encoder.flush().unwrap();
        }
        new[done..]
            .chunks(300_001)
            .for_each(|it| encoder.write_all(it).unwrap());
        let streamed = encoder.finish().unwrap();
        assert!(streamed == file || !flushes.is_empty());
        assert!(streamed.len() < new.len() / 50, "{}", streamed.len());
        assert_same(
            &through(&base).decompress(&streamed).unwrap(),
            &new,
            "a stream",
        );
    }
}

#[test]
fn a_saved_code_cannot_have_a_base() {
    let code = SavedCode::train(&[b"aab"], Mode::Fast).unwrap();
    let error = compress(b"a", &Options::new().code(&code).base(&base_of(b"a"))).unwrap_err();
    assert!(error.to_string().contains("only one of the two"));
}
