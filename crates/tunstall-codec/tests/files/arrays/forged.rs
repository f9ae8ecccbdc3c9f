//! Layouts and lists that no encoder writes, with right checksums.

use super::super::assembly::{Block, Part, assemble};
use super::super::data::Rng;
use super::super::forged::{ALL_X, assert_refused};
use super::super::slow::{self, Features};
use super::super::{assert_reads, layout::varint};
use tunstall_codec::DecodeOptions;

/// The values 5, 8 and 14.
const LIST: [u8; 6] = [128, 2, 5, 3, 2, 2];
/// Numbers of two bytes, as indices of one byte into a list.
const LISTED: [u8; 3] = [128 + 2, 128 + 1, 128 + 1];

fn member(source: &[u8], layout: &[u8], codes: &[usize], len: usize, page: &[u8]) -> Vec<u8> {
    let block = Block {
        layout: layout.to_vec(),
        codes: codes.to_vec(),
        ..Block::plain(len, 0, len, vec![page.to_vec()])
    };
    assemble(
        &[
            Part::Code(source.to_vec()),
            Part::Block(block),
            Part::Node(0),
        ],
        7,
    )
}

#[test]
fn an_index_past_its_list_stands_for_zero() {
    let file = member(&LIST, &LISTED, &[0, 1], 8, &[2, 0, 200, 1]);
    assert_reads(
        &file,
        &DecodeOptions::new(),
        &[14, 0, 5, 0, 0, 0, 8, 0],
        "listed",
    );
}

#[test]
fn invalid_layouts_are_refused() {
    let layouts: [&[u8]; 11] = [
        &[0],
        &[65],
        &[128 + 5, 4],
        &[128 + 3, 1],
        &[128 + 2, 7 * 8],
        &[128 + 2, 5 * 8, 31],
        &[128 + 2, 128, 128 + 1],
        &[128 + 3, 128 + 2, 128 + 1],
        &[128 + 2, 128 + 1, 128 + 4],
        &[128 + 8, 128 + 7, 128 + 3],
        &[128 + 8, 128 + 7, 1],
    ];
    for layout in layouts {
        assert_refused(
            &member(&LIST, layout, &[0], 120, &[0; 120]),
            "invalid layout",
        );
    }
    assert_refused(
        &member(&LIST, &LISTED, &[0, 1], 7, &[0; 4]),
        "invalid layout",
    );
}

#[test]
fn a_list_and_a_code_cannot_stand_in_for_each_other() {
    assert_refused(
        &member(&LIST, &LISTED, &[0, 0], 8, &[0; 4]),
        "list is missing",
    );
    assert_refused(
        &member(ALL_X, &LISTED, &[0, 1], 8, &[0; 4]),
        "list is missing",
    );
    assert_refused(&member(&LIST, &[1], &[1], 8, &[0]), "suit");
}

#[test]
fn invalid_lists_are_refused() {
    let too_long = [&[128][..], &varint(1 << 16), &vec![0; 2 + (1 << 16)]].concat();
    let too_wide = [&[128, 0][..], &[255; 9], &[2, 1]].concat();
    let followed = [&LIST[..], &[0]].concat();
    for (list, cause) in [
        (&LIST[..5], "past the end"),
        (&too_long, "limit"),
        (&too_wide, "too long"),
        (&followed, "follow"),
    ] {
        assert_refused(&member(list, &LISTED, &[0, 1], 8, &[0; 4]), cause);
    }
}

#[test]
fn any_symbols_under_any_layout_read_as_the_format_says() {
    let rng = &mut Rng(1);
    for turn in 0..700 {
        let (width, filter) = ([1, 2, 3, 4, 8][rng.below(5)], turn % 7);
        let (channels, count) = ([1, 1, 2, 3, 64 / width][rng.below(5)], 1 + rng.below(200));
        let index = Some(1 << rng.below(3))
            .filter(|&it| it <= width && width % 2 == 0 && rng.below(2) == 0);
        let (size, sources) = (width * channels, index.map_or(0, |_| 1 + rng.below(3)));
        let is_listed = sources >= 2;
        let steps = width - 1 + 8 * filter + 64 * rng.below(2) + index.map_or(0, |_| 128);
        let mut layout = vec![128 + size as u8, steps as u8];
        layout.extend((filter >= 5).then(|| 32 + rng.below(60) as u8));
        layout.extend(index.map(|it| (it + 64 * sources) as u8));
        if sources % 2 == 1 {
            let divisor =
                [0, 0, 1, 100, u32::MAX as usize][rng.below(if width == 2 { 1 } else { 5 })];
            let mut any = || (rng.next() >> rng.below(64)) as usize;
            layout.extend([any(), any(), divisor].into_iter().flat_map(varint));
        }
        let planes = channels * index.unwrap_or(width);
        let partial = index.map_or(rng.below(size), |_| 0);
        let symbol = |_| [0, 0, 1, 2, 255, rng.next() as u8][rng.below(6)];
        let page: Vec<_> = (0..planes * count + partial).map(symbol).collect();
        let codes = [vec![0; planes], vec![1; is_listed.into()]].concat();
        let file = member(&LIST, &layout, &codes, size * count + partial, &page);
        let expected = slow::decode(&file, &[], &mut Features::new());
        assert_reads(
            &file,
            &DecodeOptions::new(),
            &expected,
            &format!("{layout:?}"),
        );
    }
}
