//! Seeded sweeps of damage. Every reader refuses it, and none gives a wrong byte.

use super::data::{Kind, Kind::*, Rng};
use super::golden::Golden;
use super::layout::{Piece, pieces, places, sealed, series};
use super::{BLOCK, SHORT, assert_same, pack, pack_member, refusals, rescue, stream};
use tunstall_codec::{DecodeOptions, Error, Mode, Options, Reader, Salvage, SavedCode, compress};

pub struct Case {
    pub original: Vec<u8>,
    pub file: Vec<u8>,
    pub options: DecodeOptions,
}

impl Case {
    pub fn new(original: Vec<u8>, file: Vec<u8>) -> Self {
        Self {
            original,
            file,
            options: DecodeOptions::new(),
        }
    }

    fn of_golden(golden: &Golden) -> Self {
        Self {
            options: golden.options(),
            ..Self::new(golden.original.clone(), golden.file.clone())
        }
    }

    pub fn of(kind: Kind, len: usize, options: Options) -> Self {
        let original = kind.generate(len, 1);
        let file = compress(&original, &options).unwrap();
        Self::new(original, file)
    }

    pub fn member(kind: Kind, len: usize, options: Options) -> Self {
        let original = kind.generate(len, 1);
        let file = pack_member(&original, &options);
        Self::new(original, file)
    }

    pub fn golden(name: &str) -> Self {
        Self::of_golden(&Golden::named(name))
    }

    /// Checks that no reader takes `damaged` or gives a wrong byte of it. Returns their errors.
    #[track_caller]
    pub fn refuse(&self, damaged: &[u8], case: &str) -> [Error; 3] {
        let errors = refusals(damaged, &self.options, case);
        for error in &errors {
            match error {
                Error::Corrupt { offset, .. } => assert!(*offset <= damaged.len() as u64, "{case}"),
                Error::NotTunstall => assert!(
                    damaged.len() < 4 || damaged[..4] != self.file[..4],
                    "{case}"
                ),
                other => panic!("{case}: {other}"),
            }
        }
        assert!(
            self.original.starts_with(&stream(damaged, &self.options).0),
            "{case}"
        );
        if let Ok(reader) = Reader::with_options(damaged, &self.options) {
            for start in (0..self.original.len()).step_by(BLOCK / 3) {
                if let Ok(byte) = reader.read_range(start as u64..=start as u64) {
                    assert_eq!(byte[0], self.original[start], "{case}");
                }
            }
        }
        errors
    }

    /// Checks that what is salvaged is right, and returns how much of the original is not there.
    #[track_caller]
    pub fn loss(&self, damaged: &[u8], case: &str) -> usize {
        let (
            rescued,
            Salvage {
                lost,
                damaged,
                end_missing,
                ..
            },
        ) = match rescue(damaged, &self.options) {
            Err(Error::NotTunstall) => return self.original.len(),
            other => other.expect(case),
        };
        assert!(damaged, "{case}");
        let mut expected = self.original.clone();
        if end_missing {
            expected.truncate(rescued.len());
        }
        let mut loss = self.original.len() - expected.len();
        assert!(
            lost.is_sorted_by(|a, b| a.end < b.start),
            "{case}: {lost:?}"
        );
        for range in lost {
            expected[range.start as usize..range.end as usize].fill(0);
            loss += (range.end - range.start) as usize;
        }
        assert_same(&rescued, &expected, case);
        loss
    }

    pub fn flipped(&self, at: usize, bit: usize) -> Vec<u8> {
        let mut damaged = self.file.clone();
        damaged[at] ^= 1 << bit;
        damaged
    }
}

fn short_cases() -> Vec<Case> {
    let mode = |mode| Options::new().mode(mode);
    vec![
        Case::of(Constant, 0, Options::new()),
        Case::of(Uniform(256), 40, Options::new()),
        Case::of(Geometric(4, 20), 900, mode(Mode::Fast)),
        Case::of(Sparse(300), 9001, Options::new().element_size(4)),
        Case::member(Uniform(256), 40, Options::new()),
        Case::member(Sparse(300), 9000, Options::new()),
        Case::member(Markov(4, 1), 4500, mode(Mode::Small)),
        Case::member(Sparse(300), 9001, Options::new().element_size(4)),
        Case::golden("empty"),
        Case::golden("sparse"),
        Case::golden("series"),
        Case::golden("base-mask"),
        Case::golden("products-8"),
    ]
}

