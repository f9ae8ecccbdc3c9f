//! `tunstall_codec::words`.

use crate::*;
use tunstall_codec::{
    words,
};

// words::Coder
const _: () = {
    fn new(code: &tunstall_core::Code) -> Result<words::Coder, words::Error> { words::Coder::new(code) }
    fn with_indexing(code: &tunstall_core::Code, indexing: tunstall_core::Indexing) -> Result<words::Coder, words::Error> { words::Coder::with_indexing(code, indexing) }
    fn code<'s>(it: &'s words::Coder) -> &'s tunstall_core::Code { words::Coder::code(it) }
    fn packing(it: &words::Coder) -> words::Packing { words::Coder::packing(it) }
    fn parse<S: words::Symbol>(it: &words::Coder, input: &[S]) -> Result<Vec<u64>, words::Error> { words::Coder::parse::<S>(it, input) }
    fn encode<S: words::Symbol>(it: &words::Coder, input: &[S]) -> Result<Vec<u8>, words::Error> { words::Coder::encode::<S>(it, input) }
    fn expand<S: words::Symbol>(it: &words::Coder, codewords: &[u64], limit: usize) -> Result<Vec<S>, words::Error> { words::Coder::expand::<S>(it, codewords, limit) }
    fn decode<S: words::Symbol>(it: &words::Coder, bytes: &[u8], length: usize) -> Result<Vec<S>, words::Error> { words::Coder::decode::<S>(it, bytes, length) }
    fn decode_into<S: words::Symbol>(it: &words::Coder, bytes: &[u8], output: &mut [S]) -> Result<(), words::Error> { words::Coder::decode_into::<S>(it, bytes, output) }
    fn stream<'s>(it: &'s words::Coder) -> words::Stream<'s> { words::Coder::stream(it) }
    fn decode_with<E: From<words::Error>>(it: &words::Coder, bytes: &[u8], length: usize, take: impl FnMut(&[u32]) -> Result<(), E>) -> Result<(), E> { words::Coder::decode_with::<E>(it, bytes, length, take) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl Has for words::Coder {}
};

// words::Error
const _: () = {
    fn variants(it: words::Error) -> words::Error {
        match it {
            words::Error::Code(a) => words::Error::Code(is::<tunstall_core::Error>(a)),
            words::Error::UnknownSymbol { symbol, offset } => words::Error::UnknownSymbol { symbol: is::<u32>(symbol), offset: is::<usize>(offset) },
            words::Error::BadCodeword { codeword, position } => words::Error::BadCodeword { codeword: is::<u64>(codeword), position: is::<usize>(position) },
            words::Error::BadDigit { position } => words::Error::BadDigit { position: is::<usize>(position) },
            words::Error::Truncated { found, expected } => words::Error::Truncated { found: is::<usize>(found), expected: is::<usize>(expected) },
            words::Error::TrailingBytes { bytes } => words::Error::TrailingBytes { bytes: is::<usize>(bytes) },
            words::Error::SymbolTooWide { symbol, bits } => words::Error::SymbolTooWide { symbol: is::<u32>(symbol), bits: is::<u32>(bits) },
            other => other,
        }
    }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Display + std::error::Error + From<tunstall_core::Error> {}
    impl Has for words::Error {}
};

// words::Packing
const _: () = {
    fn new(size: tunstall_core::Size) -> Result<words::Packing, words::Error> { words::Packing::new(size) }
    fn bits_per_codeword(it: &words::Packing) -> f64 { words::Packing::bits_per_codeword(it) }
    fn pack(it: &words::Packing, codewords: &[u64]) -> Result<Vec<u8>, words::Error> { words::Packing::pack(it, codewords) }
    fn unpack(it: &words::Packing, bytes: &[u8], count: usize) -> Result<Vec<u64>, words::Error> { words::Packing::unpack(it, bytes, count) }
    fn to_digits(it: &words::Packing, codewords: &[u64]) -> Result<Vec<u32>, words::Error> { words::Packing::to_digits(it, codewords) }
    fn from_digits(it: &words::Packing, digits: &[u32]) -> Result<Vec<u64>, words::Error> { words::Packing::from_digits(it, digits) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq {}
    impl Has for words::Packing {}
};

// words::Stream
const _: () = {
    fn shorten<'a>(it: words::Stream<'static>, _: &'a ()) -> words::Stream<'a> { it }
    fn push<S: words::Symbol>(it: &mut words::Stream<'_>, input: &[S]) -> Result<Vec<u8>, words::Error> { words::Stream::<'_>::push::<S>(it, input) }
    fn finish(it: words::Stream<'_>) -> Vec<u8> { words::Stream::<'_>::finish(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug {}
    impl<'a> Has for words::Stream<'a> {}
};

// words::Symbol
const _: () = {
    fn supertraits(it: impl words::Symbol) -> impl Copy + Into<u32> { it }
    trait Has: words::Symbol {}
    impl Has for u8 {}
    trait Has1: words::Symbol {}
    impl Has1 for u16 {}
    trait Has2: words::Symbol {}
    impl Has2 for u32 {}
};
