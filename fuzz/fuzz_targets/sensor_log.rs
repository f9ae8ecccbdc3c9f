//! A sensor's log is refused on one line, or else its readings come back from a code made for them.
#![no_main]

use tunstall_codec::words::Coder;
use tunstall_markov::{CodeKind, ReadingFit};
use tunstall_report::Samples;

const COLUMNS: [Option<&str>; 4] = [None, Some("adc"), Some("1"), Some("2")];
const KINDS: [CodeKind; 3] = [CodeKind::Tunstall, CodeKind::Aivf, CodeKind::Shifted];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choices, text)) = input.split_first() else {
        return;
    };
    let choices = usize::from(choices);
    let log = match Samples::read(text, COLUMNS[choices % 4]) {
        Ok(log) => log,
        Err(error) => return assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    };
    assert!(!log.notes().concat().contains(char::is_control));
    let (readings, fit) = (
        log.readings(),
        ReadingFit::width(12).differences(choices & 4 != 0),
    );
    let Ok(code) = fit.build(readings, KINDS[choices / 8 % 3], 4) else {
        return;
    };
    let coder = Coder::new(&code).unwrap();
    let bytes = coder.encode_readings(readings).unwrap();
    assert!(coder.decode_readings(&bytes, readings.len()).unwrap() == readings);

    // Codewords that no encoder chose.
    let decoded = coder.decode_readings(text, readings.len());
    assert!(decoded.map_or(true, |it| it.len() == readings.len()));
});
