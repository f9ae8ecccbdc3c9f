//! What each mode means: how it trades bytes for time, what it promises, and how long it may plan.

use super::cluster::Sharing;
use crate::format::short::MAX_SHORT;
use crate::mode::Mode;
use crate::plan::construction::{Construction, Cost, Evidence, Use};
use crate::plan::entropy::log;

/// How a mode trades bytes for time. Sizes are multiples of the order-0 entropy.
#[derive(Clone, Copy, Debug)]
struct Trade {
    /// Up to this size, 1% of bytes is worth `size_weight` percent of time.
    allowance: f64,
    size_weight: f64,
    /// For plain bytes the allowance is this multiple of a Huffman code's size, up to the `ceiling`.
    over_huffman: f64,
    ceiling: f64,
    /// What the docs promise of a long input. No time is worth a byte more.
    promise: f64,
}

/// The allowances keep the corpus within 10% and 3% of Huffman coding, with its pages and the error of
/// a prediction.
const FAST: Trade = Trade {
    allowance: 1.09,
    size_weight: 0.7,
    over_huffman: 1.088,
    ceiling: 1.13,
    promise: 1.15,
};
const BALANCED: Trade = Trade {
    allowance: 1.024,
    size_weight: 2.5,
    over_huffman: 1.022,
    ceiling: 1.032,
    promise: 1.06,
};
/// `small` only improves on what `balanced` wrote, so it needs no promise of its own.
const SMALL: Trade = Trade {
    allowance: f64::INFINITY,
    size_weight: 50.0,
    over_huffman: f64::INFINITY,
    ceiling: f64::INFINITY,
    promise: f64::INFINITY,
};

/// A shared code may lose about as much as `balanced` allows. A code of 100 symbols takes 3,000 bits.
const USUAL_SHARING: Sharing = Sharing {
    loss: 0.025,
    code_bits: 3000.0,
    most_codes: usize::MAX,
};
/// Contexts need much data each, and on the corpus more than 16 codes were no smaller.
const PATIENT_SHARING: Sharing = Sharing {
    loss: 0.025,
    code_bits: 6000.0,
    most_codes: 16,
};
/// For planes that came out too large: a loss that leaves a good code within the promise.
const WARY_SHARING: Sharing = Sharing {
    loss: 0.005,
    code_bits: 800.0,
    most_codes: usize::MAX,
};

/// The promises hold for inputs of at least this many bytes.
const PROMISED_LEN: u64 = 1 << 20;
/// The promises add 0.01 bit a byte. Planes and their codes get this much of it, and the heads of
/// blocks the rest.
const PLANES_EXTRA_BITS: f64 = 0.006;
/// Codes aim this far below the promise, for the checksums and sizes of pages and the error of a trial.
const PROMISE_MARGIN: f64 = 0.008;
/// In a short input, 1% of bytes is worth this many percent of time more.
const SHORT_WEIGHT: f64 = 1.5;
/// Past the allowance, 1% of bytes is worth this many percent of time more.
const EXCESS_WEIGHT: f64 = 30.0;
/// Past the promise, 0.1% of bytes is worth any time that a code could take.
const BROKEN_PROMISE_WEIGHT: f64 = 10_000.0;
/// A code whose writer takes twice its budget counts as this many doublings of a reader's time.
const OVERRUN_WEIGHT: f64 = 30.0;
/// No allowance gives up more than this share of what could be saved, or 8-bit weights, which
/// shrink by a tenth, would just be stored.
const MOST_GIVEN_UP: f64 = 0.6;
/// Decoding a sparse plane of a block with a base or a mask is about a third of the time of undoing
/// that block, so its bytes count this many times as much.
const SPARSE_WEIGHT: f64 = 3.0;
/// The same for the planes of a filter that looks back, which takes most of its block's time.
const DIFFERENCES_WEIGHT: f64 = 3.0;
/// The writer's time to design a code counts for this much of a reader's: most files are read often.
const DESIGN_WEIGHT: f64 = 0.1;

