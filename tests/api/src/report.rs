//! `tunstall_report`.

use crate::*;
use tunstall_report::{
    AnySource, Error, Fitting, Format, NamedSource, Names, Prefix, Report, SourceError,
    SourceErrorKind, Sweep, Tables, Trace,
};

// Error
const _: () = {
    fn variants(it: Error) -> Error {
        match it {
            Error::Unsupported { format, content, instead, .. } => { is::<Format>(format); is::<&'static str>(content); is::<&'static str>(instead); unreachable!() }
            Error::TooLarge { format, limit, unit, fix, .. } => { is::<Format>(format); is::<u64>(limit); is::<&'static str>(unit); is::<&'static str>(fix); unreachable!() }
            Error::WordTooLong { limit, .. } => { is::<u64>(limit); unreachable!() }
            Error::UnknownName { text, offset, known, .. } => { is::<String>(text); is::<usize>(offset); is::<String>(known); unreachable!() }
            Error::AmbiguousNames { text, .. } => { is::<String>(text); unreachable!() }
            Error::ImpossibleSymbol { name, offset, state, .. } => { is::<String>(name); is::<usize>(offset); is::<Option<String>>(state); unreachable!() }
            Error::BadCodeword { text, offset, size, .. } => { is::<String>(text); is::<usize>(offset); is::<tunstall_core::Size>(size); unreachable!() }
            Error::UnusedCodeword { codeword, offset, .. } => { is::<String>(codeword); is::<usize>(offset); unreachable!() }
            Error::WrongLength { least, most, .. } => { is::<usize>(least); is::<usize>(most); unreachable!() }
            Error::BadPrefix { text, .. } => { is::<String>(text); unreachable!() }
            Error::Code(a) => Error::Code(is::<tunstall_core::Error>(a)),
            Error::Io(a) => Error::Io(is::<std::io::Error>(a)),
            other => other,
        }
    }
    trait Has: Send + Sync + Unpin + Debug + Display + std::error::Error + From<tunstall_core::Error> + From<std::io::Error> {}
    impl Has for Error {}
};

// Format
const _: () = {
    fn variants(it: Format) -> Format {
        match it {
            Format::Table => Format::Table,
            Format::Json => Format::Json,
            Format::Csv => Format::Csv,
            Format::Dot => Format::Dot,
            Format::Svg => Format::Svg,
            Format::C => Format::C,
            other => other,
        }
    }
    const _: () = assert!(Format::Table as isize == 0);
    const _: () = assert!(Format::Json as isize == 1);
    const _: () = assert!(Format::Csv as isize == 2);
    const _: () = assert!(Format::Dot as isize == 3);
    const _: () = assert!(Format::Svg as isize == 4);
    const _: () = assert!(Format::C as isize == 5);
    const _: &[Format] = Format::ALL;
    fn name(it: Format) -> &'static str { Format::name(it) }
    fn from_name(name: &str) -> Option<Format> { Format::from_name(name) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Display {}
    impl Has for Format {}
};

// Names
const _: () = {
    fn new(symbols: Vec<String>, states: Vec<String>) -> Names { Names::new(symbols, states) }
    fn resemble_byte_values(it: &Names) -> bool { Names::resemble_byte_values(it) }
    fn symbol<'s>(it: &'s Names, symbol: u32) -> std::borrow::Cow<'s, str> { Names::symbol(it, symbol) }
    fn state<'s>(it: &'s Names, state: u32) -> std::borrow::Cow<'s, str> { Names::state(it, state) }
    fn bytes(it: &Names) -> Option<Vec<u8>> { Names::bytes(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + PartialEq + Eq {}
    impl Has for Names {}
};

// SourceError
const _: () = {
    fn kind(it: &SourceError) -> SourceErrorKind { SourceError::kind(it) }
    fn line(it: &SourceError) -> Option<usize> { SourceError::line(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Display + std::error::Error {}
    impl Has for SourceError {}
};

// SourceErrorKind
const _: () = {
    fn variants(it: SourceErrorKind) -> SourceErrorKind {
        match it {
            SourceErrorKind::NotText => SourceErrorKind::NotText,
            SourceErrorKind::Layout => SourceErrorKind::Layout,
            SourceErrorKind::Number => SourceErrorKind::Number,
            SourceErrorKind::Sum => SourceErrorKind::Sum,
            SourceErrorKind::Repeated => SourceErrorKind::Repeated,
            SourceErrorKind::UnknownState => SourceErrorKind::UnknownState,
            SourceErrorKind::Ambiguous => SourceErrorKind::Ambiguous,
            SourceErrorKind::Unusable => SourceErrorKind::Unusable,
            other => other,
        }
    }
    const _: () = assert!(SourceErrorKind::NotText as isize == 0);
    const _: () = assert!(SourceErrorKind::Layout as isize == 1);
    const _: () = assert!(SourceErrorKind::Number as isize == 2);
    const _: () = assert!(SourceErrorKind::Sum as isize == 3);
    const _: () = assert!(SourceErrorKind::Repeated as isize == 4);
    const _: () = assert!(SourceErrorKind::UnknownState as isize == 5);
    const _: () = assert!(SourceErrorKind::Ambiguous as isize == 6);
    const _: () = assert!(SourceErrorKind::Unusable as isize == 7);
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq {}
    impl Has for SourceErrorKind {}
};

// Prefix
const _: () = {
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Hash + Default + FromStr<Err = Error> {}
    impl Has for Prefix {}
};

// Report
const _: () = {
    fn shorten<'a>(it: Report<'static>, _: &'a ()) -> Report<'a> { it }
    fn write(it: &Report<'_>, format: Format, out: impl std::io::Write) -> Result<(), Error> { Report::<'_>::write(it, format, out) }
    fn render(it: &Report<'_>, format: Format) -> Result<String, Error> { Report::<'_>::render(it, format) }
    fn new<'a>(code: &'a tunstall_core::Code) -> Report<'a> { Report::<'a>::new(code) }
    fn with_names<'a>(code: &'a tunstall_core::Code, names: &'a Names) -> Report<'a> { Report::<'a>::with_names(code, names) }
    fn summary<'a>(it: Report<'a>) -> Report<'a> { Report::<'a>::summary(it) }
    fn all_words<'a>(it: Report<'a>) -> Report<'a> { Report::<'a>::all_words(it) }
    fn trace<'a>(it: Report<'a>, trace: &'a Trace) -> Report<'a> { Report::<'a>::trace(it, trace) }
    fn encode<'a>(it: Report<'a>, text: &str) -> Result<Report<'a>, Error> { Report::<'a>::encode(it, text) }
    fn decode<'a>(it: Report<'a>, text: &str, length: Option<usize>) -> Result<Report<'a>, Error> { Report::<'a>::decode(it, text, length) }
    fn prefix<'a>(it: Report<'a>, prefix: Prefix) -> Report<'a> { Report::<'a>::prefix(it, prefix) }
    fn tables<'a>(it: Report<'a>, tables: Tables) -> Report<'a> { Report::<'a>::tables(it, tables) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl<'a> Has for Report<'a> {}
};

