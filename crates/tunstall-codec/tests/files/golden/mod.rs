//! The format stays what `docs/format.md` says, and what the files in `tests/golden` hold.

mod catalogue;
mod coverage;

use super::arrays::{ARRAYS, numbers::base};
use super::data::{KINDS, Kind::*, Rng};
use super::layout::{checksum, pieces};
use super::slow::{self, Features};
use super::{BLOCK, assert_reads, assert_same};
use catalogue::{Entry, FIRST_VERSION, Making::*, SECOND_VERSION, THIRD_VERSION, data, make};
use std::{fs, path::PathBuf};
use tunstall_codec::{Base, DecodeOptions, Kernel, Mode, Mode::*, SavedCode};

pub struct Golden {
    pub name: &'static str,
    pub file: Vec<u8>,
    /// Its saved code, or no bytes.
    pub code: Vec<u8>,
    /// Its base, or no bytes.
    pub base: Vec<u8>,
    pub original: Vec<u8>,
}

impl Golden {
    fn new(entry: &Entry, (file, code): (Vec<u8>, Vec<u8>)) -> Self {
        let mut original = data(entry);
        if let FirstPage(..) | Bundles = entry.3 {
            original.truncate(pieces(&file).iter().map(|piece| piece.len).sum());
        }
        Self {
            name: entry.0,
            file,
            code,
            base: if let Against(..) = entry.3 {
                base()
            } else {
                Vec::new()
            },
            original,
        }
    }

    fn load(entry: &Entry) -> Self {
        let read = |extension| fs::read(path(entry.0, extension)).expect(entry.0);
        let code = matches!(entry.3, Trained(_) | Built).then(|| read("code"));
        Self::new(entry, (read("tun"), code.unwrap_or_default()))
    }

    pub fn named(name: &str) -> Self {
        Self::load(entries().find(|entry| entry.0 == name).unwrap())
    }

    pub fn of_all_versions() -> impl Iterator<Item = Self> {
        entries().map(Self::load)
    }

    pub fn of_later_versions() -> impl Iterator<Item = Self> {
        SECOND_VERSION.iter().chain(THIRD_VERSION).map(Self::load)
    }

    pub fn options(&self) -> DecodeOptions {
        match &self.code[..] {
            [] if self.base.is_empty() => DecodeOptions::new(),
            [] => DecodeOptions::new().base(&Base::new(self.base.clone()).unwrap()),
            code => DecodeOptions::new().code(&SavedCode::from_bytes(code).unwrap()),
        }
    }

    /// Checks that the slow decoder reads it, and tells what that met on the way.
    #[track_caller]
    fn features(&self) -> Features {
        let mut seen = Features::new();
        assert_same(
            &slow::decode(
                &self.file,
                &[&self.code[..], &self.base].concat(),
                &mut seen,
            ),
            &self.original,
            self.name,
        );
        seen
    }
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    FIRST_VERSION
        .iter()
        .chain(SECOND_VERSION)
        .chain(THIRD_VERSION)
}

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

fn path(name: &str, extension: &str) -> PathBuf {
    folder().join(name).with_extension(extension)
}

/// A golden file that needs no saved code, and its original.
pub fn golden(name: &str) -> (Vec<u8>, Vec<u8>) {
    let golden = Golden::named(name);
    (golden.file, golden.original)
}

#[test]
#[ignore = "adds to the source tree"]
fn write_missing_files() {
    for entry in entries().filter(|entry| !path(entry.0, "tun").exists()) {
        let (file, code) = make(entry);
        fs::write(path(entry.0, "tun"), file).unwrap();
        if !code.is_empty() {
            fs::write(path(entry.0, "code"), code).unwrap();
        }
    }
}

#[test]
fn every_kernel_reads_the_golden_files() {
    for golden in Golden::of_all_versions() {
        for kernel in Kernel::available() {
            assert_reads(
                &golden.file,
                &golden.options().kernel(kernel),
                &golden.original,
                golden.name,
            );
        }
    }
    let is_file = |path: &PathBuf| path.extension().is_some_and(|it| it == "tun");
    let paths = fs::read_dir(folder()).unwrap().map(|it| it.unwrap().path());
    assert_eq!(paths.filter(is_file).count(), entries().count());
}

#[test]
fn each_golden_file_has_the_version_of_its_list() {
    for (list, version) in [FIRST_VERSION, SECOND_VERSION, THIRD_VERSION]
        .into_iter()
        .zip(1..)
    {
        for Golden { name, file, .. } in list.iter().map(Golden::load) {
            let info = tunstall_codec::Reader::new(file).unwrap().info().unwrap();
            assert_eq!(info.version, version, "{name}");
        }
    }
}

#[test]
fn the_logarithm_is_as_described() {
    let mut rng = Rng(1);
    let large = (0..5000).map(|_| (rng.next() >> rng.below(64)).max(1));
    for value in (1..5000).chain(large) {
        assert_eq!(
            slow::log(value),
            tunstall_markov::bounded::log2(value).into()
        );
    }
    assert_eq!(
        [
            slow::log(257) - (8 << 16),
            slow::log(3),
            slow::log(1_000_000)
        ],
        [368, 103_872, 1_306_234]
    );
}

/// The first run writes the file that `TUNSTALL_FINGERPRINTS` names, and later runs must match it.
#[test]
#[ignore = "compares two builds, such as debug and release"]
fn another_build_writes_the_same_bytes() {
    let path = PathBuf::from(
        std::env::var_os("TUNSTALL_FINGERPRINTS").expect("set TUNSTALL_FINGERPRINTS to a file"),
    );
    let mut entries: Vec<_> = entries()
        .filter(|it| !it.3.is_assembled())
        .copied()
        .collect();
    for kind in KINDS {
        entries.extend(Mode::ALL.iter().flat_map(|&mode| {
            [
                ("long", kind, 2 * BLOCK + 1, Alone(mode, 1)),
                ("trained", kind, 900, Trained(mode)),
            ]
        }));
    }
    let mut files: Vec<_> = entries
        .iter()
        .map(|entry| (format!("{} {:?}", entry.0, entry.1), make(entry).0))
        .collect();
    files.extend(Mode::ALL.iter().map(|&mode| {
        (
            "ties".into(),
            super::pack(&super::round_trips::tied_counts(), mode),
        )
    }));
    for (array, name, _) in ARRAYS {
        let file = |len| super::pack(&Numbers(array).generate(len, 1), Balanced);
        files.extend([2400, 24_000, 65_536, 300_001].map(|len| (name.into(), file(len))));
    }
    let lines: Vec<_> = files
        .iter()
        .map(|(name, file)| format!("{name}: {} bytes, {:08x}", file.len(), checksum(file)))
        .collect();
    if !path.exists() {
        return fs::write(path, lines.join("\n")).unwrap();
    }
    let earlier = fs::read_to_string(path).unwrap();
    assert_eq!(earlier.lines().count(), lines.len());
    earlier
        .lines()
        .zip(&lines)
        .for_each(|(earlier, now)| assert_eq!(earlier, now));
}
