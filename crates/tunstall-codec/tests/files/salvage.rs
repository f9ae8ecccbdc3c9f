//! Bursts of damage, and files that could mislead the search for sound chunks.

use super::damage::Case;
use super::data::{Kind::*, Rng};
use super::layout::{Member, Piece, block, pieces, places, series};
use super::{BLOCK, assert_same, pack, pack_member, rescue};
use std::ops::Range;
use tunstall_codec::{DecodeOptions, Mode, Options, SavedCode, compress};

fn wiped(file: &[u8], place: Range<usize>, seed: u64) -> Vec<u8> {
    let (mut damaged, place) = (file.to_vec(), place.start..place.end.min(file.len()));
    let noise = Uniform(256).generate(place.len(), seed);
    damaged[place]
        .iter_mut()
        .zip(noise)
        .for_each(|(byte, noise)| *byte ^= noise.max(1));
    damaged
}

#[test]
fn a_burst_in_a_code_is_mended() {
    let mut rng = Rng(1);
    for kind in [Markov(4, 1), Markov(40, 2), Markov(256, 1)] {
        let case = Case::of(kind, 2 * BLOCK, Options::new().mode(Mode::Small));
        let code = places(&case.file, b'C')[0].clone();
        let len = code.len().min(512);
        for start in
            [0, rng.below(code.len() - len + 1), code.len() - len].map(|at| code.start + at)
        {
            assert_eq!(
                case.loss(&wiped(&case.file, start..start + len, 2), "burst"),
                0,
                "{kind:?} at {start}"
            );
        }
    }
}

#[test]
fn a_wiped_header_or_index_loses_nothing_in_joined_files() {
    let parts = [Bell(9).generate(9000, 3), Bell(20).generate(7000, 4)];
    let order = [0, 0, 1, 0];
    let files = order.map(|part| pack_member(&parts[part], &Options::new()));
    for file in [
        files.concat(),
        series(order.iter().map(|&part| &parts[part][..])).concat(),
    ] {
        let case = Case::new(order.map(|part| &parts[part][..]).concat(), file);
        for Piece { letter, place, .. } in pieces(&case.file) {
            let name = format!("{} at {place:?}", letter as char);
            let most = if b"HIPT".contains(&letter) { 0 } else { 9000 };
            assert!(
                case.loss(&wiped(&case.file, place, 5), &name) <= most,
                "{name}"
            );
        }
    }
}

#[test]
fn a_burst_between_members_of_a_series_loses_only_its_blocks() {
    let original = Uniform(256).generate(12_000, 6);
    let members = series(original.chunks(3000));
    let case = Case::new(original, members.concat());
    let seam = members[0].len();
    assert_eq!(
        case.loss(&wiped(&case.file, seam - 100..seam + 100, 7), "seam"),
        6000
    );
}

#[test]
fn random_bursts_give_no_wrong_byte() {
    let original = Geometric(9, 30).generate(6000, 8);
    let files: Vec<_> = original
        .chunks(1500)
        .map(|part| pack_member(part, &Options::new()))
        .collect();
    let mut rng = Rng(9);
    for file in [files.concat(), series(original.chunks(1500)).concat()] {
        let case = Case::new(original.clone(), file);
        for seed in 0..1500 {
            let start = rng.below(case.file.len());
            let place = start..start + 1 + (rng.below(300) >> rng.below(5));
            case.loss(
                &wiped(&case.file, place.clone(), seed),
                &format!("{place:?}"),
            );
        }
    }
}

#[test]
fn a_member_is_not_mixed_with_the_next_of_the_same_tag() {
    let original = Uniform(256).generate(2000, 10);
    let members: Vec<_> = original
        .chunks(1000)
        .map(|part| {
            Member {
                tag: 1,
                ..Member::new(part.len(), vec![block(0, part.len(), 0, part)])
            }
            .bytes()
        })
        .collect();
    let case = Case::new(original, members.concat());
    let seam = places(&case.file, b'I')[0].clone();
    assert_eq!(
        case.loss(&wiped(&case.file, seam.start..seam.end + 16, 11), "seam"),
        1000
    );
}

#[test]
fn a_file_in_a_stored_block_is_not_taken_for_ours() {
    let inner = |seed| pack_member(&Uniform(256).generate(20_000, seed), &Options::new());
    let original: Vec<u8> = (0..20).flat_map(inner).collect();
    let alone = Case::new(original.clone(), pack(&original, Mode::Fast));
    assert!(alone.file.len() > original.len());
    let page = pieces(&alone.file)[2].len;
    let twice = Case::new(original.repeat(2), alone.file.repeat(2));
    for Piece { letter, place, .. } in pieces(&alone.file)
        .into_iter()
        .filter(|piece| piece.letter != b'p')
    {
        for len in [1, 5, 12, 16, 40, 100] {
            let name = format!("{len} bytes of {} at {place:?}", letter as char);
            let burst = place.start..alone.file.len().min(place.start + len);
            for case in [&alone, &twice] {
                assert!(
                    case.loss(&wiped(&case.file, burst.clone(), 12), &name) <= page,
                    "{name}"
                );
            }
            let damaged = wiped(&alone.file, burst, 12);
            assert!(
                alone.loss(&damaged[..damaged.len() - 5000], &name) <= BLOCK + 2 * page,
                "{name}, and cut"
            );
        }
    }
    // This cut leaves an index at the very end, but not the file's own.
    let cut = alone
        .file
        .windows(4)
        .enumerate()
        .filter(|(_, bytes)| bytes == b"\x89TUN")
        .nth(2)
        .unwrap()
        .0;
    assert!(alone.loss(&alone.file[..cut], "cut") > original.len() - 20_200);
}

#[test]
fn padding_is_told_from_a_missing_end() {
    let original = Bell(9).generate(3000, 13);
    let code = SavedCode::train(&[&original], Mode::Fast).unwrap();
    let options = DecodeOptions::new().code(&code);
    let record = compress(&original, &Options::new().code(&code)).unwrap();
    for file in [
        pack(&original, Mode::Fast),
        pack_member(&original, &Options::new()),
        record,
    ] {
        let ending = |tail: &[u8]| {
            let (rescued, report) = rescue(&[&file, tail].concat(), &options).unwrap();
            assert_same(&rescued, &original, "padded");
            assert!(report.lost.is_empty() && report.damaged != tail.is_empty());
            (report.trailing_bytes as usize, report.end_missing)
        };
        let noise = Uniform(256).generate(100_000, 14);
        for padding in [&b""[..], b"\0", b"\n", b"\x89PNG", &[0; 10_240], &noise] {
            assert_eq!(ending(padding), (padding.len(), false));
        }
        let after_a_gap = [&[0; 50], &file[..]].concat();
        for more in [&file[..1], &file[..3], &file[..14], &after_a_gap] {
            assert_eq!(ending(more), (0, true), "{} bytes", more.len());
        }
    }
}
