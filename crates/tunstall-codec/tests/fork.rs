//! Readers and encoders that were in use before a fork.
//!
//! This is one test in a program of its own, so that no other test holds a lock at a fork.
#![cfg(all(unix, feature = "std"))]

#[path = "files/stalling.rs"]
mod stalling;

use fork::Fork;
use stalling::Stalling;
use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};
use tunstall_codec::{DecodeOptions, Decoder, Encoder, Options, Reader, compress, decompress};

#[test]
fn work_completes_in_a_forked_child() {
    let original: Vec<u8> = (0..5_000_000u32)
        .map(|at| at.trailing_zeros() as u8)
        .collect();
    let file = compress(&original, &Options::new()).unwrap();
    with_threads_started(&original, &file);
    with_a_read_under_way(&original, &file);
    amid_a_long_input(&original.repeat(2));
}

/// Runs `work` in a child, and returns its status: 0 unless it panics, and `None` if it hangs.
fn in_child(work: impl FnOnce()) -> Option<i32> {
    let Fork::Parent(child) = fork::fork().unwrap() else {
        std::process::exit(catch_unwind(AssertUnwindSafe(work)).is_err().into());
    };
    let deadline = Instant::now() + Duration::from_secs(60);
    while Instant::now() < deadline {
        if let Some(status) = fork::waitpid_nohang(child).unwrap() {
            return Some(status);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    fork::signal_process(child.try_into().unwrap(), fork::Signal::KILL).unwrap();
    None
}

fn with_threads_started(original: &[u8], file: &[u8]) {
    let options = DecodeOptions::new().threads(2);
    let reader = Reader::with_options(file, &options).unwrap();
    reader.verify().unwrap();
    let mut decoder = Decoder::with_options(file, &options).unwrap();
    decoder.read_exact(&mut [0]).unwrap();
    let mut encoder = Encoder::new(Vec::new(), &Options::new().threads(2)).unwrap();
    encoder.write_all(original).unwrap();
    encoder.flush().unwrap();

    // The child takes them and drops them, while the parent keeps its own.
    let mut all = Some((reader, decoder, encoder));
    let mut finish = || {
        let (reader, mut decoder, mut encoder) = all.take().unwrap();
        assert!(reader.read_range(..).unwrap() == original);
        let mut rest = Vec::new();
        decoder.read_to_end(&mut rest).unwrap();
        assert!(rest == original[1..]);
        encoder.write_all(original).unwrap();
        assert!(decompress(&encoder.finish().unwrap()).unwrap() == original.repeat(2));
    };
    assert_eq!(in_child(&mut finish), Some(0));
    finish();
}

/// An encoder changes its threads at the second span, which comes after the fork or before it.
fn amid_a_long_input(over_a_span: &[u8]) {
    let mut encoder = Some(Encoder::new(Vec::new(), &Options::new().threads(2)).unwrap());
    for written in [1, 2] {
        encoder.as_mut().unwrap().write_all(over_a_span).unwrap();
        let finish = || {
            let mut encoder = encoder.take().unwrap();
            encoder.write_all(over_a_span).unwrap();
            let file = encoder.finish().unwrap();
            assert!(decompress(&file).unwrap() == over_a_span.repeat(written + 1));
        };
        assert_eq!(in_child(finish), Some(0));
    }
}

/// A first read fetches its block and then its code, with the lock of each taken.
fn with_a_read_under_way(original: &[u8], file: &[u8]) {
    for fetch in [1, 2] {
        let storage = Stalling::new(file);
        let reader = Reader::new(&storage).unwrap();
        let read = || assert_eq!(reader.read_range(5..69).unwrap(), original[5..69]);
        assert_eq!(storage.during(fetch, read, || in_child(read)), Some(0));
    }
}
