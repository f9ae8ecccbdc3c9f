//! Checking the codes of a member. A code's table waits until a block needs it.

use crate::coder::{PlaneDecoder, PlaneSize};
use crate::error::{Error, Fault, Locate, require};
use crate::format::code::{CodeSource, UNKNOWN_CODE, require_first_version};
use crate::format::list::{is_list, read_list};
use crate::format::{FIRST_VERSION, MAX_MEMBER_TABLES};
use crate::kernel::Kernel;
use crate::model::Model;
use crate::saved::SavedCode;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A code that is known to be valid.
pub(super) enum CheckedCode {
    InFile(Arc<PlaneDecoder>),
    Saved(SavedCode),
}

impl CheckedCode {
    /// Checks the code at `position` in a file of this `version`, and gives the size that its table
    /// would have.
    pub(super) fn new(
        (version, source): (u8, CodeSource),
        position: u64,
        saved: Option<&SavedCode>,
    ) -> Result<(Self, usize), Error> {
        let bytes = match source {
            CodeSource::Model(bytes) => bytes,
            CodeSource::Saved { id } => {
                return Ok((Self::Saved(SavedCode::named(saved, id)?.clone()), 0));
            }
        };
        if version == FIRST_VERSION {
            require_first_version(bytes).at(position)?;
        }
        let (table_bytes, decoder) = if is_list(bytes) {
            let mut values = Vec::new();
            read_list(bytes, &mut values).at(position)?;
            (size_of_val(&values[..]), PlaneDecoder::of_list(values))
        } else {
            let model = Model::read(bytes).at(position)?;
            (model.table_bytes(), PlaneDecoder::without_table(model))
        };
        Ok((Self::InFile(Arc::new(decoder)), table_bytes))
    }

    /// Builds the table, if this `plane` is the first that pays for it.
    pub(super) fn decoder_for(&mut self, kernel: Kernel, plane: PlaneSize) -> Arc<PlaneDecoder> {
        match self {
            Self::Saved(code) => code.decoder(),
            Self::InFile(decoder) => {
                if let Some(model) = decoder.table_due(plane) {
                    *decoder = Arc::new(PlaneDecoder::new(model, kernel));
                }
                decoder.clone()
            }
        }
    }
}

/// The size that the tables of a set of codes would have together.
#[derive(Clone, Copy, Default)]
pub(super) struct TableTotal(pub(super) usize);

impl TableTotal {
    /// Adds the table of the code at `position`.
    pub(super) fn add(&mut self, bytes: usize, position: u64) -> Result<(), Error> {
        self.0 = self.0.saturating_add(bytes);
        let fits = self.0 <= MAX_MEMBER_TABLES;
        require(fits, "the codes' tables are past the limit of 64 MiB").at(position)
    }
}

/// A set of codes by number, for a reader that goes through their member from start to end.
pub(super) struct MemberCodes {
    kernel: Kernel,
    codes: BTreeMap<usize, CheckedCode>,
    pub(super) tables: TableTotal,
}

impl MemberCodes {
    /// Their tables will suit `kernel`.
    pub(super) fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            codes: BTreeMap::new(),
            tables: TableTotal::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        *self = Self::new(self.kernel);
    }

    pub(super) fn contains(&self, number: usize) -> bool {
        self.codes.contains_key(&number)
    }

    /// `source` comes with the version of its file.
    pub(super) fn add(
        &mut self,
        number: usize,
        source: (u8, CodeSource),
        position: u64,
        saved: Option<&SavedCode>,
    ) -> Result<(), Error> {
        let (code, table_bytes) = CheckedCode::new(source, position, saved)?;
        self.tables.add(table_bytes, position)?;
        self.codes.insert(number, code);
        Ok(())
    }

    /// The decoder for a `plane` of the block at `position`.
    pub(super) fn decoder_for(
        &mut self,
        number: usize,
        plane: PlaneSize,
        position: u64,
    ) -> Result<Arc<PlaneDecoder>, Error> {
        let code = self.codes.get_mut(&number);
        let code = code.ok_or(Fault(UNKNOWN_CODE).at(position))?;
        Ok(code.decoder_for(self.kernel, plane))
    }
}
