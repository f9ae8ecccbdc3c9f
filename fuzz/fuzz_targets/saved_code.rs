//! A saved code with a right checksum is refused, or else any input round-trips under it.
#![no_main]

use tunstall_codec::{DecodeOptions, Options, SavedCode, compress};
use tunstall_fuzz::data::Kind;
use tunstall_fuzz::layout::{sealed, varint};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let load = |version: &[u8]| {
        let bytes = sealed(&[b"\x89TUC", version, body].concat());
        Some((SavedCode::from_bytes(&bytes).ok()?, bytes))
    };
    let Some((code, bytes)) = load(&[1]).or_else(|| load(&[3])) else {
        return;
    };
    let reading = DecodeOptions::new().code(&code);

    // The bytes at the start of a code include its alphabet.
    let alphabet = &body[body.len().min(4) - 1..body.len().min(12)];
    let skewed = Kind::Geometric(8, 30).generate(4200, 0);
    let original: Vec<u8> = skewed
        .iter()
        .map(|&byte| alphabet[usize::from(byte) % alphabet.len()])
        .collect();
    let file = compress(&original, &Options::new().code(&code)).unwrap();
    assert!(file.len() <= original.len() + 16);
    assert!(reading.decompress(&file).unwrap() == original);

    // Codewords that no encoder chose.
    let plane = [&[1], &body[body.len().saturating_sub(30)..]].concat();
    let record = [
        b"\x8a\x01",
        &bytes[bytes.len() - 4..],
        &[100],
        &varint(2 * plane.len() + 1),
        &plane,
    ];
    assert!(
        reading
            .decompress(&sealed(&record.concat()))
            .map_or(true, |out| out.len() == 100)
    );
});
