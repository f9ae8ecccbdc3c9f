//! `tunstall_markov`.

use crate::*;
use tunstall_markov::{
    Branch, Budget, Builder, Code, Error, Fit, Fitted, Forest, MarkovSource, Offsets, Policy,
    Preset, Size, bounded, wide,
};

// bounded::Builder
const _: () = {
    fn new() -> bounded::Builder { bounded::Builder::new() }
    fn build<'s>(it: &'s mut bounded::Builder, source: &bounded::Source, root: u16, max_length: u8) -> &'s [bounded::Node] { bounded::Builder::build(it, source, root, max_length) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default {}
    impl Has for bounded::Builder {}
};

// bounded::Node
const _: () = {
    fn field_cost(it: bounded::Node) -> u32 { it.cost }
    fn field_parent(it: bounded::Node) -> u16 { it.parent }
    fn field_state(it: bounded::Node) -> u16 { it.state }
    fn field_symbol(it: bounded::Node) -> Option<u8> { it.symbol }
    fn field_length(it: bounded::Node) -> u8 { it.length }
    fn field_is_leaf(it: bounded::Node) -> bool { it.is_leaf }
    fn literal(it: bounded::Node) -> bounded::Node { bounded::Node { cost: it.cost, parent: it.parent, state: it.state, symbol: it.symbol, length: it.length, is_leaf: it.is_leaf } }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq {}
    impl Has for bounded::Node {}
};

