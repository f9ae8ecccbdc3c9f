//! Notes on input that is probably not what the user takes it for.

use crate::sandbox::{Sandbox, sample};

fn readings() -> impl Iterator<Item = i16> {
    sample(2000, 1)
        .into_iter()
        .map(|byte| 400 + i16::from(byte))
}

fn notes_on(data: &[u8]) -> String {
    let run = Sandbox::with(data).run("build --from data --bits 9 --summary");
    run.ok().stderr
}

#[test]
fn numbers_that_are_not_bytes_get_a_note() {
    let text = |row: fn(i16) -> String| readings().map(row).collect::<String>().into_bytes();
    let lines = text(|value| format!("{value}\n"));
    let utf16 = lines.iter().flat_map(|&byte| [byte, 0]);
    let int16: Vec<u8> = readings().flat_map(i16::to_le_bytes).collect();
    let floats = readings().flat_map(|value| (f32::from(value) / 7.0).to_be_bytes());
    for (data, words) in [
        (lines.clone(), "as text"),
        (b"adc\r\n-1\r\n0\r\n2\r\n0\r\n".to_vec(), "as text"),
        (text(|value| format!("{value}.5, ")), "as text"),
        (text(|value| format!("12:00:01,{value}\n")), "as text"),
        ([0xff, 0xfe].into_iter().chain(utf16).collect(), "as text"),
        ([b"\x93NUMPY\x01\0", &int16[..]].concat(), "a NumPy file"),
        (int16, "values of 2 bytes"),
        (floats.collect(), "values of 4 bytes"),
    ] {
        let notes = notes_on(&data);
        assert!(
            notes.contains(words) && notes.contains("symbol,count"),
            "{words}: {notes}"
        );
        assert_eq!(notes.lines().count(), 1);
    }
}

#[test]
fn bytes_prose_and_strings_of_digits_get_none() {
    let small: Vec<u8> = sample(2000, 1).iter().map(|byte| byte - b'a').collect();
    let bits: Vec<u8> = small.iter().map(|byte| b'0' + byte % 2).collect();
    for data in [&small, &bits, &include_bytes!("../../README.md")[..]] {
        assert_eq!(notes_on(data), "");
    }
}

#[test]
fn a_saved_code_of_many_symbols_says_what_the_commands_reach() {
    for (symbols, words) in [
        (256, "each symbol stands for"),
        (1000, "first 256 of these 1000"),
    ] {
        let rows: String = (0..symbols).map(|row| format!("s{row},1\n")).collect();
        let dir = Sandbox::with(format!("symbol,count\n{rows}").as_bytes());
        let run = dir.run("build --source data --bits 10 --summary --save code");
        assert!(run.stderr.contains(words), "{}", run.stderr);
        assert_eq!(run.ok().stderr.lines().count(), 1);
        dir.pipe("encode - --code code", &[0, 255]).ok();
    }
}
