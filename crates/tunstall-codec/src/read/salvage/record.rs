//! Finding where a damaged record ends, and mending a wrong byte in its head.

use super::scanner::{COST_OF_A_TRY, Scanner};
use crate::error::Error;
use crate::format::record::{MAX_RECORD_SIZE, RECORD_HEAD, Record};
use std::ops::Range;

/// The bytes of a head that may hold the length of the original.
const LENGTH: Range<usize> = 6..9;

type FoundRecord = Option<(Record, Vec<u8>)>;

/// The record at `position` and its bytes, which may be damaged, if its sizes can be trusted.
pub(super) fn find_record(scanner: &mut Scanner, position: u64) -> Result<FoundRecord, Error> {
    let stated = Record::peek(&scanner.peek(position, RECORD_HEAD)?);
    let whole = scanner.peek(position, stated.map_or(0, |record| record.size))?;
    if let Some(record) = stated.filter(|record| record.is_sealed(&whole)) {
        return Ok(Some((record, whole.into_owned())));
    }
    // Every later offset depends on the length, so a wrong byte in the head must be ruled out.
    if scanner.mending_budget > 0 {
        let bytes = scanner.peek(position, MAX_RECORD_SIZE)?.into_owned();
        let (mended, cost) = mend_head(bytes, 0..RECORD_HEAD);
        scanner.mending_budget = scanner.mending_budget.saturating_sub(cost);
        if mended.is_some() {
            return Ok(mended);
        }
    }
    let Some(record) = stated.filter(|record| record.size == whole.len()) else {
        return Ok(None);
    };
    // A size that leads to the next member is sound.
    let end = position + record.size as u64;
    let fits = end == scanner.size
        || scanner.header(end)?.is_some()
        || Record::peek(&scanner.peek(end, RECORD_HEAD)?).is_some();
    // This needs no budget, since it stays within a record that is then left behind.
    let mended = (fits && scanner.mending_budget == 0).then(|| mend_head(whole.to_vec(), LENGTH).0);
    Ok(mended
        .flatten()
        .or(fits.then(|| (record, whole.into_owned()))))
}

/// Tries every value at each of these `places` against the checksum, and tells what that cost.
fn mend_head(mut bytes: Vec<u8>, places: Range<usize>) -> (FoundRecord, u64) {
    let mut cost = bytes.len() as u64;
    for at in places.start..places.end.min(bytes.len()) {
        // The last step brings the byte back to its own value.
        for _ in 0..256 {
            bytes[at] = bytes[at].wrapping_add(1);
            if let Some(record) = Record::peek(&bytes).filter(|it| it.size <= bytes.len()) {
                cost += record.size as u64 + COST_OF_A_TRY;
                if record.check(&bytes[..record.size], 0).is_ok() {
                    bytes.truncate(record.size);
                    return (Some((record, bytes)), cost);
                }
            }
        }
    }
    (None, cost)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, compress};

    #[test]
    fn damaged_records_are_passed_over_once_mending_has_cost_too_much() {
        let record = compress(b"a message of no great length", &Options::new()).unwrap();
        let mut file = record.repeat(3);
        for at in [20, record.len() + LENGTH.start, 2 * record.len() + 20] {
            file[at] ^= 1;
        }
        let mut scanner = Scanner::new(&file).unwrap();
        (scanner.budget, scanner.mending_budget) = (1, 1);
        for position in (0..file.len()).step_by(record.len()) {
            let (found, _) = find_record(&mut scanner, position as u64).unwrap().unwrap();
            assert_eq!((found.size, found.len), (record.len(), 28));
            assert_eq!((scanner.budget, scanner.mending_budget), (1, 0));
        }
    }
}
