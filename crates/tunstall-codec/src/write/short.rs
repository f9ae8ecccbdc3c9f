//! A short input as one record. Its memory serves one input after another.

use crate::coder::{PlaneEncoder, Scratch};
use crate::format::code::saved_name;
use crate::format::layout::{EveryPlane, Layout};
use crate::format::record::{MAX_RECORD, write_record};
use crate::format::short::{Settings, ShortPlane, write_short};
use crate::plan::{Explanation, Region, Request, ShortPlanner, described};
use crate::transform::Transform;
use std::ops::Range;

/// A frame's own bytes are at most this many, when it holds the input as it is.
const STORED_FRAME: usize = 16;

#[derive(Default)]
pub(super) struct ShortWriter {
    planner: ShortPlanner,
    /// The planes of an input that is not plain bytes, and room for making them.
    split: Vec<u8>,
    room: Vec<u8>,
    planes: PlaneWriter,
}

#[derive(Default)]
struct PlaneWriter {
    scratch: Scratch,
    /// The codes and the coded planes of one frame.
    bytes: Vec<u8>,
    /// That of the last frame, if the request explains.
    explanation: Option<Explanation>,
}

/// Where a plane's code and its data lie among the bytes of a [`PlaneWriter`].
struct WrittenPlane {
    code: Range<usize>,
    data: Range<usize>,
}

impl ShortWriter {
    /// Appends the record of an `input` of at most 64 KiB. Returns its explanation, if one is wanted.
    pub(super) fn write(
        &mut self,
        (request, settings): (&Request, Settings),
        input: &[u8],
        out: &mut Vec<u8>,
    ) -> Option<Explanation> {
        let (start, len, size) = (out.len(), input.len(), request.element_size.unwrap_or(1));
        let explained = |what: &str, size| {
            let mut explanation = request
                .explains
                .then(|| Explanation::of_record(&Region::plain(0..len, 1)))?;
            explanation.add_plane(what, len, size as f64, size);
            Some(explanation)
        };
        let store = |out: &mut Vec<u8>| {
            out.truncate(start);
            write_short(
                out,
                settings,
                len,
                &Layout::BYTES,
                &[ShortPlane {
                    code: &[],
                    data: input,
                }],
            );
            explained("stored", len)
        };
        // A record of version 1 names a saved code in fewer bytes.
        if let Some(code) = request
            .code
            .as_ref()
            .filter(|_| size == 1 && len <= MAX_RECORD)
        {
            let plane = code
                .encoder()
                .and_then(|it| it.encode(request.kernel, input, &mut self.planes.scratch));
            write_record(out, code.id(), len, plane.is_some(), plane.unwrap_or(input));
            return explained("the saved code", plane.unwrap_or(input).len());
        }
        if input.is_empty() {
            return store(out);
        }
        let region = self.planner.region(request, input);
        let mut explanation = self.write_frame((request, settings), input, &region, out);
        let taken = out.len() - start;
        if ShortPlanner::doubts(request, input, &region, taken) {
            let plain =
                self.write_frame((request, settings), input, &Region::plain(0..len, 1), out);
            if out.len() - start < 2 * taken {
                out.drain(start..start + taken);
                explanation = plain;
            } else {
                out.truncate(start + taken);
            }
        }
        self.planner.recycle(region);
        if out.len() - start > len + STORED_FRAME && (request.code.is_none() || size > 1) {
            return store(out);
        }
        explanation
    }

    fn write_frame(
        &mut self,
        (request, settings): (&Request, Settings),
        input: &[u8],
        region: &Region,
        out: &mut Vec<u8>,
    ) -> Option<Explanation> {
        let (layout, len) = (region.layout, input.len());
        let mut planes = EveryPlane::<&[u8]>::new();
        if layout == Layout::BYTES {
            planes.push(input);
        } else {
            self.split.resize(layout.symbols(len), 0);
            self.room.resize(layout.room(len), 0);
            let mut rest = &mut self.split[..];
            let room_for = |plane| rest.split_off_mut(..layout.plane_len(len, plane));
            let mut rooms: EveryPlane<_> = (0..layout.planes()).map_while(room_for).collect();
            let bytes = region.elements(input, &region.range);
            layout
                .of_indices()
                .apply(request.kernel, bytes, &mut rooms, &mut self.room);
            planes.extend(rooms.into_iter().map(|plane| &*plane));
        }
        self.planes.bytes.clear();
        self.planes.explanation = request.explains.then(|| Explanation::of_record(region));
        let written: EveryPlane<_> = planes
            .iter()
            .map(|plane| self.planes.write(request, len, plane))
            .collect();
        let bytes = &self.planes.bytes;
        let framed = planes
            .iter()
            .zip(&written)
            .map(|(symbols, written)| match written {
                Some(WrittenPlane { code, data }) => ShortPlane {
                    code: &bytes[code.clone()],
                    data: &bytes[data.clone()],
                },
                None => ShortPlane {
                    code: &[],
                    data: symbols,
                },
            });
        let list = region.list().map(|code| ShortPlane { code, data: &[] });
        write_short(
            out,
            settings,
            len,
            &layout,
            &framed.chain(list).collect::<EveryPlane<_>>(),
        );
        self.planes.explanation.take()
    }
}

impl PlaneWriter {
    /// Codes a plane of an input of `input_len` bytes. Returns `None` if it is best stored.
    fn write(
        &mut self,
        request: &Request,
        input_len: usize,
        symbols: &[u8],
    ) -> Option<WrittenPlane> {
        let (kernel, len) = (request.kernel, symbols.len());
        let (mut best, mut note) = (None::<WrittenPlane>, None);
        if let Some(code) = &request.code {
            let plane = code
                .encoder()
                .and_then(|it| it.encode(kernel, symbols, &mut self.scratch));
            let name = |bytes: &mut Vec<u8>| bytes.extend(saved_name(code.id()));
            best = Some(WrittenPlane::append(
                &mut self.bytes,
                name,
                plane.unwrap_or(symbols),
            ));
            note = request.explains.then(|| (described(None), len as f64));
        } else if len > 0 {
            ShortPlanner::models(request, input_len, symbols, |model, predicted| {
                let Some(encoder) = PlaneEncoder::in_memory(model, len, &mut self.scratch) else {
                    return;
                };
                if let Some(plane) = encoder.encode(kernel, symbols, &mut self.scratch) {
                    let written =
                        WrittenPlane::append(&mut self.bytes, |bytes| model.write(bytes), plane);
                    if written.size() < best.as_ref().map_or(len, WrittenPlane::size) {
                        best = Some(written);
                        note = request
                            .explains
                            .then(|| (described(Some(model)), predicted));
                    }
                }
                encoder.recycle(&mut self.scratch);
            });
        }
        if let Some(explanation) = &mut self.explanation {
            let (what, predicted) = note.unwrap_or(("stored".into(), len as f64));
            explanation.add_plane(
                &what,
                len,
                predicted,
                best.as_ref().map_or(len, WrittenPlane::size),
            );
        }
        best
    }
}

impl WrittenPlane {
    fn append(bytes: &mut Vec<u8>, write_code: impl FnOnce(&mut Vec<u8>), plane: &[u8]) -> Self {
        let start = bytes.len();
        write_code(bytes);
        let code = start..bytes.len();
        bytes.extend_from_slice(plane);
        Self {
            data: code.end..bytes.len(),
            code,
        }
    }

    fn size(&self) -> usize {
        self.code.len() + self.data.len()
    }
}
