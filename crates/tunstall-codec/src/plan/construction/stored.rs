//! No code: the planes as they are.

use super::candidate::{Candidate, Cost};
use super::evidence::{Evidence, Use};
use crate::plan::timing::{CHECKSUM_NS, COPY_NS};

pub(super) fn best(evidence: &Evidence) -> Option<Candidate> {
    let len = evidence.len as f64;
    (evidence.usage != Use::Saved).then_some(Candidate {
        model: None,
        cost: Cost {
            bytes: len,
            design_ns: 0.0,
            writing_ns: 0.0,
            build_ns: 0.0,
            decode_ns: (COPY_NS + CHECKSUM_NS) * len,
        },
        is_tried: true,
        encoder: None,
        encoder_bytes: 0,
    })
}