/// The budget for choosing codes, in ns for each symbol. Usually it is about twice the time of coding.
/// Codewords of 8 bits need chained trees, which take longer, and contexts on 100 kB far longer still.
const USUAL_BUDGET_NS: f64 = 2.0;
const CHAINED_BUDGET_NS: f64 = 16.0;
const PATIENT_BUDGET_NS: f64 = 400.0;
/// A code's encoding table and its slow symbols may take this many times that budget.
const WRITER_BUDGETS: f64 = 2.75;
/// Even the shortest input gets this much, which is enough for 16 chained trees.
const LEAST_BUDGET_NS: f64 = 300_000.0;
/// And each of several codes gets this much besides its share.
const LEAST_SHARED_NS: f64 = 10_000.0;

/// What one round of choosing codes aims for.
#[derive(Clone, Copy, Debug)]
pub(in crate::plan) struct Goal {
    trade: Trade,
    /// The trade of the next faster mode, which this one promises to be hardly larger than.
    faster: Option<Trade>,
    pub(super) sharing: Sharing,
    pub(in crate::plan) usage: Use,
    /// Whether it may take long, and much memory, to design and build a code.
    pub(super) is_patient: bool,
    /// The share of the symbols on which candidates are tried, in place of trusting predictions.
    pub(super) tried_share: f64,
    /// The budget of each symbol that needs a code, if several codes share one.
    pub(super) symbol_budget_ns: Option<f64>,
    /// Whether the span has broken its promise.
    is_pressed: bool,
}

impl Goal {
    /// The goal that every plane is first coded for. `small` starts from what `balanced` writes.
    pub(in crate::plan) fn first(mode: Mode, usage: Use) -> Self {
        let (trade, faster) = match mode {
            Mode::Fast => (FAST, None),
            Mode::Balanced | Mode::Small => (BALANCED, Some(FAST)),
        };
        Self {
            trade,
            faster,
            sharing: USUAL_SHARING,
            usage,
            is_patient: false,
            tried_share: 0.0,
            is_pressed: false,
            symbol_budget_ns: None,
        }
    }

    /// The goal that then improves on the first, if the mode has one.
    pub(in crate::plan) fn second(mode: Mode, usage: Use) -> Option<Self> {
        (mode == Mode::Small).then(|| Self {
            trade: SMALL,
            faster: None,
            sharing: PATIENT_SHARING,
            is_patient: true,
            ..Self::first(mode, usage)
        })
    }

    /// The same goal, with candidates tried on this `share` of the symbols. They then need no rival.
    pub(in crate::plan) fn with_trials(self, share: f64) -> Self {
        Self {
            tried_share: share,
            faster: None,
            ..self
        }
    }

    /// The same goal, for planes whose samples or predictions have proved wrong.
    pub(in crate::plan) fn wary(self, is_pressed: bool) -> Self {
        Self {
            sharing: WARY_SHARING,
            is_pressed,
            ..self
        }
    }

    /// The same goal, for data that shrinks so little that a shared code loses much of the gain.
    pub(in crate::plan) fn sharing_less(mut self) -> Self {
        self.sharing.loss = WARY_SHARING.loss;
        self
    }

    /// The goal of the next faster mode, if this one has promised to keep up with it.
    pub(super) fn rival(self) -> Option<Self> {
        let trade = self.faster.filter(|_| self.promise().is_some())?;
        Some(Self {
            trade,
            faster: None,
            ..self
        })
    }

    pub(super) fn is_short(self) -> bool {
        matches!(self.usage, Use::InFile { input_len, .. } if input_len <= MAX_SHORT as u64)
    }

    /// The order in which constructions are asked. A good early offer spares the others their work.
    pub(super) fn order(self) -> [Construction; 8] {
        match self.trade.allowance >= FAST.allowance && !self.is_patient {
            true => Construction::BUNDLES_FIRST,
            false => Construction::ALL,
        }
    }

    /// The work that choosing codes for so many symbols may take, in ns.
    pub(in crate::plan) fn budget_ns(self, symbols: usize) -> f64 {
        let each = match self.usage {
            Use::Saved => return f64::INFINITY,
            _ if self.is_patient => PATIENT_BUDGET_NS,
            Use::InFile {
                codeword_bits: ..=8,
                ..
            } => CHAINED_BUDGET_NS,
            Use::InFile { .. } => USUAL_BUDGET_NS,
        };
        LEAST_BUDGET_NS + each * symbols as f64
    }

