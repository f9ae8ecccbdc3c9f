//! Selections of every density, against a filter of the symbols.

use super::{kernels, noise, seeded};
use crate::SELECTION_SLACK;

#[test]
fn selected_symbols_are_taken_out_and_put_back() {
    let random = &mut seeded(1);
    for len in [0, 1, 63, 64, 65, 1000, 1024] {
        for (least, slack) in [0, 1, 30, 128, 250, 255]
            .into_iter()
            .zip([0, SELECTION_SLACK].into_iter().cycle())
        {
            let [keys, plane] = [(); 2].map(|()| noise(random, len));
            let pairs = || {
                keys.iter()
                    .map(|&key| key >= least)
                    .zip(plane.iter().copied())
            };
            let expected: Vec<_> = pairs().filter(|it| it.0).map(|it| it.1).collect();
            for kernel in kernels() {
                let mut selection = vec![[0; 8]; len.div_ceil(64)];
                kernel.select_from(least, &keys, &mut selection);
                // A second call only adds.
                kernel.select_from(255, &keys, &mut selection);
                assert_eq!(kernel.count_selected(&selection), expected.len());
                let mut taken = vec![0xaa; expected.len() + slack];
                kernel.take_selected(&selection, &plane, &mut taken);
                assert_eq!(taken[..expected.len()], expected);
                let mut others: Vec<_> = pairs()
                    .map(|(is_taken, it)| if is_taken { 0 } else { it })
                    .collect();
                kernel.put_selected(&selection, &taken, &mut others);
                assert_eq!(others, plane, "{} from {least}", kernel.name());
            }
        }
    }
}
