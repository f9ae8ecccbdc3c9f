//! Table copy for wide codewords. Eight of them fill whole bytes, and none waits for another.
//!
//! Every instruction counts here, so each width has its own loop, whose state fits the registers,
//! and an entry of up to 16 bytes is loaded only once.

use super::decode::settled;
use crate::select::InstructionSet;
use crate::table::{Spelling, WideDecodeTable};
use std::ptr;

/// The codewords between two checks for room. One 64-bit load holds half of them.
pub(crate) const BURST: usize = 8;
const HALF: usize = BURST / 2;

/// How far a lane has been decoded.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progress {
    pub(crate) codewords: usize,
    pub(crate) symbols: usize,
    /// What the last word adds to the first rank of the next.
    pub(crate) shift: u8,
}

/// Decodes all but the end of a lane, with the instructions of `kernel`.
pub(crate) fn start(
    kernel: InstructionSet,
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
) -> Progress {
    match table.entry_size() {
        8 => of_size::<Short>(kernel, table, codewords, out),
        16 => of_size::<Medium>(kernel, table, codewords, out),
        32 => of_size::<Long<32>>(kernel, table, codewords, out),
        _ => of_size::<Long<64>>(kernel, table, codewords, out),
    }
}

fn of_size<E: Entry>(
    kernel: InstructionSet,
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
) -> Progress {
    macro_rules! each_width {
        ($($bits:literal)*) => {
            match (table.bits(), table.spelling() == Spelling::LookedUp) {
                $(
                    ($bits, true) => of_width::<E, $bits, true>(kernel, table, codewords, out),
                    ($bits, false) => of_width::<E, $bits, false>(kernel, table, codewords, out),
                )*
                _ => Progress::default(),
            }
        };
    }
    each_width!(8 9 10 11 12 13 14)
}

#[inline(always)]
fn of_width<E: Entry, const BITS: usize, const LOOKS_UP: bool>(
    _kernel: InstructionSet,
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
) -> Progress {
    #[cfg(target_arch = "x86_64")]
    if _kernel.level() != crate::select::Level::Portable {
        // SAFETY: every other level has AVX2, BMI1 and BMI2.
        return unsafe { extracting::<E, BITS, LOOKS_UP>(table, codewords, out) };
    }
    shifting::<E, BITS, LOOKS_UP>(table, codewords, out)
}

#[inline(never)]
fn shifting<E: Entry, const BITS: usize, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
) -> Progress {
    let field = |bits: u64, at: usize| (bits >> (at * BITS)) as usize % (1 << BITS);
    // SAFETY: the remainder has at most `BITS` bits.
    unsafe { bursts::<E, BITS, LOOKS_UP>(table, codewords, out, field) }
}

/// Takes each codeword with one instruction, which is fast on every processor that has it.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
#[inline(never)]
fn extracting<E: Entry, const BITS: usize, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
) -> Progress {
    // The compiler would turn known controls back into shifts and masks.
    let control =
        |at: usize| settled(ptr::without_provenance_mut(BITS << 8 | (at * BITS))).addr() as u64;
    let controls = [control(0), control(1), control(2), control(3)];
    let field =
        move |bits: u64, at: usize| std::arch::x86_64::_bextr2_u64(bits, controls[at]) as usize;
    // SAFETY: the second byte of a control is the number of bits that are extracted.
    unsafe { bursts::<E, BITS, LOOKS_UP>(table, codewords, out, field) }
}

/// An entry that has been loaded and not yet stored, in one register.
trait Entry: Copy {
    const SIZE: usize;

    /// # Safety
    /// `entries` has one of `SIZE` bytes for this `codeword`.
    unsafe fn load(entries: *const u8, codeword: usize) -> Self;

    /// Copies it to `output`, and returns its first byte, its last but one, and its last.
    ///
    /// # Safety
    /// It was loaded from `entries`, and `output` has room for `SIZE` bytes.
    unsafe fn store(self, entries: *const u8, output: *mut u8) -> (u8, u8, usize);
}

#[derive(Clone, Copy)]
struct Short(u64);

impl Entry for Short {
    const SIZE: usize = 8;

    #[inline(always)]
    unsafe fn load(entries: *const u8, codeword: usize) -> Self {
        // SAFETY: the caller vouches for the entry.
        Self(u64::from_le_bytes(unsafe {
            entries.cast::<[u8; 8]>().add(codeword).read()
        }))
    }

    #[inline(always)]
    unsafe fn store(self, _: *const u8, output: *mut u8) -> (u8, u8, usize) {
        // SAFETY: the caller vouches for the room.
        unsafe { output.cast::<[u8; 8]>().write(self.0.to_le_bytes()) };
        (self.0 as u8, (self.0 >> 48) as u8, (self.0 >> 56) as usize)
    }
}

#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
struct Medium(std::arch::x86_64::__m128i);
#[cfg(not(target_arch = "x86_64"))]
type Medium = Long<16>;

