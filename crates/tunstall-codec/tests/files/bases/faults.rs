//! A missing, wrong, cut or damaged base is an error that names the cause, and never gives a wrong byte.

use super::super::arrays::numbers::{Array::Step, base};
use super::super::data::Rng;
use super::super::{refusals, rescue, stream};
use super::{base_of, through};
use std::io::{self, Write};
use tunstall_codec::{
    Base, Compressor, DecodeOptions, Encoder, Error, Options, Reader, Storage, compress,
    compress_to_slice,
};

/// An original, and its file against [`base`].
fn step() -> (Vec<u8>, Vec<u8>) {
    let new = Step(2, 30).generate(200_000, 1);
    let file = compress(&new, &Options::new().base(&base_of(&base()))).unwrap();
    (new, file)
}

/// Checks that every reader refuses the file with an error that `is_expected`, and that none gives a
/// wrong byte. Returns how many bytes a salvage loses, unless it fails.
#[track_caller]
fn refuse(
    (new, file): &(Vec<u8>, Vec<u8>),
    options: &DecodeOptions,
    is_expected: impl Fn(&Error) -> bool,
) -> Option<u64> {
    for error in refusals(file, options, "a bad base") {
        assert!(is_expected(&error), "{error}");
    }
    assert!(new.starts_with(&stream(&file[..], options).0));
    let reader = Reader::with_options(file, options).unwrap();
    for start in (0..new.len() - 9).step_by(3001) {
        match reader.read_range(start as u64..start as u64 + 9) {
            Ok(bytes) => assert_eq!(bytes, new[start..][..9]),
            Err(error) => assert!(is_expected(&error), "{error}"),
        }
    }
    let (rescued, report) = rescue(file, options)
        .inspect_err(|it| assert!(is_expected(it), "{it}"))
        .ok()?;
    let mut expected = new.clone();
    report
        .lost
        .iter()
        .for_each(|it| expected[it.start as usize..it.end as usize].fill(0));
    assert!(rescued == expected && report.damaged);
    Some(report.lost.iter().map(|it| it.end - it.start).sum())
}

#[test]
fn a_missing_or_wrong_base_is_named() {
    let (step, id) = (step(), base_of(&base()).id().unwrap());
    let is_needed = |it: &Error| matches!(it, Error::BaseNeeded { needed, .. } if *needed == id);
    assert_eq!(refuse(&step, &DecodeOptions::new(), is_needed), None);
    for other in [
        Step(2, 300).generate(200_000, 5),
        Vec::new(),
        base()[2..].to_vec(),
    ] {
        let is_wrong = |it: &Error| matches!(it, Error::WrongBase { needed, found, .. } if *needed == id && found.len == other.len() as u64);
        assert_eq!(refuse(&step, &through(&base_of(&other)), is_wrong), None);
    }
}

#[test]
fn a_cut_or_damaged_base_loses_only_the_pages_that_use_the_bad_bytes() {
    let (step, old, rng) = (step(), base(), &mut Rng(1));
    for len in [old.len() - 1, old.len() / 2] {
        let lost = refuse(&step, &through(&base_of(&old[..len])), |it| {
            it.to_string().contains("cut short")
        });
        assert!(lost.unwrap() <= (old.len() - len + 8192) as u64);
    }
    let packed = compress(&old, &Options::new()).unwrap();
    for _ in 0..12 {
        let (mut damaged, at) = (old.clone(), rng.below(old.len()));
        damaged[at] ^= 1 << rng.below(8);
        let names_it = |error: &Error| match error {
            Error::DamagedBase { start, end, .. } => (*start..*end).contains(&(at as u64)),
            other => {
                matches!(other, Error::WrongBase { .. }) && other.to_string().contains("damaged")
            }
        };
        assert!(refuse(&step, &through(&base_of(&damaged)), names_it).unwrap() <= 8192);

        let mut damaged = packed.clone();
        damaged[1000 + rng.below(packed.len() - 2000)] ^= 1;
        let is_inside = |it: &Error| matches!(it, Error::InBase(cause) if matches!(**cause, Error::Corrupt { .. }));
        assert!(refuse(&step, &through(&base_of(&damaged)), is_inside).unwrap() <= 16_384);
    }
    assert!(matches!(
        Base::new(packed[..9000].to_vec()),
        Err(Error::Corrupt { .. })
    ));
}

#[test]
fn a_link_that_is_missing_from_a_chain_is_named() {
    let (middle, file) = step();
    let link = Base::with_options(file.clone(), &through(&base_of(&base()))).unwrap();
    let last = (
        middle.clone(),
        compress(&middle, &Options::new().base(&link)).unwrap(),
    );
    let is_inside = |it: &Error| matches!(it, Error::InBase(cause) if matches!(**cause, Error::BaseNeeded { .. }));
    assert_eq!(refuse(&last, &through(&base_of(&file)), is_inside), None);
}

#[test]
fn a_chain_too_long_for_the_stack_is_an_error() {
    let old = &base()[..9000];
    let link = compress(old, &Options::new().base(&base_of(old))).unwrap();
    let mut options = through(&base_of(old));
    for _ in 0..256 {
        options = through(&Base::with_options(link.clone(), &options).unwrap());
    }
    // The last base of these is in memory, and is not read through another.
    assert!(options.decompress(&link).unwrap() == old);
    let longer = through(&Base::with_options(link.clone(), &options).unwrap());
    let error = longer.decompress(&link).unwrap_err().to_string();
    assert!(
        error.starts_with("a chain has more than 256 bases"),
        "{error}"
    );
    assert!(options.decompress(&link).is_ok());
}

struct Unplugged;

impl Storage for Unplugged {
    fn size(&self) -> io::Result<u64> {
        Ok(200_000)
    }

    fn fetch_into(&self, _: u64, _: &mut [u8]) -> io::Result<()> {
        Err(io::Error::other("unplugged"))
    }
}

#[test]
fn a_base_that_cannot_be_read_fails_every_call_that_can_fail() {
    let (step, base) = (step(), Base::plain(Unplugged).unwrap());
    let is_its_error = |it: &Error| it.to_string() == "in the base: unplugged";
    assert_eq!(refuse(&step, &through(&base), is_its_error), None);
    let options = Options::new().base(&base);
    for new in [&step.0[..], &step.0[..900]] {
        let (mut encoder, mut out) = (Encoder::new(Vec::new(), &options).unwrap(), vec![7]);
        let mut compressor = Compressor::new(&options).unwrap();
        encoder.write_all(new).unwrap();
        let errors = [
            compress(new, &options).map(drop),
            compress_to_slice(new, &options, &mut vec![0; 300_000]).map(drop),
            compressor.try_compress_into(new, &mut out),
            encoder.finish().map(drop),
        ];
        assert!(errors.iter().all(|it| it.as_ref().is_err_and(is_its_error)) && out == [7]);
        assert!(compressor.compress(new) == compress(new, &Options::new()).unwrap());
    }
}