fn long_cases() -> Vec<Case> {
    let len = 2 * BLOCK + 9000;
    vec![
        Case::of(Drift(BLOCK / 2), len, Options::new().mode(Mode::Fast)),
        Case::of(Markov(12, 1), len, Options::new().mode(Mode::Small)),
        Case::of(Wide(2), len, Options::new().element_size(2)),
        Case::of(Constant, len, Options::new()),
        Case::golden("constant"),
    ]
}

/// All the pieces of a file but its pages, of which there are too many, and some of those.
fn some_pieces(file: &[u8], rng: &mut Rng) -> Vec<Piece> {
    let mut pieces = pieces(file);
    let pages = pieces.iter().filter(|piece| piece.letter == b'p').count();
    pieces.retain(|piece| piece.letter != b'p' || rng.below(pages) < 6);
    pieces
}

#[test]
fn every_byte_of_short_files_is_checked() {
    for (number, case) in short_cases().iter().enumerate() {
        for Piece { letter, place, len } in pieces(&case.file) {
            for at in place.clone() {
                let (damaged, name) = (
                    case.flipped(at, at % 8),
                    format!("file {number}, byte {at}"),
                );
                for error in case.refuse(&damaged, &name) {
                    if let Error::Corrupt { offset, .. } = error {
                        assert_eq!(offset, place.start as u64, "{name}: {error}");
                    }
                }
                let loss = case.loss(&damaged, &name);
                assert!(loss <= len || letter == b'C', "{name}");
            }
        }
    }
}

#[test]
fn every_cut_of_short_files_is_an_error() {
    for (number, case) in short_cases().iter().enumerate() {
        let last_block = pieces(&case.file).into_iter().rfind(|piece| piece.len > 0);
        let last_block_end = last_block.map_or(0, |piece| piece.place.end);
        for len in 0..case.file.len() {
            let name = format!("file {number}, cut to {len}");
            for error in case.refuse(&case.file[..len], &name) {
                assert!(
                    len == 0 || error.to_string().contains("cut short"),
                    "{name}: {error}"
                );
            }
            assert!(
                case.loss(&case.file[..len], &name) == 0 || len < last_block_end,
                "{name}"
            );
        }
    }
}

#[test]
fn a_cut_piece_that_ends_in_its_own_checksum_is_an_error() {
    let is_short = |golden: &Golden| golden.original.len() <= SHORT;
    for golden in Golden::of_all_versions().filter(is_short) {
        let (name, case) = (golden.name, Case::of_golden(&golden));
        for Piece { place, .. } in pieces(&case.file).into_iter().take(4) {
            let (before, piece) = (&case.file[..place.start], &case.file[place]);
            for kept in [8, piece.len() / 2]
                .into_iter()
                .filter(|it| it + 4 < piece.len())
            {
                let cut = [before, &sealed(&piece[..kept])].concat();
                let name = format!("{name}, cut to {}", cut.len());
                case.refuse(&cut, &name);
                case.loss(&cut, &name);
            }
        }
    }
}

#[test]
fn a_flip_in_a_long_file_loses_one_page_at_most() {
    let mut rng = Rng(3);
    for (number, case) in long_cases().iter().enumerate() {
        for Piece { place, len, .. } in some_pieces(&case.file, &mut rng) {
            for at in [
                rng.below(8).min(place.len() - 1),
                (8 + rng.below(4)).min(place.len() - 1),
                rng.below(place.len()),
                place.len() - 1,
            ] {
                let at = place.start + at;
                let (damaged, name) = (
                    case.flipped(at, rng.below(8)),
                    format!("file {number}, byte {at}"),
                );
                case.refuse(&damaged, &name);
                assert_eq!(case.loss(&damaged, &name), len, "{name}");
            }
        }
    }
}

