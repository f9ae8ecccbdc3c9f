//! Another thread writes to the input during `compress`, as it can through Python or C.
#![allow(unsafe_code)]

use crate::data::Rng;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use tunstall_codec::{Kernel, Mode, Options, compress, decompress};

/// Only the elements whose number is a multiple of this are written to.
const SPACING: usize = 61;

/// Compresses `original` while a thread keeps changing some of its elements of `size` bytes. The file
/// must open, and give back all the other elements.
fn compress_while_changing(original: &[u8], size: usize, options: &Options) {
    let shared: Vec<_> = original.iter().map(|&byte| AtomicU8::new(byte)).collect();
    let is_done = AtomicBool::new(false);
    let change = || {
        let mut rng = Rng(7);
        while !is_done.load(Relaxed) {
            // Mostly back to what it was, so that the data stays worth coding.
            let at = rng.below(original.len() / size / SPACING) * SPACING * size + rng.below(size);
            let byte = [rng.below(256) as u8, original[at]][usize::from(rng.below(4) > 0)];
            shared[at].store(byte, Relaxed);
        }
    };
    // SAFETY: none, by Rust's rules: this is the race that a host can cause. The bytes stay allocated.
    let input = unsafe { std::slice::from_raw_parts(shared.as_ptr().cast(), shared.len()) };
    let files = std::thread::scope(|scope| {
        scope.spawn(change);
        let files = scope
            .spawn(|| [(); 6].map(|()| compress(input, options)))
            .join();
        is_done.store(true, Relaxed);
        files.expect("no panic")
    });
    for file in files {
        let found = decompress(&file.unwrap()).unwrap();
        assert_eq!(found.len(), original.len());
        let mut elements = found.chunks(size).zip(original.chunks(size)).enumerate();
        let wrong = elements.position(|(at, (a, b))| a != b && at % SPACING != 0);
        assert_eq!(wrong, None, "{options:?}");
    }
}

#[test]
fn a_change_to_the_input_spoils_only_the_changed_elements() {
    let mut rng = Rng(1);
    for len in [60_000, 300_000] {
        let runs = (0..len).map(|at| if at % 500 < 40 { (at / 500) as u8 } else { 0 });
        let skewed = (0..len).map(|_| rng.below(1 << 16).trailing_zeros() as u8);
        let (runs, skewed): (Vec<_>, Vec<_>) = (runs.collect(), skewed.collect());
        let prices = (0..len / 8).map(|_| rng.below(5000) as f64 / 100.0);
        let prices: Vec<_> = prices.flat_map(f64::to_le_bytes).collect();
        let listed = (0..len / 4).map(|_| (rng.below(90) as u32).wrapping_pow(7));
        let listed: Vec<_> = listed.flat_map(u32::to_le_bytes).collect();
        for (original, size) in [(runs, 1), (skewed, 1), (prices, 8), (listed, 4)] {
            for kernel in Kernel::available() {
                let options = Options::new().kernel(kernel);
                compress_while_changing(&original, size, &options);
                compress_while_changing(
                    &original,
                    size,
                    &options.mode(Mode::Fast).codeword_bits(8),
                );
            }
        }
    }
}
