//! Writing C under a prefix.

use std::fmt::Display;
use std::io::{self, Write};

use super::Prefix;
use crate::tables::width;

const LINE_WIDTH: usize = 96;
const FNV_BASIS: u32 = 0x811c_9dc5;
const FNV_PRIME: u32 = 0x0100_0193;

/// The narrowest C type that holds `largest`.
pub(super) fn unsigned(largest: u64) -> String {
    format!("uint{}_t", 8 * width(largest))
}

/// A header being written. The fixed text is written with the default prefix, which is replaced.
pub(super) struct Text<'a> {
    out: &'a mut dyn Write,
    lower: String,
    upper: String,
    /// A hash of all that is written so far.
    pub fingerprint: u32,
}

impl<'a> Text<'a> {
    pub(super) fn new(out: &'a mut dyn Write, Prefix(prefix): &Prefix) -> Self {
        Self {
            out,
            lower: format!("{prefix}_"),
            upper: format!("{}_", prefix.to_ascii_uppercase()),
            fingerprint: FNV_BASIS,
        }
    }

    /// Writes fixed text and a line end. No user's name may pass through here.
    pub(super) fn code(&mut self, text: &str) -> io::Result<()> {
        // One pass, since a prefix may itself hold the default one.
        let pieces = text
            .split("tunstall_")
            .map(|piece| piece.replace("TUNSTALL_", &self.upper));
        let text = pieces.collect::<Vec<_>>().join(&self.lower);
        self.verbatim(&(text + "\n"))
    }

    /// Writes a table that is read through `TUNSTALL_AT`.
    pub(super) fn array(
        &mut self,
        element: &str,
        name: &str,
        values: impl IntoIterator<Item: Display>,
    ) -> io::Result<()> {
        self.list(
            &format!("{element} tunstall_{name}[] TUNSTALL_TABLE_PLACE"),
            values,
        )
    }

    /// Writes a constant array with this declaration.
    pub(super) fn list(
        &mut self,
        declaration: &str,
        values: impl IntoIterator<Item: Display>,
    ) -> io::Result<()> {
        self.code(&format!("static const {declaration} = {{"))?;
        let mut line = String::from("   ");
        for value in values {
            let entry = format!(" {value},");
            if line.len() + entry.len() > LINE_WIDTH && line.len() > 3 {
                self.verbatim(&(std::mem::replace(&mut line, "   ".into()) + "\n"))?;
            }
            line += &entry;
        }
        self.verbatim(&(line + "\n};\n"))
    }

    fn verbatim(&mut self, text: &str) -> io::Result<()> {
        let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(FNV_PRIME);
        self.fingerprint = text.bytes().fold(self.fingerprint, mix);
        self.out.write_all(text.as_bytes())
    }
}
