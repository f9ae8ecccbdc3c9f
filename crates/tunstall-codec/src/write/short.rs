//! A short input as one record. Planning takes microseconds, and memory serves one input after another.

use super::options::Options;
use crate::coder::{PlaneEncoder, Scratch};
use crate::format::code::saved_name;
use crate::format::layout::{EveryPlane, Layout};
use crate::format::record::{MAX_RECORD, write_record};
use crate::format::short::{ShortPlane, write_short};
use crate::kernel::Kernel;
use crate::plan::layout::{PageFinder, Region};
use crate::plan::{Evidence, Goal, Sample, choose};
use crate::transform::Transform;
use std::ops::Range;

/// A frame's own bytes are at most this many, when it holds the input as it is.
const STORED_FRAME: usize = 16;

#[derive(Default)]
pub(super) struct ShortWriter {
    finder: PageFinder,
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
}

/// Where a plane's code and its data lie among the bytes of a [`PlaneWriter`].
struct Written {
    code: Range<usize>,
    data: Range<usize>,
}

#[derive(Clone, Copy)]
struct Job<'a> {
    options: &'a Options,
    kernel: Kernel,
    input: &'a [u8],
}

impl ShortWriter {
    /// Appends the record of an `input` of at most 64 KiB.
    pub(super) fn write(
        &mut self,
        options: &Options,
        kernel: Kernel,
        input: &[u8],
        out: &mut Vec<u8>,
    ) {
        let (job, start, size) = (
            Job {
                options,
                kernel,
                input,
            },
            out.len(),
            options.element_size.unwrap_or(1),
        );
        let region = match &options.code {
            // A record of version 1 names its code in fewer bytes.
            Some(code) if size == 1 && input.len() <= MAX_RECORD => {
                let plane = code
                    .encoder()
                    .and_then(|it| it.encode(kernel, input, &mut self.planes.scratch));
                return write_record(
                    out,
                    code.id(),
                    input.len(),
                    plane.is_some(),
                    plane.unwrap_or(input),
                );
            }
            _ if input.is_empty() => return job.store(out),
            Some(_) => Region::plain(0..input.len(), size),
            None => self
                .finder
                .region(kernel, input, options.element_size, options.hint()),
        };
        self.write_frame(job, &region, out);
        // A layout is chosen from estimates, and each of its planes needs a code.
        let taken = out.len() - start;
        if region.layout != Layout::BYTES
            && options.element_size.is_none()
            && taken as f64 > Sample::whole(input).predicted_bytes()
        {
            self.write_frame(job, &Region::plain(0..input.len(), 1), out);
            match out.len() - start < 2 * taken {
                true => drop(out.drain(start..start + taken)),
                false => out.truncate(start + taken),
            }
        }
        self.finder.recycle(region);
        if out.len() - start > input.len() + STORED_FRAME && (options.code.is_none() || size > 1) {
            out.truncate(start);
            job.store(out);
        }
    }

    fn write_frame(&mut self, job: Job, region: &Region, out: &mut Vec<u8>) {
        let (layout, len, mut planes) =
            (region.layout, job.input.len(), EveryPlane::<&[u8]>::new());
        if layout == Layout::BYTES {
            planes.push(job.input);
        } else {
            self.split.resize(layout.symbols(len), 0);
            self.room.resize(layout.room(len), 0);
            let mut rest = &mut self.split[..];
            let room_for = |plane| rest.split_off_mut(..layout.plane_len(len, plane));
            let mut rooms: EveryPlane<_> = (0..layout.planes()).map_while(room_for).collect();
            let bytes = region.indices.as_ref().map_or(job.input, |it| &it.bytes);
            layout
                .of_indices()
                .apply(job.kernel, bytes, &mut rooms, &mut self.room);
            planes.extend(rooms.into_iter().map(|plane| &*plane));
        }
        self.planes.bytes.clear();
        let written: EveryPlane<_> = planes
            .iter()
            .map(|plane| self.planes.write(job, plane))
            .collect();
        let bytes = &self.planes.bytes;
        let framed = planes
            .iter()
            .zip(&written)
            .map(|(symbols, written)| match written {
                Some(Written { code, data }) => ShortPlane {
                    code: &bytes[code.clone()],
                    data: &bytes[data.clone()],
                },
                None => ShortPlane {
                    code: &[],
                    data: symbols,
                },
            });
        let list = region
            .indices
            .as_ref()
            .filter(|_| layout.has_list())
            .map(|it| ShortPlane {
                code: &it.source,
                data: &[],
            });
        write_short(
            out,
            job.options.settings(),
            len,
            &layout,
            &framed.chain(list).collect::<EveryPlane<_>>(),
        );
    }
}

impl Job<'_> {
    fn store(self, out: &mut Vec<u8>) {
        let plane = ShortPlane {
            code: &[],
            data: self.input,
        };
        write_short(
            out,
            self.options.settings(),
            self.input.len(),
            &Layout::BYTES,
            &[plane],
        );
    }
}

impl PlaneWriter {
    /// `None` if the plane is best stored.
    fn write(&mut self, job: Job, symbols: &[u8]) -> Option<Written> {
        if let Some(code) = &job.options.code {
            let plane = code
                .encoder()
                .and_then(|it| it.encode(job.kernel, symbols, &mut self.scratch));
            let name = |bytes: &mut Vec<u8>| bytes.extend(saved_name(code.id()));
            return Some(Written::append(
                &mut self.bytes,
                name,
                plane.unwrap_or(symbols),
            ));
        }
        let sample = (!symbols.is_empty()).then(|| Sample::whole(symbols))?;
        let (samples, usage) = ([&sample], job.options.usage(job.input.len() as u64));
        let (evidence, mut best) = (Evidence::new(&samples, usage), None::<Written>);
        let (first, further) = Goal::of(job.options.mode, usage);
        for goal in [first].into_iter().chain(further) {
            if let Some(chosen) = &choose(goal, &evidence, job.kernel)
                && let Some(model) = &chosen.model
                && let Some(encoder) =
                    PlaneEncoder::in_memory(model, symbols.len(), &mut self.scratch)
            {
                if let Some(plane) = encoder.encode(job.kernel, symbols, &mut self.scratch) {
                    let written =
                        Written::append(&mut self.bytes, |bytes| model.write(bytes), plane);
                    if written.size() < best.as_ref().map_or(symbols.len(), Written::size) {
                        best = Some(written);
                    }
                }
                encoder.recycle(&mut self.scratch);
            }
        }
        best
    }
}

impl Written {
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
