//! Telling bytes that follow a file's end from the remains of another file.

use super::scanner::Scanner;
use crate::error::Error;
use crate::format::chunk::Head;
use crate::format::header::MAGIC;
use crate::format::record::is_record;

/// Whether the bytes from `start` on neither begin as a file does, nor hold a sound header,
/// chunk or record.
pub(super) fn is_padding(scanner: &mut Scanner, start: u64) -> Result<bool, Error> {
    let first = scanner.peek(start, MAGIC.len())?;
    if MAGIC.starts_with(&first) || is_record(&first) {
        return Ok(false);
    }
    let found = scanner.search(start, |scanner, position, bytes| {
        if let Ok(head) = Head::read(bytes)
            && scanner.is_chunk(position, head.tag)?
        {
            return Ok(true);
        }
        if is_record(bytes) && scanner.is_record(position)? {
            return Ok(true);
        }
        Ok(bytes.starts_with(&MAGIC) && scanner.header(position)?.is_some())
    })?;
    Ok(found.is_none() && scanner.budget > 0)
}
