//! Ranges, cursors and storage.

use super::data::{Kind::*, Rng};
use super::{BLOCK, assert_same, layout, pack};
use std::fmt::Debug;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Bound;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use tunstall_codec::words::Coder;
use tunstall_codec::{
    DecodeOptions, Decoder, Encoder, Error, Mode, Options, Reader, SavedCode, Storage, compress,
};

/// Storage that is not in memory, counts what is read, and fails past a limit.
pub struct Metered {
    bytes: Vec<u8>,
    pub read: AtomicUsize,
    fetches: AtomicUsize,
    limit: AtomicUsize,
}

impl Metered {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            read: 0.into(),
            fetches: 0.into(),
            limit: usize::MAX.into(),
        }
    }

    /// The fetches and their bytes since the last call.
    pub fn take(&self) -> (usize, usize) {
        (self.fetches.swap(0, Relaxed), self.read.swap(0, Relaxed))
    }
}

impl Storage for Metered {
    fn size(&self) -> io::Result<u64> {
        self.bytes.size()
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        self.fetches.fetch_add(1, Relaxed);
        if self.read.fetch_add(out.len(), Relaxed) >= self.limit.load(Relaxed) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.bytes.fetch_into(position, out)
    }
}

pub fn read_at_random(reader: &Reader<impl Storage>, original: &[u8], seed: u64) {
    let mut rng = Rng(seed);
    for turn in 0..300 {
        let len = (rng.below(BLOCK + 9) >> rng.below(19)).min(original.len());
        let near_boundary = (BLOCK / 2 * rng.below(5)).saturating_sub(rng.below(len + 1));
        let start = [rng.below(original.len()), near_boundary][turn % 2].min(original.len() - len);
        let mut out = vec![0xee; len];
        reader.read_at(start as u64, &mut out).unwrap();
        assert_same(
            &out,
            &original[start..][..len],
            &format!("{len} bytes at {start}"),
        );
    }
}

#[test]
fn any_range_of_any_file() {
    for (kind, size) in [
        (Drift(BLOCK / 2), 1),
        (Outliers(1500), 1),
        (Sparse(300), 1),
        (Bell(30), 2),
        (Wide(4), 4),
        (Wide(8), 8),
    ] {
        let original = kind.generate(2 * BLOCK + 40_003, 1);
        for &mode in Mode::ALL {
            let file = compress(&original, &Options::new().mode(mode).element_size(size)).unwrap();
            read_at_random(&Reader::new(Metered::new(file)).unwrap(), &original, 2);
        }
    }
}

#[test]
fn every_single_byte() {
    for kind in [Geometric(2, 3), Bell(30), Markov(20, 1), Runs(900)] {
        let original = kind.generate(12_345, 3);
        for &mode in Mode::ALL {
            let reader = Reader::new(pack(&original, mode)).unwrap();
            let bytes: Vec<u8> = (0..reader.len())
                .flat_map(|at| reader.read_range(at..=at).unwrap())
                .collect();
            assert_same(&bytes, &original, "byte by byte");
        }
    }
}

#[test]
fn a_range_past_the_end_is_out_of_range() {
    let original = Bell(5).generate(1000, 4);
    let reader = Reader::new(pack(&original, Mode::Fast)).unwrap();
    assert_eq!(reader.read_range(1000..).unwrap(), []);
    assert_eq!(reader.read_range(..=2).unwrap(), original[..3]);
    assert_eq!(
        reader
            .read_range((Bound::Excluded(997), Bound::Unbounded))
            .unwrap(),
        original[998..]
    );
    let results = [
        reader.read_range(..1001),
        reader.read_range(1001..),
        reader.read_range(1001..1001),
        reader.read_range(..=u64::MAX),
        reader.read_range((Bound::Included(9), Bound::Excluded(8))),
        reader.read_at(u64::MAX, &mut [0; 2]).map(|()| Vec::new()),
        reader.read_at(999, &mut [0; 2]).map(|()| Vec::new()),
    ];
    for result in results {
        assert!(
            matches!(result, Err(Error::OutOfRange { len: 1000, .. })),
            "{result:?}"
        );
    }
}

