//! A decoder written from `docs/format.md`, which shares no code with the library. It is meant for
//! sound files, and panics at others.

mod built;
mod extension;
mod layout;
mod model;
mod numbers;
mod paged;
mod plane;
mod wide;

pub use {extension::Extension, layout::Layout, model::log, numbers::Bytes};

use super::layout::checksum;
use std::collections::BTreeSet;

/// The parts of the format that some files were found to use.
pub type Features = BTreeSet<String>;

/// For each tree and codeword, the word and the next tree.
type Trees = Vec<Vec<(Vec<u8>, usize)>>;

enum Code {
    Model(model::Model),
    Built(built::Built),
    List(Vec<u64>),
}

fn unsealed(bytes: &[u8]) -> Bytes<'_> {
    let (body, check) = bytes.split_last_chunk().unwrap();
    assert_eq!(checksum(body).to_le_bytes(), *check);
    Bytes(body)
}

fn saved_code(saved: &[u8], id: &[u8], seen: &mut Features) -> Code {
    let mut bytes = unsealed(saved);
    assert!(saved.ends_with(id) && bytes.take(5) == b"\x89TUC\x01");
    match bytes.fixed(1) {
        0 => Code::Model(model::read(bytes, seen)),
        _ => Code::Built(built::read(bytes, seen)),
    }
}

/// `given` is the saved code or the base, if the file needs either.
pub fn decode(file: &[u8], given: &[u8], seen: &mut Features) -> Vec<u8> {
    let (mut file, mut out) = (Bytes(file), Vec::new());
    while let Some(&first) = file.0.first() {
        let read = match (first, file.0[1], file.0[4]) {
            (0x8a, 1, _) => record,
            (0x8a, ..) => paged::short_frame,
            (.., 1) => series,
            _ => paged::series,
        };
        out.extend(read(&mut file, given, seen));
    }
    out
}

fn source(bytes: &[u8], saved: &[u8], seen: &mut Features) -> Code {
    match bytes {
        [128, rest @ ..] => Code::List(layout::list(Bytes(rest))),
        [3, id @ ..] => saved_code(saved, id, seen),
        _ => Code::Model(model::read(Bytes(bytes), seen)),
    }
}

/// Checks a repair chunk's `payload` against the bytes `before` the chunk.
fn check_repair(mut payload: Bytes, before: &[u8]) {
    let (distance, size) = (payload.varint(), payload.varint());
    let code = &before[before.len() - distance..][..size];
    let mut parity = vec![0; payload.0.len()];
    (0..size).for_each(|at| parity[at % payload.0.len()] ^= code[at]);
    assert!(unsealed(code).0[4] == b'C' && parity == payload.0);
}

fn series(file: &mut Bytes, saved: &[u8], seen: &mut Features) -> Vec<u8> {
    let (mut series, mut tag) = (Vec::new(), Bytes(&file.0[8..]).fixed(4) as u32);
    while member(file, tag, &mut series, saved, seen) {
        seen.insert("series".into());
        tag = checksum(&tag.to_le_bytes());
    }
    series
}

fn record(file: &mut Bytes, saved: &[u8], seen: &mut Features) -> Vec<u8> {
    let start = file.0;
    assert_eq!(file.take(2), [0x8a, 1]);
    let code = saved_code(saved, file.take(4), seen);
    let (len, word) = (file.varint(), file.varint());
    let data = file.take(word / 2);
    file.take(4);
    unsealed(&start[..start.len() - file.0.len()]);
    seen.insert(["stored record", "coded record"][word % 2].into());
    if word % 2 == 1 {
        plane::decode(Bytes(data), len, &code, seen)
    } else {
        data.to_vec()
    }
}

/// Adds to the original of a series, and tells whether the member is continued.
fn member(
    file: &mut Bytes,
    tag: u32,
    series: &mut Vec<u8>,
    saved: &[u8],
    seen: &mut Features,
) -> bool {
    let mut header = unsealed(file.take(16));
    assert_eq!(header.take(5), b"\x89TUN\x01");
    seen.insert(format!("mode {}", header.take(2)[0]));
    let (block_size, start) = (1 << header.fixed(1), series.len());
    assert_eq!(header.fixed(4), tag as usize);
    let (mut codes, mut chunks) = (Vec::new(), Vec::<&[u8]>::new());
    loop {
        let chunk = file.take(Bytes(&file.0[5..]).fixed(3));
        let mut payload = unsealed(chunk);
        assert_eq!(payload.fixed(4), tag as usize);
        seen.insert(format!("chunk {}", char::from(chunk[4])));
        match payload.take(4)[0] {
            b'C' => {
                assert_eq!(payload.varint(), codes.len());
                codes.push(source(payload.0, saved, seen));
                seen.extend((codes.len() > 1).then(|| "several codes".into()));
            }
            b'B' => {
                assert!(
                    payload.varint() == series.len()
                        && (series.len() - start).is_multiple_of(block_size)
                );
                series.extend(block(payload, &codes, seen));
            }
            b'R' => check_repair(payload, &chunks.concat()),
            _ => {
                let (first, word) = (payload.varint(), payload.varint());
                assert_eq!((first, word / 2), (start, series.len() - start));
                for earlier in chunks {
                    let kind = b"BCR".iter().position(|&kind| kind == earlier[4]).unwrap();
                    assert_eq!(payload.varint(), 4 * earlier.len() + kind);
                    assert!(earlier.ends_with(payload.take(4)));
                }
                assert_eq!(payload.0, (chunk.len() as u32).to_le_bytes());
                return word % 2 == 1;
            }
        }
        chunks.push(chunk);
    }
}

fn block(mut payload: Bytes, codes: &[Code], seen: &mut Features) -> Vec<u8> {
    let (len, parts) = (payload.varint(), payload.fixed(1));
    seen.insert(format!("{parts} parts"));
    let mut out = vec![0; len];
    for part in 0..parts {
        let (code, data) = (payload.varint(), payload.sized(part + 1 == parts));
        let count = (len + parts - 1 - part) / parts;
        let symbols = if code == 0 {
            seen.insert("stored part".into());
            data.to_vec()
        } else {
            plane::decode(Bytes(data), count, &codes[code - 1], seen)
        };
        assert_eq!(symbols.len(), count);
        (0..count).for_each(|at| out[part + at * parts] = symbols[at]);
    }
    out
}
