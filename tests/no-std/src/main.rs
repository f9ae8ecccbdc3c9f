//! Builds codes and round-trips symbols with no `std`, on a Unix host:
//! `cargo run --manifest-path tests/no-std/Cargo.toml`.
//!
//! If any dependency brought `std` in, its panic handler would clash with the one here.
#![no_std]
#![no_main]

extern crate alloc;

use alloc::boxed::Box;
use core::alloc::{GlobalAlloc, Layout};
use core::error::Error;
use core::ffi::{c_char, c_int};
use tunstall_codec::words::Coder;
use tunstall_core::{Code, Size, Source};
use tunstall_markov::{Budget, CodeKind, MarkovSource, Preset, ReadingFit, build};

#[link(name = "c")]
unsafe extern "C" {
    fn aligned_alloc(alignment: usize, size: usize) -> *mut u8;
    fn free(memory: *mut u8);
    safe fn abort() -> !;
}

struct CAllocator;

// SAFETY: C's allocator returns null, or memory of the size and alignment asked for.
unsafe impl GlobalAlloc for CAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let alignment = layout.align().max(size_of::<usize>());
        // SAFETY: the alignment is a power of two, and the size a multiple of it.
        unsafe { aligned_alloc(alignment, layout.size().next_multiple_of(alignment)) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, _: Layout) {
        // SAFETY: the caller passes memory that came from `alloc`.
        unsafe { free(memory) }
    }
}

#[global_allocator]
static ALLOCATOR: CAllocator = CAllocator;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

// The prebuilt `alloc` names these two for unwinding, which never happens here.
// SAFETY: without `std`, nothing else defines them.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[unsafe(export_name = "_Unwind_Resume")]
extern "C" fn resume_unwinding() -> ! {
    abort()
}

fn round_trips() -> Result<bool, Box<dyn Error>> {
    let memoryless = Code::build(&Source::from_counts(&[7, 3])?, Size::Bits(4))?;
    let chain = MarkovSource::from_matrix(&[[0.9, 0.1], [0.4, 0.6]])?;
    let markov = Preset::Best.build(&chain, Budget::PerTree(Size::Bits(4)))?;
    let skewed = Source::from_counts(&[6, 3, 1])?.into();
    let aivf = build(&skewed, CodeKind::Aivf, Size::Bits(4))?;
    let shifted = build(&skewed, CodeKind::Shifted, Size::Bits(4))?;
    let input = [0u8, 0, 0, 1, 1, 0, 1, 0, 0, 0, 0];
    let mut same = true;
    for code in [memoryless, markov, aivf, shifted] {
        let (coder, mut output) = (Coder::new(&code)?, [9; 11]);
        coder.decode_into(&coder.encode(&input)?, &mut output)?;
        same &= output == input;
    }
    let log = [2048, 2049, 2049, 2047, 4095];
    let coder = Coder::new(&ReadingFit::width(12).build(&log, CodeKind::Shifted, 4)?)?;
    Ok(same && coder.decode_readings(&coder.encode_readings(&log)?, log.len())? == log)
}

// SAFETY: nothing else in the program is called `main`.
#[unsafe(no_mangle)]
extern "C" fn main(_count: c_int, _arguments: *const *const c_char) -> c_int {
    c_int::from(!round_trips().unwrap_or(false))
}
