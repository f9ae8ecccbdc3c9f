//! What a reader asks of its storage, and what that costs in the file. Nothing here is timed.

use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::SeedableRng;
use rand::rngs::StdRng;
use tunstall_benches::corpus::Sample;
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_codec::{Encoder, Info, Mode, Options, Reader, Storage, compress};

use crate::large::Large;
use crate::{Outcome, for_reads};

const READ_BYTES: usize = 64;
/// Coded pages of these inputs are multiples of this long, so reads across its multiples meet the worst case.
const SEAM: usize = 1024;
const RANDOM_READS: usize = 20_000;
const HUGE_FILE: u64 = 10_000_000_000;
/// The bound on positions and checksums holds from this length on.
const LONG_INPUT: usize = 1_000_000;

struct Counted<S> {
    storage: S,
    fetches: AtomicUsize,
    bytes: AtomicUsize,
}

impl<S> Counted<S> {
    fn new(storage: S) -> Self {
        Self {
            storage,
            fetches: 0.into(),
            bytes: 0.into(),
        }
    }

    /// The fetches since the last call, and their KiB.
    fn take(&self) -> (usize, f64) {
        (
            self.fetches.swap(0, Relaxed),
            self.bytes.swap(0, Relaxed) as f64 / 1024.0,
        )
    }
}

impl<S: Storage> Storage for Counted<S> {
    fn size(&self) -> io::Result<u64> {
        self.storage.size()
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        self.fetches.fetch_add(1, Relaxed);
        self.bytes.fetch_add(out.len(), Relaxed);
        self.storage.fetch_into(position, out)
    }
}

pub fn short_reads(large: &Large, files: &[(Mode, File)], verdicts: &mut Verdicts) -> Outcome {
    let name = large.input.name;
    println!("\n{name}: what reads of {READ_BYTES} bytes fetch, with the index and codes loaded");
    println!(
        "  {:<10}{:>14}{:>10}{:>10}",
        "", "most fetches", "mean KiB", "most KiB"
    );
    let offsets = large.offsets(&mut StdRng::seed_from_u64(3), RANDOM_READS, READ_BYTES);
    for (mode, file) in files {
        let storage = Counted::new(file);
        let reader = Reader::new(&storage)?;
        reader.verify()?;
        storage.take();
        for &offset in &offsets {
            reader.read_at(offset, &mut [0; READ_BYTES])?;
        }
        let mean = storage.take().1 / RANDOM_READS as f64;
        let (mut most_fetches, mut most) = (0, 0.0);
        for seam in (SEAM..large.bytes.len()).step_by(SEAM) {
            reader.read_at((seam - READ_BYTES / 2) as u64, &mut [0; READ_BYTES])?;
            let (fetches, kib) = storage.take();
            (most_fetches, most) = (most_fetches.max(fetches), kib.max(most));
        }
        println!(
            "  {:<10}{most_fetches:>14}{mean:>10.1}{most:>10.1}",
            mode.to_string()
        );
        let what =
            |what| format!("{mode}: {what} for a read of {READ_BYTES} bytes, at most, {name}");
        verdicts.add(
            &what("fetches"),
            for_reads(*mode, Target::AtMost(1.0)),
            Some(most_fetches as f64),
            "",
        );
        verdicts.add(
            &what("bytes fetched"),
            for_reads(*mode, Target::AtMost(16.0)),
            Some(most),
            " KiB",
        );
        let what = format!("{mode}: positions and checksums, {name}");
        verdicts.add(
            &what,
            Target::AtMost(0.5),
            Some(overhead(&reader.info()?)),
            "%",
        );
    }
    Ok(())
}

/// The index, the blocks' heads and the pages' checksums, in percent of the compressed file.
fn overhead(info: &Info) -> f64 {
    100.0 * (info.index_bytes + info.framing_bytes) as f64 / info.compressed_bytes as f64
}

pub fn index(files: &[&Sample], mode: Mode, verdicts: &mut Verdicts) -> Outcome {
    println!("\n{mode}: positions and checksums");
    println!(
        "  {:<20}{:>12}{:>8}{:>8}",
        "", "compressed", "pages", "share"
    );
    let mut worst = None;
    for file in files {
        let info = Reader::new(compress(&file.bytes, &Options::new().mode(mode))?)?.info()?;
        let (share, is_long) = (overhead(&info), file.bytes.len() >= LONG_INPUT);
        let remark = if is_long {
            ""
        } else {
            "  under 1 MB: not counted"
        };
        let Info {
            compressed_bytes,
            pages,
            ..
        } = info;
        println!(
            "  {:<20}{compressed_bytes:>12}{pages:>8}{share:>7.2}%{remark}",
            file.name
        );
        if is_long && worst.is_none_or(|worst| share > worst) {
            worst = Some(share);
        }
    }
    let what = format!("{mode}: positions and checksums, in the worst of the files");
    verdicts.add(&what, Target::AtMost(0.5), worst, "%");
    Ok(())
}

/// A file of which only the two ends are kept. A fetch of anything else fails.
#[derive(Default)]
struct Ends {
    size: u64,
    first: Vec<u8>,
    last: Vec<u8>,
}

impl Ends {
    const KEPT: usize = 1 << 20;
}

impl Write for Ends {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.first
            .extend(bytes.iter().take(Self::KEPT - self.first.len()));
        self.last
            .extend(&bytes[bytes.len().saturating_sub(Self::KEPT)..]);
        self.last
            .drain(..self.last.len().saturating_sub(Self::KEPT));
        self.size += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Storage for Ends {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn fetch_into(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        match position.checked_sub(self.size - self.last.len() as u64) {
            Some(position) => self.last.fetch_into(position, out),
            None => self.first.fetch_into(position, out),
        }
    }
}

/// Opens a file that is 10 GB or more when compressed.
pub fn opening(joined: &[u8], mode: Mode, verdicts: &mut Verdicts) -> Outcome {
    let options = Options::new().mode(mode).threads(0);
    let input = tunstall_benches::corpus::repeat(joined, 64 << 20);
    // A little more, since a long file has fewer codes for its length.
    let turns = HUGE_FILE * 51 / 50 / compress(&input, &options)?.len() as u64 + 1;
    let mut encoder = Encoder::new(Ends::default(), &options)?;
    (0..turns).try_for_each(|_| encoder.write_all(&input))?;
    let storage = Counted::new(encoder.finish()?);
    assert_eq!(Reader::new(&storage)?.len(), turns * input.len() as u64);
    let ((fetches, kib), size) = (storage.take(), storage.size()? as f64 / 1e9);
    let what = format!("{mode}: fetched to open a file of {size:.1} GB, in {fetches} fetches");
    verdicts.add(&what, Target::AtMost(256.0), Some(kib), " KiB");
    Ok(())
}
