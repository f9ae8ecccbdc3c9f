//! `encode` and `decode` with a code for a sensor's readings.

use std::io::{self, BufWriter, Write};

use tunstall_codec::words::{Coder, Error};
use tunstall_core::Readings;

use crate::build::samples::{read_log, refusal};
use crate::failure::{Failure, Outcome};
use crate::files::input::Input;

/// NumPy aligns an array's data to this many bytes.
const NPY_ALIGNMENT: usize = 64;

/// The bytes of a log, and the number of its readings.
pub fn encode(coder: &Coder, input: &Input, column: Option<&str>) -> Outcome<(Vec<u8>, usize)> {
    let log = read_log(input, column)?;
    match coder.encode_readings(log.readings()) {
        Ok(bytes) => Ok((bytes, log.readings().len())),
        Err(Error::Code(error)) => Err(refusal(&input.name, &log, &error)),
        Err(error) => Err(Failure::new(error)),
    }
}

pub fn write_lines(readings: &[i32], out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    readings
        .iter()
        .try_for_each(|reading| writeln!(out, "{reading}"))?;
    out.flush()
}

/// Writes a `.npy` file of the narrowest type that holds the width.
pub fn write_npy(readings: &[i32], form: Readings, out: impl Write) -> io::Result<()> {
    const OPENING: &[u8] = b"\x93NUMPY\x01\x00";
    let size = form.width().div_ceil(8) as usize;
    let (class, count) = (if form.is_signed() { 'i' } else { 'u' }, readings.len());
    let header =
        format!("{{'descr': '<{class}{size}', 'fortran_order': False, 'shape': ({count},), }}");
    let before = OPENING.len() + size_of::<u16>();
    let length = (before + header.len() + 1).next_multiple_of(NPY_ALIGNMENT) - before;
    let mut out = BufWriter::new(out);
    out.write_all(OPENING)?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{header:0$}", length - 1)?;
    for reading in readings {
        out.write_all(&reading.to_le_bytes()[..size])?;
    }
    out.flush()
}
