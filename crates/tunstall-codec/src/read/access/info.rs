//! A description of a compressed file.

use super::directory::{Framing, ListedMember};
use super::file::AnyFile;
use super::tree::{Leaf, Tree};
use crate::base_id::BaseId;
use crate::error::{Error, Locate};
use crate::format::code::CodeSource;
use crate::format::layout::Layout;
use crate::format::paged::PAGE_CHECK;
use crate::format::record::Record;
use crate::format::short::{Settings, ShortFrame};
use crate::layout_info::LayoutInfo;
use crate::mode::Mode;
use crate::storage::fetch;

/// What a compressed file holds, from [`Reader::info`](crate::Reader::info).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The format version; the latest, if several files are joined.
    pub version: u8,
    /// The mode, unless the file uses a saved code or joins files of different modes.
    pub mode: Option<Mode>,
    /// The element size that was given for the first file, or else that of the first layout.
    pub element_size: usize,
    /// The layouts of the blocks, from the one that holds most of the original. The blocks of version 1
    /// count as having the element size of their file.
    pub layouts: Vec<LayoutInfo>,
    /// The number of joined files. Version 1 writes a long input as several, and an input that needs
    /// version 3 only after its first 8 MiB is two.
    pub members: usize,
    /// The number of blocks.
    pub blocks: usize,
    /// The number of pages, each of which is fetched and checked as a whole.
    pub pages: u64,
    /// The number of codes in the file, with its lists of values.
    pub codes: usize,
    /// The length of the original.
    pub original_bytes: u64,
    /// The length of the file.
    pub compressed_bytes: u64,
    /// The part of the file that is its index.
    pub index_bytes: u64,
    /// The part of the file that is its blocks' heads and its pages' checksums.
    pub framing_bytes: u64,
    /// The part of the file that is its codes, with the parity that protects them.
    pub code_bytes: u64,
    /// Whether reading needs a saved code.
    pub needs_code: bool,
    /// The base that reading needs, if any; the first, if several files are joined.
    pub base: Option<BaseId>,
    /// The part of the original that is stored against it.
    pub base_bytes: u64,
}

impl Info {
    pub(super) fn of(file: &AnyFile) -> Result<Self, Error> {
        let members = &file.directory.members;
        let mut settings = members.iter().map(|member| match member.framing {
            Framing::Chunks(header) => (header.mode, header.element_size),
            Framing::Record(record) if record.is_short_frame() => {
                let Settings { mode, element_size } = Settings::of_frame(&record);
                (mode, element_size)
            }
            Framing::Record(_) => (u8::MAX, 1),
        });
        let (mode, element_size) = settings.next().unwrap_or((u8::MAX, 1));
        let mut info = Self {
            version: members.iter().map(ListedMember::version).max().unwrap_or(0),
            mode: Mode::ALL
                .get(usize::from(mode))
                .copied()
                .filter(|_| settings.all(|(other, _)| other == mode)),
            element_size: element_size.into(),
            layouts: Vec::new(),
            members: members.len(),
            blocks: 0,
            pages: 0,
            codes: 0,
            original_bytes: file.directory.len,
            compressed_bytes: file.directory.size,
            index_bytes: 0,
            framing_bytes: 0,
            code_bytes: 0,
            needs_code: false,
            base: None,
            base_bytes: 0,
        };
        for member in members {
            info.index_bytes += member.top_extent.end - member.top_extent.start;
            info.add_tree(file, member, &member.top)?;
            if let Framing::Record(record) = &member.framing {
                info.add_codes_of_record(file, record, member.position)?;
            }
        }
        info.layouts = LayoutInfo::merged(info.layouts);
        if element_size == 0 {
            info.element_size = info.layouts.first().map_or(1, |it| it.element_size);
        }
        Ok(info)
    }

    fn add_tree(
        &mut self,
        file: &AnyFile,
        member: &ListedMember,
        tree: &Tree,
    ) -> Result<(), Error> {
        match tree {
            Tree::Leaf(leaf) => self.add_leaf(file, member, leaf),
            Tree::Branch(children) => children.iter().try_for_each(|child| {
                self.index_bytes += child.link.entry.size as u64;
                let below = member.open(child, &file.storage, &file.cache)?;
                self.add_tree(file, member, below)
            }),
        }
    }

    fn add_leaf(
        &mut self,
        file: &AnyFile,
        member: &ListedMember,
        leaf: &Leaf,
    ) -> Result<(), Error> {
        for place in leaf.blocks.iter().filter(|place| place.len() > 0) {
            let paged = leaf.pages_of(place);
            let (pages, bytes) = paged.map_or((1, 0), |(block, first_page)| {
                let (pages, head_size) = (block.sizes.count(), first_page - place.position);
                (pages, head_size as usize + pages * PAGE_CHECK)
            });
            let layout = match (paged, &member.framing) {
                (Some((block, _)), _) => Some(block.layout),
                (_, Framing::Chunks(header)) => {
                    Some(Layout::of_elements(header.element_size.into()))
                }
                (_, Framing::Record(it)) => (!it.is_short_frame()).then_some(Layout::BYTES),
            };
            let extension = paged.and_then(|(block, _)| block.extension);
            self.layouts
                .extend(layout.map(|it| LayoutInfo::new(it, place.len()).with(extension)));
            if let Some(base) = extension.and_then(|it| it.base) {
                self.base.get_or_insert(BaseId::named_by(base));
                self.base_bytes += place.len() as u64;
            }
            self.blocks += 1;
            self.pages += pages as u64;
            self.framing_bytes += bytes as u64;
        }
        for code in leaf.codes.iter().filter(|code| !code.is_earlier) {
            self.codes += 1;
            self.code_bytes += code.place.entry.size as u64;
            self.needs_code |= file.with_source(member, code, |(_, source)| {
                Ok(matches!(source, CodeSource::Saved { .. }))
            })?;
        }
        for place in &leaf.repairs {
            self.code_bytes += place.entry.size as u64;
        }
        Ok(())
    }

    fn add_codes_of_record(
        &mut self,
        file: &AnyFile,
        record: &Record,
        position: u64,
    ) -> Result<(), Error> {
        if !record.is_short_frame() {
            self.needs_code = true;
            return Ok(());
        }
        let bytes = fetch(&file.storage, position, record.size)?;
        let frame = ShortFrame::read(record, &bytes).at(position)?;
        self.layouts
            .extend((frame.len > 0).then(|| LayoutInfo::new(frame.layout, frame.len)));
        for source in frame.codes() {
            match source.at(position)? {
                Some(CodeSource::Model(model)) => {
                    self.codes += 1;
                    self.code_bytes += model.len() as u64;
                }
                Some(CodeSource::Saved { .. }) => self.needs_code = true,
                None => {}
            }
        }
        Ok(())
    }
}
