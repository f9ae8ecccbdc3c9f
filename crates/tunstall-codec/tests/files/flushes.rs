//! What an `Encoder` leaves behind when it is flushed, and then never finished.

use super::data::Kind::*;
use super::{SPAN, assert_reads, assert_same, refusals, rescue};
use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use tunstall_codec::{DecodeOptions, Encoder, Mode, Options, SavedCode, compress};

/// The longest original of a record.
const RECORD: usize = 1 << 15;

/// An input, options without and with a saved code, and options that read both.
fn setting() -> (Vec<u8>, [Options; 2], DecodeOptions) {
    let original = Geometric(4, 5).generate(3 * RECORD, 1);
    let code = SavedCode::train(&[&original], Mode::Fast).unwrap();
    let writing = [Options::new(), Options::new().code(&code)];
    (original, writing, DecodeOptions::new().code(&code))
}

#[test]
fn a_flush_alone_leaves_a_complete_file() {
    let (original, writing, _) = setting();
    for options in &writing {
        for len in [0, 1, RECORD + 1] {
            let mut file = Vec::new();
            let mut encoder = Encoder::new(&mut file, options).unwrap();
            encoder.write_all(&original[..len]).unwrap();
            encoder.flush().unwrap();
            assert_eq!(encoder.write(&[]).unwrap(), 0);
            encoder.flush().unwrap();
            // The encoder is still in scope, so this compiles only while it has no destructor.
            let expected = compress(&original[..len], options).unwrap();
            assert_same(&file, &expected, "flushed");
        }
    }
}

#[test]
fn input_after_a_flush_makes_the_file_cut_short() {
    let (original, writing, reading) = setting();
    let more = vec![7; SPAN + 1];
    for options in &writing {
        for first in [0, 100, RECORD + 1] {
            for second in [1, RECORD, RECORD + 1, 5_000_000, SPAN + 1] {
                let mut output = BufWriter::new(Vec::new());
                let mut encoder = Encoder::new(&mut output, options).unwrap();
                encoder.write_all(&original[..first]).unwrap();
                encoder.flush().unwrap();
                encoder.write_all(&more[..second]).unwrap();
                // As when the process is killed, the bytes in the buffer never arrive.
                let (file, case) = (output.get_ref(), format!("{first}, then {second}"));
                for error in refusals(file, &reading, &case) {
                    assert!(error.to_string().contains("cut short"), "{case}: {error}");
                }
                let (rescued, report) = rescue(file, &reading).unwrap();
                assert!(report.end_missing && rescued.starts_with(&original[..first]));
            }
        }
    }
}

#[test]
fn flushed_pieces_of_any_length_read_back_however_they_arrive() {
    let (original, writing, reading) = setting();
    let lengths = [9, RECORD, 0, RECORD + 1, 9, 3 * RECORD, 3 * RECORD, 9, 9];
    for options in &writing {
        let [whole, in_steps] = [usize::MAX, 1000].map(|step| {
            let mut encoder = Encoder::new(Vec::new(), options).unwrap();
            for len in lengths {
                for bytes in original[..len].chunks(step) {
                    encoder.write_all(bytes).unwrap();
                }
                encoder.flush().unwrap();
            }
            encoder.finish().unwrap()
        });
        assert_same(&whole, &in_steps, "in steps");
        let expected = lengths.map(|len| &original[..len]).concat();
        assert_reads(&whole, &reading, &expected, "flushed pieces");
    }
}

#[test]
fn short_flushed_pieces_under_a_saved_code_are_records() {
    let (original, [_, options], _) = setting();
    let (mut encoder, mut expected) = (Encoder::new(Vec::new(), &options).unwrap(), Vec::new());
    for piece in original.chunks(9000) {
        encoder.write_all(piece).unwrap();
        encoder.flush().unwrap();
        expected.extend(compress(piece, &options).unwrap());
    }
    assert_same(&encoder.finish().unwrap(), &expected, "records");
}

/// Remembers its length after each write.
#[derive(Default)]
struct Watched(Vec<u8>, Vec<usize>);

impl Write for Watched {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.push(self.0.len() + bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn only_a_flush_completes_the_file_when_input_outgrows_a_record() {
    let (original, writing, reading) = setting();
    for options in &writing {
        let mut encoder = Encoder::new(Watched::default(), options).unwrap();
        encoder.write_all(&original[..3]).unwrap();
        encoder.flush().unwrap();
        encoder.write_all(&original[3..]).unwrap();
        let Watched(file, ends) = encoder.finish().unwrap();
        let read = |&end: &usize| Some(reading.decompress(&file[..end]).ok()?.len());
        assert_eq!(
            Vec::from_iter(ends.iter().filter_map(read)),
            [3, original.len()]
        );
    }
}

#[test]
fn a_flush_sends_a_full_record_that_a_failed_write_left() {
    let (file, original) = (&RefCell::new(Vec::new()), vec![0; 1 + 2 * RECORD]);
    let mut encoder = Encoder::new(Failing { file, calls: 0 }, &Options::new()).unwrap();
    encoder.write_all(&original[..1]).unwrap();
    while encoder.flush().is_err() {}
    while encoder.write_all(&original[1..]).is_err() {}
    encoder.write(&[1]).unwrap_err();
    while encoder.flush().is_err() {}
    assert_reads(&file.borrow(), &DecodeOptions::new(), &original, "flushed");
}

/// Takes a byte at a time, and fails at every third call.
struct Failing<'a> {
    file: &'a RefCell<Vec<u8>>,
    calls: usize,
}

impl Write for Failing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush()?;
        self.file.borrow_mut().write(&bytes[..1])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.calls += 1;
        match self.calls % 3 {
            0 => Err(io::ErrorKind::StorageFull.into()),
            _ => Ok(()),
        }
    }
}

#[test]
fn a_file_that_opens_holds_all_that_was_accepted_wherever_the_output_fails() {
    let (_, writing, reading) = setting();
    let original = vec![0; 6 * RECORD];
    for (options, calls) in writing.iter().flat_map(|it| [(it, 0), (it, 1), (it, 2)]) {
        let file = &RefCell::new(Vec::new());
        let mut encoder = Encoder::new(Failing { file, calls }, options).unwrap();
        let check = |accepted: usize| {
            let found = reading.decompress(&file.borrow()).ok();
            found.inspect(|found| assert_eq!(found.len(), accepted))
        };
        let mut accepted = 0;
        for (len, gives_up) in [
            (5, false),
            (RECORD + 9, false),
            (5, true),
            (6, true),
            (7, true),
            (2 * RECORD + 1, false),
        ] {
            let end = accepted + len;
            while accepted < end {
                accepted += encoder.write(&original[accepted..end]).unwrap_or(0);
                check(accepted);
                if gives_up {
                    break;
                }
            }
            while encoder.flush().is_err() {
                check(accepted);
            }
            assert!(check(accepted).is_some());
        }
    }
}
