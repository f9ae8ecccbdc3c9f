//! Framing coded spans as a member: the header, each span's codes, blocks and leaf, and the root.

use super::span::CodedSpan;
use crate::format::chunk::{Kind, write_chunk};
use crate::format::code::write_code;
use crate::format::header::Header;
use crate::format::listing::Listing;
use crate::format::repair::{needs_repair, write_repair};
use crate::format::short::Settings;
use crate::format::{MAX_BLOCK, VERSION, checksum};

pub(super) struct Member {
    tag: u32,
    listing: Listing,
}

impl Member {
    /// Writes `span` to the `open` member, or to a new one if there is none.
    pub(super) fn append(
        open: Option<Self>,
        settings: Settings,
        span: &CodedSpan,
        out: &mut Vec<u8>,
    ) -> Self {
        out.reserve(span.most_size + 128);
        let mut member = match open {
            None => Self::start(settings, span.original, out),
            Some(member) if span.original.is_empty() => return member,
            // A leaf waits for the next span, without which it may be the root.
            Some(mut member) => {
                member
                    .listing
                    .write_leaf(out, member.tag, span.starts_afresh);
                member
            }
        };
        member.write_chunks(span, out);
        member
    }

    pub(super) fn end(self, out: &mut Vec<u8>) {
        self.listing.finish(out, self.tag);
    }

    fn start(Settings { mode, element_size }: Settings, span: &[u8], out: &mut Vec<u8>) -> Self {
        // Files that differ should have different tags, so that their chunks cannot be mixed up.
        let edge = span.len().min(2048);
        let marks = [
            checksum(&span[..edge]),
            checksum(&span[span.len() - edge..]),
            span.len() as u32,
            u32::from_le_bytes([mode, element_size, VERSION, 0]),
        ];
        let tag = checksum(marks.map(u32::to_le_bytes).as_flattened());
        Header {
            version: VERSION,
            mode,
            element_size,
            block_size: MAX_BLOCK,
            tag,
        }
        .write(out);
        Self {
            tag,
            listing: Listing::default(),
        }
    }

    fn write_chunks(&mut self, span: &CodedSpan, out: &mut Vec<u8>) {
        let (tag, listing) = (self.tag, &mut self.listing);
        let is_long = needs_repair(listing.original_len() + span.original.len() as u64);
        let mut unprotected = Vec::new();
        for source in &span.codes {
            let (start, number) = (out.len(), listing.next_code());
            listing.add_code(write_chunk(out, tag, Kind::Code, |out| {
                write_code(out, number, source)
            }));
            unprotected.extend(is_long.then(|| (start, out[start..].to_vec())));
        }
        for block in &span.blocks {
            block.write(out, tag, listing, span.bytes());
            // With a block between them, one burst is unlikely to hit a code and its repair chunk.
            for (start, chunk) in unprotected.drain(..) {
                let distance = (out.len() - start) as u64;
                listing.add_repair(write_chunk(out, tag, Kind::Repair, |out| {
                    write_repair(out, &chunk, distance)
                }));
            }
        }
        debug_assert!(
            listing.is_within_limits(),
            "a span and a set are far smaller"
        );
    }
}