#[test]
fn a_short_read_is_one_short_fetch() {
    for (kind, size) in [
        (Geometric(40, 70), 1),
        (Uniform(256), 1),
        (Wide(2), 2),
        (Sparse(300), 1),
    ] {
        let original = kind.generate(4 * BLOCK, 5);
        let storage =
            Metered::new(compress(&original, &Options::new().element_size(size)).unwrap());
        let reader = Reader::new(&storage).unwrap();
        assert!(storage.take().1 <= 300, "{kind:?}");
        reader.verify().unwrap();
        storage.take();
        for start in (1000..original.len() - 64).step_by(1024) {
            let found = reader.read_range(start as u64..start as u64 + 64).unwrap();
            assert_eq!(found, original[start..][..64]);
            let (fetches, bytes) = storage.take();
            assert!(
                fetches == 1 && bytes <= 16 << 10,
                "{kind:?} at {start}: {fetches}, {bytes}"
            );
        }
    }
}

#[test]
fn records_that_end_like_a_root_cost_little_to_open() {
    let noise = |len, seed| {
        let mut rng = Rng(seed);
        Vec::from_iter((0..len).map(|_| rng.next() as u8))
    };
    let plain = Options::new().element_size(1);
    let member = compress(&noise(1 << 18, 1), &plain).unwrap();
    // Each record takes 32 bytes, so this size leads to the start of an earlier one's data.
    let size = (1u32 << 16) - 8;
    for has_head in [false, true] {
        let mut data = noise(20, 2);
        data[16..].copy_from_slice(&size.to_le_bytes());
        if has_head {
            data[4..8].copy_from_slice(&(size << 8 | u32::from(b'T')).to_le_bytes());
        }
        let record = compress(&data, &plain).unwrap();
        assert_eq!(record.len(), 32);
        let file = [&member[..], &record.repeat(4000)].concat();
        let (len, storage) = (file.len(), Metered::new(file));
        assert_eq!(Reader::new(&storage).unwrap().len(), (1 << 18) + 20 * 4000);
        let (_, fetched) = storage.take();
        assert!(fetched < 8 * len, "{fetched} bytes of {len}");
    }
    // One such record does not stop the search, even for a member that is shorter than its miss.
    let first = compress(&Geometric(4, 5).generate(1 << 18, 3), &plain).unwrap();
    let record = compress(&(first.len() as u32 + 9).to_le_bytes(), &plain).unwrap();
    let storage = Metered::new([&first[..], &member.repeat(4), &record].concat());
    Reader::new(&storage).unwrap();
    assert!(storage.take().1 < first.len() + 4096);
}

#[test]
fn borrowed_bytes_are_read_in_place() {
    let original = Wide(2).generate(4 * BLOCK, 12);
    let file = compress(&original, &Options::new().element_size(2)).unwrap();
    let shared: std::sync::Arc<[u8]> = file.into();
    let (reader, mut row) = (Reader::from_bytes(shared.clone()).unwrap(), [0; 1152]);
    let mut read_rows = || {
        for start in (0..original.len()).step_by(BLOCK / 4) {
            reader.read_at(start as u64 + 7777, &mut row).unwrap();
            assert!(row == original[start + 7777..][..row.len()]);
        }
    };
    let first = allocation_counter::measure(&mut read_rows);
    assert!(first.bytes_total < shared.len() as u64 / 2, "{first:?}");
    let later = allocation_counter::measure(read_rows);
    assert!(
        later.bytes_max < 1000 && later.bytes_current == 0,
        "{later:?}"
    );
}

#[test]
fn a_block_of_version_1_is_checked_once() {
    let (file, original) = super::golden::golden("balanced");
    let storage = Metered::new(file);
    let reader = Reader::new(&storage).unwrap();
    let fetched = [7000, 7100].map(|start| {
        let found = reader.read_range(start as u64..start as u64 + 64).unwrap();
        assert_eq!(found, original[start..][..64]);
        storage.take().1
    });
    assert!(
        fetched[0] > storage.bytes.len() && fetched[1] < 200,
        "{fetched:?}"
    );
}

#[test]
fn a_failure_of_the_storage_is_not_damage_and_passes() {
    let original = Bell(20).generate(BLOCK, 6);
    let storage = Metered::new(pack(&original, Mode::Balanced));
    let reader = Reader::new(&storage).unwrap();
    storage.limit.store(0, Relaxed);
    assert!(matches!(reader.read_range(5..9), Err(Error::Io(_))));
    assert!(matches!(Reader::new(&storage), Err(Error::Io(_))));
    storage.limit.store(usize::MAX, Relaxed);
    assert_eq!(reader.read_range(5..9).unwrap(), original[5..9]);
}

#[test]
fn threads_share_a_reader_of_a_file() {
    let original = Drift(BLOCK / 2).generate(3 * BLOCK, 7);
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&pack(&original, Mode::Small)).unwrap();
    let reader = Reader::with_options(file, &DecodeOptions::new().threads(2)).unwrap();
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (reader, original) = (&reader, &original);
            scope.spawn(move || read_at_random(reader, original, seed));
        }
    });
}

