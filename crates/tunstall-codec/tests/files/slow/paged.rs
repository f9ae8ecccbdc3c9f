//! "Members", "Pages" and "Short frames".

use super::super::layout::{checksum, varint};
use super::numbers::Bytes;
use super::{Code, Extension, Features, Layout, check_repair, plane, source, unsealed};
use std::collections::{BTreeMap, BTreeSet};

fn page(
    mut bytes: Bytes,
    len: usize,
    layout: &Layout,
    codes: &[Option<&Code>],
    seen: &mut Features,
) -> Vec<u8> {
    let count = |plane: usize| layout.symbols(len, plane);
    let (codes, list) = match codes.split_at(layout.planes()) {
        (codes, []) => (codes, &[][..]),
        (codes, [Some(Code::List(list))]) => (codes, &list[..]),
        _ => panic!("no list"),
    };
    let last_coded = codes.iter().rposition(Option::is_some);
    let mut planes = Vec::new();
    for (plane, code) in codes.iter().enumerate() {
        let size = match code {
            None => count(plane),
            Some(_) if Some(plane) != last_coded => bytes.varint(),
            Some(_) => bytes.0.len() - (plane + 1..codes.len()).map(count).sum::<usize>(),
        };
        let data = bytes.take(size);
        seen.insert(
            match code {
                None => "stored plane",
                Some(_) if size == count(plane) => "stored under a code",
                Some(_) if Some(plane) != last_coded => "plane with a size",
                Some(_) => "last coded plane",
            }
            .into(),
        );
        let symbols = match code {
            Some(code) if size < count(plane) => {
                plane::decode(Bytes(data), count(plane), code, seen)
            }
            _ => data.to_vec(),
        };
        assert_eq!(symbols.len(), count(plane));
        planes.push(symbols);
    }
    assert!(bytes.0.is_empty());
    seen.extend((!len.is_multiple_of(layout.size())).then(|| "partial element".into()));
    layout.undo(&planes, list, len)
}

/// What the `first` byte of a code says of the frame or member that holds it.
fn kind_of_code(holder: &str, first: u8) -> String {
    let kind = match first {
        3 => "a saved code",
        128 => "a list",
        _ => "a model",
    };
    format!("{holder} with {kind}")
}

pub fn short_frame(file: &mut Bytes, given: &[u8], seen: &mut Features) -> Vec<u8> {
    let start = file.0;
    assert!(matches!(file.take(4), [0x8a, 2 | 3, ..]));
    let (description, len, word) = (file.fixed(2), file.varint(), file.varint());
    let mut data = Bytes(file.take(word / 2));
    file.take(4);
    unsealed(&start[..start.len() - file.0.len()]);
    seen.insert(["plain frame", "frame with a layout"][word % 2].into());
    seen.extend((len == 0).then(|| "empty frame".into()));
    let mut description = Bytes(data.take(description));
    let layout = match word % 2 {
        1 => Layout::read(&mut description, seen),
        _ => Layout::read(&mut Bytes(&[1]), &mut Features::new()),
    };
    let count = layout.planes() + usize::from(layout.has_list());
    let codes: Vec<_> = (1..=count)
        .map(|number| {
            let bytes = description.sized(number == count);
            seen.extend(bytes.first().map(|&first| kind_of_code("frame", first)));
            (!bytes.is_empty()).then(|| source(bytes, given, seen))
        })
        .collect();
    page(
        data,
        len,
        &layout,
        &codes.iter().map(Option::as_ref).collect::<Vec<_>>(),
        seen,
    )
}

/// Decodes the pages that `file` starts with, and gives the numbers of their codes too.
fn block(
    mut description: Bytes,
    file: &mut Bytes,
    codes: &BTreeMap<usize, ListedCode>,
    base: &[u8],
    seen: &mut Features,
) -> (Vec<u8>, Vec<usize>) {
    let (len, extension) = (
        description.varint(),
        Extension::read(&mut description, seen),
    );
    let layout = Layout::read(&mut description, seen);
    let planes = extension
        .as_ref()
        .map_or(layout.planes(), |it| it.planes(&layout));
    let numbers: Vec<_> = (0..planes + usize::from(layout.has_list()))
        .map(|_| description.varint().checked_sub(1))
        .collect();
    let codes: Vec<_> = numbers
        .iter()
        .map(|number| number.map(|it| &codes[&it].code))
        .collect();
    let (page_len, stamp) = (description.varint(), description.fixed(4));
    let lengths: Vec<_> = (0..len)
        .step_by(page_len)
        .map(|at| page_len.min(len - at))
        .collect();
    let stored = |&len: &usize| {
        (0..layout.planes())
            .map(|plane| layout.symbols(len, plane))
            .sum()
    };
    let mut sizes: Vec<usize> = lengths.iter().map(stored).collect();
    if extension.is_some() || numbers[..planes].iter().any(Option::is_some) {
        let (last, others) = sizes.split_last_mut().unwrap();
        if !others.is_empty() {
            let word = description.varint();
            seen.insert(format!("sizes of width {}", word % 4));
            others.fill_with(|| word / 4 + description.fixed(word % 4));
        }
        *last = description.varint();
    } else {
        seen.insert("stored block".into());
    }
    assert!(description.0.is_empty());
    let mut out = Vec::new();
    for (number, (size, len)) in sizes.into_iter().zip(lengths).enumerate() {
        let bytes = file.take(size);
        assert_eq!(
            file.fixed(4) as u32,
            checksum(bytes)
                .wrapping_add(stamp as u32)
                .wrapping_add(number as u32)
        );
        out.extend(match &extension {
            Some(it) => it.page(
                Bytes(bytes),
                (out.len(), len),
                (&layout, &codes),
                base,
                seen,
            ),
            None => page(Bytes(bytes), len, &layout, &codes, seen),
        });
    }
    (out, numbers.into_iter().flatten().collect())
}

