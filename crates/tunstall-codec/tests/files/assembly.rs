//! Putting a member of version 2 or 3 together from any parts, with the sizes, index and checksums that
//! they call for.

use super::layout::{Head, checksum, chunk, header, pieces, take_varint, varint};
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct Block {
    pub len: usize,
    /// With any extension before it.
    pub layout: Vec<u8>,
    /// For each plane, 0 or else 1 plus the number of its code.
    pub codes: Vec<usize>,
    pub page_len: usize,
    /// Without their checksums.
    pub pages: Vec<Vec<u8>>,
}

#[derive(Clone)]
pub enum Part {
    /// A model, or the name of a saved code.
    Code(Vec<u8>),
    Repair(Vec<u8>),
    Block(Block),
    /// A node with this first byte. It is the root if it is the last part of its member.
    Node(u8),
    /// The header of the next member of the series.
    Sequel,
    /// Flips bits in a byte of the next block's description or node's payload, before it is sealed.
    Flip {
        at: usize,
        mask: u8,
    },
}

impl Block {
    /// One plane, in pages of `page_len` bytes.
    pub fn plain(len: usize, code: usize, page_len: usize, pages: Vec<Vec<u8>>) -> Self {
        Self {
            len,
            layout: vec![1],
            codes: vec![code],
            page_len,
            pages,
        }
    }

    fn is_extended(&self) -> bool {
        self.layout.first().is_some_and(|first| first / 16 == 7)
    }

    fn needs_third_version(&self) -> bool {
        let multiplier = [0x80, 0x80, 0x80, 0x80, 0x10];
        self.is_extended() || self.layout.windows(5).any(|it| it == multiplier)
    }

    fn description(&self, stamp: u32) -> Vec<u8> {
        let mut out = [varint(self.len), self.layout.clone()].concat();
        out.extend(
            self.codes
                .iter()
                .chain([&self.page_len])
                .flat_map(|&it| varint(it)),
        );
        out.extend(stamp.to_le_bytes());
        // A list is the last code of a layout that has an index and says so after any row.
        let has_list = match self.layout[..] {
            [_, steps @ 128..=255, ref rest @ ..] => {
                let row = 1 + rest.iter().take_while(|&&byte| byte >= 128).count();
                let index = rest.get(usize::from(steps / 8 % 8 >= 5) * row);
                index.is_some_and(|&byte| byte >= 128)
            }
            _ => false,
        };
        let planes = &self.codes[..self.codes.len().saturating_sub(has_list.into())];
        let is_coded = self.is_extended() || planes.iter().any(|&code| code > 0);
        if let Some((last, others)) = self.pages.split_last().filter(|_| is_coded) {
            if let Some(least) = others.iter().map(Vec::len).min() {
                out.extend(varint(4 * least + 3));
                for page in others {
                    out.extend(&(page.len() - least).to_le_bytes()[..3]);
                }
            }
            out.extend(varint(last.len()));
        }
        out
    }
}

/// The parts of a `file` that is one sound series.
pub fn parts_of(file: &[u8]) -> Vec<Part> {
    let mut parts = Vec::new();
    for piece in &pieces(file)[1..] {
        let bytes = &file[piece.place.start..piece.place.end - 4];
        if let (b'p', Some(Part::Block(block))) = (piece.letter, parts.last_mut()) {
            block.pages.push(bytes.to_vec());
            continue;
        }
        let mut payload = &bytes[8..];
        parts.push(match piece.letter {
            b'C' => {
                take_varint(&mut payload);
                Part::Code(payload.to_vec())
            }
            b'H' => Part::Sequel,
            b'R' => Part::Repair(payload.to_vec()),
            b'P' => {
                let Head {
                    len,
                    layout,
                    codes,
                    page_len,
                    ..
                } = Head::of(bytes);
                Part::Block(Block {
                    len,
                    layout,
                    codes,
                    page_len,
                    pages: Vec::new(),
                })
            }
            _ => Part::Node(payload[0]),
        });
    }
    parts
}

/// The entries of the next node of a level, and how much lies under them.
#[derive(Clone, Default)]
struct Level {
    entries: Vec<u8>,
    len: usize,
    stretch: usize,
}

#[derive(Default)]
struct Assembly {
    tag: u32,
    /// What follows the header.
    body: Vec<u8>,
    len: usize,
    levels: Vec<Level>,
    /// What a later leaf lists of each code, and the codes that this leaf has listed.
    codes: Vec<Vec<u8>>,
    in_leaf: BTreeSet<usize>,
    flips: Vec<(usize, u8)>,
}

