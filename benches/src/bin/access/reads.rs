//! Random reads of a file in the page cache, against plain reads of its original.

use std::fs::File;
use std::thread;

use rand::SeedableRng;
use rand::rngs::StdRng;
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_codec::{Error, Mode, Reader, Storage};

use crate::frames::ZstdFrames;
use crate::large::Large;
use crate::{Outcome, for_reads, timed};

const READS: usize = 400;
/// A few values, a row of an embedding table, and a tile.
const LENGTHS: [usize; 3] = [64, 1152, 16_384];
const ZSTD_FRAMES: [usize; 2] = [4 << 10, 64 << 10];
const TURNS: usize = 21;
/// Enough that starting a thread does not count.
const SHARED_READS: usize = 20_000;
const SHARED_TURNS: usize = 5;

/// Fills the pieces of a buffer, one for each offset.
type Reads<'a> = Box<dyn FnMut(&[u64], &mut [u8]) -> Outcome + 'a>;

struct Rival<'a> {
    name: String,
    size: u64,
    /// The most times as long as plain ones that its shortest reads may take. `None` leaves it out of the verdicts.
    target: Option<Target>,
    reads: Reads<'a>,
}

fn each<E: Into<Box<dyn std::error::Error>>>(
    offsets: &[u64],
    out: &mut [u8],
    mut read_at: impl FnMut(u64, &mut [u8]) -> Result<(), E>,
) -> Outcome {
    let mut pieces = offsets
        .iter()
        .zip(out.chunks_mut(out.len() / offsets.len()));
    pieces.try_for_each(|(&offset, piece)| read_at(offset, piece).map_err(Into::into))
}

fn rivals<'a>(large: &'a Large, files: &'a [(Mode, File)]) -> Outcome<Vec<Rival<'a>>> {
    let mut rivals = vec![Rival {
        name: "plain pread".into(),
        size: large.bytes.len() as u64,
        target: None,
        reads: Box::new(|offsets, out| {
            each(offsets, out, |at, out| large.plain.fetch_into(at, out))
        }),
    }];
    for (mode, file) in files {
        rivals.push(Rival {
            name: mode.to_string(),
            size: file.size()?,
            target: Some(for_reads(*mode, Target::AtMost(2.5))),
            reads: Box::new(move |offsets, out| {
                let reader = Reader::new(file)?;
                each(offsets, out, |at, out| reader.read_at(at, out))
            }),
        });
        rivals.push(Rival {
            name: format!("{mode}, read_many"),
            size: file.size()?,
            target: None,
            reads: Box::new(move |offsets, out| {
                let len = (out.len() / offsets.len()) as u64;
                let ranges: Vec<_> = offsets.iter().map(|&at| at..at + len).collect();
                Ok(Reader::new(file)?.read_many_into(&ranges, out)?)
            }),
        });
        let reader = Reader::new(file)?;
        reader.verify()?;
        rivals.push(Rival {
            name: format!("{mode}, kept open"),
            size: file.size()?,
            target: None,
            reads: Box::new(move |offsets, out| {
                each(offsets, out, |at, out| reader.read_at(at, out))
            }),
        });
    }
    for frame_len in ZSTD_FRAMES {
        let mut frames = ZstdFrames::new(large, frame_len)?;
        rivals.push(Rival {
            name: format!("zstd -1, {} KiB frames", frame_len >> 10),
            size: frames.size(),
            target: None,
            reads: Box::new(move |offsets, out| {
                each(offsets, out, |at, out| frames.read_at(at, out))
            }),
        });
    }
    Ok(rivals)
}

