//! The codes that are left of a damaged member, and those that its repair chunks mend.

use super::member::FoundChunk;
use super::scanner::Scanner;
use super::state::Rescue;
use crate::coder::{PlaneDecoder, PlaneSize};
use crate::error::Error;
use crate::format::MAX_MEMBER_TABLES;
use crate::format::chunk::{Chunk, Kind};
use crate::format::code::read_code;
use crate::format::repair::Repair;
use crate::model::MAX_TABLE_BYTES;
use crate::read::code::MemberCodes;
use crate::saved::SavedCode;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What parsing a byte of a model costs, as bytes checked.
const COST_OF_PARSING: u64 = 16;
/// The most of a table that counts against the budget when it is built again. That is all of a wide
/// one; any larger is paid for by its plane.
const MOST_REBUILT: usize = 1 << 20;

pub(super) struct FoundCodes<'a> {
    /// The payload of each code's chunk, by its number.
    payloads: BTreeMap<usize, Vec<u8>>,
    /// A member can have any number of codes, so these are only the ones used lately.
    loaded: MemberCodes,
    ever_loaded: BTreeSet<usize>,
    version: u8,
    saved: Option<&'a SavedCode>,
}

impl<'a> FoundCodes<'a> {
    /// `is_listed` tells from a code's number and checksum whether it may be this member's.
    pub(super) fn new(
        rescue: &mut Rescue<'a>,
        (chunks, tag, version): (&[FoundChunk], u32, u8),
        is_listed: impl Fn(usize, u32) -> bool,
    ) -> Result<Self, Error> {
        let (scanner, mut payloads) = (&mut rescue.scanner, BTreeMap::new());
        for chunk in chunks {
            let bytes = match chunk.entry.kind {
                Kind::Code => Some(scanner.peek(chunk.position, chunk.entry.size)?),
                Kind::Repair => mended_code(scanner, chunk, tag)?.map(Into::into),
                _ => None,
            };
            if let Some(bytes) = bytes
                && let Ok(Chunk { entry, payload }) = Chunk::read(&bytes, tag)
                && let Ok((number, _)) = read_code(payload)
                && entry.kind == Kind::Code
                && is_listed(number, entry.check)
            {
                payloads.entry(number).or_insert_with(|| payload.to_vec());
            }
        }
        Ok(Self {
            payloads,
            loaded: MemberCodes::new(rescue.kernel),
            ever_loaded: BTreeSet::new(),
            version,
            saved: rescue.saved,
        })
    }

    /// The decoder for a `plane` of the block at `position`.
    pub(super) fn decoder_for(
        &mut self,
        scanner: &mut Scanner,
        (number, plane): (usize, PlaneSize),
        position: u64,
    ) -> Result<Arc<PlaneDecoder>, Error> {
        if !self.loaded.contains(number)
            && let Some(payload) = self.payloads.get(&number)
            && let Ok((_, source)) = read_code(payload)
            && (scanner.spend(COST_OF_PARSING * payload.len() as u64) || self.loaded.tables.0 == 0)
        {
            if self.loaded.tables.0 + MAX_TABLE_BYTES > MAX_MEMBER_TABLES {
                self.loaded.clear();
            }
            let before = self.loaded.tables.0;
            let added = self
                .loaded
                .add(number, (self.version, source), position, self.saved);
            added.inspect_err(|_| _ = self.payloads.remove(&number))?;
            if !self.ever_loaded.insert(number) {
                scanner.spend((self.loaded.tables.0 - before).min(MOST_REBUILT) as u64);
            }
        }
        self.loaded.decoder_for(number, plane, position)
    }
}

/// The code chunk that `repair` protects, if it is sound or can be mended.
fn mended_code(
    scanner: &mut Scanner,
    repair: &FoundChunk,
    tag: u32,
) -> Result<Option<Vec<u8>>, Error> {
    let bytes = scanner.peek(repair.position, repair.entry.size)?;
    let Ok(parity) = Chunk::read(&bytes, tag).and_then(|it| Repair::read(it.payload)) else {
        return Ok(None);
    };
    let damaged = scanner.peek(repair.position.saturating_sub(parity.distance), parity.size)?;
    Ok(parity.mend(&damaged, tag, &mut scanner.budget))
}
