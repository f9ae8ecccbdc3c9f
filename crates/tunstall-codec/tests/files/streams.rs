//! The `Write` and `Read` adapters, and joined files.

use super::data::Kind::*;
use super::{BLOCK, SPAN, assert_reads, assert_same, layout, pack, refusals, stream};
use std::io::{self, Read, Write};
use tunstall_codec::{
    DecodeOptions, Decoder, Encoder, Error, Mode, Options, Reader, SavedCode, compress, decompress,
};

/// Passes on a few bytes at a time, and fails before each piece.
struct Trickle<T> {
    inner: T,
    piece: usize,
    failure: io::ErrorKind,
    calls: usize,
}

impl<T> Trickle<T> {
    fn new(inner: T, piece: usize, failure: io::ErrorKind) -> Self {
        Self {
            inner,
            piece,
            failure,
            calls: 0,
        }
    }

    fn allow(&mut self, len: usize) -> io::Result<usize> {
        self.calls += 1;
        if self.calls % 2 == 1 {
            Err(self.failure.into())
        } else {
            Ok(len.min(self.piece))
        }
    }
}

impl<T: Read> Read for Trickle<T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(out.len())?;
        self.inner.read(&mut out[..len])
    }
}

impl<T: Write> Write for Trickle<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allow(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn tiny_pieces_give_the_one_shot_result() {
    let original = Drift(100_000).generate(BLOCK + 77, 1);
    for (&mode, piece) in Mode::ALL.iter().zip([1, 7, 256]) {
        let output = Trickle::new(Vec::new(), piece, io::ErrorKind::Interrupted);
        let mut encoder = Encoder::new(output, &Options::new().mode(mode)).unwrap();
        original
            .chunks(piece)
            .for_each(|bytes| encoder.write_all(bytes).unwrap());
        let file = encoder.finish().unwrap().inner;
        assert_same(&file, &pack(&original, mode), "written in pieces");

        let mut decoder =
            Decoder::new(Trickle::new(&file[..], piece, io::ErrorKind::Interrupted)).unwrap();
        let (mut found, mut buffer) = (Vec::new(), vec![0; piece]);
        while let count @ 1.. = decoder.read(&mut buffer).unwrap() {
            found.extend(&buffer[..count]);
        }
        assert_same(&found, &original, "read in pieces");
    }
}

#[test]
fn lengths_around_a_span() {
    let original = Drift(BLOCK).generate(5 * BLOCK, 2).repeat(7);
    for (len, piece) in [
        (SPAN - 1, 99_999),
        (SPAN, SPAN),
        (SPAN, 4096),
        (SPAN + 1, 2 * SPAN),
        (SPAN + BLOCK + 5, SPAN - 1),
    ] {
        let (original, options) = (&original[..len], Options::new().element_size(1 + len % 2));
        let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(3)).unwrap();
        original
            .chunks(piece)
            .for_each(|bytes| encoder.write_all(bytes).unwrap());
        let file = encoder.finish().unwrap();
        assert_same(&file, &compress(original, &options).unwrap(), "streamed");
        assert_reads(
            &file,
            &DecodeOptions::new().threads(3),
            original,
            "around a span",
        );
    }
}

#[test]
fn memory_does_not_follow_the_length() {
    let piece = Geometric(16, 40).generate(BLOCK, 3);
    let peaks = [2, 6].map(|spans| {
        let mut file = Vec::with_capacity(spans * SPAN / 2);
        let writing = allocation_counter::measure(|| {
            let mut encoder = Encoder::new(&mut file, &Options::new()).unwrap();
            (0..spans * SPAN / BLOCK).for_each(|_| encoder.write_all(&piece).unwrap());
            encoder.finish().unwrap();
        });
        let reading = allocation_counter::measure(|| {
            let copied = io::copy(&mut Decoder::new(&file[..]).unwrap(), &mut io::sink());
            assert_eq!(copied.unwrap(), (spans * SPAN) as u64);
        });
        [writing.bytes_max, reading.bytes_max]
    });
    for (short, long) in peaks[0].into_iter().zip(peaks[1]) {
        assert!(long < short + short / 4, "{peaks:?}");
    }
}

#[test]
fn a_flush_completes_the_file_and_can_be_tried_again() {
    let original = Bell(9).generate(30_000, 4);
    let mut encoder = Encoder::new(
        Trickle::new(Vec::new(), 1000, io::ErrorKind::WouldBlock),
        &Options::new(),
    )
    .unwrap();
    for part in original.chunks(10_000) {
        encoder.write_all(part).unwrap();
        while encoder.flush().is_err() {}
        encoder.flush().unwrap();
    }
    let expected: Vec<u8> = original
        .chunks(10_000)
        .flat_map(|part| pack(part, Mode::Balanced))
        .collect();
    assert_same(&encoder.finish().unwrap().inner, &expected, "flushed");
    assert_eq!(
        decompress(
            &Encoder::new(Vec::new(), &Options::new())
                .unwrap()
                .finish()
                .unwrap()
        )
        .unwrap(),
        []
    );
}

#[test]
fn a_dropped_encoder_leaves_no_valid_file() {
    let mut file = Vec::new();
    Encoder::new(&mut file, &Options::new())
        .unwrap()
        .write_all(&vec![1; SPAN + 1])
        .unwrap();
    for error in refusals(&file, &DecodeOptions::new(), "dropped") {
        assert!(error.to_string().contains("cut short"), "{error}");
    }
}

/// A pipe that stays open: a read past what was written would never return.
struct OpenPipe<'a>(&'a [u8]);

impl Read for OpenPipe<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the decoder waits for more input");
        self.0.read(out)
    }
}