pub fn first(large: &Large, files: &[(Mode, File)], verdicts: &mut Verdicts) -> Outcome {
    let (name, mut rivals) = (large.input.name, rivals(large, files)?);
    let mut seconds = Vec::new();
    for len in LENGTHS {
        seconds.push(race(large, &mut rivals, len)?);
    }
    println!(
        "\n{name}: µs a read, and times a plain one, over {READS} random reads with the opening"
    );
    print!("  {:<24}{:>8}", "", "size");
    LENGTHS.iter().for_each(|len| print!("{len:>12} bytes"));
    for (at, rival) in rivals.iter().enumerate() {
        let share = 100.0 * rival.size as f64 / large.bytes.len() as f64;
        print!("\n  {:<24}{share:>7.1}%", rival.name);
        for (len, seconds) in LENGTHS.iter().zip(&seconds) {
            let ratio = seconds[at] / seconds[0];
            print!("{:>10.2}{ratio:>7.1}x", seconds[at] / READS as f64 * 1e6);
            if let Some(target) = rival.target.filter(|_| *len == LENGTHS[0]) {
                let what = format!(
                    "{}: first reads of {len} bytes against pread, {name}",
                    rival.name
                );
                verdicts.add(&what, target, Some(ratio), "x");
            }
        }
    }
    println!();
    Ok(())
}

/// Each rival's median seconds. They take turns, and no turn's offsets are those of an earlier one.
fn race(large: &Large, rivals: &mut [Rival], len: usize) -> Outcome<Vec<f64>> {
    let mut times = vec![Vec::new(); rivals.len()];
    let mut out = vec![1; READS * len];
    let mut rng = StdRng::seed_from_u64(len as u64);
    for _ in 0..TURNS {
        for (rival, times) in rivals.iter_mut().zip(&mut times) {
            // Rivals that share a file would otherwise fetch what another has left in the caches.
            let offsets = large.offsets(&mut rng, READS, len);
            times.push(timed(|| (rival.reads)(&offsets, &mut out))?);
            for (&offset, piece) in offsets.iter().zip(out.chunks(len)) {
                let is_right = *piece == large.bytes[offset as usize..][..len];
                assert!(is_right, "{} gave wrong bytes", rival.name);
            }
        }
    }
    let median = |mut times: Vec<f64>| {
        times.sort_by(f64::total_cmp);
        times[TURNS / 2]
    };
    Ok(times.into_iter().map(median).collect())
}

/// Two threads that share a reader, against one.
pub fn shared(large: &Large, files: &[(Mode, File)], verdicts: &mut Verdicts) -> Outcome {
    let name = large.input.name;
    let plain = gain(large, |at, out| Ok(large.plain.fetch_into(at, out)?))?;
    let what = |who: &str| format!("{who}: two threads reading at random against one, {name}");
    verdicts.add(&what("plain pread"), Target::None, Some(plain), "x");
    for (mode, file) in files {
        let reader = Reader::new(file)?;
        let ours = gain(large, |at, out| reader.read_at(at, out))?;
        verdicts.add(
            &what(&mode.to_string()),
            for_reads(*mode, Target::AtLeast(1.7)),
            Some(ours),
            "x",
        );
    }
    Ok(())
}

fn gain(
    large: &Large,
    read_at: impl Fn(u64, &mut [u8]) -> Result<(), Error> + Sync,
) -> Outcome<f64> {
    const LEN: usize = LENGTHS[1];
    let read_all = |offsets: &[u64]| {
        let mut piece = [0; LEN];
        offsets.iter().try_for_each(|&at| read_at(at, &mut piece))
    };
    let (mut rng, mut best) = (StdRng::seed_from_u64(2), [f64::MAX; 2]);
    for _ in 0..SHARED_TURNS {
        for (threads, best) in (1..).zip(&mut best) {
            let offsets = large.offsets(&mut rng, SHARED_READS, LEN);
            let share_out = || {
                thread::scope(|scope| {
                    let shares = offsets.chunks(SHARED_READS / threads);
                    let readers: Vec<_> = shares.map(|it| scope.spawn(|| read_all(it))).collect();
                    readers
                        .into_iter()
                        .try_for_each(|it| it.join().expect("a read panicked"))
                })
            };
            *best = best.min(timed(share_out)?);
        }
    }
    Ok(best[0] / best[1])
}
