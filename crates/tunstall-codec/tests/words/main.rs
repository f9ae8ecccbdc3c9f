//! Tests of coding with any code, as bare codewords.

mod kinds;
mod memoryless;
mod packing;
mod states;
mod streams;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::fmt::Debug;
use tunstall_codec::words::{Coder, Symbol};
use tunstall_core::{Code, Size, Source};

fn built(counts: &[u64], size: Size) -> Code {
    Code::build(&Source::from_counts(counts).unwrap(), size).unwrap()
}

/// Symbols drawn from the code's own model.
fn sample(code: &Code, length: usize, seed: u64) -> Vec<u32> {
    let (mut rng, mut state) = (StdRng::seed_from_u64(seed), code.model().start());
    let mut draw = || {
        let (branches, mut left) = (code.model().branches(state), rng.random::<f64>());
        let drawn = branches.iter().find(|branch| {
            left -= branch.probability;
            left < 0.0
        });
        let branch = drawn.unwrap_or(&branches[0]);
        state = branch.next;
        branch.symbol
    };
    (0..length).map(|_| draw()).collect()
}

/// Checks every way back, and returns the encoded bytes.
#[track_caller]
fn round_trip<S: Symbol + Debug + Default + PartialEq>(coder: &Coder, input: &[S]) -> Vec<u8> {
    let (codewords, bytes) = (coder.parse(input).unwrap(), coder.encode(input).unwrap());
    assert_eq!(coder.packing().pack(&codewords).unwrap(), bytes);
    assert_eq!(coder.expand::<S>(&codewords, input.len()).unwrap(), input);
    assert_eq!(coder.decode::<S>(&bytes, input.len()).unwrap(), input);
    let mut output = vec![S::default(); input.len()];
    let decoding = allocation_counter::measure(|| coder.decode_into(&bytes, &mut output).unwrap());
    assert_eq!(decoding.count_total, 0);
    assert_eq!(output, input);
    bytes
}
