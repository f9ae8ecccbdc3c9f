//! Any input comes back from any base, which costs under 1%. A changed base never gives a wrong byte.
#![no_main]

use tunstall_codec::{
    Base, DecodeOptions, ElementType::*, Mode, Options, Reader, compress, salvage,
};
use tunstall_fuzz::data::Rng;
use tunstall_fuzz::{arrays, cook, read_ranges, stream};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [form, change, cut, recipe @ ..] = input else {
        return;
    };
    let (new, mut rng) = (cook(recipe), Rng((*change).into()));
    let mut old = match change % 4 {
        0 => arrays::numbers::base(),
        1 => cook(&recipe[..recipe.len().saturating_sub(5)]),
        _ => new.clone(),
    };
    for _ in 0..old.len() >> (change / 16) {
        let at = rng.below(old.len());
        old[at] ^= 1 << (change / 4 % 4);
    }
    old.truncate(old.len() - old.len() * usize::from(*cut) / 256);
    let options = Options::new().mode(Mode::ALL[usize::from(form % 3)]);
    let options = match form / 4 % 4 {
        0 => options.element_type([U8, Bf16, F32, F64][usize::from(form / 64)]),
        1 => options.element_size(1 + usize::from(form / 16)),
        _ => options,
    };
    let base = Base::plain(old.clone()).unwrap();
    let file = compress(&new, &options.clone().base(&base)).unwrap();
    assert!(100 * file.len() <= 101 * compress(&new, &options).unwrap().len());
    let reading = DecodeOptions::new().base(&base);
    assert!(reading.decompress(&file).unwrap() == new);
    read_ranges(
        &Reader::with_options(&file, &reading).unwrap(),
        Some(&new),
        rng.next(),
    );

    let at = rng.below(old.len());
    old.iter_mut().skip(at).take(1).for_each(|it| *it ^= 0x80);
    let reading = reading.base(&Base::plain(old).unwrap());
    let (streamed, result) = stream(&file, &reading);
    assert!(new.starts_with(&streamed) && result.is_ok() == (streamed == new));
    let mut rescued = Vec::new();
    if let Ok(report) = salvage(&file, &reading, &mut rescued) {
        for lost in report
            .lost
            .iter()
            .map(|it| it.start as usize..it.end as usize)
        {
            rescued[lost.clone()].copy_from_slice(&new[lost]);
        }
        assert!(rescued == new);
    }
});
