//! The codes that earlier spans have put in the file, which later ones may use again.

use crate::format::MAX_MEMBER_TABLES;
use crate::plan::plane_code::PlaneCode;
use crate::plan::span_plan::SpanPlan;
use crate::plan::survey::Profile;
use std::sync::Arc;

/// With this many codes and lists a set ends, which bounds the search for one that suits a plane.
const FULL_CODES: usize = 256;
/// It also ends at this many bytes of decoding tables, which leaves room for one more span's.
const FULL_TABLES: usize = 24 << 20;
/// Between spans, the newest encoding tables are kept up to this many bytes.
const IDLE_ENCODERS: usize = 16 << 20;

/// A code, and the data that it was made for.
#[derive(Clone)]
pub(in crate::plan) struct KnownCode {
    pub(super) code: Arc<PlaneCode>,
    pub(super) profile: Profile,
    /// The bytes that it was predicted to take there, for each byte of order-0 entropy.
    pub(super) ratio: f64,
    /// What the writer takes for each symbol, beyond the usual.
    pub(super) symbol_ns: f64,
    /// Whether a patient goal made it. Only goals of the same kind use it again.
    pub(super) is_patient: bool,
}

impl KnownCode {
    pub(in crate::plan) fn table_bytes(&self) -> usize {
        self.code.table_bytes()
    }
}

/// One set of codes. A reader may have to hold all their tables, so a long file has several sets.
#[derive(Default)]
pub(in crate::plan) struct Codebook {
    pub(super) codes: Vec<KnownCode>,
    /// A bound on the lists in the set, and on the bytes of all its tables.
    lists: usize,
    table_bytes: usize,
}

impl Codebook {
    /// Whether the next span should start a new set.
    pub(in crate::plan) fn is_full(&self) -> bool {
        self.codes.len() + self.lists >= FULL_CODES || self.table_bytes >= FULL_TABLES
    }

    /// The bytes of decoding tables that the format lets the set have besides its own.
    pub(in crate::plan) fn table_room(&self) -> usize {
        MAX_MEMBER_TABLES.saturating_sub(self.table_bytes)
    }

    /// Counts a list that the span may come to write.
    pub(in crate::plan) fn expect_list(&mut self, values: &[u64]) {
        self.lists += 1;
        self.table_bytes += size_of_val(values);
    }

    /// Frees the large encoding tables that a `plan` has no use for, before it builds its own.
    pub(in crate::plan) fn make_room_for(&self, plan: &SpanPlan) {
        for known in self.codes.iter().filter(|it| it.is_patient) {
            if !plan.uses(&known.code) {
                known.code.release_encoder();
            }
        }
    }

    /// Takes in the `designed` codes of a span, but for patient ones that its `plan` did not use.
    /// An unused quick code is kept, since the next span's first plan will want it again.
    pub(in crate::plan) fn add(
        &mut self,
        designed: impl Iterator<Item = KnownCode>,
        plan: &SpanPlan,
    ) {
        for new in designed {
            if !new.is_patient || plan.uses(&new.code) {
                self.table_bytes += new.code.table_bytes();
                self.codes.push(new);
            }
        }
        let mut memory = 0;
        for known in self.codes.iter().rev() {
            memory += known.code.encoder_bytes;
            if memory > IDLE_ENCODERS {
                known.code.release_encoder();
            }
        }
    }
}
