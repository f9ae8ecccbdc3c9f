//! Taking some of a plane's symbols out of it, and putting them back.
//!
//! A *selection* has a bit for each symbol, from the lowest of its first byte. It is made of whole
//! words, and has no bit set past the plane's end.
#![forbid(unsafe_code)]

use crate::sets::{Loops, dispatch};

/// The bits of 64 symbols.
pub type SelectionWord = [u8; 8];

/// With this many spare bytes after the symbols that are taken or put, the fast loops do them all.
pub const SELECTION_SLACK: usize = 80;

impl Loops {
    /// Adds the symbols from `least` up to the selection.
    pub fn select_from(self, least: u8, symbols: &[u8], selection: &mut [SelectionWord]) {
        let done = dispatch!(self, set => set.start_selecting(least, symbols, selection));
        for (word, symbols) in selection.iter_mut().zip(symbols.chunks(64)).skip(done) {
            let mut flags = [0; 64];
            for (flag, &symbol) in flags.iter_mut().zip(symbols) {
                *flag = u8::from(symbol >= least);
            }
            for (bits, &flags) in word.iter_mut().zip(flags.as_chunks().0) {
                // The product has the lowest bit of each byte in its top one.
                *bits |=
                    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            }
        }
    }

    pub fn count_selected(self, selection: &[SelectionWord]) -> usize {
        self.run(
            #[inline(always)]
            move || {
                let ones = |&word| u64::from_le_bytes(word).count_ones() as usize;
                selection.iter().map(ones).sum()
            },
        )
    }

    /// Writes the selected symbols of the `plane` to the start of `taken`, and anything to the rest.
    pub fn take_selected(self, selection: &[SelectionWord], plane: &[u8], taken: &mut [u8]) {
        let (words, mut done) = dispatch!(self, set => set.start_taking(selection, plane, taken));
        for_each_selected(selection, words, |at| {
            taken[done] = plane[at];
            done += 1;
        });
    }

    /// Undoes [`Self::take_selected`]. The `plane` has zeros at the selected places.
    pub fn put_selected(self, selection: &[SelectionWord], taken: &[u8], plane: &mut [u8]) {
        let (words, mut done) = dispatch!(self, set => set.start_putting(selection, taken, plane));
        for_each_selected(selection, words, |at| {
            plane[at] = taken[done];
            done += 1;
        });
    }
}

#[inline(always)]
fn for_each_selected(selection: &[SelectionWord], skipped: usize, mut visit: impl FnMut(usize)) {
    for (number, &word) in selection.iter().enumerate().skip(skipped) {
        let mut bits = u64::from_le_bytes(word);
        while bits != 0 {
            visit(64 * number + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}
