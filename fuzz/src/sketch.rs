//! Files with their checksums, sizes and indexes left out, so that a changed byte gets past those.
//!
//! A sketch is pieces: a byte for the kind, two for the size, and a payload.

use crate::CODE;
use crate::assembly::{Block, Part, assemble, parts_of};
use crate::layout::{Member, checksum, sealed, take_varint, varint};

const BLOCK: u8 = 0;
const CODE_CHUNK: u8 = 1;
const REPAIR: u8 = 2;
/// Ends a member of version 1. The payload is its settings, its tag, whether it is continued, and its length.
const END: u8 = 3;
/// The payload is the length, whether it is coded, and the data.
const RECORD: u8 = 4;
/// Bytes as they are, with a checksum or without.
const SEALED: u8 = 5;
const RAW: u8 = 6;
/// Damages the file so far. The payload is a position, a length, and whether to wipe or remove.
const DAMAGE: u8 = 7;
/// The payload is the length, the pages' length, the number of planes, their codes and the layout.
const HEAD: u8 = 8;
const PAGE: u8 = 9;
const NODE: u8 = 10;
/// A position and a mask, for the next head or node.
const FLIP: u8 = 11;
/// Ends a member of version 2 or 3. The payload is its root's level, and its tag.
const ROOT: u8 = 12;
/// A short frame. The payload is the four bytes after its version, its length, its flag plus 2 for
/// version 3, and its data.
const FRAME: u8 = 13;
/// Ends a member, whose root is the node before, and starts the next of its series.
const SEQUEL: u8 = 14;
const KINDS: u8 = 15;

fn field<const N: usize>(payload: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|byte| payload.get(at + byte).copied().unwrap_or(0))
}

pub fn to_file(mut sketch: &[u8]) -> Vec<u8> {
    let (mut file, mut chunks, mut sequel) = (Vec::new(), Vec::new(), None);
    let mut parts = Vec::new();
    while let Some((&[kind, low, high], rest)) = sketch.split_first_chunk() {
        let payload;
        (payload, sketch) = rest.split_at(rest.len().min(u16::from_le_bytes([low, high]).into()));
        let number = |at| usize::from(u16::from_le_bytes(field(payload, at)));
        let long = |at| u32::from_le_bytes(field(payload, at)) as usize & 0xf_ffff;
        let from = |at| payload.get(at..).unwrap_or_default();
        match kind % KINDS {
            // The piece that ends the member tells which version these belong to.
            kind @ (BLOCK | CODE_CHUNK | REPAIR) => {
                chunks.push((b"BCR"[usize::from(kind)], payload.to_vec()));
                parts.extend((kind == CODE_CHUNK).then(|| Part::Code(from(1).to_vec())));
                parts.extend((kind == REPAIR).then(|| Part::Repair(payload.to_vec())));
            }
            HEAD => {
                let planes = from(9).len().min(field::<1>(payload, 8)[0].into());
                let (codes, layout) = from(9).split_at(planes);
                parts.push(Part::Block(Block {
                    len: long(0),
                    layout: layout.to_vec(),
                    codes: codes.iter().map(|&code| code.into()).collect(),
                    page_len: long(4),
                    pages: Vec::new(),
                }));
            }
            PAGE => {
                if let Some(Part::Block(block)) = parts.last_mut() {
                    block.pages.push(payload.to_vec());
                }
            }
            NODE => parts.push(Part::Node(number(0) as u8)),
            SEQUEL => parts.push(Part::Sequel),
            FLIP => parts.push(Part::Flip {
                at: number(0),
                mask: number(2) as u8,
            }),
            ROOT => {
                parts.push(Part::Node(number(0) as u8));
                file.extend(assemble(&parts, u32::from_le_bytes(field(payload, 1))));
                (parts, chunks) = Default::default();
            }
            FRAME => {
                let sizes = [long(4), 2 * from(9).len() + number(8) % 2]
                    .map(varint)
                    .concat();
                let id = field::<4>(payload, 0);
                let start = [0x8a, 2 + number(8) as u8 / 2 % 2];
                file.extend(sealed(&[&start, &id[..], &sizes, from(9)].concat()));
            }
            END => {
                parts.clear();
                let (tag, start) = sequel.unwrap_or((u32::from_le_bytes(field(payload, 4)), 0));
                let member = Member {
                    settings: field(payload, 0),
                    tag,
                    chunks: std::mem::take(&mut chunks),
                    start,
                    len: u32::from_le_bytes(field(payload, 9)) as usize,
                    continued: field(payload, 8) == [1],
                };
                sequel = member
                    .continued
                    .then(|| (checksum(&tag.to_le_bytes()), start + member.len));
                file.extend(member.bytes());
            }
            RECORD => {
                let (code, data) = (CODE.to_bytes(), from(3));
                let sizes = [varint(number(0)), varint(2 * data.len() + number(2) % 2)].concat();
                file.extend(sealed(
                    &[b"\x8a\x01", &code[code.len() - 4..], &sizes, data].concat(),
                ));
            }
            SEALED => file.extend(sealed(payload)),
            RAW => file.extend(payload),
            _ => {
                let start = number(0) % (file.len() + 1);
                let place = start..file.len().min(start + number(2));
                match field(payload, 4) {
                    [0] => drop(file.drain(place)),
                    [mask] => file[place].iter_mut().for_each(|byte| *byte ^= mask),
                }
            }
        }
    }
    file
}

