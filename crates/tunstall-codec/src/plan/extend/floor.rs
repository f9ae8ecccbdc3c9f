//! How small a block could be without its base. If it takes more with it, its span is planned both ways.

use crate::format::layout::Layout;
use crate::mode::Mode;

/// Numbers that are estimated to keep this share of their bytes are mostly noise, as weights are.
const NOISY_SHARE: f64 = 0.6;
/// The share of its estimate that a code may come down to: on those, and on other bytes that do not repeat.
const LEAST_OF_NOISE: f64 = 0.85;
const LEAST_OF_OTHERS: f64 = 0.1;
/// Repeats are sought in so many runs of elements. Each is twice the longest period that pairs can follow.
const RUNS: usize = 4;
const RUN: usize = 512;

/// The least that these `elements` could take, as a part of their estimate, which is a `share` of their
/// bytes. An estimate knows only frequencies, and codes that follow periods or contexts may take next to nothing.
pub(super) fn least_of_estimate(mode: Mode, layout: Layout, share: f64, elements: &[u8]) -> f64 {
    if repeats(elements, layout.planes()) {
        0.0
    } else if layout.size > 1 && share > NOISY_SHARE {
        LEAST_OF_NOISE
    } else if mode == Mode::Small || layout.looks_back() {
        0.0
    } else {
        LEAST_OF_OTHERS
    }
}

/// Whether, in any run, a quarter of the elements start with eight bytes that came shortly before.
fn repeats(elements: &[u8], size: usize) -> bool {
    let mut latest = [0; RUN];
    let mut is_known = |window: &[u8; 8]| {
        let value = u64::from_le_bytes(*window);
        let hash = value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RUN.ilog2());
        std::mem::replace(&mut latest[hash as usize], value) == value
    };
    (0..RUNS).any(|run| {
        let rest = &elements[elements.len() / size * run / RUNS * size..];
        let windows = (0..RUN).map_while(|at| rest.get(at * size..)?.first_chunk());
        4 * windows.filter(|it| is_known(it)).count() >= RUN.min(elements.len() / size)
    })
}
