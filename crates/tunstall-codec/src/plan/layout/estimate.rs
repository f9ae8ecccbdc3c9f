//! What a layout would cost, from the planes that it makes of a sample.

use super::pattern::spread;
use crate::format::layout::{EveryPlane, Filter, Layout};
use crate::kernel::Kernel;
use crate::plan::entropy::{BIAS_BITS, CHANGE_BITS, ONE_BIT};
use crate::plan::timing::{BIT_NS, BYTE_NS, SYMBOL_NS, undoing_ns};
use crate::transform::Transform;
use tunstall_markov::bounded::log2;

/// A sample is made of runs of this many elements. The first two of each have no past to go by.
const RUN: usize = 32;
const UNSETTLED: usize = 2;
/// There is a run for each so many bytes, within these bounds. With twice as many, no array that
/// was tried came out 1% smaller.
const BYTES_FOR_RUN: usize = 4 << 10;
const RUNS: (usize, usize) = (16, 64);
/// Wide elements get fewer runs, down to this many, so that the runs of all planes stay below this.
const FEWEST_RUNS: usize = 8;
const MOST_PLANE_RUNS: usize = 512;
/// A plane is stored from this many bits on, since a code comes 3% above the entropy.
const STORED_BITS: f64 = 7.75;
/// A code's bytes, and those for each of its symbols, from the codes of the corpus.
const CODE_BYTES: (f64, f64) = (24.0, 0.5);
/// A plane's sizes and loose ends in each page, as a share of the page.
const PLANE_SHARE: f64 = 0.002;

#[derive(Clone, Copy, Debug)]
pub(in crate::plan) struct Estimate {
    pub(in crate::plan) bytes: f64,
    pub(super) decode_ns: f64,
    /// The planes that hold more than one symbol.
    pub(super) varying: usize,
    /// The work of making it: the symbols that were counted, and as many again for each plane's table.
    pub(in crate::plan) symbols: usize,
}

/// The buffers of estimates, which only grow.
#[derive(Debug, Default)]
pub(in crate::plan) struct Estimator {
    sample: Vec<u8>,
    planes: Vec<u8>,
    room: Vec<u8>,
}

/// How many runs are sampled of `elements` with this size.
fn runs_for(elements: usize, size: usize) -> usize {
    let runs = (elements * size / BYTES_FOR_RUN).clamp(RUNS.0, RUNS.1);
    runs.min((MOST_PLANE_RUNS / size).max(FEWEST_RUNS))
}

impl Estimator {
    /// Runs of whole elements.
    pub(super) fn sample(&mut self, bytes: &[u8], size: usize) -> &[u8] {
        self.gather(bytes, size, runs_for(bytes.len() / size, size), None);
        &self.sample
    }

    /// With a `row`, the runs above those of the sample come first, as one long row.
    fn gather(&mut self, bytes: &[u8], size: usize, runs: usize, row: Option<usize>) {
        let (count, lag) = (bytes.len() / size, row.unwrap_or(0));
        let runs = runs.min(count.saturating_sub(lag) / RUN);
        self.sample.clear();
        for back in row.into_iter().chain([0]) {
            for run in 0..runs {
                // Candidates are compared on the same elements, as far as those have a row above.
                let start = run * RUN + spread(count - runs * RUN, run, runs);
                let start = if start < lag {
                    lag + start % (count - lag - RUN + 1)
                } else {
                    start
                };
                self.sample
                    .extend(&bytes[(start - back) * size..][..RUN * size]);
            }
        }
    }