fn piece(kind: u8, payload: &[u8]) -> Vec<u8> {
    [
        &[kind][..],
        &u16::try_from(payload.len()).unwrap().to_le_bytes(),
        payload,
    ]
    .concat()
}

pub fn of_member(member: &Member) -> Vec<u8> {
    let kind = |letter| b"BCR".iter().position(|known| known == letter).unwrap() as u8;
    let mut sketch: Vec<u8> = member
        .chunks
        .iter()
        .flat_map(|(letter, payload)| piece(kind(letter), payload))
        .collect();
    let end = [
        &member.settings[..],
        &member.tag.to_le_bytes(),
        &[member.continued.into()],
        &(member.len as u32).to_le_bytes(),
    ];
    sketch.extend(piece(END, &end.concat()));
    sketch
}

/// `file` is one series or short frame of version 2 or 3.
pub fn of_file(file: &[u8]) -> Vec<u8> {
    let long = |value: usize| (value as u32).to_le_bytes();
    if file[0] == 0x8a {
        let data = &mut &file[6..file.len() - 4];
        let (len, word) = (take_varint(data), take_varint(data));
        return piece(
            FRAME,
            &[
                &file[2..6],
                &long(len),
                &[word as u8 % 2 + 2 * (file[1] - 2)],
                *data,
            ]
            .concat(),
        );
    }
    let (parts, mut sketch) = (parts_of(file), Vec::new());
    for (at, part) in parts.iter().enumerate() {
        sketch.extend(match part {
            Part::Code(source) => piece(CODE_CHUNK, &[&[0], &source[..]].concat()),
            Part::Repair(payload) => piece(REPAIR, payload),
            Part::Block(block) => {
                let mut head = [long(block.len), long(block.page_len)].concat();
                head.extend(
                    [&block.codes.len()]
                        .into_iter()
                        .chain(&block.codes)
                        .map(|&it| it as u8),
                );
                let pages = block.pages.iter().flat_map(|page| piece(PAGE, page));
                [
                    piece(HEAD, &[head, block.layout.clone()].concat()),
                    pages.collect(),
                ]
                .concat()
            }
            &Part::Node(flags) if at + 1 < parts.len() => piece(NODE, &[flags]),
            &Part::Node(level) => [
                piece(FLIP, &[0; 3]),
                piece(ROOT, &[&[level], &file[8..12]].concat()),
            ]
            .concat(),
            Part::Sequel => piece(SEQUEL, &[]),
            Part::Flip { .. } => unreachable!("a sound file has none"),
        });
    }
    sketch
}

/// `record` holds `len` bytes, fewer than 128, in fewer than 64.
pub fn of_short_record(record: &[u8], len: u8) -> Vec<u8> {
    piece(
        RECORD,
        &[&[len, 0, record[7] % 2], &record[8..record.len() - 4]].concat(),
    )
}

pub fn of_flip(position: u8) -> Vec<u8> {
    piece(DAMAGE, &[position, 0, 1, 0, 1])
}
