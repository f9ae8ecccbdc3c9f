//! Files whose headers the encoder takes hints from. An input is a byte for the form, and the
//! header's text. Its length is filled in, so that a changed text is still read.

use crate::arrays::numbers::Array::*;
use std::sync::LazyLock;
use tunstall_codec::{Base, DecodeOptions, Mode, Options, compress, compress_bound, decompress};

/// What follows every header. It is just too long for a short frame, which reads no header.
static DATA: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let arrays = [Weights(2), Hills(100, 2, 1), Times, Prices];
    arrays.map(|array| array.generate(16_800, 1)).concat()
});

/// The form is the version, and from 128 on also an error in the length.
pub fn npy(input: &[u8]) -> Vec<u8> {
    let (version, len, text) = parts(input);
    let len = &len.to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    [b"\x93NUMPY", &[version, 0][..], len, text, &DATA].concat()
}

/// The form is, from 128 on, an error in the length.
pub fn safetensors(input: &[u8]) -> Vec<u8> {
    let (_, len, text) = parts(input);
    [&len.to_le_bytes(), text, &DATA].concat()
}

/// The form, the length to state, and the text.
fn parts(input: &[u8]) -> (u8, u64, &[u8]) {
    let (&form, text) = input.split_first().unwrap_or((&0, &[]));
    let error = u64::from(form >= 128) << (form % 64);
    (form, text.len() as u64 ^ error, text)
}

pub fn assert_only_a_hint(original: &[u8]) {
    let file = compress(original, &Options::new().mode(Mode::Fast)).unwrap();
    assert!(file.len() <= compress_bound(original.len()));
    assert!(decompress(&file).unwrap() == original);
}

/// A `header` also says which bytes of a base are compared: as the input's, as the base's, or both.
pub fn assert_only_a_match(header: &[u8]) {
    const SOUND: &[u8] =
        b"\0{\"a\":{\"dtype\":\"BF16\",\"shape\":[8400],\"data_offsets\":[0,16800]}}";
    let [new, old] =
        [[header, header], [header, SOUND], [SOUND, header]][header.len() % 3].map(safetensors);
    let base = Base::plain(old).unwrap();
    let file = compress(&new, &Options::new().mode(Mode::Fast).base(&base)).unwrap();
    assert!(DecodeOptions::new().base(&base).decompress(&file).unwrap() == new);
}
