//! What can go wrong, and what to do about it.

use core::fmt;

use crate::limits::{MAX_BRANCHES, MAX_ORDER};

/// Why a source, a policy or a budget was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A source has no states.
    #[error("the source has no states: give at least one")]
    NoStates,
    /// A state can emit nothing.
    #[error("state {state} has no successor: give it a symbol with a probability above 0")]
    DeadEnd {
        /// The state.
        state: u32,
    },
    /// A probability is negative, infinite or not a number.
    #[error("in state {state}, symbol {symbol} has probability {value}: use a number from 0 to 1")]
    BadProbability {
        /// The state.
        state: u32,
        /// The symbol.
        symbol: u32,
        /// The value given.
        value: f64,
    },
    /// A state's probabilities do not add up to 1.
    #[error("the probabilities of state {state} add up to {}: make them add up to 1", *sum as f32)]
    BadSum {
        /// The state.
        state: u32,
        /// What they add up to.
        sum: f64,
    },
    /// A state lists a symbol twice, so the symbol would not determine the next state.
    #[error(
        "state {state} lists symbol {symbol} twice: give it one probability and one next state"
    )]
    RepeatedSymbol {
        /// The state.
        state: u32,
        /// The symbol.
        symbol: u32,
    },
    /// A branch leads to a state that the source does not have.
    #[error("in state {state}, symbol {symbol} leads to the unknown state {next}: add that state")]
    UnknownState {
        /// The state that has the branch.
        state: u32,
        /// The branch's symbol.
        symbol: u32,
        /// The missing state.
        next: u32,
    },
    /// A transition matrix is not square.
    #[error("the row of state {state} has length {length}, not {states}: use a square matrix")]
    NotSquare {
        /// The state whose row is wrong.
        state: u32,
        /// The length of that row.
        length: usize,
        /// The number of rows.
        states: usize,
    },
    /// A source has more than [`MarkovSource::MAX_BRANCHES`](crate::MarkovSource::MAX_BRANCHES) branches.
    #[error(
        "the source has more than {} branches: use fewer states, a lower order or no smoothing",
        MAX_BRANCHES
    )]
    TooManyBranches,
    /// A model cannot be fitted to nothing.
    #[error("there is no data to fit: give at least one symbol")]
    NoData,
    /// An order is above [`Fit::MAX_ORDER`](crate::Fit::MAX_ORDER).
    #[error("order {order} is too high: use at most {}", MAX_ORDER)]
    OrderTooHigh {
        /// The order given.
        order: usize,
    },
    /// Smoothing is negative, infinite or not a number.
    #[error("the smoothing is {value}: use a finite number, 0 or above")]
    BadSmoothing {
        /// The value given.
        value: f64,
    },
    /// Data holds a symbol outside the stated alphabet.
    #[error("symbol {symbol} at offset {offset} is outside the alphabet: use a larger alphabet")]
    OutsideAlphabet {
        /// The symbol.
        symbol: u32,
        /// How many symbols come before it.
        offset: usize,
    },
    /// Never returned: an average that does not settle is
    /// [marked as approximate](crate::Code::is_approximate).
    #[error(
        "the states reached from state {state} mix too slowly to average: \
         use fewer states, or make the rarest transitions likelier"
    )]
    SlowMixing {
        /// A state from which those groups are reached.
        state: u32,
    },
    /// Runs of states with one symbol, whose splits add no leaves, made the trees too large.
    #[error(
        "runs of deterministic states, as from state {state}, need more than {nodes} internal nodes: \
         use a smaller size, or smoothing"
    )]
    LongRuns {
        /// The state at which the longest run begins.
        state: u32,
        /// The limit for this budget.
        nodes: u64,
    },
    /// A policy gave a priority, or was given an offset, that is not a number.
    #[error(
        "the policy has no number for state {state}: give a priority or offset that is not NaN"
    )]
    BadPriority {
        /// The state of the leaf or tree.
        state: u32,
    },
    /// [`Offsets`](crate::Offsets) were made for a different number of states.
    #[error("the policy has offsets for {offsets} states, not {states}: give one for each state")]
    WrongOffsets {
        /// How many states the offsets cover.
        offsets: usize,
        /// How many the source has.
        states: usize,
    },
    /// The builder works only on [`Offsets`](crate::Offsets).
    #[error("this builder needs a policy made of offsets: use the default builder")]
    NeedsOffsets,
    /// No [`Preset`](crate::Preset) has this name.
    #[error("there is no policy named {name:?}: use plain, entropy or best")]
    UnknownPreset {
        /// The name given.
        name: alloc::string::String,
    },
    /// A size is too small, past a limit, or more than memory holds.
    #[error(fmt = explain)]
    Core(tunstall_core::Error),
    /// Streams were told to begin in a state that the source does not have.
    #[error("streams cannot begin in state {state}: use a state below {states}")]
    UnknownStart {
        /// The state given.
        state: u32,
        /// How many the source has.
        states: u32,
    },
    /// The costs given to a [wide tree](crate::wide::Tree::new) describe no source.
    #[error(
        "these costs make no tree: give two lists of one length, from 2 to 256, that never fall, \
         with no zero in the first"
    )]
    BadCosts,
    /// A [wide tree](crate::wide::Tree::new) cannot have this many codewords.
    #[error("{symbols} symbols cannot have {codewords} codewords: use from {symbols} to 2^30")]
    BadCodewords {
        /// The number given.
        codewords: u32,
        /// How many symbols have costs.
        symbols: usize,
    },
    /// A shifted code was asked for a source with states.
    #[error(
        "a shifted code needs a source without states, and this has {states}: use the kind aivf"
    )]
    ShiftedWithStates {
        /// How many states the source has.
        states: u32,
    },
    /// A code for readings was asked for with codewords of no bits, or of more than 20.
    #[error("a code for readings cannot have codewords of {bits} bits: use 1 to 20")]
    BadReadingBits {
        /// The bits given.
        bits: u32,
    },
    /// A code of symbols was given readings.
    #[error("this code is for symbols, not readings: build one from a log")]
    NotForReadings,
}

impl From<tunstall_core::Error> for Error {
    fn from(error: tunstall_core::Error) -> Self {
        Self::Core(error)
    }
}

/// With states, the least size is far from plain: it follows from the roots of all the trees.
fn explain(error: &tunstall_core::Error, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match *error {
        tunstall_core::Error::SizeTooSmall { size, needed } if needed > 2 => write!(
            f,
            "a size of {size} is too small: each state has its own tree, with a leaf for every \
             symbol that can come next, and that takes at least {}",
            size.fitted_to(needed)
        ),
        _ => write!(f, "{error}"),
    }
}
