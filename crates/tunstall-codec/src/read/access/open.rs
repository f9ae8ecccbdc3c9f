//! Reading a file's directory: from its end if that works, and else by walking all of it.

use super::cache::Cache;
use super::directory::Directory;
use crate::error::{Error, Fault, Locate, require};
use crate::format::chunk::{Chunk, FRAME_SIZE, HEAD_SIZE, Head, MAX_CHUNK};
use crate::format::header::{HEADER_SIZE, Header};
use crate::format::index::INVALID_INDEX;
use crate::format::record::{MAX_RECORD_SIZE, RECORD_HEAD, Record, is_record};
use crate::format::top::LastChunk;
use crate::read::walk::{Content, Order, StorageSource, Walker};
use crate::storage::{Storage, fetch, fetch_up_to};
use std::ops::Range;

/// The first fetch at a member's end, which holds most roots.
const TAIL: usize = 64;
/// How many would-be records may end at one place, so that the search stays linear.
const MOST_TRIES: usize = 4;

pub(super) fn read_directory(storage: &dyn Storage, cache: &Cache) -> Result<Directory, Error> {
    let size = storage.size()?;
    match from_both_ends(storage, size, cache) {
        // In a damaged file, the walk finds the first thing wrong.
        Err(Error::Corrupt { .. } | Error::NotTunstall) => by_walking(storage, size, cache),
        other => other,
    }
}

fn by_walking(storage: &dyn Storage, size: u64, cache: &Cache) -> Result<Directory, Error> {
    let (mut directory, mut order) = (Directory::new(size), Order::default());
    let mut walker = Walker::new(StorageSource::new(storage, size), 0, None);
    while let Some(piece) = walker.next()? {
        let (position, frame) = (piece.position, piece.frame);
        let add = || match order.admit(frame)? {
            Content::Record(record) => directory.add_record(record, position),
            Content::End(header, chunk) => directory.add_member(header, &chunk, position, cache),
            _ => Ok(()),
        };
        add().at(position)?;
    }
    directory.end_file()
}

/// A member or record that was found from its end.
enum Tail {
    /// Its tag, and the place and the bytes of its last chunk, which is sound.
    Member(u32, u64, Vec<u8>),
    Record(Record),
}

/// Records tell where they end, and members where they start. So this goes forwards over the
/// records that a file starts with, and backwards over all the rest.
fn from_both_ends(storage: &dyn Storage, size: u64, cache: &Cache) -> Result<Directory, Error> {
    let (mut directory, mut first) = (Directory::new(size), 0);
    let first_header = loop {
        let start = fetch_up_to(storage, size, first, HEADER_SIZE)?;
        if !is_record(&start) {
            break Header::read(&start, first)?;
        }
        let record = Record::read_head(&start, first)?;
        record.check(&fetch(storage, first, record.size)?, first)?;
        directory.add_record(record, first).at(first)?;
        first += record.size as u64;
        if first == size {
            return Ok(directory);
        }
    };
    let (mut endings, mut end, mut in_vain) = (Vec::new(), size, 0);
    while end > first {
        let found = match member_ending_at(storage, first..end, size, &mut in_vain) {
            Err(Error::Corrupt { .. }) => record_ending_at(storage, first..end),
            other => other,
        }?;
        end = found.0;
        endings.push(found);
    }
    for (position, ending) in endings.into_iter().rev() {
        let added = match ending {
            Tail::Record(record) => directory.add_record(record, position),
            Tail::Member(tag, top, bytes) => {
                let header = match position == first {
                    true => first_header,
                    false => Header::read(&fetch(storage, position, HEADER_SIZE)?, position)?,
                };
                let chunk = require(header.tag == tag, INVALID_INDEX).and(Chunk::read(&bytes, tag));
                chunk.and_then(|chunk| directory.add_member(header, &chunk, top, cache))
            }
        };
        added.at(position)?;
    }
    directory.end_file()
}

/// The member that ends this `part` of the file, and where it starts. A record's last bytes can
/// pass for the size of a root, and `in_vain` adds up what was fetched for those.
fn member_ending_at(
    storage: &dyn Storage,
    part: Range<u64>,
    most_in_vain: u64,
    in_vain: &mut u64,
) -> Result<(u64, Tail), Error> {
    let (end, room) = (part.end, part.end - part.start);
    let invalid = || Fault(INVALID_INDEX).at(end);
    let mut bytes = fetch_last(storage, &part, TAIL)?;
    // An index or root ends with its own size, and then its checksum.
    let &[a, b, c, d, ..] = bytes.last_chunk::<8>().ok_or_else(invalid)?;
    let size = u32::from_le_bytes([a, b, c, d]) as usize;
    if !(FRAME_SIZE..=MAX_CHUNK).contains(&size) || size as u64 > room {
        return Err(invalid());
    }
    let (position, mut fetched) = (end - size as u64, 0);
    if size > bytes.len() {
        // Most files never mislead, and are spared the look at the head.
        if *in_vain > 0 {
            let head = Head::read(&fetch(storage, position, HEAD_SIZE)?);
            if *in_vain > most_in_vain || !head.is_ok_and(|head| head.size == size) {
                return Err(invalid());
            }
        }
        (bytes, fetched) = (fetch_last(storage, &part, size)?, size as u64);
    }
    let bytes = &bytes[bytes.len() - size..];
    let read = || {
        let tag = Head::read(bytes)?.tag;
        let distance = LastChunk::read(&Chunk::read(bytes, tag)?, position)?.distance();
        require(distance <= position - part.start, INVALID_INDEX)?;
        let ending = Tail::Member(tag, position, bytes.to_vec());
        Ok((position - distance, ending))
    };
    read().inspect_err(|_| *in_vain += fetched).at(position)
}

/// The record that ends this `part` of the file, and where it starts: at a head whose sizes lead to
/// that end, and whose checksum is right.
fn record_ending_at(storage: &dyn Storage, part: Range<u64>) -> Result<(u64, Tail), Error> {
    let (mut searched, mut tries) = (RECORD_HEAD - 1, 0);
    for reach in [1 << 8, 1 << 11, 1 << 14, MAX_RECORD_SIZE] {
        let bytes = fetch_last(storage, &part, reach)?;
        for size in searched + 1..=bytes.len() {
            let (bytes, position) = (&bytes[bytes.len() - size..], part.end - size as u64);
            if let Some(record) = Record::peek(bytes)
                && record.size == size
                && tries < MOST_TRIES
            {
                tries += 1;
                if record.check(bytes, position).is_ok() {
                    return Ok((position, Tail::Record(record)));
                }
            }
        }
        searched = reach;
    }
    Err(Fault(INVALID_INDEX).at(part.end))
}

/// Up to `len` bytes from the end of `part`.
fn fetch_last<'a>(
    storage: &'a dyn Storage,
    part: &Range<u64>,
    len: usize,
) -> Result<std::borrow::Cow<'a, [u8]>, Error> {
    let len = (part.end - part.start).min(len as u64);
    fetch(storage, part.end - len, len as usize)
}
