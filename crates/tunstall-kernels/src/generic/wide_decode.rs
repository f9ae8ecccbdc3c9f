//! Table copy for wide codewords. Eight of them fill whole bytes, and none waits for another.
//!
//! Every instruction counts here, so each width can have its own loop, whose state fits the
//! registers, and an entry of up to 16 bytes is loaded only once.

use crate::lane::Progress;
use crate::table::{Spelling, WideDecodeTable};
use crate::vector::Vector;
use std::ptr;

/// The codewords between two checks for room. One 64-bit load holds half of them.
pub(crate) const BURST: usize = 8;
pub(crate) const HALF: usize = BURST / 2;
/// In place of a constant width of codewords: the loop reads the width from the table.
const ANY_WIDTH: usize = 0;

/// How an instruction set takes codewords out of 64 bits.
///
/// # Safety
/// [`Self::codeword`] returns no more bits than [`Self::new`] was given.
pub(crate) unsafe trait Splitter {
    /// Whether each width gets its own loop. That is faster, and seven times the code.
    const FOR_EACH_WIDTH: bool;
    /// How it holds an entry of 16 bytes.
    type Medium: HeldEntry;

    fn new(bits: usize) -> Self;
    /// The codeword of this `number`, which is below [`HALF`].
    fn codeword(&self, window: u64, number: usize) -> usize;
}

/// A shift and a mask for each codeword.
pub(crate) struct Shifting<const FOR_EACH_WIDTH: bool>(usize);

// SAFETY: the mask leaves that many bits.
unsafe impl<const FOR_EACH_WIDTH: bool> Splitter for Shifting<FOR_EACH_WIDTH> {
    const FOR_EACH_WIDTH: bool = FOR_EACH_WIDTH;
    type Medium = Long<16>;

    #[inline(always)]
    fn new(bits: usize) -> Self {
        Self(bits)
    }

    #[inline(always)]
    fn codeword(&self, window: u64, number: usize) -> usize {
        (window >> (number * self.0)) as usize & ((1 << self.0) - 1)
    }
}

/// Decodes all but the end of a lane.
pub(crate) fn start<V: Vector, S: Splitter>(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
) -> Progress {
    match (table.entry_size(), table.spelling() == Spelling::LookedUp) {
        (8, false) => of_entry::<V, S, Short, false>(table, lane, out),
        (8, true) => of_entry::<V, S, Short, true>(table, lane, out),
        (16, false) => of_entry::<V, S, S::Medium, false>(table, lane, out),
        (16, true) => of_entry::<V, S, S::Medium, true>(table, lane, out),
        (32, false) => of_entry::<V, S, Long<32>, false>(table, lane, out),
        (32, true) => of_entry::<V, S, Long<32>, true>(table, lane, out),
        (_, false) => of_entry::<V, S, Long<64>, false>(table, lane, out),
        (_, true) => of_entry::<V, S, Long<64>, true>(table, lane, out),
    }
}

fn of_entry<V: Vector, S: Splitter, E: HeldEntry, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
) -> Progress {
    macro_rules! of_width {
        ($bits:expr) => {
            V::run(
                #[inline(always)]
                move || bursts::<S, E, $bits, LOOKS_UP>(table, lane, out),
            )
        };
    }
    if !S::FOR_EACH_WIDTH {
        return of_width!(ANY_WIDTH);
    }
    match table.bits() {
        8 => of_width!(8),
        9 => of_width!(9),
        10 => of_width!(10),
        11 => of_width!(11),
        12 => of_width!(12),
        13 => of_width!(13),
        _ => of_width!(14),
    }
}

/// Keeps the compiler from folding an address into later ones, which costs it a register for each.
#[inline(always)]
#[allow(unused_mut, clippy::pointers_in_nomem_asm_block)]
pub(crate) fn settled(mut address: *mut u8) -> *mut u8 {
    // SAFETY: there are no instructions.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags));
    }
    address
}

/// An entry that has been loaded and not yet stored, in one register.
pub(crate) trait HeldEntry: Copy {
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

impl HeldEntry for Short {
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

/// Only where the entry starts, and above that its last two bytes.
#[derive(Clone, Copy)]
pub(crate) struct Long<const SIZE: usize>(u64);

impl<const SIZE: usize> HeldEntry for Long<SIZE> {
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
#[inline(always)]
fn bursts<S: Splitter, E: HeldEntry, const BITS: usize, const LOOKS_UP: bool>(
    table: &WideDecodeTable,
    lane: &[u8],
    out: &mut [u8],
) -> Progress {
    let bits = if BITS == ANY_WIDTH {
        table.bits()
    } else {
        BITS
    };
    let (entries, symbols, splitter) = (table.entries(), table.symbols(), S::new(bits));
    assert!(table.entry_size() == E::SIZE && entries.len() == E::SIZE << bits);
    if lane.len() < bits + 8 || out.len() < BURST * E::SIZE {
        return Progress::default();
    }
    let (first_input, first_output, entries) = (lane.as_ptr(), out.as_mut_ptr(), entries.as_ptr());
    let last_input = first_input.wrapping_add(lane.len() - (bits + 8));
    let last_output = first_output.wrapping_add(out.len() - BURST * E::SIZE);
    let (mut input, mut output, mut shift, mut stored) = (first_input, first_output, 0u8, 0);
    // SAFETY: a codeword has an entry, whose word is shorter than it. A burst starts with `bits + 8`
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
            *held = E::load(entries, splitter.codeword(read(input), at));
        }
        while input <= last_input && output <= last_output {
            for start in [HALF * bits, BURST * bits] {
                let window = read(input.add(start / 8)) >> (start % 8);
                for (at, held) in held.iter_mut().enumerate() {
                    store!(*held);
                    *held = E::load(entries, splitter.codeword(window, at));
                }
            }
            input = settled(input.add(bits).cast_mut());
        }
        while stored < HALF && output <= last_output.add((BURST - 1) * E::SIZE) {
            store!(held[0]);
            (held, stored) = ([held[1], held[2], held[3], held[0]], stored + 1);
        }
    }
    Progress {
        codewords: (input.addr() - first_input.addr()) / bits * BURST + stored,
        symbols: output.addr() - first_output.addr(),
        shift,
    }
}
