//! Many ranges in one call.

use super::access::Metered;
use super::data::{Kind::*, Rng};
use super::golden::golden;
use super::layout::{pieces, places};
use super::{BLOCK, assert_same, pack};
use std::ops::Range;
use tunstall_codec::{DecodeOptions, Error, Mode, Options, Reader, Storage, compress};

/// Ranges of all lengths, of which many are empty, equal, nested or overlapping.
fn tangle(len: usize, rng: &mut Rng) -> Vec<Range<u64>> {
    let crowd = rng.below(len);
    let mut ranges: Vec<_> = (0..rng.below(40))
        .map(|turn| {
            let start = len.min([rng.below(len + 1), crowd + rng.below(9000)][turn % 2]);
            start as u64..len.min(start + (rng.below(BLOCK + 9) >> rng.below(20))) as u64
        })
        .collect();
    ranges.extend_from_within(..ranges.len() / 4);
    ranges
}

fn gather(original: &[u8], ranges: &[Range<u64>]) -> Vec<u8> {
    let part = |range: &Range<u64>| &original[range.start as usize..range.end as usize];
    ranges.iter().map(part).collect::<Vec<_>>().concat()
}

fn read_tangles(storage: impl Storage, original: &[u8], threads: usize) {
    let reader = Reader::with_options(storage, &DecodeOptions::new().threads(threads)).unwrap();
    let mut rng = Rng(threads as u64);
    for _ in 0..25 {
        let ranges = tangle(original.len(), &mut rng);
        let found = reader.read_many(&ranges).unwrap();
        assert_same(&found, &gather(original, &ranges), &format!("{ranges:?}"));
    }
}

#[test]
fn ranges_come_in_any_order_from_any_file() {
    let mut files = vec![golden("sparse"), golden("elements-4"), golden("series")];
    for (kind, len, size) in [
        (Drift(BLOCK / 2), 3 * BLOCK + 5, 1),
        (Wide(2), 2 * BLOCK + 3, 2),
        (Uniform(256), BLOCK + 1, 1),
        (Bell(9), 30_000, 1),
    ] {
        let original = kind.generate(len, 1);
        let file = compress(&original, &Options::new().element_size(size)).unwrap();
        files.push((file, original));
    }
    let (all, originals): (Vec<_>, Vec<_>) = files.iter().cloned().unzip();
    files.push((all.concat(), originals.concat()));
    for (file, original) in files {
        read_tangles(&file, &original, 1);
        read_tangles(Metered::new(file.clone()), &original, 1);
        read_tangles(Metered::new(file), &original, 2);
    }
}

#[test]
fn neighbours_are_fetched_together_and_no_page_twice() {
    let original = Geometric(40, 70).generate(4 * BLOCK, 2);
    let file = pack(&original, Mode::Fast);
    let largest_page = places(&file, b'p').iter().map(Range::len).max().unwrap();
    let storage = Metered::new(file.clone());
    let reader = Reader::new(&storage).unwrap();
    reader.verify().unwrap();
    let fetched = |starts: &mut dyn Iterator<Item = usize>| {
        let ranges: Vec<_> = starts.map(|at| at as u64..at as u64 + 100).collect();
        storage.take();
        assert_same(
            &reader.read_many(&ranges).unwrap(),
            &gather(&original, &ranges),
            "rows",
        );
        storage.take()
    };
    let (fetches, bytes) = fetched(&mut [900, 0, 900, 450, 0].into_iter());
    assert!(fetches == 1 && bytes <= largest_page, "{fetches}, {bytes}");
    let (fetches, bytes) = fetched(&mut (0..2 * BLOCK).step_by(1000).rev().cycle().take(2000));
    assert!(
        fetches == 1 && bytes < file.len() * 3 / 5,
        "{fetches}, {bytes}"
    );
    let (fetches, bytes) = fetched(&mut [3, 0, 2, 0].map(|block| block * BLOCK).into_iter());
    assert!(
        fetches == 3 && bytes <= 3 * largest_page,
        "{fetches}, {bytes}"
    );
}

#[test]
fn only_the_pages_that_are_read_need_be_sound() {
    let original = Bell(9).generate(BLOCK, 3);
    let mut file = pack(&original, Mode::Fast);
    let mut pages = pieces(&file)
        .into_iter()
        .filter(|piece| piece.letter == b'p');
    let second = pages.nth(1).unwrap();
    file[second.place.start] ^= 1;
    let (reader, len) = (Reader::new(Metered::new(file)).unwrap(), second.len as u64);
    let around = [2 * len..2 * len + 9, 0..len];
    assert_eq!(
        reader.read_many(&around).unwrap(),
        gather(&original, &around)
    );
    let error = reader.read_many(&[0..9, len - 1..len + 1]).unwrap_err();
    assert!(matches!(error, Error::Corrupt { offset, .. } if offset == second.place.start as u64));
}

#[test]
fn a_bad_range_or_a_short_buffer_is_refused_before_anything_is_written() {
    let original = Bell(5).generate(1000, 4);
    let (reader, mut out) = (Reader::new(pack(&original, Mode::Fast)).unwrap(), [7; 20]);
    for bad in [
        990..1001,
        1001..1001,
        0..u64::MAX,
        Range { start: 9, end: 8 },
    ] {
        let result = reader.read_many_into(&[0..5, bad], &mut out);
        assert!(matches!(result, Err(Error::OutOfRange { len: 1000, .. })));
    }
    let result = reader.read_many_into(&[0..15, 0..6], &mut out);
    assert!(matches!(
        result,
        Err(Error::OutputTooLarge {
            needed: 21,
            room: 20,
            ..
        })
    ));
    assert_eq!(out, [7; 20]);
    reader
        .read_many_into(&[998..1000, 1000..1000, 0..1], &mut out)
        .unwrap();
    assert_eq!(out[..4], [original[998], original[999], original[0], 7]);
    assert_eq!(reader.read_many(&[]).unwrap(), []);
}
