//! Taking a sound file apart, and putting a member together with right checksums.

use super::slow::{Bytes, Extension, Features, Layout};
use std::ops::Range;

pub fn checksum(bytes: &[u8]) -> u32 {
    twox_hash::XxHash3_64::oneshot(bytes) as u32
}

pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &checksum(bytes).to_le_bytes()].concat()
}

pub fn varint(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

pub fn take_varint(bytes: &mut &[u8]) -> usize {
    let len = 1 + bytes.iter().take_while(|&&byte| byte >= 0x80).count();
    let digits = bytes.split_off(..len).unwrap().iter();
    digits.rfold(0, |high, byte| high << 7 | usize::from(byte & 0x7f))
}

/// What the head of a block says.
pub struct Head {
    pub len: usize,
    /// With any extension before it.
    pub layout: Vec<u8>,
    /// For each plane, 0 or else 1 plus the number of its code.
    pub codes: Vec<usize>,
    pub page_len: usize,
    /// The size of each page, with its checksum.
    pub sizes: Vec<usize>,
}

impl Head {
    /// `chunk` is all of the head.
    pub fn of(chunk: &[u8]) -> Self {
        let bytes = &mut &chunk[8..];
        let (_offset, len) = (take_varint(bytes), take_varint(bytes));
        let from_layout = *bytes;
        let mut rest = Bytes(bytes);
        let extension = Extension::read(&mut rest, &mut Features::new());
        let parsed = Layout::read(&mut rest, &mut Features::new());
        *bytes = rest.0;
        let planes = extension
            .as_ref()
            .map_or(parsed.planes(), |it| it.planes(&parsed));
        let layout = from_layout[..from_layout.len() - bytes.len()].to_vec();
        let codes: Vec<_> = (0..planes + usize::from(parsed.has_list()))
            .map(|_| take_varint(bytes))
            .collect();
        let is_stored = extension.is_none() && codes[..planes].iter().all(|&code| code == 0);
        let page_len = take_varint(bytes);
        let _stamp = bytes.split_off(..4);
        let mut sizes: Vec<_> = (0..len)
            .step_by(page_len)
            .map(|at| {
                (0..parsed.planes())
                    .map(|it| parsed.symbols(page_len.min(len - at), it))
                    .sum()
            })
            .collect();
        if let (false, Some((last, others))) = (is_stored, sizes.split_last_mut()) {
            let word = if others.is_empty() {
                0
            } else {
                take_varint(bytes)
            };
            others.fill_with(|| {
                let excess = bytes.split_off(..word % 4).unwrap().iter();
                word / 4 + excess.rfold(0, |high, &byte| high << 8 | usize::from(byte))
            });
            *last = take_varint(bytes);
        }
        sizes.iter_mut().for_each(|size| *size += 4);
        Self {
            len,
            layout,
            codes,
            page_len,
            sizes,
        }
    }
}

/// A header, chunk, page or record.
#[derive(Clone, Debug)]
pub struct Piece {
    /// A chunk's own, or `H` for a header, `p` for a page and `S` for a record.
    pub letter: u8,
    pub place: Range<usize>,
    /// How many bytes of the original it holds.
    pub len: usize,
}

pub fn pieces(file: &[u8]) -> Vec<Piece> {
    let (mut pieces, mut at) = (Vec::<Piece>::new(), 0);
    while at < file.len() {
        let is_between = pieces
            .last()
            .is_none_or(|last| b"ITS".contains(&last.letter));
        let (letter, size, len) = match file[at..] {
            [0x8a, ..] if is_between => {
                let rest = &mut &file[at + 6..];
                let (len, word) = (take_varint(rest), take_varint(rest));
                (b'S', file.len() - rest.len() - at + word / 2 + 4, len)
            }
            _ if is_between => (b'H', 16, 0),
            [_, _, _, _, letter, a, b, c, ref rest @ ..] => {
                let mut fields = std::iter::repeat_with({
                    let mut rest = rest;
                    move || take_varint(&mut rest)
                });
                let len = if letter == b'B' {
                    fields.nth(1).unwrap()
                } else {
                    0
                };
                (letter, u32::from_le_bytes([a, b, c, 0]) as usize, len)
            }
            _ => unreachable!(),
        };
        let mut parts = vec![(letter, size, len)];
        if letter == b'P' {
            let head = Head::of(&file[at..at + size]);
            let lengths = (0..head.len)
                .step_by(head.page_len)
                .map(|at| head.page_len.min(head.len - at));
            parts.extend(
                head.sizes
                    .iter()
                    .zip(lengths)
                    .map(|(&size, len)| (b'p', size, len)),
            );
        }
        for (letter, size, len) in parts {
            pieces.push(Piece {
                letter,
                place: at..at + size,
                len,
            });
            at += size;
        }
    }
    pieces
}

pub fn places(file: &[u8], letter: u8) -> Vec<Range<usize>> {
    let pieces = pieces(file).into_iter();
    pieces
        .filter(|piece| piece.letter == letter)
        .map(|piece| piece.place)
        .collect()
}

pub fn header(settings: [u8; 4], tag: u32) -> Vec<u8> {
    sealed(&[*b"\x89TUN", settings, tag.to_le_bytes()].concat())
}

pub fn chunk(tag: u32, letter: u8, payload: &[u8]) -> Vec<u8> {
    let word = (payload.len() as u32 + 12) << 8 | u32::from(letter);
    sealed(&[&tag.to_le_bytes(), &word.to_le_bytes(), payload].concat())
}

/// The payload of a block of version 1 in one part.
pub fn block(offset: usize, len: usize, code: usize, data: &[u8]) -> (u8, Vec<u8>) {
    (
        b'B',
        [&varint(offset)[..], &varint(len), &[1], &varint(code), data].concat(),
    )
}

/// A member of version 1.
#[derive(Clone)]
pub struct Member {
    /// The version, mode, element size and block bits.
    pub settings: [u8; 4],
    pub tag: u32,
    /// The letter and payload of each chunk but the index.
    pub chunks: Vec<(u8, Vec<u8>)>,
    pub start: usize,
    pub len: usize,
    pub continued: bool,
}

impl Member {
    pub fn new(len: usize, chunks: Vec<(u8, Vec<u8>)>) -> Self {
        Self {
            settings: [1, 0, 1, 18],
            tag: 7,
            chunks,
            start: 0,
            len,
            continued: false,
        }
    }

    pub fn of(file: &[u8]) -> Self {
        let payload =
            |Piece { letter, place, .. }| (letter, file[place.start + 8..place.end - 4].to_vec());
        let mut chunks: Vec<_> = pieces(file).into_iter().skip(1).map(payload).collect();
        let index = &mut &chunks.pop().unwrap().1[..];
        let (start, word) = (take_varint(index), take_varint(index));
        Self {
            settings: file[4..8].try_into().unwrap(),
            tag: u32::from_le_bytes(file[8..12].try_into().unwrap()),
            chunks,
            start,
            len: word / 2,
            continued: word % 2 == 1,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut file = header(self.settings, self.tag);
        let mut index = [
            varint(self.start),
            varint(2 * self.len + usize::from(self.continued)),
        ]
        .concat();
        for (letter, payload) in &self.chunks {
            let chunk = chunk(self.tag, *letter, payload);
            let kind = b"BCR".iter().position(|known| known == letter).unwrap();
            index.extend(varint(4 * chunk.len() + kind));
            index.extend(&chunk[chunk.len() - 4..]);
            file.extend(chunk);
        }
        index.extend((index.len() as u32 + 16).to_le_bytes());
        file.extend(chunk(self.tag, b'I', &index));
        file
    }
}

/// A series of version 1, with a member that stores each of the `parts`.
pub fn series<'a>(parts: impl ExactSizeIterator<Item = &'a [u8]>) -> Vec<Vec<u8>> {
    let (mut start, mut tag, count) = (0, 7u32, parts.len());
    let members = parts.enumerate().map(|(number, part)| {
        let member = Member {
            tag,
            start,
            continued: number + 1 < count,
            ..Member::new(part.len(), vec![block(start, part.len(), 0, part)])
        };
        (start, tag) = (start + member.len, checksum(&tag.to_le_bytes()));
        member.bytes()
    });
    members.collect()
}