pub fn assemble(parts: &[Part], tag: u32) -> Vec<u8> {
    let (mut file, mut tag, mut len) = (Vec::new(), tag, 0);
    for parts in parts.split(|part| matches!(part, Part::Sequel)) {
        let is_new = |part: &Part| matches!(part, Part::Block(it) if it.needs_third_version());
        let version = 2 + u8::from(!file.is_empty() || parts.iter().any(is_new));
        let member = assemble_member(parts, tag, len);
        file.extend([header([version, 0, 1, 18], tag), member.body].concat());
        (tag, len) = (checksum(&tag.to_le_bytes()), member.len);
    }
    file
}

/// Its original starts after `len` bytes of its series'.
fn assemble_member(parts: &[Part], tag: u32, len: usize) -> Assembly {
    let mut member = Assembly {
        tag,
        len,
        levels: vec![Level::default(); 129],
        ..Assembly::default()
    };
    for (at, part) in parts.iter().enumerate() {
        match part {
            Part::Code(source) => member.code(source),
            Part::Repair(payload) => member.list(2, &chunk(tag, b'R', payload)),
            Part::Block(block) => member.block(block),
            &Part::Node(flags) => member.node(flags, at + 1 == parts.len()),
            &Part::Flip { at, mask } => member.flips.push((at, mask)),
            Part::Sequel => unreachable!("it parts the members"),
        }
    }
    member
}

fn entry(kind: usize, chunk: &[u8]) -> Vec<u8> {
    [&varint(4 * chunk.len() + kind), &chunk[chunk.len() - 4..]].concat()
}

impl Assembly {
    fn flipped(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let len = bytes.len();
        self.flips
            .drain(..)
            .for_each(|(at, mask)| bytes[at % len] ^= mask);
        bytes
    }

    fn append(&mut self, bytes: &[u8]) {
        self.levels[0].stretch += bytes.len();
        self.body.extend(bytes);
    }

    fn list(&mut self, kind: usize, chunk: &[u8]) {
        self.levels[0].entries.extend(entry(kind, chunk));
        self.append(chunk);
    }

    fn code(&mut self, source: &[u8]) {
        let number = varint(self.codes.len());
        let chunk = chunk(self.tag, b'C', &[&number, source].concat());
        self.in_leaf.insert(self.codes.len());
        self.codes
            .push([entry(3, &chunk), number.clone(), varint(self.body.len())].concat());
        self.list(1, &chunk);
        self.levels[0].entries.extend(number);
    }

    fn block(&mut self, block: &Block) {
        let stamp = checksum(&varint(self.len));
        let description = self.flipped(block.description(stamp));
        let head = chunk(
            self.tag,
            b'P',
            &[varint(self.len), description.clone()].concat(),
        );
        let leaf = &mut self.levels[0];
        for number in block.codes.iter().filter_map(|code| code.checked_sub(1)) {
            if let Some(entry) = self
                .codes
                .get(number)
                .filter(|_| self.in_leaf.insert(number))
            {
                leaf.entries.extend(entry);
            }
        }
        leaf.entries
            .extend([varint(4 * head.len()), description].concat());
        (leaf.len, self.len) = (leaf.len + block.len, self.len + block.len);
        self.append(&head);
        for (number, page) in (0..).zip(&block.pages) {
            let check = checksum(page).wrapping_add(stamp).wrapping_add(number);
            self.append(&[&page[..], &check.to_le_bytes()].concat());
        }
    }

    fn node(&mut self, flags: u8, is_root: bool) {
        let level = usize::from(flags % 128);
        let Level {
            entries,
            len,
            stretch,
        } = std::mem::take(&mut self.levels[level]);
        let mut payload = [vec![flags], varint(self.len - len), entries].concat();
        if is_root {
            payload.extend((payload.len() as u32 + 16).to_le_bytes());
        }
        let chunk = chunk(
            self.tag,
            if is_root { b'T' } else { b'N' },
            &self.flipped(payload),
        );
        let above = &mut self.levels[level + 1];
        above
            .entries
            .extend([len, stretch, chunk.len()].map(varint).concat());
        above.entries.extend(&chunk[chunk.len() - 4..]);
        (above.len, above.stretch) = (above.len + len, above.stretch + stretch + chunk.len());
        self.in_leaf.clear();
        self.body.extend(chunk);
    }
}
