//! From bytes to text with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::error::{SourceError, SourceErrorKind::NotText};

const WORKBOOK_MAGIC: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
const UTF_32_MARKS: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];
const DOS_END_OF_FILE: char = '\x1a';

/// `if_binary` is the message for bytes that are no text at all.
pub(super) fn decode(
    bytes: &[u8],
    if_binary: &str,
    notes: &mut Vec<String>,
) -> Result<String, SourceError> {
    let refuse = |message: &str| Err(SourceError::new(NotText, None, message));
    if WORKBOOK_MAGIC.iter().any(|magic| bytes.starts_with(magic)) {
        return refuse("this is a workbook or an archive; save the sheet as CSV");
    }
    if UTF_32_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
        return refuse("this is UTF-32 text; save it as UTF-8");
    }
    let (encoding, mark_len) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let body = &bytes[mark_len..];
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) else {
        let name = encoding.name();
        return refuse(&format!(
            "the text starts as {name} but is cut or damaged; save it again"
        ));
    };
    if text.contains('\0') {
        return refuse(if_binary);
    }
    if encoding == WINDOWS_1252 {
        notes.push("the file is not UTF-8, so its names were read as Windows-1252".into());
    }
    // Text mode on Windows doubles the carriage return of a line that already has one.
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(DOS_END_OF_FILE)
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// Digits and separators are ASCII, so UTF-16 shows as zero bytes on one side of each pair.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let zeros = |side| {
        bytes
            .iter()
            .skip(side)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 > bytes.len() && bytes.len().is_multiple_of(2) {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Finds the line that holds a byte offset.
pub(super) struct Lines {
    ends: Vec<usize>,
}

impl Lines {
    pub(super) fn new(text: &str) -> Self {
        Self {
            ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
        }
    }

    pub(super) fn line_at(&self, offset: usize) -> usize {
        self.ends.partition_point(|&end| end < offset) + 1
    }
}

/// One spelling of a name, whether its accents were saved apart from their letters or not.
pub(super) fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// Removes spaces, and the invisible marks that come along with pasted text.
pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
    })
}