#[test]
fn a_cut_in_a_long_file_keeps_the_pages_before_it() {
    let mut rng = Rng(4);
    for case in long_cases() {
        let all = pieces(&case.file);
        for Piece { place, .. } in some_pieces(&case.file, &mut rng) {
            for len in [place.start, place.start + rng.below(place.len())] {
                let name = format!("cut to {len}");
                case.refuse(&case.file[..len], &name);
                let kept = all
                    .iter()
                    .filter(|piece| piece.place.end <= len)
                    .map(|piece| piece.len)
                    .sum();
                assert_eq!(
                    case.loss(&case.file[..len], &name),
                    case.original.len().saturating_sub(kept),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn flips_and_cuts_in_every_golden_file_are_errors_and_stay_local() {
    let mut rng = Rng(6);
    for golden in Golden::of_all_versions() {
        let (name, case) = (golden.name, Case::of_golden(&golden));
        let mut pieces = some_pieces(&case.file, &mut rng);
        // Each try takes time for all of the original.
        while pieces.len() * case.original.len() > 100 * BLOCK {
            pieces.remove(rng.below(pieces.len()));
        }
        for Piece { letter, place, len } in pieces {
            let at = place.start + 1 + rng.below(place.len() - 1);
            let name = format!("{name}, byte {at}");
            let (flipped, cut) = (case.flipped(at, rng.below(8)), &case.file[..at]);
            case.refuse(&flipped, &name);
            assert!(
                case.loss(&flipped, &name) <= len || letter == b'C',
                "{name}"
            );
            case.refuse(cut, &name);
            assert!(case.loss(cut, &name) >= len, "{name}");
        }
    }
}

#[test]
fn lost_repeated_and_swapped_chunks_are_errors() {
    let stored = Case::of(Uniform(256), 2 * BLOCK, Options::new());
    for (number, case) in long_cases().iter().chain([&stored]).enumerate() {
        // A head goes with its pages.
        let mut pieces = pieces(&case.file);
        pieces.dedup_by(|page, head| {
            let is_page = page.letter == b'p';
            if is_page {
                (head.place.end, head.len) = (page.place.end, head.len + page.len);
            }
            is_page
        });
        let last_block = pieces.iter().rposition(|piece| piece.len > 0).unwrap();
        for at in 1..pieces.len() {
            let check = |what: &str, most: usize, change: &dyn Fn(&mut Vec<&[u8]>)| {
                let mut parts = pieces
                    .iter()
                    .map(|piece| &case.file[piece.place.clone()])
                    .collect();
                change(&mut parts);
                let (damaged, name) = (parts.concat(), format!("file {number}, piece {at} {what}"));
                if damaged != case.file {
                    case.refuse(&damaged, &name);
                    assert!(case.loss(&damaged, &name) <= most, "{name}");
                }
            };
            let Piece { letter, place, len } = &pieces[at];
            let most = match letter {
                b'C' if place.len() > 512 => case.original.len(),
                _ => *len,
            };
            check("lost", most, &|parts| _ = parts.remove(at));
            check("repeated", 0, &|parts| parts.insert(at, parts[at]));
            check("repeated at the end", 0, &|parts| parts.push(parts[at]));
            let most = if b"IT".contains(letter) { BLOCK } else { 0 };
            check("swapped", most, &|parts| parts.swap(at, last_block));
        }
    }
}

#[test]
fn lost_repeated_and_swapped_members_are_errors() {
    let original = Bell(9).generate(3000, 5);
    let members = series(original.chunks(1000));
    let case = Case::new(original, members.concat());
    for (order, most) in [
        (&[0, 1][..], 1000),
        (&[0, 2], 2000),
        (&[1, 2], 1000),
        (&[0, 1, 1, 2], 1000),
        (&[0, 2, 1], 1000),
        (&[2], 2000),
    ] {
        let damaged: Vec<u8> = order
            .iter()
            .flat_map(|&member| members[member].clone())
            .collect();
        let name = format!("members {order:?}");
        case.refuse(&damaged, &name);
        assert!(case.loss(&damaged, &name) <= most, "{name}");
    }
}

#[test]
fn lost_repeated_and_swapped_pages_are_errors() {
    let mut rng = Rng(5);
    // Stored pages are equally large, and those of a period have equal bytes too.
    let period = (0..2 * BLOCK).map(|at| at as u8).collect::<Vec<_>>();
    for case in [
        Case::of(Bell(9), 2 * BLOCK, Options::new()),
        Case::of(Uniform(256), 2 * BLOCK, Options::new()),
        Case::new(period.clone(), pack(&period, Mode::Fast)),
    ] {
        let pieces = pieces(&case.file);
        let pages: Vec<_> = (0..pieces.len())
            .filter(|&at| pieces[at].letter == b'p')
            .collect();
        for turn in 0..12 {
            let at = rng.below(pages.len() - 1);
            let (at, other) = (
                pages[at],
                pages[at + 1 + turn % 2 * rng.below(pages.len() - 1 - at)],
            );
            let check = |what: &str, most: usize, change: &dyn Fn(&mut Vec<&[u8]>)| {
                let mut parts = pieces
                    .iter()
                    .map(|it| &case.file[it.place.clone()])
                    .collect();
                change(&mut parts);
                let (damaged, name) = (parts.concat(), format!("piece {at} {what}"));
                case.refuse(&damaged, &name);
                assert!(case.loss(&damaged, &name) <= most, "{name}");
            };
            check("lost", pieces[at].len, &|parts| _ = parts.remove(at));
            check("repeated", 0, &|parts| parts.insert(at, parts[at]));
            check("replaced", pieces[at].len, &|parts| {
                parts[at] = parts[other]
            });
            let both = pieces[at].len + pieces[other].len;
            check(
                "swapped",
                both.max(pieces[at..other].iter().map(|it| it.len).sum::<usize>() + both),
                &|parts| parts.swap(at, other),
            );
        }
    }
}

#[test]
fn a_block_or_page_of_another_file_is_an_error() {
    let case = Case::of(Uniform(256), 3 * BLOCK, Options::new());
    let (heads, all) = (places(&case.file, b'P'), pieces(&case.file));
    let page = all
        .iter()
        .find(|piece| piece.place.start == heads[1].end)
        .unwrap();
    for seed in [1, 2] {
        // With the same seed the files differ in this page alone, and have one tag.
        let mut other = Uniform(256).generate(3 * BLOCK, seed);
        other[BLOCK] ^= 1;
        let other = pack(&other, Mode::Balanced);
        for (place, loss) in [
            (heads[1].start..heads[2].start, BLOCK),
            (page.place.clone(), page.len),
        ] {
            let mut damaged = case.file.clone();
            damaged[place.clone()].copy_from_slice(&other[place]);
            refusals(&damaged, &case.options, "spliced");
            let reader = Reader::new(&damaged).unwrap();
            assert!(reader.read_at(BLOCK as u64, &mut [0]).is_err());
            assert_eq!(case.loss(&damaged, "spliced"), loss);
        }
    }
}

#[test]
fn bytes_after_the_end_are_an_error() {
    let case = Case::of(Bell(9), 2000, Options::new());
    for extra in [&b"\0"[..], b"\x89", b"\x8a", b"\n", &[0; 600]] {
        let damaged = [&case.file, extra].concat();
        case.refuse(&damaged, "extra bytes");
        assert_eq!(case.loss(&damaged, "extra bytes"), 0);
    }
}

#[test]
fn a_damaged_record_loses_only_itself() {
    let original = Geometric(9, 30).generate(600, 6);
    let code = SavedCode::train(&[&original], Mode::Balanced).unwrap();
    let records: Vec<_> = original
        .chunks(200)
        .map(|part| compress(part, &Options::new().code(&code)).unwrap())
        .collect();
    let case = Case {
        options: DecodeOptions::new().code(&code),
        ..Case::new(original, records.concat())
    };
    for at in 0..case.file.len() {
        for bit in (0..8).filter(|bit| at < 12 || at % 8 == *bit) {
            let (damaged, name) = (case.flipped(at, bit), format!("byte {at}, bit {bit}"));
            case.refuse(&damaged, &name);
            assert!(case.loss(&damaged, &name) <= 200, "{name}");
        }
    }
    for len in 0..records[0].len() {
        case.refuse(&case.file[..len], "a cut record");
        assert_eq!(case.loss(&case.file[..len], "a cut record"), 600);
    }
}

#[test]
fn other_files_are_not_ours() {
    for file in [
        &b""[..],
        b"hello",
        b"\x89PNG\r\n\x1a\n",
        b"\x1f\x8b\x08\0",
        &[0; 5000],
    ] {
        let options = DecodeOptions::new();
        let errors = refusals(file, &options, "another kind")
            .into_iter()
            .chain(rescue(file, &options).err());
        assert_eq!(
            errors
                .filter(|error| matches!(error, Error::NotTunstall))
                .count(),
            4
        );
    }
}
