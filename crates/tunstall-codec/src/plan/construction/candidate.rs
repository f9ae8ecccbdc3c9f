//! What a construction offers: codes with their costs, and leads to codes that take time to design.

use super::alphabet::{Alphabet, LeftOut};
use super::evidence::Evidence;
use crate::coder::PlaneEncoder;
use crate::format::plane::raw_bytes;
use crate::model::Model;
use crate::plan::entropy::log;
use crate::plan::timing::{
    CHECKSUM_NS, COPY_NS, ChainedShape, RAW_BITS_NS, RUN_NS, Times, WRITING_RUN_NS,
};
use crate::table::Step;
use std::sync::Arc;

/// The most that an exception among a tree's words takes: a gap of about 2^11 in 12 bits and its choice among a few bytes,
/// or a shorter gap and a choice among many.
const EXCEPTION_BITS: f64 = 17.0;
/// A gap takes this many bits more than the logarithm of its mean.
const GAP_BITS: f64 = 1.5;
/// The counts and forms that start a page's exceptions, with their size.
pub(super) const HEAD_BITS: f64 = 40.0;
/// A lane's size or its page's flags, and the half of a codeword that it wastes at its end. There is
/// one for about so many symbols, and seldom more than so many to a plane.
const LANE_BYTES: f64 = 2.0;
const LANE_SYMBOLS: usize = 4096;
const USUAL_LANES: usize = 8;

/// What a code is predicted to cost, for all the planes that it serves.
#[derive(Clone, Copy, Debug)]
pub(in crate::plan) struct Cost {
    /// The planes, and the model with its frame.
    pub(in crate::plan) bytes: f64,
    /// Designing it and building its tables, in the writer.
    pub(in crate::plan) design_ns: f64,
    /// Coding the planes, beyond what any code takes.
    pub(in crate::plan) writing_ns: f64,
    /// Building its tables in a reader.
    pub(in crate::plan) build_ns: f64,
    pub(in crate::plan) decode_ns: f64,
}

/// What each symbol takes on average, under some code.
#[derive(Clone, Copy, Default)]
pub(in crate::plan) struct Rates {
    pub(in crate::plan) raw_bits: u8,
    /// The bits of codewords.
    pub(in crate::plan) codeword_bits: f64,
    /// The runs of exceptions, and their bits.
    pub(in crate::plan) runs: f64,
    pub(in crate::plan) run_bits: f64,
    /// How many different bytes those may have, unless their bits include each page's list of them.
    pub(in crate::plan) unlisted: f64,
}

impl Rates {
    /// For trees over `alphabet` that take `codeword_bits` for each symbol.
    pub(in crate::plan) fn of_trees(alphabet: &Alphabet, codeword_bits: f64) -> Self {
        Self::leaving_out(alphabet.left_out, alphabet.raw_bits, codeword_bits)
    }

    /// For a code that leaves some symbols to exceptions.
    pub(super) fn leaving_out(left_out: LeftOut, raw_bits: u8, codeword_bits: f64) -> Self {
        let LeftOut { share, choice_bits } = left_out;
        Self {
            raw_bits,
            codeword_bits,
            runs: share,
            run_bits: share * EXCEPTION_BITS.min(GAP_BITS + choice_bits - log(share)),
            unlisted: f64::from(1 << choice_bits as u32),
        }
    }
}

impl Cost {
    pub(in crate::plan) fn new(
        evidence: &Evidence,
        rates: Rates,
        times: Times,
        model_bytes: usize,
    ) -> Self {
        let (len, pages) = (evidence.len as f64, evidence.pages as f64);
        let raw = evidence.raw_groups * raw_bytes(rates.raw_bits, 1);
        let lanes = (evidence.len / LANE_SYMBOLS).clamp(1, USUAL_LANES * evidence.samples.len());
        let lanes = lanes.max(evidence.pages);
        // Each byte that a page lists for its exceptions takes about as long as a run.
        let runs = rates.runs * len;
        let listed = runs.min((evidence.pages * evidence.tops[0].distinct) as f64);
        let symbol_ns = COPY_NS
            + f64::from(rates.raw_bits.count_ones()) * RAW_BITS_NS
            + rates.runs * RUN_NS
            + rates.codeword_bits * times.bit_ns
            + times.symbol_ns;
        let planes = (rates.codeword_bits + rates.run_bits) * len / 8.0
            + raw as f64
            + pages * listing_bits(runs / pages, rates.unlisted) / 8.0
            + if rates.codeword_bits > 0.0 {
                LANE_BYTES * lanes as f64
            } else {
                0.0
            };
        Self {
            bytes: planes + evidence.model_price(model_bytes),
            design_ns: times.design_ns,
            writing_ns: times.writing_ns * len + (runs + listed) * WRITING_RUN_NS,
            build_ns: times.build_ns,
            decode_ns: symbol_ns * len + CHECKSUM_NS * planes,
        }
    }
}

