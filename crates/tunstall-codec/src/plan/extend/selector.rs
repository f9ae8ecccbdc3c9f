//! What selectors would cost, judged by a sample of the planes that they deal.

use crate::format::layout::{MOST_GROUPS, Selector};
use crate::kernel::Kernel;
use crate::plan::entropy::total_entropy;
use crate::plan::survey::Sample;
use crate::transform::deal;

/// About the bytes of a plane's size and loose ends in each page, and of its share of a code.
const PLANE_BYTES: f64 = 2.5;
const CODE_BYTES: f64 = 60.0;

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
        );
        dealt.iter().map(|plane| bytes(&plane.symbols)).sum()
    }

    /// Selectors of 2 up to `most` groups. Each adds the bound that best tells large differences from small.
    pub(super) fn by_exponents(&self, most: usize) -> Vec<Selector> {
        // Row `e` counts the numbers whose exponent is below `e`, by the bits in their difference.
        let lengths = 8 * self.planes.len() + 1;
        let mut below = vec![0u32; 257 * lengths];
        for (at, &exponent) in self.exponents.iter().enumerate() {
            let number = self
                .planes
                .iter()
                .rfold(0, |high, plane| high << 8 | u64::from(plane[at]));
            let length = (u64::BITS - number.leading_zeros()) as usize;
            below[(usize::from(exponent) + 1) * lengths + length] += 1;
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
            total_entropy(&(0..lengths).map(count).collect::<Vec<_>>())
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
}
