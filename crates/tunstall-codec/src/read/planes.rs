//! Decoding the planes of checked pages, and undoing their layout while they are in the cache.

use super::scratch::Workspace;
use crate::coder::{PlaneDecoder, PlanePage};
use crate::error::Fault;
use crate::format::layout::{Layout, PerPlane};
use crate::kernel::{Joining, Kernel};
use crate::transform::Transform;
use smallvec::SmallVec;
use std::ops::Range;

/// One plane of one page.
#[derive(Clone, Copy)]
pub(super) struct PlaneBytes<'a> {
    /// `None` if `data` is the symbols themselves.
    pub(super) decoder: Option<&'a PlaneDecoder>,
    pub(super) data: &'a [u8],
}

#[derive(Clone, Copy)]
pub(super) struct PageDecoder<'a> {
    kernel: Kernel,
    layout: &'a Layout,
    pub(super) list: &'a [u64],
}

impl<'u> PageDecoder<'u> {
    /// `last_code` is the last that the block names, which is the list if the layout has one.
    #[inline]
    pub(super) fn new(
        kernel: Kernel,
        layout: &'u Layout,
        last_code: Option<&'u PlaneDecoder>,
    ) -> Result<Self, Fault> {
        let list = match layout.has_list() {
            true => last_code
                .and_then(PlaneDecoder::list)
                .ok_or(Fault("a block's list is missing"))?,
            false => &[],
        };
        Ok(Self {
            kernel,
            layout,
            list,
        })
    }

    /// Fills `out` from pages of one block, which hold `page_len` bytes each but for the last.
    /// `planes` has those of one page after those of another.
    #[inline]
    pub(super) fn whole(
        self,
        planes: &[PlaneBytes],
        page_len: usize,
        out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Fault> {
        if *self.layout == Layout::BYTES {
            let mut batch = Batch::default();
            for (plane, out) in planes.iter().zip(pieces(out, page_len)) {
                match plane.decoder {
                    Some(_) => batch.add(plane, out),
                    None => out.copy_from_slice(plane.data),
                }
            }
            return batch.decode(self.kernel);
        }
        if let Some(is_rotated) = self.layout.joins_in_registers()
            && let Some((last, lower)) = planes.split_last()
            && planes.len() == self.layout.size
            && out.len().is_multiple_of(planes.len())
            && let Some(decoder) = last.decoder.filter(|it| it.joins())
        {
            let len = out.len() >> planes.len().ilog2();
            let (room, others) = workspace.symbols.room(out.len()).split_at_mut(len);
            let mut decoded: [&[u8]; 3] = [&[]; 3];
            for ((plane, room), decoded) in lower.iter().zip(pieces(others, len)).zip(&mut decoded)
            {
                *decoded = match plane.decoder {
                    Some(decoder) => decoder
                        .decode(self.kernel, plane.data, room)
                        .map(|()| &*room)?,
                    None => plane.data,
                };
            }
            let joining = Joining {
                lower: &decoded[..lower.len()],
                is_rotated,
                elements: out,
            };
            return decoder.decode_numbers(self.kernel, last.data, room, joining);
        }
        // The next checksum would wait for the next pages, which slows model weights by a tenth.
        if let Some(last) = planes.last() {
            let size = planes.iter().map(|plane| plane.data.len()).sum();
            self.kernel.loops().prefetch_after(last.data, 0..size);
        }
        let (count, stride) = (self.layout.planes(), self.stride(page_len.min(out.len())));
        let pages = planes.len() / count;
        let usual = self.layout.plane_lens(page_len);
        let last = self.layout.plane_lens(out.len() - (pages - 1) * page_len);
        let plane_len = |page: usize, position| match page + 1 < pages {
            true => usual(position),
            false => last(position),
        };
        let symbols = workspace.symbols.room(planes.len() * stride);
        let mut rooms = pieces(symbols, stride);
        for position in 0..count {
            let mut batch = Batch::default();
            for (page, room) in (0..pages).zip(&mut rooms) {
                let room = &mut room[..plane_len(page, position)];
                batch.add(&planes[page * count + position], room);
            }
            batch.decode(self.kernel)?;
        }
        drop(rooms);
        let steps = workspace
            .steps
            .room(self.layout.room(page_len.min(out.len())));
        for (page, out) in pieces(out, page_len).enumerate() {
            let mut decoded = PerPlane::new();
            for (position, plane) in planes[page * count..][..count].iter().enumerate() {
                let room = &symbols[(position * pages + page) * stride..];
                decoded.push(match plane.decoder {
                    Some(_) => &room[..plane_len(page, position)],
                    None => plane.data,
                });
            }
            self.layout
                .undo(self.kernel, self.list, &decoded, out, steps);
        }
        Ok(())
    }

    /// Fills `out` with the bytes in `wanted` of one page of `len` bytes.
    #[inline]
    pub(super) fn part(
        self,
        planes: &[PlaneBytes],
        len: usize,
        wanted: Range<usize>,
        out: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Fault> {
        let (elements, stride) = (self.layout.elements_for(wanted.clone()), self.stride(len));
        let rooms = pieces(workspace.symbols.room(planes.len() * stride), stride);
        let plane_len = self.layout.plane_lens(len);
        let mut decoded = PerPlane::new();
        for (position, (plane, room)) in planes.iter().zip(rooms).enumerate() {
            let room = &mut room[..plane_len(position)];
            let needed = elements.start.min(room.len())..elements.end.min(room.len());
            decoded.push(match plane.decoder {
                Some(decoder) => {
                    decoder.decode_part(self.kernel, plane.data, needed.clone(), room)?;
                    &room[needed]
                }
                None => &plane.data[needed],
            });
        }
        if *self.layout == Layout::BYTES {
            out.copy_from_slice(decoded[0]);
            return Ok(());
        }
        let size = self.layout.size;
        let first = elements.start * size;
        let bytes = workspace
            .elements
            .room(len.min(elements.end * size) - first);
        let room = workspace.steps.room(self.layout.room(bytes.len()));
        self.layout
            .undo(self.kernel, self.list, &decoded, bytes, room);
        out.copy_from_slice(&bytes[wanted.start - first..][..out.len()]);
        Ok(())
    }

    /// Room for any plane of a page of `len` bytes.
    #[inline]
    fn stride(self, len: usize) -> usize {
        len.div_ceil(self.layout.size)
    }
}

/// The coded pages of one plane, which are decoded together.
#[derive(Default)]
struct Batch<'a> {
    decoder: Option<&'a PlaneDecoder>,
    pages: SmallVec<[PlanePage<'a>; 8]>,
}

impl<'a> Batch<'a> {
    /// Leaves a stored `plane` out.
    #[inline]
    fn add(&mut self, &PlaneBytes { decoder, data }: &PlaneBytes<'a>, out: &'a mut [u8]) {
        if decoder.is_some() {
            self.decoder = decoder;
            self.pages.push(PlanePage { data, out });
        }
    }

    #[inline]
    fn decode(&mut self, kernel: Kernel) -> Result<(), Fault> {
        let decode = |decoder: &PlaneDecoder| decoder.decode_pages(kernel, &mut self.pages);
        self.decoder.map_or(Ok(()), decode)
    }
}

/// As `chunks_mut`, which divides to count its pieces when it is zipped.
#[inline]
fn pieces(mut bytes: &mut [u8], len: usize) -> impl Iterator<Item = &mut [u8]> {
    std::iter::from_fn(move || {
        bytes
            .split_off_mut(..len.min(bytes.len()))
            .filter(|it| !it.is_empty())
    })
}
