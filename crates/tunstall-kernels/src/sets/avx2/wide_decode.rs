//! What the generic decoder of wide codewords does differently with AVX2.

use crate::generic::wide_decode::{HALF, HeldEntry, Splitter, settled};
use std::arch::x86_64::*;
use std::{array, ptr};

/// Takes each codeword with one `bextr`, which is fast on every processor that has it. It holds the
/// control of each: its width above its first bit.
pub(super) struct Extracting([u64; HALF]);

// SAFETY: the second byte of a control is the number of bits that are extracted.
unsafe impl Splitter for Extracting {
    const FOR_EACH_WIDTH: bool = true;
    type Medium = Medium;

    #[inline(always)]
    fn new(bits: usize) -> Self {
        // The compiler would turn known controls back into shifts and masks.
        let control = |at| settled(ptr::without_provenance_mut(bits << 8 | (at * bits)));
        Self(array::from_fn(|at| control(at).addr() as u64))
    }

    #[inline(always)]
    fn codeword(&self, window: u64, number: usize) -> usize {
        // SAFETY: only `Avx2`, which proves BMI1, uses this type.
        unsafe { _bextr2_u64(window, self.0[number]) as usize }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Medium(__m128i);

impl HeldEntry for Medium {
    const SIZE: usize = 16;

    #[inline(always)]
    unsafe fn load(entries: *const u8, codeword: usize) -> Self {
        // SAFETY: the caller vouches for the entry.
        Self(unsafe { entries.cast::<__m128i>().add(codeword).read_unaligned() })
    }

    #[inline(always)]
    unsafe fn store(self, _: *const u8, output: *mut u8) -> (u8, u8, usize) {
        // SAFETY: the caller vouches for the room, and every x86-64 processor has SSE2.
        unsafe {
            _mm_storeu_si128(output.cast(), self.0);
            let last = _mm_extract_epi16::<7>(self.0) as usize;
            (_mm_cvtsi128_si32(self.0) as u8, last as u8, last >> 8)
        }
    }
}