// Tables
const _: () = {
    fn variants(it: Tables) -> Tables {
        match it {
            Tables::Words => Tables::Words,
            Tables::Tree => Tables::Tree,
            other => other,
        }
    }
    const _: () = assert!(Tables::Words as isize == 0);
    const _: () = assert!(Tables::Tree as isize == 1);
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash {}
    impl Has for Tables {}
};

// AnySource
const _: () = {
    fn variants(it: AnySource) -> AnySource {
        match it {
            AnySource::Memoryless(a) => AnySource::Memoryless(is::<tunstall_core::Source>(a)),
            AnySource::Markov(a) => AnySource::Markov(is::<Box<tunstall_markov::MarkovSource>>(a)),
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for AnySource {}
};

// Fitting
const _: () = {
    fn order(order: usize) -> Fitting { Fitting::order(order) }
    fn smoothing(it: Fitting, count: f64) -> Fitting { Fitting::smoothing(it, count) }
    fn alphabet(it: Fitting, size: u32) -> Fitting { Fitting::alphabet(it, size) }
    fn to(it: Fitting, data: &[u8]) -> Result<NamedSource, SourceError> { Fitting::to(it, data) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq {}
    impl Has for Fitting {}
};

// NamedSource
const _: () = {
    fn fit(data: &[u8], order: usize) -> Result<NamedSource, SourceError> { NamedSource::fit(data, order) }
    fn read(bytes: &[u8]) -> Result<NamedSource, SourceError> { NamedSource::read(bytes) }
    fn read_transposed(bytes: &[u8]) -> Result<NamedSource, SourceError> { NamedSource::read_transposed(bytes) }
    fn from_probabilities(list: &str) -> Result<NamedSource, SourceError> { NamedSource::from_probabilities(list) }
    fn from_counts(list: &str) -> Result<NamedSource, SourceError> { NamedSource::from_counts(list) }
    fn starting_in(it: NamedSource, name: &str) -> Result<NamedSource, SourceError> { NamedSource::starting_in(it, name) }
    fn with_byte_values(it: NamedSource) -> Result<NamedSource, SourceError> { NamedSource::with_byte_values(it) }
    fn source<'s>(it: &'s NamedSource) -> &'s AnySource { NamedSource::source(it) }
    fn names<'s>(it: &'s NamedSource) -> &'s Names { NamedSource::names(it) }
    fn notes<'s>(it: &'s NamedSource) -> &'s [String] { NamedSource::notes(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq {}
    impl Has for NamedSource {}
};

// Sweep
const _: () = {
    fn write(it: &Sweep, format: Format, out: impl std::io::Write) -> Result<(), Error> { Sweep::write(it, format, out) }
    fn render(it: &Sweep, format: Format) -> Result<String, Error> { Sweep::render(it, format) }
    const _: &[Format] = Sweep::FORMATS;
    fn new() -> Sweep { Sweep::new() }
    fn add(it: &mut Sweep, code: &tunstall_core::Code) -> Result<(), Error> { Sweep::add(it, code) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default {}
    impl Has for Sweep {}
};

// Trace
const _: () = {
    fn markov(source: &tunstall_markov::MarkovSource, budget: tunstall_markov::Budget, policy: &dyn tunstall_markov::Policy) -> Result<Trace, tunstall_markov::Error> { Trace::markov(source, budget, policy) }
    fn memoryless(source: &tunstall_core::Source, size: tunstall_core::Size) -> Result<Trace, Error> { Trace::memoryless(source, size) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl Has for Trace {}
};
