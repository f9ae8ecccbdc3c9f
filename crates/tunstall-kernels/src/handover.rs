//! Copying input that other threads are about to read.
//!
//! Where cores have caches apart, as on processors of several chiplets, each line of a reused buffer
//! must be taken from its readers' cache, and then fetched back from the writer's. That can make two
//! threads slower than one. Stores that go straight to memory spare both trips.

/// Shorter copies do not pay for their fence.
const LEAST_COPY: usize = 4 << 10;
/// Until a buffer is this long it may be all the input, which then suits one thread and its cache.
const LEAST_SHARED: usize = 1 << 20;

/// Appends `bytes` to a buffer that so many `threads` will read; 0 means one for each core.
pub fn append_for_threads(buffer: &mut Vec<u8>, bytes: &[u8], threads: usize) {
    // SAFETY: a slice is readable, and cannot lie in a buffer that is borrowed mutably.
    unsafe { append_raw_for_threads(buffer, bytes.as_ptr(), bytes.len(), threads) }
}

/// The same for the `len` bytes at `start`, which are read through no reference.
///
/// # Safety
///
/// They must be readable, and outside the buffer.
pub unsafe fn append_raw_for_threads(
    buffer: &mut Vec<u8>,
    start: *const u8,
    len: usize,
    threads: usize,
) {
    buffer.reserve(len);
    let new_len = buffer.len() + len;
    // SAFETY: the caller vouches for the source, and the buffer has room. Either copy fills that room.
    unsafe {
        let end = buffer.as_mut_ptr().add(buffer.len());
        match threads != 1 && len >= LEAST_COPY && new_len > LEAST_SHARED {
            true => copy_past_caches(start, end, len),
            false => std::ptr::copy_nonoverlapping(start, end, len),
        }
        buffer.set_len(new_len);
    }
}

#[cfg(not(target_arch = "x86_64"))]
use std::ptr::copy_nonoverlapping as copy_past_caches;

/// # Safety
///
/// As for [`std::ptr::copy_nonoverlapping`].
#[cfg(target_arch = "x86_64")]
unsafe fn copy_past_caches(from: *const u8, to: *mut u8, len: usize) {
    use std::arch::x86_64::{_mm_loadu_si128, _mm_sfence, _mm_stream_si128};
    const LINE: usize = 64;
    let head = (to.addr().wrapping_neg() % LINE).min(len);
    let tail = len - (len - head) % LINE;
    // SAFETY: the three parts make up the `len` bytes, and the middle one is whole aligned lines. Every
    // x86-64 processor has SSE2. The fence orders its stores before whatever reads them.
    unsafe {
        from.copy_to_nonoverlapping(to, head);
        for line in (head..tail).step_by(LINE) {
            for at in [line, line + 16, line + 32, line + 48] {
                _mm_stream_si128(to.add(at).cast(), _mm_loadu_si128(from.add(at).cast()));
            }
        }
        _mm_sfence();
        from.add(tail)
            .copy_to_nonoverlapping(to.add(tail), len - tail);
    }
}