// bounded::Outcome
const _: () = {
    fn new(weight: u64, symbol: Option<u8>, next: u16) -> bounded::Outcome { bounded::Outcome::new(weight, symbol, next) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug {}
    impl Has for bounded::Outcome {}
};

// bounded::Source
const _: () = {
    fn new() -> bounded::Source { bounded::Source::new() }
    fn push_state(it: &mut bounded::Source, outcomes: &[bounded::Outcome], delay: u32) { bounded::Source::push_state(it, outcomes, delay) }
    fn states(it: &bounded::Source) -> usize { bounded::Source::states(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default {}
    impl Has for bounded::Source {}
};

// bounded::log2
const _: () = {
    const fn log2(value: u64) -> u32 { bounded::log2(value) }
};

// wide::Block
const _: () = {
    fn field_class(it: wide::Block) -> usize { it.class }
    fn field_nodes(it: wide::Block) -> std::ops::Range<usize> { it.nodes }
    fn field_parents(it: wide::Block) -> wide::Parents { it.parents }
    fn field_symbol(it: wide::Block) -> usize { it.symbol }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq {}
    impl Has for wide::Block {}
};

// wide::MAX_CLASSES
const _: () = {
    const _: usize = wide::MAX_CLASSES;
};

// wide::Parents
const _: () = {
    fn variants(it: wide::Parents) -> wide::Parents {
        match it {
            wide::Parents::Root => wide::Parents::Root,
            wide::Parents::Class(a) => wide::Parents::Class(is::<usize>(a)),
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq {}
    impl Has for wide::Parents {}
};

// wide::Tree
const _: () = {
    fn new(costs: &[u8], first_costs: &[u8], codewords: u32) -> Result<wide::Tree, Error> { wide::Tree::new(costs, first_costs, codewords) }
    fn costs<'s>(it: &'s wide::Tree) -> &'s [u8] { wide::Tree::costs(it) }
    fn first_costs<'s>(it: &'s wide::Tree) -> &'s [u8] { wide::Tree::first_costs(it) }
    fn classes(it: &wide::Tree) -> usize { wide::Tree::classes(it) }
    fn nodes(it: &wide::Tree, class: usize) -> std::ops::Range<usize> { wide::Tree::nodes(it, class) }
    fn children(it: &wide::Tree, class: usize) -> usize { wide::Tree::children(it, class) }
    fn words(it: &wide::Tree) -> std::ops::Range<usize> { wide::Tree::words(it) }
    fn longest(it: &wide::Tree) -> usize { wide::Tree::longest(it) }
    fn for_each_block(it: &wide::Tree, visit: impl FnMut(wide::Block)) { wide::Tree::for_each_block(it, visit) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl Has for wide::Tree {}
};

// Budget
const _: () = {
    fn variants(it: Budget) -> Budget {
        match it {
            Budget::Total(a) => Budget::Total(is::<tunstall_core::Size>(a)),
            Budget::PerTree(a) => Budget::PerTree(is::<tunstall_core::Size>(a)),
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    impl Has for Budget {}
};

// Builder
const _: () = {
    fn variants(it: Builder) -> Builder {
        match it {
            Builder::Auto => Builder::Auto,
            Builder::Heap => Builder::Heap,
            Builder::Queues => Builder::Queues,
            Builder::Cursors => Builder::Cursors,
            Builder::Threshold => Builder::Threshold,
            other => other,
        }
    }
    const _: () = assert!(Builder::Auto as isize == 0);
    const _: () = assert!(Builder::Heap as isize == 1);
    const _: () = assert!(Builder::Queues as isize == 2);
    const _: () = assert!(Builder::Cursors as isize == 3);
    const _: () = assert!(Builder::Threshold as isize == 4);
    fn build(it: Builder, source: &MarkovSource, budget: Budget, policy: &dyn Policy) -> Result<tunstall_core::Code, Error> { Builder::build(it, source, budget, policy) }
    fn set_up<'a>(it: Builder, source: &'a MarkovSource, budget: Budget, policy: &'a dyn Policy) -> Result<Forest<'a>, Error> { Builder::set_up(it, source, budget, policy) }
    fn operations(it: Builder, source: &MarkovSource, budget: Budget, policy: &dyn Policy) -> Result<u64, Error> { Builder::operations(it, source, budget, policy) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash {}
    impl Has for Builder {}
};

// Forest
const _: () = {
    fn shorten<'a>(it: Forest<'static>, _: &'a ()) -> Forest<'a> { it }
    fn grow<'s, 'a>(it: &'s mut Forest<'a>) -> Result<&'s [tunstall_core::Split], Error> { Forest::<'a>::grow(it) }
    fn into_code<'a>(it: Forest<'a>) -> Result<tunstall_core::Code, Error> { Forest::<'a>::into_code(it) }
    trait Has: Unpin + Debug {}
    impl<'a> Has for Forest<'a> {}
};

// Error
const _: () = {
    fn variants(it: Error) -> Error {
        match it {
            Error::NoStates => Error::NoStates,
            Error::DeadEnd { state } => Error::DeadEnd { state: is::<u32>(state) },
            Error::BadProbability { state, symbol, value } => Error::BadProbability { state: is::<u32>(state), symbol: is::<u32>(symbol), value: is::<f64>(value) },
            Error::BadSum { state, sum } => Error::BadSum { state: is::<u32>(state), sum: is::<f64>(sum) },
            Error::RepeatedSymbol { state, symbol } => Error::RepeatedSymbol { state: is::<u32>(state), symbol: is::<u32>(symbol) },
            Error::UnknownState { state, symbol, next } => Error::UnknownState { state: is::<u32>(state), symbol: is::<u32>(symbol), next: is::<u32>(next) },
            Error::NotSquare { state, length, states } => Error::NotSquare { state: is::<u32>(state), length: is::<usize>(length), states: is::<usize>(states) },
            Error::TooManyBranches => Error::TooManyBranches,
            Error::NoData => Error::NoData,
            Error::OrderTooHigh { order } => Error::OrderTooHigh { order: is::<usize>(order) },
            Error::BadSmoothing { value } => Error::BadSmoothing { value: is::<f64>(value) },
            Error::OutsideAlphabet { symbol, offset } => Error::OutsideAlphabet { symbol: is::<u32>(symbol), offset: is::<usize>(offset) },
            Error::SlowMixing { state } => Error::SlowMixing { state: is::<u32>(state) },
            Error::LongRuns { state, nodes } => Error::LongRuns { state: is::<u32>(state), nodes: is::<u64>(nodes) },
            Error::BadPriority { state } => Error::BadPriority { state: is::<u32>(state) },
            Error::WrongOffsets { offsets, states } => Error::WrongOffsets { offsets: is::<usize>(offsets), states: is::<usize>(states) },
            Error::NeedsOffsets => Error::NeedsOffsets,
            Error::UnknownPreset { name } => Error::UnknownPreset { name: is::<String>(name) },
            Error::Core(a) => Error::Core(is::<tunstall_core::Error>(a)),
            Error::UnknownStart { state, states } => Error::UnknownStart { state: is::<u32>(state), states: is::<u32>(states) },
            Error::BadCosts => Error::BadCosts,
            Error::BadCodewords { codewords, symbols } => Error::BadCodewords { codewords: is::<u32>(codewords), symbols: is::<usize>(symbols) },
            other => other,
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + std::error::Error + Display + From<tunstall_core::Error> {}
    impl Has for Error {}
};

// Offsets
const _: () = {
    fn best(source: &MarkovSource, budget: Budget) -> Result<Offsets, Error> { Offsets::best(source, budget) }
    fn new(trees: &[f64], states: &[f64]) -> Result<Offsets, Error> { Offsets::new(trees, states) }
    fn plain(source: &MarkovSource) -> Offsets { Offsets::plain(source) }
    fn entropy(source: &MarkovSource) -> Offsets { Offsets::entropy(source) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Policy {}
    impl Has for Offsets {}
};

// Policy
const _: () = {
    fn priority<This: Policy + ?Sized>(it: &This, tree: u32, state: u32, probability: f64) -> f64 { <This as Policy>::priority(it, tree, state, probability) }
    fn as_offsets<'s, This: Policy + ?Sized>(it: &'s This) -> Option<&'s Offsets> { <This as Policy>::as_offsets(it) }
    fn as_object(it: &impl Policy) -> &dyn Policy { it }
    enum Least {}
    impl Policy for Least {
        fn priority(&self, _: u32, _: u32, _: f64) -> f64 { match *self {} }
    }
    enum Most {}
    impl Policy for Most {
        fn priority(&self, _: u32, _: u32, _: f64) -> f64 { match *self {} }
        fn as_offsets(&self) -> Option<&Offsets> { match *self {} }
    }
    trait Has: Policy {}
    impl<F: Fn(u32, u32, f64) -> f64> Has for F {}
};

// Preset
const _: () = {
    fn variants(it: Preset) -> Preset {
        match it {
            Preset::Plain => Preset::Plain,
            Preset::Entropy => Preset::Entropy,
            Preset::Best => Preset::Best,
            other => other,
        }
    }
    const _: () = assert!(Preset::Plain as isize == 0);
    const _: () = assert!(Preset::Entropy as isize == 1);
    const _: () = assert!(Preset::Best as isize == 2);
    const _: &[Preset] = Preset::ALL;
    fn build(it: Preset, source: &MarkovSource, budget: Budget) -> Result<tunstall_core::Code, Error> { Preset::build(it, source, budget) }
    fn operations(it: Preset, source: &MarkovSource, budget: Budget) -> Result<u64, Error> { Preset::operations(it, source, budget) }
    fn name(it: Preset) -> &'static str { Preset::name(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Display + FromStr<Err = Error> {}
    impl Has for Preset {}
};

// Fit
const _: () = {
    const _: usize = Fit::MAX_ORDER;
    fn order(order: usize) -> Fit { Fit::order(order) }
    fn smoothing(it: Fit, count: f64) -> Fit { Fit::smoothing(it, count) }
    fn alphabet(it: Fit, symbols: u32) -> Fit { Fit::alphabet(it, symbols) }
    fn to<S: Copy + Into<u32>>(it: Fit, data: &[S]) -> Result<Fitted, Error> { Fit::to::<S>(it, data) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq {}
    impl Has for Fit {}
};

// Fitted
const _: () = {
    fn source<'s>(it: &'s Fitted) -> &'s MarkovSource { Fitted::source(it) }
    fn into_source(it: Fitted) -> MarkovSource { Fitted::into_source(it) }
    fn context<'s>(it: &'s Fitted, state: u32) -> Option<&'s [u32]> { Fitted::context(it, state) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Fitted {}
};

// MarkovSource
const _: () = {
    #[cfg(feature = "whole")]
    fn sample<R: rand::Rng>(it: &MarkovSource, rng: R) -> impl Iterator<Item = u32> { MarkovSource::sample::<R>(it, rng) }
    fn from_matrix<R: AsRef<[f64]>>(matrix: &[R]) -> Result<MarkovSource, Error> { MarkovSource::from_matrix::<R>(matrix) }
    fn periodic<R: AsRef<[f64]>>(phases: &[R]) -> Result<MarkovSource, Error> { MarkovSource::periodic::<R>(phases) }
    fn finite_horizon<R: AsRef<[f64]>>(steps: &[R]) -> Result<MarkovSource, Error> { MarkovSource::finite_horizon::<R>(steps) }
    fn starting_in(it: MarkovSource, state: u32) -> Result<MarkovSource, Error> { MarkovSource::starting_in(it, state) }
    const _: usize = MarkovSource::MAX_BRANCHES;
    fn new<S>(states: S) -> Result<MarkovSource, Error> where S: IntoIterator<Item: IntoIterator<Item = tunstall_core::Branch>> { MarkovSource::new::<S>(states) }
    fn from_weights<S>(states: S) -> Result<MarkovSource, Error> where S: IntoIterator<Item: IntoIterator<Item = tunstall_core::Branch>> { MarkovSource::from_weights::<S>(states) }
    fn states(it: &MarkovSource) -> u32 { MarkovSource::states(it) }
    fn model<'s>(it: &'s MarkovSource) -> &'s tunstall_core::Model { MarkovSource::model(it) }
    fn stationary<'s>(it: &'s MarkovSource) -> &'s [f64] { MarkovSource::stationary(it) }
    fn entropies<'s>(it: &'s MarkovSource) -> &'s [f64] { MarkovSource::entropies(it) }
    fn entropy_rate(it: &MarkovSource) -> f64 { MarkovSource::entropy_rate(it) }
    fn is_approximate(it: &MarkovSource) -> bool { MarkovSource::is_approximate(it) }
    fn ends_words(it: &MarkovSource, state: u32) -> bool { MarkovSource::ends_words(it, state) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for MarkovSource {}
};

// Branch
const _: () = {
    fn same(it: Branch) -> tunstall_core::Branch { it }
};

// Code
const _: () = {
    fn same(it: Code) -> tunstall_core::Code { it }
};

// Size
const _: () = {
    fn same(it: Size) -> tunstall_core::Size { it }
};
