//! The short frame: a record that holds one page, with its layout and codes. Nothing here allocates.

use super::bytes::{Fields, put_varint};
use super::code::CodeSource;
use super::layout::Layout;
use super::page::CodedPlanes;
use super::record::{Record, write_head};
use super::seal;
use crate::fault::{Fault, require};

pub use super::record::MAX_SHORT;

/// How the encoder was set, which decoding does not depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub mode: u8,
    /// 0 if none was given.
    pub element_size: u8,
}

impl Settings {
    pub fn of_frame(record: &Record) -> Self {
        let [mode, element_size, ..] = record.id.to_le_bytes();
        Self { mode, element_size }
    }
}

/// One plane of a short frame.
#[derive(Clone, Copy, Default)]
pub struct ShortPlane<'a> {
    /// A model, the name of a saved code, or no bytes.
    pub code: &'a [u8],
    /// The coded plane if that is shorter than its symbols, and else the symbols.
    pub data: &'a [u8],
}

/// Appends the frame of `len` bytes that these `planes` hold. A layout's list comes as one more, with
/// no data. The codes take under 64 KiB.
pub fn write_short(
    out: &mut Vec<u8>,
    settings: Settings,
    len: usize,
    layout: &Layout,
    planes: &[ShortPlane],
) {
    let (start, has_layout) = (out.len(), *layout != Layout::BYTES);
    let in_page = || planes.iter().take(layout.planes());
    let coded: CodedPlanes = in_page().map(|plane| !plane.code.is_empty()).collect();
    let data = || in_page().map(|plane| plane.data);
    if has_layout {
        layout.write(out);
    }
    for (number, plane) in planes.iter().enumerate() {
        if number + 1 < planes.len() {
            put_varint(out, plane.code.len() as u64);
        }
        out.extend_from_slice(plane.code);
    }
    let description = out.len() - start;
    let [low, high] = u16::try_from(description)
        .expect("codes under 64 KiB")
        .to_le_bytes();
    let id = [settings.mode, settings.element_size, low, high];
    let size = coded.page_size(data());
    // The head needs the description's size, so it is written after it and then moved in front.
    write_head(
        out,
        (layout.version(), id),
        len,
        (description + size, has_layout),
    );
    out[start..].rotate_left(description);
    out.reserve(size + 4);
    coded.write_page(out, data());
    seal(out, start);
}

pub struct ShortFrame<'a> {
    pub len: usize,
    pub layout: Layout,
    codes: &'a [u8],
    page: &'a [u8],
}

impl<'a> ShortFrame<'a> {
    /// `bytes` are all of `record`, and have been [checked](Record::check).
    pub fn read(record: &Record, bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut data = Fields(record.data(bytes));
        let mut description = Fields(data.take((record.id >> 16) as usize)?);
        require(
            record.len > 0 || description.0.is_empty(),
            "an empty record has a code",
        )?;
        Ok(Self {
            len: record.len,
            layout: match record.flag {
                true => Layout::read(&mut description)?,
                false => Layout::BYTES,
            },
            codes: description.0,
            page: data.0,
        })
    }

    /// Each plane's code, if it has one, and then the layout's list.
    pub fn codes(&self) -> impl Iterator<Item = Result<Option<CodeSource<'a>>, Fault>> {
        let (mut fields, count) = (Fields(self.codes), self.layout.codes());
        (1..=count).map(move |number| {
            let left = fields.0.len();
            let size = if number < count {
                fields.at_most(left)?
            } else {
                left
            };
            let bytes = fields.take(size)?;
            Ok((size > 0).then(|| CodeSource::read(bytes)))
        })
    }

    /// Gives `take` each plane's number, its bytes, and whether they are coded.
    pub fn planes(&self, take: impl FnMut(usize, &'a [u8], bool)) -> Result<(), Fault> {
        self.layout.admit(self.len)?;
        let coded = self
            .codes()
            .take(self.layout.planes())
            .map(|code| Ok(code?.is_some()));
        let coded: CodedPlanes = coded.collect::<Result<_, Fault>>()?;
        coded.read_page(self.page, &self.layout, self.len, take)
    }
}