struct ListedCode {
    code: Code,
    /// What a later leaf lists of it.
    entry: Vec<u8>,
}

/// The entries that the next node of a level must have, and how much lies under them.
#[derive(Clone, Default)]
struct Level {
    entries: Vec<u8>,
    len: usize,
    stretch: usize,
    ends_in_empty_node: bool,
}

pub fn series(file: &mut Bytes, given: &[u8], seen: &mut Features) -> Vec<u8> {
    let mut out = Vec::new();
    loop {
        let next_tag = checksum(&file.0[8..12]).to_le_bytes();
        if !member(file, &mut out, given, seen) {
            return out;
        }
        assert!(file.0[4] == 3 && file.0[8..12] == next_tag);
        seen.insert("sequel".into());
    }
}

/// Adds to the original of a series, and tells whether the member is continued.
fn member(file: &mut Bytes, out: &mut Vec<u8>, given: &[u8], seen: &mut Features) -> bool {
    let mut header = unsealed(file.take(16));
    assert!(matches!(
        header.take(8),
        [0x89, b'T', b'U', b'N', 2 | 3, ..]
    ));
    let (tag, body) = (header.fixed(4), file.0);
    let mut levels = vec![Level::default(); 9];
    let (mut codes, mut next_code, mut in_leaf) = (BTreeMap::new(), 0, BTreeSet::new());
    loop {
        let distance = body.len() - file.0.len();
        let chunk = file.take(Bytes(&file.0[5..]).fixed(3));
        let (mut payload, check) = (unsealed(chunk), &chunk[chunk.len() - 4..]);
        assert_eq!(payload.fixed(4), tag);
        let (kind, leaf) = (payload.take(4)[0], &mut levels[0]);
        seen.insert(format!("chunk {}", char::from(kind)));
        let entry = |kind: usize| [&varint(4 * chunk.len() + kind), check].concat();
        match kind {
            b'C' => {
                assert_eq!(payload.varint(), next_code);
                seen.insert(kind_of_code("member", payload.0[0]));
                leaf.entries.extend([entry(1), varint(next_code)].concat());
                let entry = [entry(3), varint(next_code), varint(distance)].concat();
                codes.insert(
                    next_code,
                    ListedCode {
                        code: source(payload.0, given, seen),
                        entry,
                    },
                );
                in_leaf.insert(next_code);
                next_code += 1;
            }
            b'R' => {
                check_repair(payload, &body[..distance]);
                leaf.entries.extend(entry(2));
            }
            b'P' => {
                assert_eq!(payload.varint(), out.len());
                let (original, numbers) = block(Bytes(payload.0), file, &codes, given, seen);
                for number in numbers.into_iter().filter(|&number| in_leaf.insert(number)) {
                    seen.insert("earlier code".into());
                    leaf.entries.extend(&codes[&number].entry);
                }
                leaf.entries
                    .extend([&varint(4 * chunk.len()), payload.0].concat());
                leaf.len += original.len();
                out.extend(original);
            }
            _ => {
                let flags = payload.fixed(1);
                let Level {
                    entries,
                    len,
                    stretch,
                    ends_in_empty_node,
                } = std::mem::take(&mut levels[flags % 128]);
                seen.insert(format!(
                    "chunk {} of level {}",
                    char::from(kind),
                    flags % 128
                ));
                assert_eq!(payload.varint(), out.len() - len);
                assert_eq!(payload.take(entries.len()), entries);
                if kind == b'T' {
                    assert!(payload.0 == (chunk.len() as u32).to_le_bytes() && stretch == distance);
                    return ends_in_empty_node;
                }
                assert!(kind == b'N' && payload.0.is_empty());
                let above = &mut levels[flags % 128 + 1];
                above
                    .entries
                    .extend([len, stretch, chunk.len()].map(varint).concat());
                above.entries.extend(check);
                above.ends_in_empty_node = stretch == 0;
                (above.len, above.stretch) =
                    (above.len + len, above.stretch + stretch + chunk.len());
                in_leaf.clear();
                if flags == 128 {
                    seen.insert("end of codes".into());
                    codes.clear();
                }
                continue;
            }
        }
        levels[0].stretch += body.len() - file.0.len() - distance;
    }
}