/// What a page takes to start so many `runs` of exceptions, and to list which of so many `bytes` they have.
fn listing_bits(runs: f64, bytes: f64) -> f64 {
    if bytes == 0.0 || runs <= 1.0 {
        return HEAD_BITS * runs.min(bytes);
    }
    // A list of fewer bytes than there might be makes each choice shorter.
    let listed = runs.min(bytes);
    HEAD_BITS + (8.0 * listed - runs * log(bytes / listed)).min(256.0)
}

/// A code that is ready to use.
pub(in crate::plan) struct Candidate {
    /// `None` leaves the planes as they are.
    pub(in crate::plan) model: Option<Model>,
    pub(in crate::plan) cost: Cost,
    /// Whether its bytes are known from coding real symbols, and not only predicted.
    pub(in crate::plan) is_tried: bool,
    /// The encoding table that such a trial has built.
    pub(in crate::plan) encoder: Option<Arc<PlaneEncoder>>,
    /// About how much memory its encoding table takes.
    pub(in crate::plan) encoder_bytes: usize,
}

impl Candidate {
    /// A code whose codewords are bytes.
    pub(in crate::plan) fn new(
        evidence: &Evidence,
        model: Model,
        rates: Rates,
        shape: ChainedShape,
    ) -> Self {
        let cost = Cost::new(evidence, rates, shape.times(), model.to_bytes().len());
        Self {
            encoder_bytes: shape.steps * size_of::<Step>(),
            ..Self::quick(model, cost)
        }
    }

    /// A code whose encoding table is too small to count.
    pub(in crate::plan) fn quick(model: Model, cost: Cost) -> Self {
        Self {
            model: Some(model),
            cost,
            is_tried: false,
            encoder: None,
            encoder_bytes: 0,
        }
    }
}

/// What a quick construction is told of the goal: how bad a cost is, and no more.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Judge<'a> {
    pub(in crate::plan) score: &'a dyn Fn(Cost) -> f64,
    /// A candidate with this score or more is not worth making.
    pub(in crate::plan) to_beat: f64,
}

impl<'a> Judge<'a> {
    pub(in crate::plan) fn new(score: &'a dyn Fn(Cost) -> f64) -> Self {
        Self {
            score,
            to_beat: f64::INFINITY,
        }
    }

    /// Whether `cost` is the best so far, which it then remains until another is.
    pub(in crate::plan) fn accepts(&mut self, cost: Cost) -> bool {
        let score = (self.score)(cost);
        let is_best = score < self.to_beat;
        self.to_beat = self.to_beat.min(score);
        is_best
    }

    pub(in crate::plan) fn would_accept(mut self, cost: Cost) -> bool {
        self.accepts(cost)
    }
}

#[allow(
    clippy::large_enum_variant,
    reason = "short inputs are planned with no allocation"
)]
pub(in crate::plan) enum Offer<'a> {
    Candidate(Candidate),
    /// More offers, for the work of designing them. None is expected to beat `best_case`, so most
    /// leads are never followed.
    Lead {
        best_case: Cost,
        follow: Box<dyn FnOnce() -> Vec<Offer<'a>> + 'a>,
    },
}

impl<'a> Offer<'a> {
    pub(in crate::plan) fn lead(best_case: Cost, follow: impl FnOnce() -> Vec<Self> + 'a) -> Self {
        Self::Lead {
            best_case,
            follow: Box::new(follow),
        }
    }

    pub(in crate::plan) fn cost(&self) -> Cost {
        match self {
            Self::Candidate(candidate) => candidate.cost,
            Self::Lead { best_case, .. } => *best_case,
        }
    }
}