#[test]
fn a_cursor_acts_as_one_over_the_original() {
    let original = Drift(100_000).generate(2 * BLOCK + 5, 8);
    let mut ours = Reader::new(pack(&original, Mode::Balanced))
        .unwrap()
        .into_cursor();
    let (mut plain, mut rng) = (io::Cursor::new(&original), Rng(9));
    for _ in 0..400 {
        let distance = rng.below(2 * original.len()) as i64 - original.len() as i64 - 1000;
        let target = [
            SeekFrom::Start(distance.unsigned_abs()),
            SeekFrom::End(distance),
            SeekFrom::Current(distance >> rng.below(20)),
        ][rng.below(3)];
        assert_eq!(ours.seek(target).ok(), plain.seek(target).ok());
        for _ in 0..rng.below(6) {
            let (len, mut found, mut expected) = (
                (rng.below(100_000) >> rng.below(12)) as u64,
                Vec::new(),
                Vec::new(),
            );
            ours.by_ref().take(len).read_to_end(&mut found).unwrap();
            Read::by_ref(&mut plain)
                .take(len)
                .read_to_end(&mut expected)
                .unwrap();
            assert_same(&found, &expected, "cursor");
        }
    }
}

#[test]
fn a_cursor_reads_right_up_to_a_damaged_page() {
    let original = Bell(9).generate(BLOCK, 13);
    let mut file = pack(&original, Mode::Fast);
    let mut pages = layout::pieces(&file);
    pages.retain(|piece| piece.letter == b'p');
    file[pages[5].place.start] ^= 1;
    let (mut cursor, mut piece) = (Reader::new(file).unwrap().into_cursor(), [0; 256]);
    let sound: usize = pages[..5].iter().map(|page| page.len).sum();
    for expected in original[..sound].chunks(piece.len()) {
        cursor.read_exact(&mut piece).unwrap();
        assert_eq!(piece, expected);
    }
    let error = Error::from(cursor.read(&mut piece).unwrap_err());
    assert!(matches!(error, Error::Corrupt { .. }), "{error}");
}

#[test]
fn info_accounts_for_the_file() {
    let file = compress(
        &Wide(2).generate(4 * BLOCK, 10),
        &Options::new().mode(Mode::Fast).element_size(2),
    )
    .unwrap();
    let info = Reader::new(&file).unwrap().info().unwrap();
    let size = |letter| {
        layout::places(&file, letter)
            .iter()
            .map(|place| place.len() as u64)
            .sum::<u64>()
    };
    assert_eq!(
        (
            info.version,
            info.mode,
            info.element_size,
            info.members,
            info.needs_code
        ),
        (2, Some(Mode::Fast), 2, 1, false)
    );
    assert_eq!(
        (info.original_bytes, info.compressed_bytes),
        (4 * BLOCK as u64, file.len() as u64)
    );
    assert_eq!(
        (info.blocks, info.codes),
        (
            layout::places(&file, b'P').len(),
            layout::places(&file, b'C').len()
        )
    );
    assert_eq!(
        (info.index_bytes, info.code_bytes),
        (size(b'N') + size(b'T'), size(b'C') + size(b'R'))
    );
    assert_eq!(info.pages, layout::places(&file, b'p').len() as u64);
    assert_eq!(info.framing_bytes, size(b'P') + 4 * info.pages);
    assert!((info.index_bytes + info.framing_bytes) * 200 < info.compressed_bytes);
}

#[test]
fn debug_output_is_a_line() {
    let original = Bell(9).generate(BLOCK, 11);
    let file = pack(&original, Mode::Balanced);
    let (reader, mut decoder) = (
        Reader::new(&file).unwrap(),
        Decoder::new(&file[..]).unwrap(),
    );
    let (mut cursor, mut encoder) = (
        reader.cursor(),
        Encoder::new(Vec::new(), &Options::new()).unwrap(),
    );
    for _ in 0..3 {
        cursor.read_exact(&mut [0; 5000]).unwrap();
        decoder.read_exact(&mut [0; 5000]).unwrap();
        encoder.write_all(&original).unwrap();
    }
    let coder = Coder::new(&super::saved::built_codes()[1].1).unwrap();
    let code = SavedCode::train(&[&original[..9000]], Mode::Fast).unwrap();
    let options = DecodeOptions::new().code(&code);
    let values: [&dyn Debug; 6] = [&reader, &cursor, &decoder, &encoder, &coder, &options];
    for value in values {
        assert!(format!("{value:?}").len() < 160, "{value:?}");
    }
}
