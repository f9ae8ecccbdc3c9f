//! Checking what decoding the blocks does not reach, so that every reader takes the same files.

use super::cache::CodeSlot;
use super::directory::{Framing, ListedMember};
use super::file::AnyFile;
use super::tree::{Leaf, Tree};
use crate::error::{Error, Locate};
use crate::format::code::{CodeSource, MISPLACED_CODE};
use crate::format::{FIRST_VERSION, MAX_MEMBER_TABLES};
use crate::read::block::ReadyBlock;
use crate::read::code::{CheckedCode, TableTotal};
use crate::read::walk::{Content, StorageSource, Walker};
use crate::storage::fetch;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// The size that tables would have, of the codes that have been checked.
#[derive(Default)]
struct Tally {
    set: TableTotal,
    file: usize,
}

impl AnyFile<'_> {
    pub(super) fn check_all_but_blocks(&self) -> Result<(), Error> {
        let tally = &mut Tally::default();
        for member in &self.directory.members {
            tally.set = TableTotal::default();
            match (member.framing, &member.top) {
                // No read reaches an empty record, which may need a saved code all the same.
                (Framing::Record(record), _) if record.len == 0 => {
                    let bytes = fetch(&self.storage, member.position, record.size)?;
                    let saved = self.saved.as_ref();
                    ReadyBlock::of_record(self.kernel, &record, &bytes, member.position, saved)?;
                }
                (Framing::Record(_), _) => {}
                (_, Tree::Leaf(leaf)) if member.version() == FIRST_VERSION => {
                    self.check_listed(member, leaf, tally)?
                }
                _ => self.check_by_walking(member, tally)?,
            }
        }
        Ok(())
    }

    fn check_listed(
        &self,
        member: &ListedMember,
        leaf: &Leaf,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        for &place in &leaf.repairs {
            let bytes = fetch(&self.storage, place.position, place.entry.size)?;
            let chunk = member.chunk(place, &bytes, MISPLACED_CODE);
            chunk.at(place.position)?;
        }
        leaf.codes.iter().try_for_each(|code| {
            self.with_source(member, code, |source| {
                self.count(&code.slot, source, code.place.position, tally)
            })
        })
    }

    /// The walk steps over the pages, and so reads little.
    fn check_by_walking(&self, member: &ListedMember, tally: &mut Tally) -> Result<(), Error> {
        let source = StorageSource::new(&self.storage, self.directory.size);
        let (mut walker, mut order) = (Walker::new(source, member.position, None), member.order());
        while let Some(piece) = walker.next()? {
            let (position, frame) = (piece.position, piece.frame);
            match order.admit(frame).at(position)? {
                Content::Code(_, source) => {
                    self.count(&self.cache.code_slot(position), source, position, tally)?
                }
                Content::EndOfCodes => tally.set = TableTotal::default(),
                Content::End(..) => {
                    return member.require_end(position).at(position);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Checks a code, unless that has been done, and adds its table to the `tally`.
    fn count(
        &self,
        slot: &Arc<CodeSlot>,
        source: (u8, CodeSource),
        position: u64,
        tally: &mut Tally,
    ) -> Result<(), Error> {
        if let Some(table_bytes) = slot.history.load(Relaxed).checked_sub(1) {
            return tally.set.add(table_bytes, position);
        }
        let (code, table_bytes) = self.check_code(slot, source, position)?;
        tally.file = tally.file.saturating_add(table_bytes);
        // That spares most files a second parse, while a file of unused codes holds little memory.
        if let CheckedCode::InFile(decoder) = code
            && tally.file <= MAX_MEMBER_TABLES
        {
            let memory = decoder.memory();
            self.cache.get(slot, |_| true, |_| Ok((decoder, memory)))?;
        }
        tally.set.add(table_bytes, position)
    }
}
