//! Members of versions 2 and 3 that no encoder writes, with right checksums.

use super::access::Metered;
use super::assembly::{Block, Part, assemble, parts_of};
use super::damage::Case;
use super::data::{Kind::*, Rng};
use super::forged::{ALL_X, assert_agreement, assert_refused, wide_model};
use super::golden::Golden;
use super::layout::{Piece, header, pieces, sealed};
use super::slow::{self, Features};
use super::{BLOCK, assert_reads, assert_same};
use tunstall_codec::{DecodeOptions, Reader};

const ENDS_CODES: u8 = 128;

fn stored(bytes: &[u8], page_len: usize) -> Part {
    let pages = bytes.chunks(page_len).map(<[u8]>::to_vec).collect();
    Part::Block(Block::plain(bytes.len(), 0, page_len, pages))
}

/// Two pages of 9 symbols under a constant code.
fn constant(code: usize) -> Part {
    Part::Block(Block::plain(18, code + 1, 9, vec![vec![0]; 2]))
}

/// An index with two links in each node and a root of this `level`, and its original. A code serves
/// two leaves, and then ends. A golden file holds one, so the original never changes.
pub fn tall(level: u8) -> (Vec<Part>, Vec<u8>) {
    let (mut parts, mut original) = (Vec::new(), Vec::new());
    for leaf in 0..1usize << level {
        let (symbol, noise) = (leaf as u8 / 2, Uniform(256).generate(25, leaf as u64));
        parts.extend((leaf % 2 == 0).then(|| Part::Code(vec![0, 0, 0, symbol])));
        parts.extend([constant(leaf / 2), stored(&noise, 10)]);
        original.extend([vec![symbol; 18], noise].concat());
        parts.push(Part::Node(ENDS_CODES * (leaf % 2) as u8));
        parts.extend((1..=leaf.trailing_ones() as u8).map(Part::Node));
    }
    (parts, original)
}

#[test]
fn an_index_of_any_height_is_read_a_node_at_a_time() {
    for level in 1..8 {
        let (parts, original) = tall(level);
        let file = assemble(&parts, 7);
        assert_reads(&file, &DecodeOptions::new(), &original, "tall");
        assert_same(
            &slow::decode(&file, &[], &mut Features::new()),
            &original,
            "tall",
        );
        let storage = Metered::new(file);
        let reader = Reader::new(&storage).unwrap();
        assert_eq!(storage.take().0, 2);
        let last_coded = original.len() - 26;
        for fetches in [usize::from(level) + 2, 1] {
            let byte = reader
                .read_range(last_coded as u64..=last_coded as u64)
                .unwrap();
            assert_eq!((byte[0], storage.take().0), (original[last_coded], fetches));
        }
    }
    assert_refused(&assemble(&tall(8).0, 7), "index");
}

#[test]
fn damage_to_any_node_or_head_loses_nothing() {
    let (parts, original) = tall(3);
    let case = Case::new(original, assemble(&parts, 7));
    for Piece { letter, place, len } in pieces(&case.file) {
        for at in place.filter(|_| letter != b'C') {
            let (damaged, name) = (case.flipped(at, at % 8), format!("byte {at}"));
            case.refuse(&damaged, &name);
            assert_eq!(case.loss(&damaged, &name), len, "{name}");
        }
    }
}

#[test]
fn a_member_that_ends_in_an_empty_node_needs_its_sequel() {
    let first = [
        Part::Code(ALL_X.to_vec()),
        constant(0),
        Part::Node(0),
        Part::Node(0),
        Part::Node(1),
    ];
    let second = [Part::Sequel, stored(b"the rest", 5), Part::Node(0)];
    let file = assemble(&[&first[..], &second].concat(), 7);
    let case = Case::new([&[b'x'; 18][..], b"the rest"].concat(), file);
    assert_reads(&case.file, &case.options, &case.original, "a series");
    for Piece { letter, place, len } in pieces(&case.file) {
        for at in place {
            let (damaged, name) = (case.flipped(at, at % 8), format!("byte {at}"));
            case.refuse(&damaged, &name);
            assert!(
                case.loss(&damaged, &name) == len || letter == b'C',
                "{name}"
            );
            case.refuse(&case.file[..at], &name);
            case.loss(&case.file[..at], &name);
        }
    }
    let (alone, other) = (assemble(&first, 7), assemble(&second[1..], 7));
    assert_refused(&[&alone[..], &other].concat(), "out of place");
    assert_refused(&case.file[alone.len()..], "out of place");
}

