//! Copies a stream with the reading on a thread of its own, so that I/O overlaps with coding.

use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::thread;

use crate::failure::no_thread;

const BUFFERS: usize = 3;

/// The side on which a copy failed.
pub enum Broken {
    Source(io::Error),
    Sink(io::Error),
}

/// When a piece is passed on.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// Once it is full, which makes the fewest writes.
    WhenFull,
    /// After every read, so that nothing is held back while the source waits.
    AtOnce,
}

/// Copies all of `source` to `sink` in pieces of up to `piece_bytes`, and returns their total.
pub fn copy(
    mut source: impl Read + Send + 'static,
    sink: &mut impl Write,
    piece_bytes: usize,
    pace: Pace,
) -> Result<u64, Broken> {
    let (send_full, full) = mpsc::channel();
    let (send_empty, empty) = mpsc::channel();
    let produce = move || {
        let new = std::iter::repeat_with(|| vec![0; piece_bytes]).take(BUFFERS);
        for mut buffer in new.chain(empty) {
            let (len, ending) = fill(&mut source, &mut buffer, pace);
            // What came before an error is sound, and is passed on.
            if send_full.send((buffer, len)).is_err() {
                break;
            }
            if let Some(ending) = ending {
                return ending;
            }
        }
        Ok(())
    };
    // Not a scoped thread: when the sink fails, nobody should wait for a pipe that has gone silent.
    let producer = thread::Builder::new()
        .spawn(produce)
        .map_err(|error| Broken::Source(no_thread(error)))?;
    let mut total = 0;
    for (buffer, len) in full {
        sink.write_all(&buffer[..len]).map_err(Broken::Sink)?;
        total += len as u64;
        // The producer has gone if it met the end.
        let _ = send_empty.send(buffer);
    }
    let produced = producer
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    produced.map(|()| total).map_err(Broken::Source)
}

/// Reads a piece into `buffer`. Returns its length, and how the stream ended if it did.
fn fill(source: &mut impl Read, buffer: &mut [u8], pace: Pace) -> (usize, Option<io::Result<()>>) {
    let mut len = 0;
    while len == 0 || (pace == Pace::WhenFull && len < buffer.len()) {
        match source.read(&mut buffer[len..]) {
            Ok(0) => return (len, Some(Ok(()))),
            Ok(count) => len += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return (len, Some(Err(error))),
        }
    }
    (len, None)
}
