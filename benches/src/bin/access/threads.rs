//! Two threads against one, on data too large for the caches.

use std::thread;

use tunstall_benches::corpus;
use tunstall_benches::verdict::{Target, Verdicts};
use tunstall_codec::{DecodeOptions, Error, Mode, Options, compress_into};

use crate::{Outcome, timed};

const BYTES: usize = 256 << 20;
const TURNS: usize = 3;

pub fn run(joined: &[u8], mode: Mode, verdicts: &mut Verdicts) -> Outcome {
    let data = corpus::repeat(joined, BYTES);
    let (mut packed, mut out) = (Vec::new(), vec![1; BYTES]);
    let mut speeds = [[0.0_f64; 3]; 2];
    for _ in 0..TURNS {
        for (best, threads) in speeds.iter_mut().zip([1, 2]) {
            packed.clear();
            let options = Options::new().mode(mode).threads(threads);
            let encode = timed(|| compress_into(&data, &options, &mut packed))?;
            let copy = timed(|| {
                copy(&data, &mut out, threads);
                Ok::<_, Error>(())
            })?;
            out.fill(0);
            let decode = timed(|| {
                DecodeOptions::new()
                    .threads(threads)
                    .decompress_into(&packed, &mut out)
            })?;
            assert!(out == data, "{threads} threads did not round-trip");
            for (best, seconds) in best.iter_mut().zip([encode, decode, copy]) {
                *best = best.max(BYTES as f64 / seconds / 1e6);
            }
        }
    }
    println!("\n{mode}: MB/s on 256 MiB in memory\n  threads  encode  decode  memcpy");
    for ([encode, decode, copy], threads) in speeds.iter().zip([1, 2]) {
        println!("  {threads:>7}{encode:>8.0}{decode:>8.0}{copy:>8.0}");
    }
    let lines = [
        ("encoding", Target::None),
        ("decoding", Target::None),
        ("memcpy", Target::None),
    ];
    for (index, (what, target)) in lines.into_iter().enumerate() {
        let gain = speeds[1][index] / speeds[0][index];
        verdicts.add(
            &format!("{mode}: two threads against one, {what}"),
            target,
            Some(gain),
            "x",
        );
    }
    Ok(())
}

fn copy(from: &[u8], to: &mut [u8], threads: usize) {
    let share = from.len().div_ceil(threads);
    thread::scope(|scope| {
        for (from, to) in from.chunks(share).zip(to.chunks_mut(share)) {
            scope.spawn(|| to.copy_from_slice(from));
        }
    });
}
