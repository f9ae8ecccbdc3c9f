//! How long a block's pages are.
//!
//! A page costs about 7 bytes, and a read fetches and checks whole pages. So what counts is a
//! page's size in the file, and data that shrinks well gets longer pages. Lengths here count
//! elements, which are the symbols of each plane.

use crate::format::MAX_BLOCK;
use crate::format::paged::{MAX_PAGES, PAGE_CHECK};
use crate::format::plane::RAW_GROUP;

/// The bytes of a page's checksum, and of its size in the block's head and in the index.
pub(super) const PAGE_COST: usize = PAGE_CHECK + 3;
/// Pages are predicted to take between half of this many bytes and all of it.
pub(super) const USUAL_SIZE: usize = 5000;
/// The same where size comes first, and for elements that shrink by less than half, such as floats.
/// On model weights it makes whole files 13% faster to decode, and short reads 20% slower.
pub(super) const LONG_SIZE: usize = 7600;
/// The bytes that a page of rows aims for, which leaves room for drift below the largest size.
pub(super) const ROW_PAGE_BYTES: f64 = 11_000.0;
/// Up to this size, a read across two pages fetches at most 16 KiB.
const LARGE: usize = 8000;
/// No page is larger, however small that makes the others of its block.
const LARGEST: usize = (16 << 10) - PAGE_CHECK;
/// Below this mean size, pages and their blocks' heads take more than 0.5% of the file.
const LEAST_MEAN: usize = 1900;

/// The bytes in a stored page, for an input of `input_len` bytes so far. Checksums then take half of
/// the 0.1% that a file may grow by. An input of one block needs more of that for its index.
pub(super) fn stored_page(input_len: u64) -> usize {
    match input_len <= MAX_BLOCK as u64 {
        true => LARGEST,
        false => 31 * RAW_GROUP,
    }
}

/// The length that gives pages of at most `most_size` bytes, if so many `elements` take `bytes`.
/// It is a power of two, and at least one group of raw bits.
pub(super) fn predicted_page(elements: usize, bytes: f64, most_size: usize) -> usize {
    let fitting = (elements as f64 * most_size as f64 / bytes.max(1.0)).min(2.0 * elements as f64);
    (1 << (fitting as usize).max(RAW_GROUP).ilog2()).min(elements.next_power_of_two())
}

/// The same for rows. The first row of a page has none above it to predict it, so pages are long.
pub(super) fn page_of_rows(elements: usize, bytes: f64) -> usize {
    let pages = (bytes / ROW_PAGE_BYTES) as usize + 1;
    elements.div_ceil(pages).next_multiple_of(RAW_GROUP)
}

/// Another length, if pages of `page` elements came out with `sizes` that are out of bounds. Pages
/// grow only if they `may_grow`, so a caller that allows that once cannot go in circles.
pub(crate) fn corrected_page(
    page: usize,
    sizes: &[usize],
    has_rows: bool,
    may_grow: bool,
) -> Option<usize> {
    let total: usize = sizes.iter().sum();
    let largest = |joined| {
        let sums = sizes.chunks(joined).map(|some| some.iter().sum::<usize>());
        sums.max().unwrap_or(0)
    };
    // Halving pays only while the pages stay long enough, and hold whole groups of raw bits.
    let can_be_small = !has_rows && page > RAW_GROUP && total >= 2 * LEAST_MEAN * sizes.len();
    if largest(1) > if can_be_small { LARGE } else { LARGEST } {
        return (page > 1 && 2 * sizes.len() < MAX_PAGES).then_some(page.div_ceil(2));
    }
    let mut joined = 1;
    while may_grow
        && joined < sizes.len()
        && total / sizes.len().div_ceil(joined) < LEAST_MEAN
        && largest(2 * joined) <= LARGEST
    {
        joined *= 2;
    }
    (joined > 1).then_some(page * joined)
}
