//! `tunstall_codec`, apart from `words`.

use crate::*;
use tunstall_codec::{
    Compressor, Cursor, DecodeOptions, Decoder, Decompressor, ElementType, Encoder, Error, InMemory,
    Info, Kernel, LayoutInfo, Mode, Options, Reader, Salvage, SavedCode, Storage, compress,
    compress_bound, compress_into, compress_to_slice, decompress, decompress_into, original_len,
    salvage,
};

// ElementType
const _: () = {
    fn variants(it: ElementType) -> ElementType {
        match it {
            ElementType::U8 => ElementType::U8,
            ElementType::I8 => ElementType::I8,
            ElementType::U16 => ElementType::U16,
            ElementType::I16 => ElementType::I16,
            ElementType::I24 => ElementType::I24,
            ElementType::U32 => ElementType::U32,
            ElementType::I32 => ElementType::I32,
            ElementType::U64 => ElementType::U64,
            ElementType::I64 => ElementType::I64,
            ElementType::F8 => ElementType::F8,
            ElementType::F16 => ElementType::F16,
            ElementType::Bf16 => ElementType::Bf16,
            ElementType::F32 => ElementType::F32,
            ElementType::F64 => ElementType::F64,
            other => other,
        }
    }
    const _: () = assert!(ElementType::U8 as isize == 0);
    const _: () = assert!(ElementType::I8 as isize == 1);
    const _: () = assert!(ElementType::U16 as isize == 2);
    const _: () = assert!(ElementType::I16 as isize == 3);
    const _: () = assert!(ElementType::I24 as isize == 4);
    const _: () = assert!(ElementType::U32 as isize == 5);
    const _: () = assert!(ElementType::I32 as isize == 6);
    const _: () = assert!(ElementType::U64 as isize == 7);
    const _: () = assert!(ElementType::I64 as isize == 8);
    const _: () = assert!(ElementType::F8 as isize == 9);
    const _: () = assert!(ElementType::F16 as isize == 10);
    const _: () = assert!(ElementType::Bf16 as isize == 11);
    const _: () = assert!(ElementType::F32 as isize == 12);
    const _: () = assert!(ElementType::F64 as isize == 13);
    fn size(it: ElementType) -> usize { ElementType::size(it) }
    fn name(it: ElementType) -> &'static str { ElementType::name(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash + Display + FromStr<Err = Error> {}
    impl Has for ElementType {}
};

