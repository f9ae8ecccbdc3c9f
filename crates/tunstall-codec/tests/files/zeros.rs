//! Elements that are zero cost almost nothing, and products are found as fractions are.

use super::arrays::numbers::Array::*;
use super::data::Rng;
use super::slow::{self, Features};
use super::{BLOCK, assert_reads, assert_same};
use tunstall_codec::{DecodeOptions, Kernel, Mode, Options, Reader, compress};

/// The size and the version of the file, once every kernel is known to write and read it alike.
#[track_caller]
fn checked(original: &[u8], options: &Options) -> (usize, u8) {
    let file = compress(original, options).unwrap();
    for kernel in Kernel::available() {
        assert_same(
            &compress(original, &options.clone().kernel(kernel)).unwrap(),
            &file,
            "a kernel",
        );
        assert_reads(
            &file,
            &DecodeOptions::new().kernel(kernel),
            original,
            "zeros",
        );
    }
    assert_same(
        &slow::decode(&file, &[], &mut Features::new()),
        original,
        "slowly",
    );
    (
        file.len(),
        Reader::new(&file).unwrap().info().unwrap().version,
    )
}

/// The elements of `dense`, with a run of as many zeros after one run in three.
fn with_zeros(dense: &[u8], run: usize) -> Vec<u8> {
    let mut rng = Rng(1);
    let spread = |it: &[u8]| [it, &vec![0; if rng.below(3) == 0 { run } else { 0 }]].concat();
    dense.chunks(run).flat_map(spread).collect()
}

#[test]
fn scattered_zeros_cost_a_bit_and_rows_of_them_less() {
    for (size, &mode) in [4, 2, 4].into_iter().zip(Mode::ALL) {
        let (dense, options) = (
            Weights(size).generate(2 * BLOCK, 1),
            Options::new().mode(mode),
        );
        let (alone, version) = checked(&dense, &options);
        assert_eq!(version, 2);
        for (run, bits) in [(size, 1.0), (384 * size, 0.1)] {
            let sparse = with_zeros(&dense, run);
            let (masked, version) = checked(&sparse, &options);
            let most = 1.01 * alone as f64 + bits / 8.0 * (sparse.len() / size) as f64;
            assert!(
                version == 3 && (masked as f64) < most,
                "{mode}, {run}: {masked} for {most}"
            );
        }
    }
}

#[test]
fn zeros_that_have_kept_their_signs_cost_a_bit_more() {
    let signed = SignedZeros(4).generate(BLOCK, 1);
    let unsigned = |it: &[u8]| {
        if it == (-0f32).to_le_bytes() {
            vec![0; 4]
        } else {
            it.to_vec()
        }
    };
    let plain: Vec<_> = signed.chunks(4).flat_map(unsigned).collect();
    let [signed, plain] = [signed, plain].map(|it| checked(&it, &Options::new()).0);
    assert!(signed < plain + BLOCK / 4 / 8, "{signed} for {plain}");
}

#[test]
fn a_mask_goes_with_filters_indices_and_channels() {
    let mut masked = 0;
    for (array, size) in [
        (Walk(4, 1, true), 4),
        (Hills(200, 2, 3), 6),
        (Sound, 3),
        (Samples, 4),
        (Categories(900), 8),
        (Records(63), 63),
        (Records(64), 64),
    ] {
        for run in [size, 600 * size] {
            let sparse = with_zeros(&array.generate(size * (BLOCK / size), 1), run);
            masked += usize::from(checked(&sparse, &Options::new().element_size(size)).1 == 3);
        }
    }
    assert!(masked >= 5, "{masked}");
}

#[test]
fn integers_times_a_hundredth_take_what_they_do_when_divided() {
    for (width, len) in [(4, 4000), (8, 8000), (4, BLOCK), (8, BLOCK)] {
        let products = Products(width).generate(len, 1);
        let divided = |it: &[u8]| match it.try_into() {
            Ok(single) => ((f32::from_le_bytes(single) * 100.0).round() / 100.0)
                .to_le_bytes()
                .to_vec(),
            Err(_) => ((f64::from_le_bytes(it.try_into().unwrap()) * 100.0).round() / 100.0)
                .to_le_bytes()
                .to_vec(),
        };
        let fractions: Vec<_> = products.chunks(width).flat_map(divided).collect();
        let [products, fractions] = [products, fractions].map(|it| checked(&it, &Options::new()));
        assert_eq!((products.1, fractions.1), (3, 2));
        assert!(products.0 <= fractions.0 + 40, "{products:?} {fractions:?}");
    }
}
