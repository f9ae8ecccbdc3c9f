//! Finding where a damaged record ends, and mending a wrong byte in its head.

use super::scanner::{COST_OF_A_TRY, Scanner};
use crate::error::Error;
use crate::format::record::{MAX_RECORD_SIZE, RECORD_HEAD, Record, is_record};
use crate::storage::Storage;

/// The record at `position` and its bytes, which may be damaged, if its sizes can be trusted.
pub(super) fn find_record(
    scanner: &mut Scanner<impl Storage>,
    position: u64,
) -> Result<Option<(Record, Vec<u8>)>, Error> {
    let head = |bytes: &[u8]| {
        let read = || Record::read_head(bytes, position).ok();
        is_record(bytes).then(read).flatten()
    };
    let stated = head(&scanner.peek(position, RECORD_HEAD)?);
    let whole = scanner.peek(position, stated.map_or(0, |record| record.size))?;
    if let Some(record) = stated.filter(|record| record.is_sealed(&whole)) {
        return Ok(Some((record, whole.into_owned())));
    }
    // Every later offset depends on the length, so a wrong byte in the head must be ruled out.
    let mut bytes = scanner.peek(position, MAX_RECORD_SIZE)?.into_owned();
    for at in 0..RECORD_HEAD.min(bytes.len()) {
        // The last step brings the byte back to its own value.
        for _ in 0..256 {
            bytes[at] = bytes[at].wrapping_add(1);
            let Some(record) = head(&bytes).filter(|record| record.size <= bytes.len()) else {
                continue;
            };
            if !scanner.spend(record.size as u64 + COST_OF_A_TRY) {
                return Ok(None);
            }
            if record.check(&bytes[..record.size], position).is_ok() {
                bytes.truncate(record.size);
                return Ok(Some((record, bytes)));
            }
        }
    }
    let Some(record) = stated.filter(|record| record.size == whole.len()) else {
        return Ok(None);
    };
    // A size that leads to the next member shows that the damage lies after the head.
    let end = position + record.size as u64;
    let fits = end == scanner.size
        || scanner.header(end)?.is_some()
        || head(&scanner.peek(end, RECORD_HEAD)?).is_some();
    Ok(fits.then(|| (record, whole.into_owned())))
}