#[test]
fn a_complete_file_comes_out_of_a_pipe_that_stays_open() {
    let original = Bell(9).generate(9 * BLOCK, 8);
    let code = SavedCode::train(&[&original[..9000]], Mode::Fast).unwrap();
    for options in [Options::new(), Options::new().code(&code)] {
        for len in [1, 5000, 8 * BLOCK, 9 * BLOCK] {
            let file = compress(&original[..len], &options).unwrap().repeat(2);
            for threads in [1, 2, 5] {
                let options = DecodeOptions::new().code(&code).threads(threads);
                let mut decoder = Decoder::with_options(OpenPipe(&file), &options).unwrap();
                let mut found = vec![0; 2 * len];
                decoder.read_exact(&mut found).unwrap();
                assert_same(&found, &original[..len].repeat(2), "an open pipe");
            }
        }
    }
}

#[test]
fn a_decoder_keeps_failing() {
    let file = pack(&Bell(9).generate(5000, 5), Mode::Fast);
    let mut decoder = Decoder::new(&file[..file.len() - 1]).unwrap();
    assert!(decoder.read_to_end(&mut Vec::new()).is_err());
    assert!(decoder.read(&mut [0; 9]).is_err());
    let broken = Trickle::new(&file[..], 100, io::ErrorKind::TimedOut);
    assert!(matches!(
        stream(broken, &DecodeOptions::new()).1,
        Err(Error::Io(_))
    ));
}

#[test]
fn joined_files_and_records_read_as_the_joined_input() {
    let text = Markov(20, 1).generate(BLOCK + 50, 6);
    let code = SavedCode::train(&[&text], Mode::Small).unwrap();
    let (saved, wide) = (Options::new().code(&code), Options::new().element_size(4));
    let (mut original, mut parts) = (Vec::new(), Vec::new());
    for (len, options) in [
        (0, &saved),
        (300, &saved),
        (0, &wide),
        (BLOCK + 50, &wide),
        (300, &wide),
        (300, &wide),
        (0, &saved),
        (50_000, &saved),
        (1, &saved),
        (0, &saved),
    ] {
        original.push(&text[..len]);
        parts.push(compress(&text[..len], options).unwrap());
    }
    let options = DecodeOptions::new().code(&code);
    for first in 0..parts.len() {
        for end in first + 1..=parts.len() {
            let file = parts[first..end].concat();
            assert_reads(
                &file,
                &options,
                &original[first..end].concat(),
                &format!("{first}..{end}"),
            );
            assert_eq!(
                Reader::new(&file).unwrap().info().unwrap().members,
                end - first
            );
        }
    }
}

#[test]
fn series_join_too() {
    let original = Bell(9).generate(15_000, 7);
    let file = layout::series(original.chunks(5000)).concat();
    assert_reads(
        &file.repeat(2),
        &DecodeOptions::new(),
        &original.repeat(2),
        "two series",
    );
}

#[test]
fn a_decoder_stops_after_one_file_and_leaves_the_rest() {
    let original = Bell(9).generate(3 * BLOCK, 9);
    let mut files: Vec<_> = [0, 1, 5000, 3 * BLOCK]
        .map(|len| (pack(&original[..len], Mode::Fast), &original[..len]))
        .into();
    let series = layout::series(original[..15_000].chunks(5000));
    files.push((series.concat(), &original[..15_000]));
    for (file, original) in &files {
        for (rest, threads) in [(&[][..], 1), (b"other data", 3), (file, 1), (file, 3)] {
            let (input, options) = ([file, rest].concat(), DecodeOptions::new().threads(threads));
            let mut decoder = Decoder::with_options(&input[..], &options)
                .unwrap()
                .single_file();
            let mut found = Vec::new();
            decoder.read_to_end(&mut found).unwrap();
            assert_same(&found, original, "the first file");
            assert_eq!(decoder.read(&mut [0; 9]).unwrap(), 0);
            assert_same(decoder.into_inner(), rest, "the rest");
        }
        for cut in [&[], &file[..file.len() - 1], &series[0][..]] {
            let mut decoder = Decoder::new(cut).unwrap().single_file();
            assert!(decoder.read_to_end(&mut Vec::new()).is_err());
        }
    }
}

#[test]
fn the_limit_on_output_holds_everywhere() {
    let file = pack(&vec![0; 3 * BLOCK], Mode::Fast);
    let limited = |limit: usize| DecodeOptions::new().max_output(limit as u64);
    assert_eq!(
        limited(3 * BLOCK).decompress(&file).unwrap().len(),
        3 * BLOCK
    );
    for error in refusals(&file, &limited(3 * BLOCK - 1), "limited") {
        assert!(matches!(error, Error::OutputTooLarge { .. }), "{error}");
    }
    assert!(stream(&file[..], &limited(BLOCK)).0.len() <= BLOCK);
    let cut = super::rescue(&file[..file.len() - 1], &limited(BLOCK));
    assert!(matches!(cut, Err(Error::OutputTooLarge { .. })));
}

#[test]
fn a_span_that_fails_to_go_out_beside_the_next_is_sent_again() {
    let original = Geometric(16, 40).generate(SPAN / 8, 5).repeat(25);
    let output = Trickle::new(Vec::new(), 1 << 20, io::ErrorKind::WouldBlock);
    let mut encoder = Encoder::new(output, &Options::new().threads(2)).unwrap();
    let (mut rest, mut failures) = (&original[..], 0);
    while !rest.is_empty() {
        match encoder.write(rest) {
            Ok(count) => rest = &rest[count..],
            Err(_) => failures += 1,
        }
    }
    while encoder.flush().is_err() {}
    assert!(failures > 0);
    assert_same(
        &encoder.finish().unwrap().inner,
        &pack(&original, Mode::Balanced),
        "held back",
    );
}
