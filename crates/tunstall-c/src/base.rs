//! Bases: earlier versions of some data, which files are stored against.

use crate::options::Options;
use crate::pointer::{BaseMemory, free, handle, items, required, returning, shared};
use crate::status::{Status, guarded};
use crate::storage::{ReadCallback, Source};
use std::ffi::c_void;
use tunstall_codec::{DecodeOptions, Error};

/// An earlier version of some data, such as the last checkpoint. It may be plain or compressed, and
/// a compressed one may have a base itself, in the options that it is opened with.
pub struct Base {
    inner: tunstall_codec::Base,
    memory: BaseMemory,
}

fn open(source: Source, mut options: Options) -> Result<*mut Base, Error> {
    if let Source::Memory(bytes) = source {
        options.base_memory.0.push(bytes);
    }
    let inner = tunstall_codec::Base::with_options(source, &options.reading)?;
    let memory = options.base_memory;
    Ok(handle(Base { inner, memory }))
}

/// Stores in `*base` a base of `input`, which may be a memory map. The bytes are not copied: they
/// must stay, unchanged, until the base and every object that has been given it are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_base_open_memory(
    options: *const Options,
    input: *const c_void,
    input_size: usize,
    base: *mut *mut Base,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(base, "base", || {
            let input = items(input.cast(), input_size, "input")?;
            open(Source::Memory(input), Options::or_default(options))
        })
    }
}

/// The same for the `input_size` bytes that `callback` gives. `context` is passed on for as long.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_base_open_callback(
    options: *const Options,
    callback: ReadCallback,
    context: *mut c_void,
    input_size: u64,
    base: *mut *mut Base,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(base, "base", || {
            let (read, size) = (required(callback, "callback")?, input_size);
            open(
                Source::Callback {
                    read,
                    context,
                    size,
                },
                Options::or_default(options),
            )
        })
    }
}

/// Stores in `*base` one base of `count` `shards`, such as the files of a model. Their originals are
/// joined in this order, and a tensor is found in whichever holds it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_base_join(
    shards: *const *const Base,
    count: usize,
    base: *mut *mut Base,
) -> Status {
    // SAFETY: the header's rules.
    unsafe {
        returning(base, "base", || {
            let (mut originals, mut memory) = (Vec::new(), BaseMemory::default());
            for &shard in items(shards, count, "shards")? {
                let shard = shared(shard, "shards[i]")?;
                originals.push(shard.inner.clone());
                memory.0.extend(&shard.memory.0);
            }
            let inner = tunstall_codec::Base::from_shards(originals, &DecodeOptions::new())?;
            Ok(handle(Base { inner, memory }))
        })
    }
}

/// Gives a base, for compressing and for reading. The parts of an input that are close to it are
/// stored as differences: safetensors by their names, and anything else by position. Files that need
/// no base can still be read. It cannot be combined with a saved code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_options_set_base(
    options: *mut Options,
    base: *const Base,
) -> Status {
    // SAFETY: the header's rules.
    guarded(|| unsafe {
        let Base { inner, memory } = shared(base, "base")?;
        Options::change(options, |it| {
            Ok(Options {
                writing: it.writing.base(inner),
                reading: it.reading.base(inner),
                base_memory: memory.clone(),
            })
        })
    })
}

/// Frees a base, but not its input. Objects that have been given it go on using that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tunstall_base_free(base: *mut Base) {
    // SAFETY: the header's rules.
    unsafe { free(base) }
}
