//! A file that is one record, decoded with no reader and no allocation.

use super::code::TableTotal;
use super::scratch::{ReadBuffers, Workspace};
use crate::coder::PlaneDecoder;
use crate::format::FIRST_VERSION;
use crate::format::code::CodeSource;
use crate::format::layout::{EveryPlane, Layout};
use crate::format::list::{is_list, read_list};
use crate::format::record::Record;
use crate::format::short::ShortFrame;
use crate::kernel::Kernel;
use crate::model::Model;
use crate::read::options::DecodeOptions;
use crate::saved::SavedCode;
use crate::table::TableMemory;
use crate::transform::Transform;

/// What one record leaves for the next.
#[derive(Debug, Default)]
pub(super) struct RecordMemory {
    table: TableMemory,
    list: Vec<u64>,
}

/// A whole file whose checksum is right.
pub(super) struct LoneRecord<'a> {
    record: Record,
    bytes: &'a [u8],
    kernel: Kernel,
    saved: Option<&'a SavedCode>,
}

impl<'a> LoneRecord<'a> {
    /// `None` for any other file.
    #[inline]
    pub(super) fn of(bytes: &'a [u8], options: &'a DecodeOptions) -> Option<Self> {
        let record = Record::peek(bytes)?;
        let kernel = options.chosen_kernel().ok()?;
        let is_whole = record.size == bytes.len() && options.admit(record.len as u64).is_ok();
        (is_whole && record.check(bytes, 0).is_ok()).then_some(Self {
            record,
            bytes,
            kernel,
            saved: options.code.as_ref(),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.record.len
    }

    /// Fills `out`, which has the original's length. `None` leaves the file to a reader, which can
    /// also decode codes of many trees, and say what is wrong.
    pub(super) fn decode(
        &self,
        RecordMemory { table, list }: &mut RecordMemory,
        out: &mut [u8],
    ) -> Option<()> {
        let tables = &mut TableTotal::default();
        if self.record.version == FIRST_VERSION {
            let code = CodeSource::Saved { id: self.record.id };
            let data = self.record.data(self.bytes);
            return self.decode_plane(Some(code), (data, self.record.flag), (table, tables), out);
        }
        if !self.record.is_short_frame() {
            return None;
        }
        let frame = ShortFrame::read(&self.record, self.bytes).ok()?;
        let (layout, mut planes) = (frame.layout, EveryPlane::new());
        frame
            .planes(|_, data, is_coded| planes.push((data, is_coded)))
            .ok()?;
        let mut codes = frame.codes();
        if layout == Layout::BYTES {
            return self.decode_plane(codes.next()?.ok()?, planes[0], (table, tables), out);
        }
        let Workspace { symbols, steps, .. } = &mut ReadBuffers::default().workspace;
        let mut rest = symbols.room(layout.symbols(out.len()));
        let mut decoded = EveryPlane::<&[u8]>::new();
        for (number, (&plane, code)) in planes.iter().zip(&mut codes).enumerate() {
            let room = rest.split_off_mut(..layout.plane_len(out.len(), number))?;
            self.decode_plane(code.ok()?, plane, (table, tables), room)?;
            decoded.push(room);
        }
        list.clear();
        if layout.has_list() {
            let Some(CodeSource::Model(source)) = codes.next()?.ok()? else {
                return None;
            };
            is_list(source).then(|| read_list(source, list).ok())??;
            tables.add(size_of_val(&list[..]), 0).ok()?;
        }
        let room = steps.room(layout.room(out.len()));
        layout.undo(self.kernel, list, &decoded, out, room);
        Some(())
    }

    fn decode_plane(
        &self,
        code: Option<CodeSource>,
        (data, is_coded): (&[u8], bool),
        (memory, tables): (&mut TableMemory, &mut TableTotal),
        out: &mut [u8],
    ) -> Option<()> {
        match code {
            Some(CodeSource::Saved { id }) => {
                let code = SavedCode::named(self.saved, id).ok()?;
                if is_coded {
                    return code.decoder().decode(self.kernel, data, out).ok();
                }
            }
            Some(CodeSource::Model(bytes)) if is_coded && Model::is_quick(bytes) => {
                let model = Model::read(bytes).ok()?;
                tables.add(model.table_bytes(), 0).ok()?;
                let decoder = PlaneDecoder::in_memory(&model, self.kernel, memory);
                let decoded = decoder.decode(self.kernel, data, out);
                decoder.recycle(memory);
                return decoded.ok();
            }
            Some(CodeSource::Model(_)) => return None,
            None => {}
        }
        (data.len() == out.len()).then(|| out.copy_from_slice(data))
    }
}
