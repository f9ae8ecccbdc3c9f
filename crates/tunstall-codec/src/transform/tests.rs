//! Whole layouts. The kernels' own tests check the arithmetic.

use crate::format::layout::{Filter, Layout, WIDEST, WIDTHS};
use crate::kernel::Kernel;
use crate::transform::Transform;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

const FILTERS: [Filter; 7] = [
    Filter::None,
    Filter::Rotation,
    Filter::Zigzag,
    Filter::Differences,
    Filter::SecondDifferences,
    Filter::Above { row: 33 },
    Filter::Gradient { row: 32 },
];

/// The planes of a page, once they are known to give it back on every kernel.
fn planes(layout: Layout, page: &[u8]) -> Vec<Vec<u8>> {
    let workspace = &mut vec![0x33; layout.room(page.len())];
    let mut each = Kernel::available().into_iter().map(|kernel| {
        let plane = |number| vec![0xaa; layout.plane_len(page.len(), number)];
        let mut planes: Vec<_> = (0..layout.planes()).map(plane).collect();
        let mut targets: Vec<_> = planes.iter_mut().map(|it| &mut it[..]).collect();
        layout.apply(kernel, page, &mut targets, workspace);
        let sources: Vec<_> = planes.iter().map(|it| &it[..]).collect();
        let mut back = vec![0x55; page.len()];
        layout.undo(kernel, &[], &sources, &mut back, workspace);
        assert_eq!(back, page, "{layout:?} on {kernel}");
        planes
    });
    let first = each.next().unwrap();
    assert!(each.all(|other| other == first), "{layout:?}");
    first
}

fn layout(width: usize, channels: usize, big_endian: bool, filter: Filter) -> Layout {
    Layout {
        width,
        big_endian,
        filter,
        ..Layout::of_elements(width * channels)
    }
}

fn bytes_of(values: impl IntoIterator<Item = i64>, layout: Layout) -> Vec<u8> {
    let bytes = |value: i64| match layout.big_endian {
        true => value.to_be_bytes()[8 - layout.width..].to_vec(),
        false => value.to_le_bytes()[..layout.width].to_vec(),
    };
    values.into_iter().flat_map(bytes).collect()
}

#[test]
fn any_bytes_come_back_with_or_without_a_partial_element() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (width, filter) in WIDTHS
        .into_iter()
        .flat_map(|it| FILTERS.map(|filter| (it, filter)))
    {
        for channels in [1, 2, 3, WIDEST / width] {
            for count in [0, 1, 31, 32, 70] {
                let layout = layout(width, channels, rng.random(), filter);
                let len = count * layout.size + rng.random_range(0..layout.size);
                let page: Vec<u8> = (0..len).map(|_| rng.random()).collect();
                planes(layout, &page);
            }
        }
    }
}

#[test]
fn each_channel_has_its_own_differences_in_either_byte_order() {
    for big_endian in [false, true] {
        let layout = layout(2, 2, big_endian, Filter::Differences);
        let page = bytes_of([255, -1, 256, -3, 456, -3], layout);
        let expected = [[254, 2, 144], [1, 0, 1], [1, 3, 0], [0, 0, 0]];
        assert_eq!(planes(layout, &page), expected);
    }
}
