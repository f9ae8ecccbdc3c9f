//! Making planes, undoing them, and searching for a layout.

use super::clock::Clock;
use super::solver::Constants;
use super::source::{LEN, Zipf};
use crate::format::layout::{Filter, Index, Layout, Multiples};
use crate::plan::budget::Budget;
use crate::plan::layout::{Hint, SearchTools, SpanFinder, estimate::Estimator};
use crate::plan::timing::{ESTIMATE_NS, SEARCH_NS};
use crate::transform::{Transform, split_block};
use crate::workers::Workers;
use crate::{ElementType, Kernel};

/// The elements in a page, and in a row.
const PAGE: usize = 2048;
const ROW: usize = 256;

pub fn measure(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    transforms(kernel, clock, constants);
    searches(kernel, clock, constants);
}

fn numbers(width: usize, filter: Filter) -> Layout {
    Layout {
        width,
        filter,
        ..Layout::of_elements(width)
    }
}

fn transforms(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    let (bytes, list) = (Zipf::new(256, 1.0).symbols(LEN), Vec::from_iter(0..256));
    let mut undoing = |layout: Layout, names: &[&'static str], times: usize| {
        let planes = Vec::from_iter(bytes.chunks(PAGE).take(layout.planes()));
        let mut page = vec![0; PAGE * layout.size];
        let mut room = vec![0; layout.room(page.len())];
        let ns = clock.time(|| layout.undo(kernel, &list, &planes, &mut page, &mut room));
        (
            ns,
            names
                .iter()
                .map(|&name| (name, (times * PAGE) as f64))
                .collect(),
        )
    };
    constants.fit([2, 4, 8].map(|size| undoing(Layout::of_elements(size), &["JOIN_NS"], size)));
    constants
        .fit([3, 6, 12].map(|size| undoing(Layout::of_elements(size), &["TILED_JOIN_NS"], size)));
    let filters = [
        Filter::Zigzag,
        Filter::Differences,
        Filter::SecondDifferences,
        Filter::Above { row: ROW },
        Filter::Gradient { row: ROW },
    ];
    let filtered = filters
        .map(|filter| [2, 4, 8].map(|width| numbers(width, filter)))
        .concat();
    constants.fit(filtered.iter().map(|&layout| {
        let (ns, mut terms): (_, Vec<_>) = undoing(layout, &["JOIN_NS", "FILTER_NS"], layout.size);
        let differences = layout
            .filter
            .near()
            .into_iter()
            .chain(layout.filter.far())
            .count();
        terms.push(("DIFFERENCE_NS", (differences * layout.size * PAGE) as f64));
        (ns, terms)
    }));
    let multiples = |divisor: u32| {
        Some(Multiples {
            base: 1000,
            step: 3,
            scale: (divisor > 0).then_some(crate::format::layout::Scale::Divisor(divisor)),
        })
    };
    for (name, kinds) in [
        ("INDEX_NS", [None, multiples(0)]),
        ("FRACTION_NS", [multiples(10), multiples(100)]),
    ] {
        let indexed = |multiples: Option<_>| {
            let index = Some(Index {
                width: 1,
                has_list: multiples.is_none(),
                multiples,
            });
            [4, 8].map(|width| {
                undoing(
                    Layout {
                        index,
                        ..numbers(width, Filter::None)
                    },
                    &[name],
                    1,
                )
            })
        };
        constants.fit(kinds.map(indexed).concat());
    }

    let (mut room, mut estimator) = (Vec::new(), Estimator::default());
    constants.fit(filtered.iter().flat_map(|&layout| {
        let mut planes = vec![vec![0; LEN / layout.size]; layout.size];
        let split_ns =
            clock.time(|| split_block(kernel, (layout, PAGE), &bytes, &mut planes, &mut room));
        let mut estimate = || {
            estimator
                .estimate(kernel, layout, LEN / layout.size, &bytes)
                .unwrap()
        };
        let terms = vec![("ESTIMATE_NS", estimate().symbols as f64)];
        [
            (split_ns, vec![("SPLIT_NS", LEN as f64)]),
            (clock.time(estimate), terms),
        ]
    }));
}

fn searches(kernel: Kernel, clock: &mut Clock, constants: &mut Constants) {
    let workers = &Workers::new(1);
    // With a hint, the whole span is one region and gets one search.
    let search = |size, number, bytes: &[u8]| {
        let (hint, budget) = (Hint::new(Some(number), false, None), &Budget::of(0.0));
        let tools = SearchTools {
            kernel,
            workers,
            budget,
        };
        let covers = SpanFinder::new(size, hint).covers(tools, bytes);
        (covers[0].regions()[0].layout, budget.spent())
    };
    let noise = Zipf::new(200, 0.5).symbols(LEN);
    constants.fit([1, 2, 3, 4].map(|size| {
        let wave = |(at, noise): (usize, &u8)| {
            ((at / size % ROW).abs_diff(ROW / 2) + at % size * 30) as u8 + noise / 32
        };
        let bytes = Vec::from_iter(noise.iter().enumerate().map(wave));
        // The budget tells how many symbols the search's estimates took.
        let estimated = (search(None, ElementType::U8, &bytes).1 - SEARCH_NS) / ESTIMATE_NS;
        let ns = clock.time(|| search(None, ElementType::U8, &bytes));
        (ns, vec![("SEARCH_NS", 1.0), ("ESTIMATE_NS", estimated)])
    }));
    // Both lengths get the largest sample, so only the pass over all the numbers differs.
    constants.fit([LEN / 4, LEN].map(|count| {
        let value = |&rank: &u8| f64::from(rank).sqrt().to_le_bytes();
        let bytes = Vec::from_iter(noise[..count].iter().flat_map(value));
        let ns = clock.time(|| assert!(search(Some(8), ElementType::F64, &bytes).0.has_list()));
        (ns, vec![("searching", 1.0), ("INDEXING_NS", count as f64)])
    }));
}
