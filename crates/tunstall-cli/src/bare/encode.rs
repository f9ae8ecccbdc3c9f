//! `tunstall encode`.

use std::io::{ErrorKind, Read, Write};

use tunstall_codec::words::Error;

use super::{Files, PIECE_SYMBOLS, readings};
use crate::failure::{Failure, Outcome};
use crate::files::input::Input;

const EXAMPLES: &str = "\
Examples:
  tunstall build --from sample.bin --smoothing 1 --bits 8 --summary --save sensor.code
  tunstall encode log.bin --code sensor.code -o log.packed
  tunstall encode log.csv --column adc --code adc.code -o log.packed";

/// Stands in for a byte that is no symbol. A saved code gives bytes to its first 256 alone.
const NO_SYMBOL: u32 = u32::MAX;

/// Turn bytes, or a sensor's readings, into bare codewords, with no header, length or checksum
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// For a code from `build --samples`, the column's heading, or its number from 1
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

pub fn run(Args { files, column }: &Args) -> Outcome {
    let code = files.load_code()?;
    let takes_readings = code.coder.code().readings().is_some();
    if column.is_some() && !takes_readings {
        return Err(Failure::usage(
            "--column needs a code from build --samples; this one takes bytes",
        ));
    }
    let mut symbol_of = [NO_SYMBOL; 256];
    for (&byte, symbol) in code.bytes.iter().zip(0..) {
        symbol_of[usize::from(byte)] = symbol;
    }
    let input = Input::open(&files.file)?;
    let mut output = files.create_output(&input)?;
    output.expect_binary()?;
    let mut write = |bytes: Vec<u8>| output.write_all(&bytes).map_err(|e| output.failure(&e));
    if takes_readings {
        let (bytes, length) = readings::encode(&code.coder, &input, column.as_deref())?;
        let size = bytes.len();
        write(bytes)?;
        let result = format!("{length} readings -> {size} bytes; decode it with --length {length}");
        return output.conclude(&input.name, &result, files.quiet);
    }

    let mut stream = code.coder.stream();
    let (mut piece, mut length) = (vec![0; PIECE_SYMBOLS], 0);
    loop {
        let bytes = match (&input.file).read(&mut piece) {
            Ok(0) => break,
            Ok(count) => &piece[..count],
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(input.failure(error)),
        };
        let symbols: Vec<u32> = bytes.iter().map(|&b| symbol_of[usize::from(b)]).collect();
        let pushed = stream.push(&symbols);
        if pushed.is_err() {
            input.confirm()?;
        }
        write(pushed.map_err(|error| match error {
            Error::UnknownSymbol { symbol, offset } => {
                let byte = bytes[offset.saturating_sub(length)];
                lacking(&input, byte, offset, symbol != NO_SYMBOL)
            }
            error => Failure::new(error),
        })?)?;
        length = length.saturating_add(bytes.len());
    }
    input.confirm()?;
    write(stream.finish())?;
    let size = output.written();
    let result = format!("{length} -> {size} bytes; decode it with --length {length}");
    output.conclude(&input.name, &result, files.quiet)
}

fn lacking(input: &Input, byte: u8, offset: usize, is_symbol: bool) -> Failure {
    let shown = match byte.is_ascii_graphic() {
        true => format!(" ({:?})", char::from(byte)),
        false => String::new(),
    };
    let fault = match is_symbol {
        true => "has probability 0 there; give it some in the source, or build with --smoothing",
        false => {
            "is not a symbol of the code; add it to the source, or build with --smoothing and \
             --alphabet, or with --byte-values if the names are bytes"
        }
    };
    let name = &input.name;
    Failure::new(format!(
        "{name}: byte {byte}{shown} at offset {offset} {fault}"
    ))
}
