//! `tunstall decode`.

use std::io::{self, BufWriter, Write};

use tunstall_codec::words::Error;

use super::{ByteCode, Files, PIECE_SYMBOLS};
use crate::failure::{Failure, Outcome};
use crate::files::input::Input;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall decode log.packed --code sensor.code --length 86400 -o log.bin";

/// Turn bare codewords, from `encode` or a device, back into bytes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// How many symbols were encoded, which the codewords do not tell
    #[arg(long, value_name = "N")]
    length: usize,
}

enum Stop {
    Codewords(Error),
    /// A code of more than 256 symbols gave one that stands for no byte.
    NoByte {
        symbol: u32,
        offset: usize,
    },
    Output(io::Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Codewords(error)
    }
}

pub fn run(&Args { ref files, length }: &Args) -> Outcome {
    let code = files.load_code()?;
    let mut input = Input::open_compressed(&files.file)?;
    let mut output = files.create_output(&input)?;
    let packed = input.read_all()?;
    let (name, size) = (&input.name, packed.len());
    let refuse = |fault: String| Err(Failure::new(format!("{name}: {fault}")));
    match decode(&code, &packed, length, &mut output) {
        Ok(()) => {}
        // A device may hand over a whole page of flash, and a user may want only the beginning.
        Err(Stop::Codewords(Error::TrailingBytes { bytes })) => terminal::note(format!(
            "{name}: {length} symbols end at offset {} of {size}; the rest was not decoded",
            size - bytes
        )),
        Err(Stop::Codewords(Error::Truncated { found, .. })) => refuse(format!(
            "the codewords end at offset {size}, after {found} of {length} symbols; \
             the file is cut short, or --length is too large"
        ))?,
        Err(Stop::Codewords(Error::BadCodeword { codeword, position })) => {
            let offset = (position as f64 * code.coder.packing().bits_per_codeword() / 8.0) as u64;
            refuse(format!(
                "codeword {codeword} at offset {offset} (position {position} among the codewords) \
                 is unused; the file is damaged, or needs another code"
            ))?;
        }
        Err(Stop::Codewords(error)) => refuse(error.to_string())?,
        Err(Stop::NoByte { symbol, offset }) => refuse(format!(
            "symbol {symbol}, at offset {offset} of the output, stands for no byte; \
             use a code of at most 256 symbols"
        ))?,
        Err(Stop::Output(error)) => return Err(output.failure(&error)),
    }
    let result = format!("{size} -> {length} bytes");
    output.conclude(&input.name, &result, files.quiet)
}

fn decode(code: &ByteCode, packed: &[u8], length: usize, out: impl Write) -> Result<(), Stop> {
    let mut out = BufWriter::with_capacity(PIECE_SYMBOLS, out);
    let mut offset = 0;
    let decoded = code.coder.decode_with(packed, length, |symbols| {
        for &symbol in symbols {
            let byte = code.bytes.get(symbol as usize);
            let &byte = byte.ok_or(Stop::NoByte { symbol, offset })?;
            out.write_all(&[byte]).map_err(Stop::Output)?;
            offset += 1;
        }
        Ok(())
    });
    out.flush().map_err(Stop::Output).and(decoded)
}