    /// The multiple of the order-0 entropy that the input is promised to stay within, if any.
    pub(in crate::plan) fn promise(self) -> Option<f64> {
        let is_long = matches!(
            self.usage,
            Use::InFile {
                input_len: PROMISED_LEN..,
                ..
            }
        );
        Some(self.trade.promise).filter(|promise| is_long && promise.is_finite())
    }

    /// The most bytes that these planes and their code may take under the promise.
    pub(super) fn promised_bytes(self, evidence: &Evidence) -> f64 {
        self.promise().map_or(f64::INFINITY, |promise| {
            (promise - PROMISE_MARGIN) * evidence.entropy_bytes().max(1.0)
                + PLANES_EXTRA_BITS * evidence.len as f64 / 8.0
        })
    }

    /// Whether these planes must keep the promise, which then comes before any budget.
    pub(super) fn is_bound(self, evidence: &Evidence) -> bool {
        self.is_pressed && evidence.is_plain()
    }

    /// Whether a code of this many bytes gives up no more than the mode allows.
    pub(super) fn allows(self, bytes: f64, evidence: &Evidence) -> bool {
        bytes <= self.allowed_bytes(evidence)
    }

    fn allowed_bytes(self, evidence: &Evidence) -> f64 {
        let (trade, entropy) = (self.trade, evidence.entropy_bytes().max(1.0));
        match &evidence.ranked {
            Some(ranked) if evidence.is_plain() && evidence.len > MAX_SHORT => {
                let huffman = ranked.huffman_bits() * evidence.len as f64 / 8.0;
                (trade.over_huffman * huffman).min(trade.ceiling * entropy)
            }
            _ => trade.allowance * entropy,
        }
    }

    /// How bad each cost is for these planes: the logarithm of time, plus weighted ones of bytes.
    pub(super) fn scorer(self, evidence: &Evidence) -> impl Fn(Cost) -> f64 + use<> {
        let (trade, len) = (self.trade, evidence.len as f64);
        // Opening a short input takes much of its time, whatever its code.
        let mut size_weight = trade.size_weight + if self.is_short() { SHORT_WEIGHT } else { 0.0 };
        if evidence.holds_differences() && !self.is_patient {
            size_weight *= DIFFERENCES_WEIGHT;
        }
        let entropy = evidence.entropy_bytes().max(1.0);
        let mut allowed = self.allowed_bytes(evidence) + PLANES_EXTRA_BITS / 2.0 * len / 8.0;
        if allowed.is_finite() {
            allowed = allowed.min(entropy + MOST_GIVEN_UP * (len - entropy));
        }
        let mut promised = self.promised_bytes(evidence);
        // Their pages are so short that no code keeps to either, which would leave only size to count.
        if evidence.is_extended() && 8.0 * entropy < len {
            (allowed, promised) = (f64::INFINITY, f64::INFINITY);
            size_weight *= SPARSE_WEIGHT;
        }
        let (allowed, promised) = (log(allowed), log(promised));
        // A saved code is built once for any number of inputs.
        let build_weight = if self.usage == Use::Saved { 0.0 } else { 1.0 };
        let affordable = match self.symbol_budget_ns {
            _ if self.is_patient => self.budget_ns(evidence.len),
            Some(each) => WRITER_BUDGETS * (LEAST_SHARED_NS + each * len),
            None => WRITER_BUDGETS * self.budget_ns(evidence.len),
        };
        let may_overrun = self.is_bound(evidence);
        move |cost| {
            let (size, overrun) = (
                log(cost.bytes),
                (cost.design_ns + cost.writing_ns) / affordable,
            );
            if overrun > 1.0 && !may_overrun {
                return f64::INFINITY;
            }
            log(cost.decode_ns + build_weight * (cost.build_ns + DESIGN_WEIGHT * cost.design_ns))
                + size_weight * size
                + EXCESS_WEIGHT * (size - allowed).max(0.0)
                + BROKEN_PROMISE_WEIGHT * (size - promised).max(0.0)
                + if overrun > 1.0 {
                    OVERRUN_WEIGHT * log(overrun)
                } else {
                    0.0
                }
        }
    }
}