// Error
const _: () = {
    fn variants(it: Error) -> Error {
        match it {
            Error::NotTunstall => Error::NotTunstall,
            Error::NotSavedCode => Error::NotSavedCode,
            Error::NewerVersion { found, supported, .. } => { is::<u8>(found); is::<u8>(supported); unreachable!() }
            Error::Corrupt { offset, cause, .. } => { is::<u64>(offset); is::<&'static str>(cause); unreachable!() }
            Error::CorruptCode { cause, .. } => { is::<&'static str>(cause); unreachable!() }
            Error::CodeNeeded => Error::CodeNeeded,
            Error::WrongCode => Error::WrongCode,
            Error::OutOfRange { start, end, len, .. } => { is::<u64>(start); is::<u64>(end); is::<u64>(len); unreachable!() }
            Error::OutputTooLarge { needed, room, .. } => { is::<u64>(needed); is::<u64>(room); unreachable!() }
            Error::BufferTooSmall { needed, room, .. } => { is::<usize>(needed); is::<usize>(room); unreachable!() }
            Error::InvalidOption(a) => Error::InvalidOption(is::<String>(a)),
            Error::Io(a) => Error::Io(is::<std::io::Error>(a)),
            other => other,
        }
    }
    trait Has: Send + Sync + Unpin + Debug + std::error::Error + Display + From<std::io::Error> {}
    impl Has for Error {}
    trait Has1: From<Error> {}
    impl Has1 for std::io::Error {}
};

// Kernel
const _: () = {
    fn available() -> Vec<Kernel> { Kernel::available() }
    fn active() -> Result<Kernel, Error> { Kernel::active() }
    fn name(it: Kernel) -> &'static str { Kernel::name(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Display + FromStr<Err = Error> {}
    impl Has for Kernel {}
};

// Mode
const _: () = {
    fn variants(it: Mode) -> Mode {
        match it {
            Mode::Fast => Mode::Fast,
            Mode::Balanced => Mode::Balanced,
            Mode::Small => Mode::Small,
            other => other,
        }
    }
    const _: () = assert!(Mode::Fast as isize == 0);
    const _: () = assert!(Mode::Balanced as isize == 1);
    const _: () = assert!(Mode::Small as isize == 2);
    const _: &[Mode] = Mode::ALL;
    fn name(it: Mode) -> &'static str { Mode::name(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Display + FromStr<Err = Error> {}
    impl Has for Mode {}
};

// Cursor
const _: () = {
    trait Has: Send {}
    impl<R> Has for Cursor<R> where R: Send {}
    trait Has1: Sync {}
    impl<R> Has1 for Cursor<R> where R: Sync {}
    trait Has2: Unpin {}
    impl<R> Has2 for Cursor<R> where R: Unpin {}
    trait Has3: UnwindSafe {}
    impl<R> Has3 for Cursor<R> where R: UnwindSafe {}
    trait Has4: RefUnwindSafe {}
    impl<R> Has4 for Cursor<R> where R: RefUnwindSafe {}
    trait Has5: Debug {}
    impl<R: Debug> Has5 for Cursor<R> {}
    trait Has6: std::io::Read + std::io::Seek {}
    impl<S: Storage> Has6 for Cursor<Reader<S>> {}
    trait Has7: std::io::Read + std::io::Seek {}
    impl<S: Storage> Has7 for Cursor<&Reader<S>> {}
};

// DecodeOptions
const _: () = {
    fn decompress(it: &DecodeOptions, compressed: &[u8]) -> Result<Vec<u8>, Error> { DecodeOptions::decompress(it, compressed) }
    fn decompress_into(it: &DecodeOptions, compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> { DecodeOptions::decompress_into(it, compressed, out) }
    fn new() -> DecodeOptions { DecodeOptions::new() }
    fn threads(it: DecodeOptions, threads: usize) -> DecodeOptions { DecodeOptions::threads(it, threads) }
    fn code(it: DecodeOptions, code: &SavedCode) -> DecodeOptions { DecodeOptions::code(it, code) }
    fn kernel(it: DecodeOptions, kernel: Kernel) -> DecodeOptions { DecodeOptions::kernel(it, kernel) }
    fn max_output(it: DecodeOptions, max_output: u64) -> DecodeOptions { DecodeOptions::max_output(it, max_output) }
    fn memory_budget(it: DecodeOptions, bytes: usize) -> DecodeOptions { DecodeOptions::memory_budget(it, bytes) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default {}
    impl Has for DecodeOptions {}
};

// Decoder
const _: () = {
    fn new<R: std::io::Read>(input: R) -> Result<Decoder<R>, Error> { Decoder::<R>::new(input) }
    fn with_options<R: std::io::Read>(input: R, options: &DecodeOptions) -> Result<Decoder<R>, Error> { Decoder::<R>::with_options(input, options) }
    fn single_file<R: std::io::Read>(it: Decoder<R>) -> Decoder<R> { Decoder::<R>::single_file(it) }
    fn into_inner<R: std::io::Read>(it: Decoder<R>) -> R { Decoder::<R>::into_inner(it) }
    trait Has: Send {}
    impl<R: std::io::Read> Has for Decoder<R> where R: Send {}
    trait Has1: Sync {}
    impl<R: std::io::Read> Has1 for Decoder<R> where R: Sync {}
    trait Has2: Unpin {}
    impl<R: std::io::Read> Has2 for Decoder<R> where R: Unpin {}
    trait Has3: std::io::BufRead + std::io::Read + Debug {}
    impl<R: std::io::Read> Has3 for Decoder<R> {}
};

// Decompressor
const _: () = {
    fn new(options: &DecodeOptions) -> Decompressor { Decompressor::new(options) }
    fn decompress(it: &mut Decompressor, compressed: &[u8]) -> Result<Vec<u8>, Error> { Decompressor::decompress(it, compressed) }
    fn decompress_into(it: &mut Decompressor, compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> { Decompressor::decompress_into(it, compressed, out) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Debug + Default {}
    impl Has for Decompressor {}
};

// Info
const _: () = {
    fn field_version(it: Info) -> u8 { it.version }
    fn field_mode(it: Info) -> Option<Mode> { it.mode }
    fn field_element_size(it: Info) -> usize { it.element_size }
    fn field_layouts(it: Info) -> Vec<LayoutInfo> { it.layouts }
    fn field_members(it: Info) -> usize { it.members }
    fn field_blocks(it: Info) -> usize { it.blocks }
    fn field_pages(it: Info) -> u64 { it.pages }
    fn field_codes(it: Info) -> usize { it.codes }
    fn field_original_bytes(it: Info) -> u64 { it.original_bytes }
    fn field_compressed_bytes(it: Info) -> u64 { it.compressed_bytes }
    fn field_index_bytes(it: Info) -> u64 { it.index_bytes }
    fn field_framing_bytes(it: Info) -> u64 { it.framing_bytes }
    fn field_code_bytes(it: Info) -> u64 { it.code_bytes }
    fn field_needs_code(it: Info) -> bool { it.needs_code }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq {}
    impl Has for Info {}
};

// LayoutInfo
const _: () = {
    fn field_element_size(it: LayoutInfo) -> usize { it.element_size }
    fn field_channels(it: LayoutInfo) -> usize { it.channels }
    fn field_big_endian(it: LayoutInfo) -> bool { it.big_endian }
    fn field_index(it: LayoutInfo) -> Option<&'static str> { it.index }
    fn field_filter(it: LayoutInfo) -> Option<&'static str> { it.filter }
    fn field_row_length(it: LayoutInfo) -> Option<usize> { it.row_length }
    fn field_original_bytes(it: LayoutInfo) -> u64 { it.original_bytes }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + Display {}
    impl Has for LayoutInfo {}
};

// Reader
const _: () = {
    fn cursor<'s, S: Storage>(it: &'s Reader<S>) -> Cursor<&'s Reader<S>> { Reader::<S>::cursor(it) }
    fn into_cursor<S: Storage>(it: Reader<S>) -> Cursor<Reader<S>> { Reader::<S>::into_cursor(it) }
    fn from_bytes<B: AsRef<[u8]> + Sync>(bytes: B) -> Result<Reader<InMemory<B>>, Error> { Reader::<InMemory<B>>::from_bytes(bytes) }
    fn new<S: Storage>(storage: S) -> Result<Reader<S>, Error> { Reader::<S>::new(storage) }
    fn with_options<S: Storage>(storage: S, options: &DecodeOptions) -> Result<Reader<S>, Error> { Reader::<S>::with_options(storage, options) }
    fn len<S: Storage>(it: &Reader<S>) -> u64 { Reader::<S>::len(it) }
    fn is_empty<S: Storage>(it: &Reader<S>) -> bool { Reader::<S>::is_empty(it) }
    fn read_at<S: Storage>(it: &Reader<S>, offset: u64, out: &mut [u8]) -> Result<(), Error> { Reader::<S>::read_at(it, offset, out) }
    fn read_range<S: Storage>(it: &Reader<S>, range: impl std::ops::RangeBounds<u64>) -> Result<Vec<u8>, Error> { Reader::<S>::read_range(it, range) }
    fn read_many<S: Storage>(it: &Reader<S>, ranges: &[std::ops::Range<u64>]) -> Result<Vec<u8>, Error> { Reader::<S>::read_many(it, ranges) }
    fn read_many_into<S: Storage>(it: &Reader<S>, ranges: &[std::ops::Range<u64>], out: &mut [u8]) -> Result<(), Error> { Reader::<S>::read_many_into(it, ranges, out) }
    fn read_all<S: Storage>(it: &Reader<S>, out: &mut [u8]) -> Result<(), Error> { Reader::<S>::read_all(it, out) }
    fn verify<S: Storage>(it: &Reader<S>) -> Result<(), Error> { Reader::<S>::verify(it) }
    fn info<S: Storage>(it: &Reader<S>) -> Result<Info, Error> { Reader::<S>::info(it) }
    trait Has: Send {}
    impl<S> Has for Reader<S> where S: Send {}
    trait Has1: Sync {}
    impl<S> Has1 for Reader<S> where S: Sync {}
    trait Has2: Unpin {}
    impl<S> Has2 for Reader<S> where S: Unpin {}
    trait Has3: Debug {}
    impl<S> Has3 for Reader<S> {}
};

// Salvage
const _: () = {
    fn field_len(it: Salvage) -> u64 { it.len }
    fn field_lost(it: Salvage) -> Vec<std::ops::Range<u64>> { it.lost }
    fn field_damaged(it: Salvage) -> bool { it.damaged }
    fn field_end_missing(it: Salvage) -> bool { it.end_missing }
    fn field_trailing_bytes(it: Salvage) -> u64 { it.trailing_bytes }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default + PartialEq + Eq {}
    impl Has for Salvage {}
};

// decompress
const _: () = {
    fn call(compressed: &[u8]) -> Result<Vec<u8>, Error> { decompress(compressed) }
};

// decompress_into
const _: () = {
    fn call(compressed: &[u8], out: &mut [u8]) -> Result<usize, Error> { decompress_into(compressed, out) }
};

// original_len
const _: () = {
    fn call(compressed: &[u8]) -> Result<u64, Error> { original_len(compressed) }
};

// salvage
const _: () = {
    fn call(storage: &(impl Storage + ?Sized), options: &DecodeOptions, output: impl std::io::Write) -> Result<Salvage, Error> { salvage(storage, options, output) }
};

// SavedCode
const _: () = {
    fn train(samples: &[&[u8]], mode: Mode) -> Result<SavedCode, Error> { SavedCode::train(samples, mode) }
    fn from_code(code: &tunstall_core::Code, bytes: Option<&[u8]>) -> Result<SavedCode, Error> { SavedCode::from_code(code, bytes) }
    fn code<'s>(it: &'s SavedCode) -> Option<&'s tunstall_core::Code> { SavedCode::code(it) }
    fn symbol_bytes<'s>(it: &'s SavedCode) -> Option<&'s [u8]> { SavedCode::symbol_bytes(it) }
    fn from_bytes(bytes: &[u8]) -> Result<SavedCode, Error> { SavedCode::from_bytes(bytes) }
    fn to_bytes(it: &SavedCode) -> Vec<u8> { SavedCode::to_bytes(it) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug {}
    impl Has for SavedCode {}
};

// InMemory
const _: () = {
    fn field_0<B>(it: InMemory<B>) -> B { it.0 }
    fn literal<B>(it: InMemory<B>) -> InMemory<B> { InMemory(it.0) }
    trait Has: Send {}
    impl<B> Has for InMemory<B> where B: Send {}
    trait Has1: Sync {}
    impl<B> Has1 for InMemory<B> where B: Sync {}
    trait Has2: Unpin {}
    impl<B> Has2 for InMemory<B> where B: Unpin {}
    trait Has3: UnwindSafe {}
    impl<B> Has3 for InMemory<B> where B: UnwindSafe {}
    trait Has4: RefUnwindSafe {}
    impl<B> Has4 for InMemory<B> where B: RefUnwindSafe {}
    trait Has5: Clone {}
    impl<B: Clone> Has5 for InMemory<B> {}
    trait Has6: Copy {}
    impl<B: Copy> Has6 for InMemory<B> {}
    trait Has7: Debug {}
    impl<B: Debug> Has7 for InMemory<B> {}
    trait Has8: Storage {}
    impl<B: AsRef<[u8]> + Sync> Has8 for InMemory<B> {}
};

// Storage
const _: () = {
    fn size<This: Storage + ?Sized>(it: &This) -> std::io::Result<u64> { <This as Storage>::size(it) }
    fn fetch_into<This: Storage + ?Sized>(it: &This, position: u64, out: &mut [u8]) -> std::io::Result<()> { <This as Storage>::fetch_into(it, position, out) }
    fn in_memory<'s, This: Storage + ?Sized>(it: &'s This) -> Option<&'s [u8]> { <This as Storage>::in_memory(it) }
    fn as_object(it: &impl Storage) -> &dyn Storage { it }
    fn supertraits(it: impl Storage) -> impl Sync { it }
    enum Least {}
    impl Storage for Least {
        fn size(&self) -> std::io::Result<u64> { match *self {} }
        fn fetch_into(&self, _: u64, _: &mut [u8]) -> std::io::Result<()> { match *self {} }
    }
    enum Most {}
    impl Storage for Most {
        fn size(&self) -> std::io::Result<u64> { match *self {} }
        fn fetch_into(&self, _: u64, _: &mut [u8]) -> std::io::Result<()> { match *self {} }
        fn in_memory(&self) -> Option<&[u8]> { match *self {} }
    }
    trait Has: Storage {}
    impl Has for [u8] {}
    trait Has1: Storage {}
    impl Has1 for Vec<u8> {}
    trait Has2: Storage {}
    impl<S: Storage + ?Sized> Has2 for &S {}
    trait Has3: Storage {}
    impl<S: Storage + ?Sized> Has3 for Box<S> {}
    trait Has4: Storage {}
    impl<S: Storage + ?Sized + Send> Has4 for std::sync::Arc<S> {}
    trait Has5: Storage {}
    impl Has5 for std::fs::File {}
};

// Compressor
const _: () = {
    fn new(options: &Options) -> Result<Compressor, Error> { Compressor::new(options) }
    fn compress(it: &mut Compressor, input: &[u8]) -> Vec<u8> { Compressor::compress(it, input) }
    fn compress_into(it: &mut Compressor, input: &[u8], out: &mut Vec<u8>) { Compressor::compress_into(it, input, out) }
    fn compress_to_slice(it: &mut Compressor, input: &[u8], out: &mut [u8]) -> Result<usize, Error> { Compressor::compress_to_slice(it, input, out) }
    trait Has: Send + Sync + Unpin + Debug {}
    impl Has for Compressor {}
};

// Encoder
const _: () = {
    fn new<W: std::io::Write>(output: W, options: &Options) -> Result<Encoder<W>, Error> { Encoder::<W>::new(output, options) }
    fn finish<W: std::io::Write>(it: Encoder<W>) -> Result<W, Error> { Encoder::<W>::finish(it) }
    trait Has: Send {}
    impl<W: std::io::Write> Has for Encoder<W> where W: Send {}
    trait Has1: Sync {}
    impl<W: std::io::Write> Has1 for Encoder<W> where W: Sync {}
    trait Has2: Unpin {}
    impl<W: std::io::Write> Has2 for Encoder<W> where W: Unpin {}
    trait Has3: std::io::Write + Debug {}
    impl<W: std::io::Write> Has3 for Encoder<W> {}
};

// Options
const _: () = {
    fn new() -> Options { Options::new() }
    fn mode(it: Options, mode: Mode) -> Options { Options::mode(it, mode) }
    fn element_size(it: Options, element_size: usize) -> Options { Options::element_size(it, element_size) }
    fn element_type(it: Options, element_type: ElementType) -> Options { Options::element_type(it, element_type) }
    fn big_endian(it: Options, big_endian: bool) -> Options { Options::big_endian(it, big_endian) }
    fn row_length(it: Options, row_length: usize) -> Options { Options::row_length(it, row_length) }
    fn codeword_bits(it: Options, codeword_bits: u32) -> Options { Options::codeword_bits(it, codeword_bits) }
    fn threads(it: Options, threads: usize) -> Options { Options::threads(it, threads) }
    fn code(it: Options, code: &SavedCode) -> Options { Options::code(it, code) }
    fn kernel(it: Options, kernel: Kernel) -> Options { Options::kernel(it, kernel) }
    trait Has: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + Default {}
    impl Has for Options {}
};

// compress
const _: () = {
    fn call(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> { compress(input, options) }
};

// compress_bound
const _: () = {
    const fn call(len: usize) -> usize { compress_bound(len) }
};

// compress_into
const _: () = {
    fn call(input: &[u8], options: &Options, out: &mut Vec<u8>) -> Result<(), Error> { compress_into(input, options, out) }
};

// compress_to_slice
const _: () = {
    fn call(input: &[u8], options: &Options, out: &mut [u8]) -> Result<usize, Error> { compress_to_slice(input, options, out) }
};