    /// The cost of so many `elements`, without a list and the first row of each page. `bytes` are
    /// those or their [sample](Self::sample), as indices if the layout has that. `None` if they are
    /// too few.
    pub(in crate::plan) fn estimate(
        &mut self,
        kernel: Kernel,
        layout: Layout,
        elements: usize,
        bytes: &[u8],
    ) -> Option<Estimate> {
        let inner = layout.of_indices();
        self.gather(
            bytes,
            inner.size,
            runs_for(elements, layout.size),
            layout.filter.row(),
        );
        let count = self.sample.len() / inner.size;
        if count == 0 {
            return None;
        }
        let (filter, above) = match (layout.filter, count / 2) {
            (Filter::Above { .. }, row) => (Filter::Above { row }, row),
            (Filter::Gradient { .. }, row) => (Filter::Gradient { row }, row),
            (other, _) => (other, 0),
        };
        self.planes.resize(self.sample.len(), 0);
        self.room
            .resize(self.room.len().max(inner.room(self.sample.len())), 0);
        let mut planes: EveryPlane<_> = self.planes.chunks_mut(count).collect();
        Layout { filter, ..inner }.apply(kernel, &self.sample, &mut planes, &mut self.room);

        let elements = elements as f64;
        let mut all = Estimate {
            bytes: 1.0,
            decode_ns: elements * (undoing_ns(layout) + BYTE_NS * layout.size as f64),
            varying: 0,
            symbols: self.sample.len() + 256 * planes.len(),
        };
        for plane in &planes {
            let (bits, distinct) = bits_of(&plane[above..], layout == Layout::BYTES);
            let (code, coded) = (
                CODE_BYTES.0 + CODE_BYTES.1 * distinct,
                elements * bits / 8.0,
            );
            let is_stored = bits >= STORED_BITS || code + coded >= elements;
            all.bytes += if is_stored { elements } else { code + coded };
            all.decode_ns += elements * (SYMBOL_NS + if is_stored { 0.0 } else { bits * BIT_NS });
            all.varying += usize::from(distinct > 1.0);
        }
        all.bytes *= 1.0 + PLANE_SHARE * all.varying as f64;
        Some(all)
    }
}

/// For every count that a sample can have. A look-up has no branch, and so takes a fifth of the time.
static WEIGHTED_LOGS: [u32; RUN * RUNS.1] = {
    let (mut table, mut count) = ([0; RUN * RUNS.1], 0);
    while count < table.len() {
        table[count] = count as u32 * log2(count as u64);
        count += 1;
    }
    table
};

/// The bits of each symbol, and how many symbols there are.
fn bits_of(plane: &[u8], is_plain: bool) -> (f64, f64) {
    let runs = plane.as_chunks::<RUN>().0;
    let changes_in = |run: &[u8; RUN]| {
        let pairs = run[UNSETTLED..].iter().zip(&run[UNSETTLED + 1..]);
        usize::from(pairs.fold(0u8, |sum, (a, b)| sum + u8::from(a != b)))
    };
    // Two tables, so that equal neighbours do not wait on one counter.
    let (mut tables, mut changes) = ([[0u16; 256]; 2], 0);
    for run in runs {
        let in_run = changes_in(run);
        changes += in_run;
        if in_run == 0 {
            tables[0][usize::from(run[UNSETTLED])] += (RUN - UNSETTLED) as u16;
            continue;
        }
        for &[even, odd] in run[UNSETTLED..].as_chunks().0 {
            tables[0][usize::from(even)] += 1;
            tables[1][usize::from(odd)] += 1;
        }
    }
    if changes == 0 && runs.iter().all(|run| run[UNSETTLED] == runs[0][UNSETTLED]) {
        return (0.0, 1.0);
    }
    let counts: [u16; 256] = std::array::from_fn(|at| tables[0][at] + tables[1][at]);
    let distinct = f64::from(
        counts
            .iter()
            .map(|&count| u16::from(count > 0))
            .sum::<u16>(),
    );
    let weight = |count: usize| WEIGHTED_LOGS[count % WEIGHTED_LOGS.len()];
    let parts: u32 = counts.iter().map(|&count| weight(count.into())).sum();
    let entropy = f64::from(weight(runs.len() * (RUN - UNSETTLED)).saturating_sub(parts)) / ONE_BIT
        + BIAS_BITS * (distinct - 1.0);
    let mut bits = entropy.min(CHANGE_BITS * changes as f64);
    if is_plain {
        // A code that follows pairs knows where runs end, and pays for a symbol only at a change.
        let (symbols, pairs) = (
            runs.len() * (RUN - UNSETTLED),
            runs.len() * (RUN - UNSETTLED - 1),
        );
        let ends = weight(pairs).saturating_sub(weight(changes) + weight(pairs - changes));
        // Runs without a change would make those symbols look cheap. The second table has none of them.
        let busy: usize = tables[1].iter().map(|&count| usize::from(count)).sum();
        let mut each = entropy / symbols as f64;
        if 2 * busy < symbols {
            let parts: u32 = tables[1].iter().map(|&count| weight(count.into())).sum();
            let bits = f64::from(weight(busy).saturating_sub(parts)) / ONE_BIT
                + BIAS_BITS * (distinct - 1.0);
            each = each.max(bits / busy.max(1) as f64);
        }
        bits =
            bits.min(f64::from(ends) / ONE_BIT + each * (changes * symbols) as f64 / pairs as f64);
    }
    (bits / (runs.len() * (RUN - UNSETTLED)) as f64, distinct)
}
