//! Working in the caller's buffers: the bound on growth, slices, and the original's length.

use super::data::{Kind::*, Rng};
use super::{BLOCK, SHORT, SPAN, assert_same};
use tunstall_codec::{
    Compressor, Error, Mode, Options, SavedCode, compress, compress_bound, compress_to_slice,
    original_len,
};

/// Noise, in which stretches of this length take turns with ones that barely shrink. So the encoder
/// is tempted into many short blocks, each with a code.
fn nearly_noise(len: usize, stretch: usize, seed: u64) -> Vec<u8> {
    let rng = &mut Rng(seed);
    let symbols = 256 - rng.below(30);
    let byte = |at: usize| match at / stretch % 2 {
        0 => rng.next() as u8,
        _ => (rng.below(symbols) + at / stretch * 41) as u8,
    };
    (0..len).map(byte).collect()
}

fn unsuited_code() -> SavedCode {
    SavedCode::train(&[&Geometric(4, 12).generate(5000, 1)], Mode::Fast).unwrap()
}

#[test]
fn nothing_grows_past_the_bound() {
    let code = unsuited_code();
    let all = [
        Options::new(),
        Options::new().mode(Mode::Fast).element_size(64),
        Options::new().element_size(3),
        Options::new().code(&code),
        Options::new().code(&code).element_size(64),
    ];
    let edges = [1, SHORT / 2, SHORT, BLOCK / 2, BLOCK, 2 * BLOCK];
    for (len, seed) in edges.into_iter().flat_map(|it| it - 1..=it + 1).zip(0..) {
        for stretch in [usize::MAX, 3000, BLOCK / 2] {
            let input = nearly_noise(len, stretch, seed);
            for options in &all {
                let size = compress(&input, options).unwrap().len();
                let most = if len <= SHORT {
                    len + 21
                } else {
                    compress_bound(len)
                };
                assert!(size <= most, "{len} bytes grew to {size} with {options:?}");
            }
        }
    }
    assert_eq!(
        [0, 2999, usize::MAX].map(compress_bound),
        [64, 3065, usize::MAX]
    );
}

#[test]
fn a_slice_gets_the_same_bytes_or_an_error_with_their_size() {
    let noise = nearly_noise(2 * SPAN + 1, BLOCK, 1);
    let skewed = Bell(9).generate(BLOCK + 5, 2);
    let mut compressor = Compressor::new(&Options::new().threads(2)).unwrap();
    for input in [&[], &skewed[..900], &skewed, &noise] {
        let expected = compress(input, &Options::new()).unwrap();
        let mut out = vec![7; compress_bound(input.len())];
        let short = expected.len() - 1;
        let error = compressor
            .compress_to_slice(input, &mut out[..short])
            .unwrap_err();
        assert!(
            matches!(error, Error::BufferTooSmall { needed, room, .. } if (needed, room) == (short + 1, short)),
            "{error}"
        );
        let size = compressor.compress_to_slice(input, &mut out).unwrap();
        assert_same(&out[..size], &expected, "after a failure");
        assert!(out[size..].iter().all(|&byte| byte == 7));
    }
    let mut exact = vec![0; compress(&skewed, &Options::new()).unwrap().len()];
    let size = compress_to_slice(&skewed, &Options::new(), &mut exact).unwrap();
    assert_eq!(size, exact.len());
    let empty = compress_to_slice(&skewed, &Options::new(), &mut []);
    assert!(matches!(empty, Err(Error::BufferTooSmall { .. })));
}

#[test]
fn the_length_needs_no_code_and_no_page_but_a_whole_file() {
    let (input, options) = (
        Bell(9).generate(BLOCK, 3),
        Options::new().code(&unsuited_code()),
    );
    for len in [0, 900, SHORT, BLOCK] {
        let mut file = compress(&input[..len], &options).unwrap();
        assert_eq!(original_len(&file).unwrap(), len as u64);
        assert_eq!(original_len(&file.repeat(3)).unwrap(), 3 * len as u64);
        let cut = original_len(&file[..file.len() - 1]);
        assert!(matches!(cut, Err(Error::Corrupt { .. })));
        let middle = file.len() / 2;
        file[middle] ^= 1;
        assert_eq!(original_len(&file).is_ok(), len > SHORT);
    }
    assert!(matches!(original_len(b"other"), Err(Error::NotTunstall)));
}
