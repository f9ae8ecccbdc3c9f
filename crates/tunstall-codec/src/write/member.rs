//! Framing coded blocks as a member: the header, each span's codes, blocks and leaf, and the root.

use super::block::CodedBlock;
use crate::format::chunk::{Kind, write_chunk};
use crate::format::code::write_code;
use crate::format::header::Header;
use crate::format::index::next_tag;
use crate::format::layout::PerPlane;
use crate::format::listing::Listing;
use crate::format::repair::{needs_repair, write_repair};
use crate::format::short::Settings;
use crate::format::{MAX_BLOCK, checksum};
use crate::plan::{BlockPlan, Outcome, PlanePlan};
use std::ops::Range;
use std::sync::Arc;

/// A member whose header has been written. A copy from between two spans can take the next again.
#[derive(Clone)]
pub(super) struct Member {
    version: u8,
    tag: u32,
    listing: Listing,
    /// The codes and lists of the current set, in the order of their numbers.
    sources: Vec<Arc<[u8]>>,
}

impl Member {
    /// The member for a `span` that needs this `version`: the `open` one, or else a new one, whose header
    /// is appended. A header cannot be taken back, so a member of an earlier version gets a sequel.
    pub(super) fn for_span(
        open: Option<Self>,
        (span, version): (&[u8], u8),
        Settings { mode, element_size }: Settings,
        out: &mut Vec<u8>,
    ) -> Self {
        let (tag, start) = match open {
            Some(member) if member.version >= version => return member,
            Some(Self { tag, listing, .. }) => {
                let start = listing.original_len();
                listing.finish_continued(out, tag);
                (next_tag(tag), start)
            }
            None => {
                // Files that differ should have different tags, so that their chunks cannot be mixed up.
                let edge = span.len().min(2048);
                let marks = [
                    checksum(&span[..edge]),
                    checksum(&span[span.len() - edge..]),
                    span.len() as u32,
                    u32::from_le_bytes([mode, element_size, version, 0]),
                ];
                (checksum(marks.map(u32::to_le_bytes).as_flattened()), 0)
            }
        };
        Header {
            version,
            mode,
            element_size,
            block_size: MAX_BLOCK,
            tag,
        }
        .write(out);
        Self {
            version,
            tag,
            listing: Listing::starting_at(start),
            sources: Vec::new(),
        }
    }

    pub(super) fn original_len(&self) -> u64 {
        self.listing.original_len()
    }

    /// Appends the leaf of the last span, now that another follows. Without one it may be the root.
    pub(super) fn write_leaf(&mut self, out: &mut Vec<u8>, ends_codes: bool) {
        self.listing.write_leaf(out, self.tag, ends_codes);
        if ends_codes {
            self.sources.clear();
        }
    }

    pub(super) fn end(self, out: &mut Vec<u8>) {
        debug_assert!(
            self.listing.is_within_limits(),
            "a span and a set are far smaller"
        );
        self.listing.finish(out, self.tag);
    }

    /// The bytes that ending the member now would append.
    pub(super) fn index_size(&self) -> usize {
        let mut index = Vec::new();
        self.listing.clone().finish(&mut index, self.tag);
        index.len()
    }

    /// Appends a block of the `span`, after those of its codes that are new, and notes its sizes.
    pub(super) fn write_block(
        &mut self,
        out: &mut Vec<u8>,
        (plan, block): (&BlockPlan, &CodedBlock),
        span: &[u8],
        outcome: &mut Outcome,
    ) {
        let (layout, mut new) = (block.layout(), Vec::new());
        let planes = plan.planes.iter().take(block.plane_count()).enumerate();
        let code =
            |(at, plane): (usize, &PlanePlan)| plane.code.clone().filter(|_| block.is_coded(at));
        let mut codes: PerPlane<_> = planes
            .map(code)
            .map(|code| code.map(|code| self.number(&code.source, out, &mut new)))
            .collect();
        if let Some(list) = plan.region.list().filter(|_| layout.has_list()) {
            codes.push(Some(self.number(list, out, &mut new)));
        }
        let (start, original) = (out.len(), &span[plan.extent.clone()]);
        let stamp = block.write(out, (self.tag, &mut self.listing), &codes, original);
        let sizes = (0..plan.planes.len()).map(|plane| block.plane_size(plan, plane));
        outcome.blocks.push((out.len() - start, sizes.collect()));
        outcome.stamp = outcome.stamp.rotate_left(5) ^ stamp;
        outcome.coded_symbols += block.work.0;
        outcome.coded_pages += block.work.1;
        // With a block between them, one burst is unlikely to hit a code and its repair chunk.
        let input_len = self.original_len() + (span.len() - plan.extent.end) as u64;
        for chunk in new.into_iter().filter(|_| needs_repair(input_len)) {
            let (distance, chunk) = ((out.len() - chunk.start) as u64, out[chunk].to_vec());
            let entry = write_chunk(out, self.tag, Kind::Repair, |out| {
                write_repair(out, &chunk, distance)
            });
            self.listing.add_repair(entry);
        }
    }

    /// The number of the code or list with this `source`. If it is new to the set, its chunk is
    /// appended to `out`, and where that lies to `new`.
    fn number(&mut self, source: &[u8], out: &mut Vec<u8>, new: &mut Vec<Range<usize>>) -> usize {
        if let Some(known) = self.sources.iter().position(|known| **known == *source) {
            return self.listing.first_code() + known;
        }
        let (start, number) = (out.len(), self.listing.next_code());
        let entry = write_chunk(out, self.tag, Kind::Code, |out| {
            write_code(out, number, source)
        });
        self.listing.add_code(entry);
        self.sources.push(source.into());
        new.push(start..out.len());
        number
    }
}
