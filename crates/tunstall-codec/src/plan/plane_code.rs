//! A code as plans refer to it: its bytes in a file, and its encoding table.

use crate::coder::PlaneEncoder;
use crate::format::code::saved_name;
use crate::model::Model;
use crate::saved::SavedCode;
use std::sync::{Arc, Mutex, PoisonError};

/// The most bytes of encoding tables that are in use together: the largest context code, and a little more.
pub(crate) const BUSY_ENCODERS: usize = 26 << 20;

pub(crate) struct PlaneCode {
    /// What a file holds of it: its model, or the name of a saved code.
    pub(crate) source: Arc<[u8]>,
    /// `None` for a saved code.
    pub(super) model: Option<Model>,
    /// The symbols that it was made for. More of them pay for a larger, faster encoding table.
    symbols: usize,
    /// About how many bytes its encoding table takes.
    pub(crate) encoder_bytes: usize,
    encoder: Mutex<Option<Arc<PlaneEncoder>>>,
}

impl PlaneCode {
    /// It takes over the `encoder` that a trial has built, if any.
    pub(super) fn new(
        model: Model,
        symbols: usize,
        encoder_bytes: usize,
        encoder: Option<Arc<PlaneEncoder>>,
    ) -> Self {
        Self {
            source: model.to_bytes().into(),
            model: Some(model),
            symbols,
            encoder_bytes,
            encoder: encoder.into(),
        }
    }

    pub(super) fn saved(code: &SavedCode) -> Self {
        Self {
            source: saved_name(code.id()).into(),
            model: None,
            symbols: 0,
            encoder_bytes: 0,
            encoder: code.encoder().into(),
        }
    }

    /// Builds the table if it is not there. Returns `None` if it would be past the size limit.
    pub(crate) fn encoder(&self) -> Option<Arc<PlaneEncoder>> {
        let mut encoder = self.encoder.lock().unwrap_or_else(PoisonError::into_inner);
        if let (None, Some(model)) = (&*encoder, &self.model) {
            *encoder = PlaneEncoder::new(model, self.symbols).map(Arc::new);
        }
        encoder.clone()
    }

    /// Frees the encoding table, which [`Self::encoder`] can build again.
    pub(crate) fn release_encoder(&self) {
        if self.model.is_some() {
            *self.encoder.lock().unwrap_or_else(PoisonError::into_inner) = None;
        }
    }

    /// The bytes of a reader's table.
    pub(super) fn table_bytes(&self) -> usize {
        self.model.as_ref().map_or(0, Model::table_bytes)
    }
}

/// The bytes of the encoding tables of some codes. A code that comes twice has only one set.
pub(crate) fn encoder_bytes<'a>(codes: impl Iterator<Item = &'a Arc<PlaneCode>>) -> usize {
    let mut large: Vec<_> = codes.filter(|code| code.encoder_bytes > 0).collect();
    large.sort_by_key(|code| Arc::as_ptr(code));
    large.dedup_by_key(|code| Arc::as_ptr(code));
    large.iter().map(|code| code.encoder_bytes).sum()
}