#[test]
fn an_extension_must_suit_its_layout_and_its_version() {
    let member = |layout: &[u8], planes, len, page: &[u8]| {
        let block = Block {
            layout: layout.to_vec(),
            codes: vec![0; planes],
            ..Block::plain(len, 0, len, vec![page.to_vec()])
        };
        assemble(&[Part::Block(block), Part::Node(0)], 7)
    };
    // The spare bits of a mask are ignored, and a plane that is left out is zeros.
    let sound = member(&[0x71, 2], 3, 6, &[1, 0xfd, 2, 8, 9]);
    assert_reads(&sound, &DecodeOptions::new(), &[8, 0, 0, 0, 9, 0], "a mask");
    let of_second_version = [&header([2, 0, 1, 18], 7), &sound[16..]].concat();
    assert_refused(&of_second_version, "another version");
    for page in [
        &[1, 5, 1, 8][..],
        &[1, 5, 3, 8, 9, 7],
        &[1, 5, 2, 8],
        &[1, 5, 0, 0, 0],
    ] {
        assert_refused(&member(&[0x71, 2], 3, 6, page), "wrong length");
    }
    assert_refused(&member(&[0x71, 64], 65, 64, &[]), "invalid shape");
    let base = [0; 6];
    for (layout, planes, len) in [
        (vec![0x71, 2], 3, 7),
        (vec![0x72, 9, 2], 4, 6),
        ([&[0x7a, 9], &base[..], &[1]].concat(), 2, 6),
        ([&[0x7b, 9, 8], &base[..], &[2]].concat(), 6, 6),
        ([&[0x78], &base[..], &[3]].concat(), 3, 6),
        ([&[0x78], &base[..], &[128 + 2, 1 + 8]].concat(), 2, 6),
    ] {
        assert_refused(
            &member(&layout, planes, len, &[]),
            "invalid base or selector",
        );
    }
}

#[test]
fn fields_past_their_limits_are_refused() {
    let (code, root) = (|| Part::Code(ALL_X.to_vec()), Part::Node);
    let refused = |parts: &[Part], cause| assert_refused(&assemble(parts, 7), cause);
    let block = |len, page_len, pages: &[&[u8]]| {
        let pages = pages.iter().map(|page| page.to_vec()).collect();
        [
            code(),
            Part::Block(Block::plain(len, 1, page_len, pages)),
            root(0),
        ]
    };
    let sound = assemble(&block(9, 9, &[&[0]]), 7);
    assert_reads(&sound, &DecodeOptions::new(), b"xxxxxxxxx", "sound");
    refused(&block(0, 9, &[&[0]]), "invalid shape");
    refused(&block(9, 0, &[&[0]]), "invalid shape");
    refused(&block(1025, 1, &[&b"x"[..]; 1025]), "invalid shape");
    refused(&block(BLOCK + 1, BLOCK, &[&[0], &[0]]), "limit");
    refused(&block(9, 9, &[&[0; 10]]), "wrong length");
    refused(&block(18, 9, &[&[0; 1 << 19], &[0; 1 << 19]]), "limit");
    refused(&[constant(0), code(), root(0)], "missing");
    let ended = [
        code(),
        constant(0),
        root(ENDS_CODES),
        constant(0),
        root(0),
        root(1),
    ];
    refused(&ended, "missing");
    refused(&[code(), constant(0), root(1)], "index");
}

#[test]
fn the_tables_of_each_set_of_codes_are_limited() {
    let member = |flags| {
        let set = [vec![Part::Code(wide_model(128)); 5], vec![stored(b"x", 1)]].concat();
        let ends = [flags, 0, 1].map(Part::Node);
        assemble(&[&set, &ends[..1], &set, &ends[1..]].concat(), 7)
    };
    assert_reads(
        &member(ENDS_CODES),
        &DecodeOptions::new(),
        b"xx",
        "two sets",
    );
    assert_refused(&member(0), "64 MiB");
}

/// A member or short frame with one bit flipped, mostly an early one, under right checksums.
fn changed(sound: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (place, mask) = (rng.below(1 << 16) >> rng.below(16), 1 << rng.below(8));
    let flip = |bytes: &mut [u8]| {
        bytes
            .get_mut(place % bytes.len().max(1))
            .into_iter()
            .for_each(|it| *it ^= mask)
    };
    if sound[0] == 0x8a {
        let mut body = sound[..sound.len() - 4].to_vec();
        flip(&mut body[4..]);
        return sealed(&body);
    }
    let mut parts = parts_of(sound);
    let at = rng.below(parts.len());
    match &mut parts[at] {
        Part::Code(source) => flip(source),
        Part::Block(Block { pages, .. }) if rng.below(3) > 0 => {
            let page = rng.below(pages.len());
            flip(&mut pages[page]);
        }
        _ => parts.insert(at, Part::Flip { at: place, mask }),
    }
    assemble(&parts, 7)
}

#[test]
fn readers_agree_on_changes_to_every_construction_and_layout() {
    let (mut rng, mut taken) = (Rng(1), Vec::new());
    let is_quick = |it: &Golden| it.code.is_empty() && it.original.len() <= BLOCK;
    for golden in Golden::of_later_versions().filter(is_quick) {
        let (Golden { name, file, .. }, options) = (&golden, golden.options());
        for turn in 0..80 {
            let (file, name) = (changed(file, &mut rng), format!("{name}, turn {turn}"));
            taken.push(assert_agreement(&file, &options, &name));
        }
    }
    let percent = 100 * taken.iter().filter(|&&it| it).count() / taken.len();
    assert!((10..90).contains(&percent), "{percent}");
}