#[cfg(target_arch = "x86_64")]
impl Entry for Medium {
    const SIZE: usize = 16;

    #[inline(always)]
    unsafe fn load(entries: *const u8, codeword: usize) -> Self {
        // SAFETY: the caller vouches for the entry.
        Self(unsafe {
            entries
                .cast::<std::arch::x86_64::__m128i>()
                .add(codeword)
                .read_unaligned()
        })
    }

    #[inline(always)]
    unsafe fn store(self, _: *const u8, output: *mut u8) -> (u8, u8, usize) {
        use std::arch::x86_64::{_mm_cvtsi128_si32, _mm_extract_epi16, _mm_storeu_si128};
        // SAFETY: the caller vouches for the room, and every x86-64 processor has SSE2.
        unsafe {
            _mm_storeu_si128(output.cast(), self.0);
            let last = _mm_extract_epi16::<7>(self.0) as usize;
            (_mm_cvtsi128_si32(self.0) as u8, last as u8, last >> 8)
        }
    }
}

/// Only where the entry starts, and above that its last two bytes.
#[derive(Clone, Copy)]
struct Long<const SIZE: usize>(u64);

impl<const SIZE: usize> Entry for Long<SIZE> {
    const SIZE: usize = SIZE;

    #[inline(always)]
    unsafe fn load(entries: *const u8, codeword: usize) -> Self {
        // SAFETY: the caller vouches for the entry.
        let last = unsafe {
            entries
                .add((codeword + 1) * SIZE - 2)
                .cast::<[u8; 2]>()
                .read()
        };
        Self(u64::from(u16::from_le_bytes(last)) << 48 | (codeword * SIZE) as u64)
    }

    #[inline(always)]
    unsafe fn store(self, entries: *const u8, output: *mut u8) -> (u8, u8, usize) {
        // SAFETY: the caller vouches for the entry and the room.
        unsafe {
            let entry = entries.add(self.0 as u32 as usize);
            ptr::copy_nonoverlapping(entry, output, SIZE);
            (*entry, (self.0 >> 48) as u8, (self.0 >> 56) as usize)
        }
    }
}

/// Each entry is loaded half a burst before it is stored, for the machines where a load may not pass
/// a store whose address is still unknown.
///
/// # Safety
/// `field(bits, n)`, the `n`th codeword in 64 bits, has at most `BITS` bits.
#[inline(always)]
unsafe fn bursts<E: Entry, const BITS: usize, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    codewords: &[u8],
    out: &mut [u8],
    field: impl Fn(u64, usize) -> usize,
) -> Progress {
    let (entries, symbols) = (table.entries(), table.symbols());
    assert!(table.entry_size() == E::SIZE && entries.len() == E::SIZE << BITS);
    let (Some(spare_input), Some(spare_output)) = (
        codewords.len().checked_sub(BITS + 8),
        out.len().checked_sub(BURST * E::SIZE),
    ) else {
        return Progress::default();
    };
    let (first_input, first_output, entries) =
        (codewords.as_ptr(), out.as_mut_ptr(), entries.as_ptr());
    let (last_input, last_output) = (
        first_input.wrapping_add(spare_input),
        first_output.wrapping_add(spare_output),
    );
    let (mut input, mut output, mut shift, mut stored) = (first_input, first_output, 0u8, 0);
    // SAFETY: a codeword has an entry, whose word is shorter than it. A burst starts with `BITS + 8`
    // bytes of input, and entries are stored only where the output has room for them.
    unsafe {
        let read = |input: *const u8| u64::from_le_bytes(input.cast::<[u8; 8]>().read());
        macro_rules! store {
            ($entry:expr) => {{
                let (first, its_shift, length) = $entry.store(entries, output);
                if LOOKS_UP {
                    output.write_volatile(symbols[usize::from(shift.wrapping_add(first))]);
                    shift = its_shift;
                }
                output = settled(output.add(length));
            }};
        }
        let mut held = [E::load(entries, 0); HALF];
        for (at, held) in held.iter_mut().enumerate() {
            *held = E::load(entries, field(read(input), at));
        }
        while input <= last_input && output <= last_output {
            for start in [HALF * BITS, BURST * BITS] {
                let bits = read(input.add(start / 8)) >> (start % 8);
                for (at, held) in held.iter_mut().enumerate() {
                    store!(*held);
                    *held = E::load(entries, field(bits, at));
                }
            }
            input = settled(input.add(BITS).cast_mut());
        }
        while stored < HALF && output <= last_output.add((BURST - 1) * E::SIZE) {
            store!(held[0]);
            (held, stored) = ([held[1], held[2], held[3], held[0]], stored + 1);
        }
    }
    Progress {
        codewords: (input.addr() - first_input.addr()) / BITS * BURST + stored,
        symbols: output.addr() - first_output.addr(),
        shift,
    }
}
