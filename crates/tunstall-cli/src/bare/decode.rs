//! `tunstall decode`.

use std::io::{self, BufWriter, Write};

use tunstall_codec::words::Error;

use super::{ByteCode, Files, PIECE_SYMBOLS, readings};
use crate::failure::{Failure, Outcome};
use crate::files::input::Input;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  tunstall decode log.packed --code sensor.code --length 86400 -o log.bin
  tunstall decode log.packed --code adc.code --length 86400 -o log.npy
  tunstall decode random.bin --code shaping.code -o shaped.bin";

/// Turn bare codewords, from `encode` or a device, back into bytes or readings
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// How many symbols were encoded, which the codewords do not tell [default: every word in full]
    #[arg(long, value_name = "N")]
    length: Option<usize>,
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
    let form = code.coder.code().readings();
    if form.is_some() && length.is_none() {
        return Err(Failure::usage(
            "give --length: the bytes do not tell how many readings were encoded",
        ));
    }
    let (is_open_ended, mut length) = (length.is_none(), length.unwrap_or(usize::MAX));
    let mut input = Input::open_compressed(&files.file)?;
    let mut output = files.create_output(&input)?;
    let packed = input.read_all()?;
    let (name, size) = (&input.name, packed.len());
    let refuse = |fault: String| Err(Failure::new(format!("{name}: {fault}")));
    let extension = files.output.as_ref().and_then(|path| path.extension());
    let is_npy = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
    let decoded = match form {
        Some(form) => decode_readings(&code, &packed, length, |values| match is_npy {
            true => readings::write_npy(values, form, &mut output),
            false => readings::write_lines(values, &mut output),
        }),
        None => decode(&code, &packed, length, &mut output),
    };
    let unit = form.map_or("symbols", |_| "readings");
    match decoded {
        Ok(()) => {}
        Err(Stop::Codewords(Error::Truncated { found, .. })) if is_open_ended => length = found,
        // A device may hand over a whole page of flash, and a user may want only the beginning.
        Err(Stop::Codewords(Error::TrailingBytes { bytes })) => terminal::note(format!(
            "{name}: {length} {unit} end at offset {} of {size}; the rest was not decoded",
            size - bytes
        )),
        Err(Stop::Codewords(Error::Truncated { found, .. })) => refuse(format!(
            "the codewords end at offset {size}, after {found} of {length} {unit}; \
             the file is cut short, or --length is too large"
        ))?,
        // Raw bits between the codewords leave the offset unknown.
        Err(Stop::Codewords(Error::BadCodeword { codeword, position })) if form.is_none() => {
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
    let result = match form {
        Some(_) => format!("{size} bytes -> {length} readings"),
        None => format!("{size} -> {length} bytes"),
    };
    output.conclude(&input.name, &result, files.quiet)
}

/// Writes the readings, and then reports any bytes that follow them, as [`decode`] does.
fn decode_readings(
    code: &ByteCode,
    packed: &[u8],
    length: usize,
    mut write: impl FnMut(&[i32]) -> io::Result<()>,
) -> Result<(), Stop> {
    let decoded = code.coder.decode_readings(packed, length);
    if let Err(Error::TrailingBytes { bytes }) = decoded {
        let values = code
            .coder
            .decode_readings(&packed[..packed.len() - bytes], length)?;
        write(&values).map_err(Stop::Output)?;
    }
    let values = decoded?;
    write(&values).map_err(Stop::Output)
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
