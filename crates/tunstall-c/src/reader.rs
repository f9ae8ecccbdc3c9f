//! Reading ranges.

use crate::options::Options;
use crate::pointer::{BaseMemory, free, handle, items, output, required, returning, shared};
use crate::status::{Status, guarded};
use crate::storage::{ReadCallback, Source};
use std::ffi::c_void;
use tunstall_codec::Error;

/// Reads any range of an original, and fetches, checks and decodes only the few KiB that hold it.
/// Threads may share a reader. One waits for another only while that one loads a code or a record
/// that both need.
pub struct Reader {
    inner: tunstall_codec::Reader<Source>,
    /// The compressed bytes if they are in memory, where no output may lie.
    input: &'static [u8],
    base: BaseMemory,
}

/// Some bytes of an original.
#[repr(C)]
pub struct Range {
    offset: u64,
    size: u64,
}

fn open(source: Source, options: Options) -> Result<*mut Reader, Error> {
    let input = match source {
        Source::Memory(bytes) => bytes,
        Source::Callback { .. } => &[],
    };
    let inner = tunstall_codec::Reader::with_options(source, &options.reading)?;
    let base = options.base_memory;
    Ok(handle(Reader { inner, input, base }))
}

/// Stores in `*reader` a reader of `input`, which may be a memory map. The bytes are not copied:
/// they must stay, unchanged, until the reader is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_open_memory(
    options: *const Options,
    input: *const c_void,
    input_size: usize,
    reader: *mut *mut Reader,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(reader, "reader", || {
            let input = items(input.cast(), input_size, "input")?;
            open(Source::Memory(input), Options::or_default(options))
        })
    }
}

/// Stores in `*reader` a reader of the `input_size` compressed bytes that `callback` gives. They
/// must not change. `context`, which may be null, is only passed on, until the reader is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_open_callback(
    options: *const Options,
    callback: ReadCallback,
    context: *mut c_void,
    input_size: u64,
    reader: *mut *mut Reader,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(reader, "reader", || {
            let read = required(callback, "callback")?;
            let source = Source::Callback {
                read,
                context,
                size: input_size,
            };
            open(source, Options::or_default(options))
        })
    }
}

/// Stores the length of the original in `*size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_size(reader: *const Reader, size: *mut u64) -> Status {
    // SAFETY: the header's rules.
    unsafe { returning(size, "size", || Ok(shared(reader, "reader")?.inner.len())) }
}

/// Fills `out` with the `size` bytes of the original from `offset` on. A range that passes the end
/// is an error, not a short read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_read(
    reader: *const Reader,
    offset: u64,
    out: *mut c_void,
    size: usize,
) -> Status {
    // SAFETY: the header's rules.
    guarded(|| unsafe {
        let Reader { inner, input, base } = shared(reader, "reader")?;
        inner.read_at(offset, output(out, size, input, base)?)
    })
}

/// Writes `count` ranges of the original to the start of `out`, joined in the order given. They may
/// come in any order, and may overlap. Those that lie near each other are fetched and decoded
/// together.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_read_many(
    reader: *const Reader,
    ranges: *const Range,
    count: usize,
    out: *mut c_void,
    capacity: usize,
) -> Status {
    let bounds = |range: &Range| range.offset..range.offset.saturating_add(range.size);
    // SAFETY: the header's rules.
    guarded(|| unsafe {
        let Reader { inner, input, base } = shared(reader, "reader")?;
        let ranges: Vec<_> = items(ranges, count, "ranges")?.iter().map(bounds).collect();
        inner.read_many_into(&ranges, output(out, capacity, input, base)?)
    })
}

/// Checks every byte of the file, and decodes all of it, keeping no output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_verify(reader: *const Reader) -> Status {
    // SAFETY: the header's rules.
    guarded(|| unsafe { shared(reader, "reader") }?.inner.verify())
}

/// Frees a reader, but not its input or its callback's context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_reader_free(reader: *mut Reader) {
    // SAFETY: the header's rules.
    unsafe { free(reader) }
}
