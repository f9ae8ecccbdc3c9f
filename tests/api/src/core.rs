//! `tunstall_core`.

use crate::*;
use tunstall_core::{
    Analysis, Branch, Builder, Child, Code, Edge, Error, Indexing, Model, Node, Nodes, Queue,
    QueueBuilder, Size, Source, Split, Stepper, Waiting, Word, Words, cost, engine,
};

// cost::ONE_BIT
const _: () = {
    const _: u64 = cost::ONE_BIT;
};

// cost::of_ratio
const _: () = {
    fn of_ratio(weight: u128, total: u128) -> u64 { cost::of_ratio(weight, total) }
};

// cost::of_probability
const _: () = {
    fn of_probability(probability: f64) -> u64 { cost::of_probability(probability) }
};

// cost::to_probability
const _: () = {
    fn to_probability(cost: u64) -> f64 { cost::to_probability(cost) }
};

// engine::Heap
const _: () = {
    fn with_capacity(entries: u64) -> Result<engine::Heap, Error> { engine::Heap::with_capacity(entries) }
    fn clear(it: &mut engine::Heap) { engine::Heap::clear(it) }
    fn comparisons(it: &engine::Heap) -> u64 { engine::Heap::comparisons(it) }
    fn peek(it: &engine::Heap) -> Option<(engine::Leaf, u32)> { engine::Heap::peek(it) }
    fn push(it: &mut engine::Heap, leaf: engine::Leaf, tag: u32) { engine::Heap::push(it, leaf, tag) }
    fn remove_top(it: &mut engine::Heap) { engine::Heap::remove_top(it) }
    fn replace_top(it: &mut engine::Heap, leaf: engine::Leaf, tag: u32) { engine::Heap::replace_top(it, leaf, tag) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug {}
    impl Has for engine::Heap {}
};

// engine::Leaf
const _: () = {
    fn field_priority(it: engine::Leaf) -> u64 { it.priority }
    fn field_parent(it: engine::Leaf) -> u32 { it.parent }
    fn field_branch(it: engine::Leaf) -> u32 { it.branch }
    fn literal(it: engine::Leaf) -> engine::Leaf { engine::Leaf { priority: it.priority, parent: it.parent, branch: it.branch } }
    fn split(it: engine::Leaf) -> Split { engine::Leaf::split(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Ord + PartialOrd {}
    impl Has for engine::Leaf {}
};

// engine::Engine
const _: () = {
    fn with_capacity(queues: usize, leaves: u64, strays: u64) -> Result<engine::Engine, Error> { engine::Engine::with_capacity(queues, leaves, strays) }
    fn clear(it: &mut engine::Engine) { engine::Engine::clear(it) }
    fn add_queue(it: &mut engine::Engine) -> u32 { engine::Engine::add_queue(it) }
    fn queues(it: &engine::Engine) -> usize { engine::Engine::queues(it) }
    fn push(it: &mut engine::Engine, queue: u32, leaf: engine::Leaf) { engine::Engine::push(it, queue, leaf) }
    fn peek(it: &engine::Engine) -> Option<engine::Leaf> { engine::Engine::peek(it) }
    fn pop(it: &mut engine::Engine) -> Option<engine::Leaf> { engine::Engine::pop(it) }
    fn heads(it: &engine::Engine) -> impl Send + Sync + Iterator<Item = (engine::Leaf, Option<u32>)> { engine::Engine::heads(it) }
    fn queue(it: &engine::Engine, queue: u32) -> impl Send + Sync + Iterator<Item = engine::Leaf> { engine::Engine::queue(it, queue) }
    fn comparisons(it: &engine::Engine) -> u64 { engine::Engine::comparisons(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug {}
    impl Has for engine::Engine {}
};

// Builder
const _: () = {
    fn variants(it: Builder) -> Builder {
        match it {
            Builder::Auto => Builder::Auto,
            Builder::Quadratic => Builder::Quadratic,
            Builder::Heap => Builder::Heap,
            Builder::TwoQueues => Builder::TwoQueues,
            Builder::ScanQueues => Builder::ScanQueues,
            Builder::Queues => Builder::Queues,
            Builder::Cursors => Builder::Cursors,
            Builder::Sublinear => Builder::Sublinear,
            other => other,
        }
    }
    const _: () = assert!(Builder::Auto as isize == 0);
    const _: () = assert!(Builder::Quadratic as isize == 1);
    const _: () = assert!(Builder::Heap as isize == 2);
    const _: () = assert!(Builder::TwoQueues as isize == 3);
    const _: () = assert!(Builder::ScanQueues as isize == 4);
    const _: () = assert!(Builder::Queues as isize == 5);
    const _: () = assert!(Builder::Cursors as isize == 6);
    const _: () = assert!(Builder::Sublinear as isize == 7);
    const _: &[Builder] = Builder::ALL;
    const fn name(it: Builder) -> &'static str { Builder::name(it) }
    fn applies_to(it: Builder, source: &Source) -> bool { Builder::applies_to(it, source) }
    fn build(it: Builder, source: &Source, size: Size) -> Result<Code, Error> { Builder::build(it, source, size) }
    fn operations(it: Builder, source: &Source, size: Size) -> Result<u64, Error> { Builder::operations(it, source, size) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Display + FromStr<Err = Error> {}
    impl Has for Builder {}
};

// Queue
const _: () = {
    fn field_symbols(it: Queue) -> Vec<u32> { it.symbols }
    fn field_probability(it: Queue) -> f64 { it.probability }
    fn field_leaves(it: Queue) -> Vec<Waiting> { it.leaves }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Queue {}
};

// QueueBuilder
const _: () = {
    fn new(symbols: usize, size: Size) -> Result<QueueBuilder, Error> { QueueBuilder::new(symbols, size) }
    fn build<'s>(it: &'s mut QueueBuilder, source: &Source, size: Size) -> Result<&'s Code, Error> { QueueBuilder::build(it, source, size) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug {}
    impl Has for QueueBuilder {}
};

// Stepper
const _: () = {
    fn new(source: &Source, size: Size) -> Result<Stepper, Error> { Stepper::new(source, size) }
    fn resume(code: &Code, size: Size) -> Result<Stepper, Error> { Stepper::resume(code, size) }
    fn step(it: &mut Stepper) -> Option<Waiting> { Stepper::step(it) }
    fn leaves(it: &Stepper) -> u64 { Stepper::leaves(it) }
    fn queues(it: &Stepper) -> Vec<Queue> { Stepper::queues(it) }
    fn finish(it: Stepper) -> Result<Code, Error> { Stepper::finish(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug {}
    impl Has for Stepper {}
};

// Waiting
const _: () = {
    fn field_symbols(it: Waiting) -> Vec<u32> { it.symbols }
    fn field_probability(it: Waiting) -> f64 { it.probability }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Waiting {}
};

// Analysis
const _: () = {
    fn field_expected_length(it: Analysis) -> f64 { it.expected_length }
    fn field_entropy(it: Analysis) -> f64 { it.entropy }
    fn literal(it: Analysis) -> Analysis { Analysis { expected_length: it.expected_length, entropy: it.entropy } }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq {}
    impl Has for Analysis {}
};

// Child
const _: () = {
    fn variants(it: Child) -> Child {
        match it {
            Child::Node(a) => Child::Node(is::<Node>(a)),
            Child::Leaf(a) => Child::Leaf(is::<u64>(a)),
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq {}
    impl Has for Child {}
};

// Code
const _: () = {
    fn from_splits(model: Model, splits: Vec<Split>, size: Size, indexing: Indexing, analysis: Analysis) -> Result<Code, Error> { Code::from_splits(model, splits, size, indexing, analysis) }
    fn marked_approximate(it: Code) -> Code { Code::marked_approximate(it) }
    fn build(source: &Source, size: Size) -> Result<Code, Error> { Code::build(source, size) }
    fn grow(it: &Code, size: Size) -> Result<Code, Error> { Code::grow(it, size) }
    fn listed<'s>(it: &'s Code) -> Result<std::borrow::Cow<'s, Code>, Error> { Code::listed(it) }
    fn from_class_costs(model: Model, costs: [u64; 2], size: Size) -> Result<Code, Error> { Code::from_class_costs(model, costs, size) }
    fn nodes<'s>(it: &'s Code) -> Result<Nodes<'s>, Error> { Code::nodes(it) }
    fn into_nodes(it: Code) -> Result<Nodes<'static>, Error> { Code::into_nodes(it) }
    fn class_costs(it: &Code) -> Option<[u64; 2]> { Code::class_costs(it) }
    fn from_words<W: AsRef<[u32]>>(source: &Source, words: &[W], size: Option<Size>) -> Result<Code, Error> { Code::from_words::<W>(source, words, size) }
    fn words<'s>(it: &'s Code) -> Result<Words<'s>, Error> { Code::words(it) }
    const _: u64 = Code::MAX_NODES;
    fn model<'s>(it: &'s Code) -> &'s Model { Code::model(it) }
    fn trees(it: &Code) -> u32 { Code::trees(it) }
    fn size(it: &Code) -> Size { Code::size(it) }
    fn indexing(it: &Code) -> Indexing { Code::indexing(it) }
    fn codewords(it: &Code) -> u64 { Code::codewords(it) }
    fn leaves(it: &Code) -> u64 { Code::leaves(it) }
    fn tree_leaves(it: &Code, tree: u32) -> std::ops::Range<u64> { Code::tree_leaves(it, tree) }
    fn unused(it: &Code) -> u64 { Code::unused(it) }
    fn expected_length(it: &Code) -> f64 { Code::expected_length(it) }
    fn entropy(it: &Code) -> f64 { Code::entropy(it) }
    fn is_approximate(it: &Code) -> bool { Code::is_approximate(it) }
    fn rate(it: &Code) -> f64 { Code::rate(it) }
    fn redundancy(it: &Code) -> f64 { Code::redundancy(it) }
    fn ratio(it: &Code) -> f64 { Code::ratio(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + PartialEq + Clone + Debug {}
    impl Has for Code {}
};

// Edge
const _: () = {
    fn field_symbol(it: Edge) -> u32 { it.symbol }
    fn field_probability(it: Edge) -> f64 { it.probability }
    fn field_next(it: Edge) -> u32 { it.next }
    fn field_child(it: Edge) -> Child { it.child }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq {}
    impl Has for Edge {}
};

// Indexing
const _: () = {
    fn variants(it: Indexing) -> Indexing {
        match it {
            Indexing::Shared => Indexing::Shared,
            Indexing::PerTree => Indexing::PerTree,
        }
    }
    const _: () = assert!(Indexing::Shared as isize == 0);
    const _: () = assert!(Indexing::PerTree as isize == 1);
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash {}
    impl Has for Indexing {}
};

// Node
const _: () = {
    fn state(it: Node) -> u32 { Node::state(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq {}
    impl Has for Node {}
};

// Nodes
const _: () = {
    fn shorten<'a>(it: Nodes<'static>, _: &'a ()) -> Nodes<'a> { it }
    fn code<'s, 'a>(it: &'s Nodes<'a>) -> &'s Code { Nodes::<'a>::code(it) }
    fn root<'a>(it: &Nodes<'a>, tree: u32) -> Node { Nodes::<'a>::root(it, tree) }
    fn edges<'a>(it: &Nodes<'a>, node: Node) -> impl Send + Sync + DoubleEndedIterator<Item = Edge> + ExactSizeIterator { Nodes::<'a>::edges(it, node) }
    fn subtrees<'a>(it: &Nodes<'a>, node: Node) -> impl Send + Sync + Iterator<Item = (u32, Node)> { Nodes::<'a>::subtrees(it, node) }
    fn step<'a>(it: &Nodes<'a>, node: Node, symbol: u32) -> Option<Edge> { Nodes::<'a>::step(it, node, symbol) }
    fn toward<'a>(it: &Nodes<'a>, node: Node, index: u64) -> Option<Edge> { Nodes::<'a>::toward(it, node, index) }
    fn indices<'a>(it: &Nodes<'a>, node: Node) -> std::ops::Range<u64> { Nodes::<'a>::indices(it, node) }
    fn first_word<'a>(it: &Nodes<'a>, tree: u32, input: &[u32]) -> Result<Word, Error> { Nodes::<'a>::first_word(it, tree, input) }
    fn word<'a>(it: &Nodes<'a>, tree: u32, index: u64) -> Option<Word> { Nodes::<'a>::word(it, tree, index) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl<'a> Has for Nodes<'a> {}
};

// Split
const _: () = {
    fn field_parent(it: Split) -> u32 { it.parent }
    fn field_branch(it: Split) -> u32 { it.branch }
    fn literal(it: Split) -> Split { Split { parent: it.parent, branch: it.branch } }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash {}
    impl Has for Split {}
};

// Word
const _: () = {
    fn field_tree(it: Word) -> u32 { it.tree }
    fn field_index(it: Word) -> u64 { it.index }
    fn field_symbols(it: Word) -> Vec<u32> { it.symbols }
    fn field_probability(it: Word) -> f64 { it.probability }
    fn field_next(it: Word) -> u32 { it.next }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Word {}
};

// Words
const _: () = {
    fn shorten<'a>(it: Words<'static>, _: &'a ()) -> Words<'a> { it }
    fn advance<'s, 'a>(it: &'s mut Words<'a>) -> Option<&'s Word> { Words::<'a>::advance(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Iterator<Item = Word> {}
    impl<'a> Has for Words<'a> {}
};

// Error
const _: () = {
    fn variants(it: Error) -> Error {
        match it {
            Error::EmptySource => Error::EmptySource,
            Error::BadProbability { symbol, value } => Error::BadProbability { symbol: is::<u32>(symbol), value: is::<f64>(value) },
            Error::BadSum { sum } => Error::BadSum { sum: is::<f64>(sum) },
            Error::TooManySymbols { symbols } => Error::TooManySymbols { symbols: is::<usize>(symbols) },
            Error::BadRadix { radix } => Error::BadRadix { radix: is::<u32>(radix) },
            Error::SizeTooSmall { size, needed } => Error::SizeTooSmall { size: is::<Size>(size), needed: is::<u64>(needed) },
            Error::SizeTooLarge => Error::SizeTooLarge,
            Error::TooManyNodes { nodes } => Error::TooManyNodes { nodes: is::<u64>(nodes) },
            Error::OutOfMemory { bytes } => Error::OutOfMemory { bytes: is::<u64>(bytes) },
            Error::NotBinary { symbols } => Error::NotBinary { symbols: is::<usize>(symbols) },
            Error::TooSlow { leaves } => Error::TooSlow { leaves: is::<u64>(leaves) },
            Error::UnknownBuilder => Error::UnknownBuilder,
            Error::BuilderTooSmall { symbols, leaves } => Error::BuilderTooSmall { symbols: is::<usize>(symbols), leaves: is::<u64>(leaves) },
            Error::NotGrowable => Error::NotGrowable,
            Error::MissingWord { word } => Error::MissingWord { word: is::<Vec<u32>>(word) },
            Error::OverlappingWords { prefix, word } => Error::OverlappingWords { prefix: is::<Vec<u32>>(prefix), word: is::<Vec<u32>>(word) },
            Error::EmptyWord => Error::EmptyWord,
            Error::UnknownSymbol { symbol, offset } => Error::UnknownSymbol { symbol: is::<u32>(symbol), offset: is::<usize>(offset) },
            Error::Malformed { rule } => Error::Malformed { rule: is::<&'static str>(rule) },
            other => other,
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Display + std::error::Error {}
    impl Has for Error {}
};

// Branch
const _: () = {
    fn field_symbol(it: Branch) -> u32 { it.symbol }
    fn field_probability(it: Branch) -> f64 { it.probability }
    fn field_next(it: Branch) -> u32 { it.next }
    fn literal(it: Branch) -> Branch { Branch { symbol: it.symbol, probability: it.probability, next: it.next } }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq {}
    impl Has for Branch {}
};

// Model
const _: () = {
    fn new<S>(symbols: u64, start: u32, states: S) -> Result<Model, Error> where S: IntoIterator<Item: IntoIterator<Item = Branch>> { Model::new::<S>(symbols, start, states) }
    fn states(it: &Model) -> u32 { Model::states(it) }
    fn start(it: &Model) -> u32 { Model::start(it) }
    fn symbols(it: &Model) -> u64 { Model::symbols(it) }
    fn branches<'s>(it: &'s Model, state: u32) -> &'s [Branch] { Model::branches(it, state) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Model {}
};

// Size
const _: () = {
    fn variants(it: Size) -> Size {
        match it {
            Size::Leaves(a) => Size::Leaves(is::<u64>(a)),
            Size::Bits(a) => Size::Bits(is::<u32>(a)),
            Size::Digits { digits, radix } => Size::Digits { digits: is::<u32>(digits), radix: is::<u32>(radix) },
        }
    }
    fn codewords(it: Size) -> Result<u64, Error> { Size::codewords(it) }
    fn at_least(it: Size, words: u64) -> Result<u64, Error> { Size::at_least(it, words) }
    const _: u64 = Size::MAX_CODEWORDS;
    fn fitted_to(it: Size, codewords: u64) -> Size { Size::fitted_to(it, codewords) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash + Display {}
    impl Has for Size {}
};

// Source
const _: () = {
    const _: usize = Source::MAX_SYMBOLS;
    fn from_probabilities(probabilities: &[f64]) -> Result<Source, Error> { Source::from_probabilities(probabilities) }
    fn from_weights(weights: &[f64]) -> Result<Source, Error> { Source::from_weights(weights) }
    fn from_counts(counts: &[u64]) -> Result<Source, Error> { Source::from_counts(counts) }
    fn symbols(it: &Source) -> usize { Source::symbols(it) }
    fn probability(it: &Source, symbol: u32) -> f64 { Source::probability(it, symbol) }
    fn entropy(it: &Source) -> f64 { Source::entropy(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for Source {}
};
