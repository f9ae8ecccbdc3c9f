//! What selectors would cost, judged by a sample of the planes that they deal.

use crate::format::layout::{MOST_GROUPS, Selector};
use crate::kernel::Kernel;
use crate::plan::entropy::total_entropy;
use crate::plan::survey::Sample;
use crate::transform::deal;

/// About the bytes of a plane's size and loose ends in each page, and of its share of a code.
const PLANE_BYTES: f64 = 2.5;
const CODE_BYTES: f64 = 60.0;

/// Where fewer than one number in so many has changed, the changes become exceptions. Those take time,
/// and about this many bits more than their entropy. So a group in which nothing changes is worth seeking.
const SPARSE: u32 = 40;
const EXCEPTION_BITS: f64 = 1.0;

pub(super) struct SelectorSample {
    pub(super) kernel: Kernel,
    /// The planes of some elements, and the exponents of their base if they have one.
    pub(super) planes: Vec<Vec<u8>>,
    pub(super) exponents: Vec<u8>,
    /// The elements that they stand for.
    pub(super) elements: usize,
}

impl SelectorSample {
    /// The bytes that all the elements should take under a `selector`, in so many `pages`.
    pub(super) fn bytes(&self, selector: Selector, pages: usize) -> f64 {
        let count = self.planes[0].len();
        let bytes = |symbols: &[u8]| {
            if symbols.is_empty() {
                return 0.0;
            }
            let mut sample = Sample::whole(symbols);
            sample.len = (symbols.len() as u64 * self.elements as u64 / count as u64) as usize;
            sample.predicted_bytes() + PLANE_BYTES * pages as f64 + CODE_BYTES
        };
        let dealt = deal(
            self.kernel,
            selector,
            &self.planes,
            &self.exponents,
            count.next_multiple_of(64),
            &mut Vec::new(),
        );
        dealt.iter().map(|plane| bytes(&plane.symbols)).sum()
    }

    /// The first of the `candidates` with the fewest bytes, which each counts times its handicap.
    pub(super) fn cheapest(&self, candidates: &[(Selector, f64)], pages: usize) -> Selector {
        let price =
            |&(selector, handicap): &(_, f64)| (handicap * self.bytes(selector, pages), selector);
        let best = candidates
            .iter()
            .map(price)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(Selector::None, |it| it.1)
    }
}

/// Selectors of 2 up to `most` groups, for those of the `samples` whose numbers have this `width`. Each adds
/// the bound that best tells large differences from small. Training moves all weights about as far, so one
/// set of bounds suits all tensors, whose groups can then share codes.
pub(super) fn by_exponents(samples: &[SelectorSample], width: usize, most: usize) -> Vec<Selector> {
    // Row `e` counts the numbers whose exponent is below `e`, by the bits in their difference.
    let lengths = 8 * width + 1;
    let mut below = vec![0u32; 257 * lengths];
    for sample in samples.iter().filter(|it| it.planes.len() == width) {
        for (at, &exponent) in sample.exponents.iter().enumerate() {
            let number = sample
                .planes
                .iter()
                .rfold(0, |high, plane| high << 8 | u64::from(plane[at]));
            let length = (u64::BITS - number.leading_zeros()) as usize;
            below[(usize::from(exponent) + 1) * lengths + length] += 1;
        }
    }
    let is_present = |&exponent: &usize| {
        below[(exponent + 1) * lengths..][..lengths]
            .iter()
            .any(|&it| it > 0)
    };
    let present: Vec<_> = (1..256).filter(is_present).collect();
    (lengths..below.len()).for_each(|at| below[at] += below[at - lengths]);
    let bits = |start: usize, end: usize| {
        let count = |length| below[end * lengths + length] - below[start * lengths + length];
        let counts: Vec<_> = (0..lengths).map(count).collect();
        let changed: u32 = counts[1..].iter().sum();
        let exceptions = if SPARSE * changed < counts[0] {
            changed
        } else {
            0
        };
        total_entropy(&counts) + EXCEPTION_BITS * f64::from(exceptions)
    };
    let (mut edges, mut selectors) = (vec![0, 256], Vec::new());
    for groups in 2..=most.min(MOST_GROUPS) as u8 {
        let with_gain = |&bound: &usize| {
            let place = edges.binary_search(&bound).err()?;
            let (start, end) = (edges[place - 1], edges[place]);
            Some((
                bits(start, end) - bits(start, bound) - bits(bound, end),
                place,
                bound,
            ))
        };
        let Some((_, place, bound)) = present
            .iter()
            .filter_map(with_gain)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            break;
        };
        edges.insert(place, bound);
        let bounds = std::array::from_fn(|at| edges.get(at + 1).map_or(0, |&it| it as u8));
        selectors.push(Selector::Exponents { groups, bounds });
    }
    selectors
}
