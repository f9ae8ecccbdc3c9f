//! Stationary distributions and entropy rates, for chains of every awkward shape.

use rand::RngExt;
use tunstall_markov::{Budget, MarkovSource, Preset, Size};

use crate::sources::{assert_close, connected, example_2, seeded, state, table, wild};

#[track_caller]
fn assert_shares(source: &MarkovSource, expected: &[f64]) {
    assert_eq!(source.stationary().len(), expected.len());
    for (&found, &expected) in source.stationary().iter().zip(expected) {
        assert_close(found, expected, 1e-12);
    }
}

/// Where one more symbol leaves a stream that is spread over the states like this.
fn step(source: &MarkovSource, shares: &[f64]) -> Vec<f64> {
    let mut after = vec![0.0; shares.len()];
    for (share, state) in shares.iter().zip(0..) {
        for branch in source.model().branches(state) {
            after[branch.next as usize] += share * branch.probability;
        }
    }
    after
}

#[track_caller]
fn assert_stationary(source: &MarkovSource) {
    let shares = source.stationary();
    assert_close(shares.iter().sum(), 1.0, 1e-10);
    let moved = step(source, shares)
        .into_iter()
        .zip(shares)
        .map(|(a, b)| (a - b).abs());
    assert_close(moved.sum(), 0.0, 1e-10);
}

fn sparse(states: u32, row: impl FnMut(u32) -> Vec<(f64, u32)>) -> MarkovSource {
    MarkovSource::from_weights((0..states).map(row).map(|row| state(&row))).unwrap()
}

#[test]
fn example_2_has_its_entropy_rate() {
    let source = example_2();
    assert_shares(&source, &[1.0 / 3.0, 2.0 / 3.0]);
    assert_close(
        source.entropy_rate(),
        1.570_950_594_454_668_6 / 3.0 + 1.0,
        1e-14,
    );
}

#[test]
fn a_periodic_chain_is_averaged_over_its_period() {
    let source = MarkovSource::periodic(&[&[0.5, 0.5][..], &[1.0], &[0.25; 4]]).unwrap();
    assert_shares(&source, &[1.0 / 3.0; 3]);
    assert_close(source.entropy_rate(), 1.0, 1e-14);
}

#[test]
fn a_reducible_chain_is_weighted_by_where_it_ends_up() {
    let source = table(&[
        &[(0.6, 0), (0.1, 1), (0.3, 2)],
        &[(1.0, 1)],
        &[(0.5, 2), (0.5, 3)],
        &[(1.0, 2)],
        &[(0.5, 4), (0.5, 4)],
    ]);
    assert_shares(&source, &[0.0, 0.25, 0.5, 0.25, 0.0]);
    assert_close(source.entropy_rate(), 0.5, 1e-14);
}

#[test]
fn random_chains_match_a_long_lazy_walk() {
    for seed in 0..300 {
        let source = wild(&mut seeded(seed), 1 + seed as u32 % 20);
        assert_stationary(&source);
        let branches = (0..source.states()).flat_map(|state| source.model().branches(state));
        if branches.into_iter().all(|branch| branch.probability > 0.05) {
            let mut shares = vec![0.0; source.states() as usize];
            shares[0] = 1.0;
            for _ in 0..5000 {
                shares = step(&source, &shares)
                    .iter()
                    .zip(&shares)
                    .map(|(a, b)| a.midpoint(*b))
                    .collect();
            }
            for (&found, walked) in source.stationary().iter().zip(shares) {
                assert_close(found, walked, 1e-6);
            }
        }
    }
}

#[test]
fn rare_transitions_keep_their_precision() {
    let source = MarkovSource::from_matrix(&[[1.0 - 1e-12, 1e-12], [3e-12, 1.0 - 3e-12]]).unwrap();
    assert_shares(&source, &[0.75, 0.25]);

    // Two cliques, the second three times as easy to leave. The larger need the full matrix.
    for size in [30, 260] {
        let source = sparse(2 * size, |from| {
            let (clique, leak) = if from < size { (0, 1e-8) } else { (size, 3e-8) };
            let across = (leak, (from + size) % (2 * size));
            (clique..clique + size)
                .map(|to| (1.0, to))
                .chain([across])
                .collect()
        });
        assert_close(
            source.stationary()[..size as usize].iter().sum(),
            0.75,
            1e-9,
        );
    }
}

#[test]
fn a_chain_too_slow_to_average_is_marked_as_approximate() {
    const HALF: u32 = 1500;
    let rng = &mut seeded(6);
    let rows = (0..2 * HALF).map(|from| {
        let (half, leak) = if from < HALF { (0, 1e-7) } else { (HALF, 3e-7) };
        let inside = (0..150).map(|_| (1.0, half + rng.random_range(0..HALF)));
        state(&Vec::from_iter(
            inside.chain([(leak, (from + HALF) % (2 * HALF))]),
        ))
    });
    let source = MarkovSource::from_weights(rows).unwrap();
    assert!(source.is_approximate());
    let first_half = source.stationary()[..HALF as usize].iter().sum();
    assert_close(first_half, 0.75, 0.01);
    let code = Preset::Plain
        .build(&source, Budget::PerTree(Size::Bits(8)))
        .unwrap();
    assert!(code.is_approximate());
    assert_close(code.expected_length(), 1.0, 0.01);
}

#[test]
fn two_rings_are_weighed_by_leaks_that_no_sweep_shows() {
    for ring in [6, 7, 2000] {
        let source = sparse(2 * ring, |at| {
            let (first, leak) = if at < ring { (0, 1e-14) } else { (ring, 3e-17) };
            let next = first + (at + 1) % ring;
            let exit = (next == first).then_some((leak, ring - first));
            [(0.5, next); 2].into_iter().chain(exit).collect()
        });
        let first_ring = source.stationary()[..ring as usize].iter().sum();
        assert!(!source.is_approximate());
        assert_close(first_ring, 0.003 / 1.003, 1e-9);
    }
}

#[test]
fn rare_detours_do_not_hide_two_rings() {
    const HALF: u32 = 7 + 3000;
    let source = sparse(2 * HALF, |at| {
        let (first, leak) = if at < HALF { (0, 1e-14) } else { (HALF, 3e-17) };
        let detours = (7..HALF).map(|detour| (3e-8, first + detour));
        match at - first {
            ..6 => vec![(1.0, at + 1)],
            6 => detours
                .chain([(1.0, first), (leak, HALF - first)])
                .collect(),
            _ => vec![(1.0, first)],
        }
    });
    let first_ring = source.stationary()[..HALF as usize].iter().sum();
    assert_close(first_ring, 0.003 / 1.003, 1e-9);
}

/// No edge is rare here, but the way from one end to the other is. Shares follow detailed balance.
#[test]
fn two_wells_are_weighed_across_the_hill_between_them() {
    for states in [60, 600, 6000] {
        // The hill lies one state below the middle, which makes the upper well 16 times as likely.
        let up = |at: u32| if at + 1 < states / 2 { 0.2 } else { 0.8 };
        let source = sparse(states, |at| {
            vec![
                (1.0 - up(at), at.saturating_sub(1)),
                (up(at), (at + 1).min(states - 1)),
            ]
        });
        let lower_well = source.stationary()[..states as usize / 2].iter().sum();
        assert!(!source.is_approximate());
        assert_close(lower_well, 1.0 / 17.0, 1e-9);
    }
}

#[test]
fn fifty_thousand_states_in_a_ring() {
    let source = MarkovSource::periodic(&vec![[0.8, 0.2]; 50_000]).unwrap();
    assert_shares(&source, &vec![1.0 / 50_000.0; 50_000]);
    let code = Preset::Plain
        .build(&source, Budget::PerTree(Size::Bits(2)))
        .unwrap();
    assert_close(code.expected_length(), 1.0 + 0.8 + 0.64, 1e-9);
}

#[test]
fn fifty_thousand_states_in_a_line() {
    let walk = |up| {
        sparse(50_000, |at| {
            vec![(1.0, at.saturating_sub(1)), (up, (at + 1).min(49_999))]
        })
    };
    assert_shares(&walk(1.0), &vec![1.0 / 50_000.0; 50_000]);
    // The two ends differ by a factor of 2^50,000.
    assert_close(walk(2.0).stationary()[49_999], 0.5, 1e-10);
}

#[test]
fn fifty_thousand_states_linked_at_random() {
    let source = connected(&mut seeded(3), 50_000, 3);
    assert_stationary(&source);
    let code = Preset::Best
        .build(&source, Budget::Total(Size::Bits(18)))
        .unwrap();
    assert!(code.leaves() >= (1 << 18) - 1 && code.expected_length() > 1.3);
}

#[test]
fn a_grid_settles() {
    const SIDE: u32 = 40;
    let rng = &mut seeded(4);
    assert_stationary(&sparse(SIDE * SIDE, |at| {
        let neighbours = [1, SIDE, SIDE * SIDE - 1, SIDE * SIDE - SIDE];
        neighbours
            .map(|step| (rng.random_range(0.5..1.0), (at + step) % (SIDE * SIDE)))
            .to_vec()
    }));
}

fn torus(side: u32, mut weight: impl FnMut(u32) -> f64) -> MarkovSource {
    sparse(side * side, |at| {
        let (row, column) = (at / side, at % side);
        let steps = [(0, 1), (1, 0), (0, side - 1), (side - 1, 0)];
        let to = |(down, across)| (row + down) % side * side + (column + across) % side;
        steps.map(to).map(|next| (weight(next), next)).to_vec()
    })
}

#[test]
fn a_walk_on_a_large_torus_gets_its_code() {
    // 32 codewords give ten splits: the root, its four children, and five of theirs.
    let source = torus(150, |_| 1.0);
    let code = Preset::Best
        .build(&source, Budget::PerTree(Size::Bits(5)))
        .unwrap();
    assert!(!code.is_approximate());
    assert_close(code.entropy(), 2.0, 1e-9);
    assert_close(code.expected_length(), 2.0 + 5.0 / 16.0, 1e-9);
}

/// A walk that is drawn to a state by its height is reversible, so its shares have a closed form.
#[test]
fn a_rough_torus_has_the_shares_of_detailed_balance() {
    const SIDE: u32 = 80;
    let rng = &mut seeded(8);
    let heights = Vec::from_iter((0..SIDE * SIDE).map(|_| rng.random_range(0.5..2.0)));
    let source = torus(SIDE, |next| heights[next as usize]);
    let around = |state| -> f64 {
        let branches = source.model().branches(state).iter();
        branches.map(|to| heights[to.next as usize]).sum()
    };
    let weights = Vec::from_iter((0..SIDE * SIDE).map(|at| heights[at as usize] * around(at)));
    let total: f64 = weights.iter().sum();
    assert!(!source.is_approximate());
    assert_shares(&source, &Vec::from_iter(weights.iter().map(|w| w / total)));
}

#[test]
fn words_run_through_deterministic_states() {
    let source = table(&[&[(0.5, 1), (0.5, 1)], &[(1.0, 2)], &[(1.0, 0)]]);
    let code = Preset::Best
        .build(&source, Budget::PerTree(Size::Bits(3)))
        .unwrap();
    assert_close(code.expected_length(), 9.0, 1e-12);
    assert_close(code.rate(), source.entropy_rate(), 1e-12);
}

#[test]
fn words_end_once_round_a_deterministic_cycle() {
    let source = table(&[&[(0.5, 0), (0.5, 2)], &[(1.0, 2)], &[(1.0, 3)], &[(1.0, 1)]]);
    assert_eq!(
        [0, 1, 2, 3].map(|state| source.ends_words(state)),
        [false, true, false, false]
    );
    assert_eq!(source.entropy_rate(), 0.0);
    for preset in Preset::ALL {
        let code = preset
            .build(&source, Budget::PerTree(Size::Bits(4)))
            .unwrap();
        assert_close(code.expected_length(), 3.0, 1e-12);
    }
}

#[test]
fn no_word_reaches_past_a_finite_horizon() {
    let source = MarkovSource::finite_horizon(&[[0.99, 0.01]; 4]).unwrap();
    let code = Preset::Best
        .build(&source, Budget::PerTree(Size::Bits(10)))
        .unwrap();
    assert!(
        code.words()
            .unwrap()
            .all(|word| word.symbols.len() == 4 - word.tree as usize)
    );
    assert_eq!(code.leaves(), 16 + 8 + 4 + 2);
}

#[test]
fn samples_have_the_stationary_frequencies() {
    let source =
        MarkovSource::from_matrix(&[[0.1, 0.6, 0.3], [0.5, 0.0, 0.5], [0.2, 0.1, 0.7]]).unwrap();
    let mut counts = [0.0; 3];
    source
        .sample(seeded(2))
        .take(200_000)
        .for_each(|symbol| counts[symbol as usize] += 1.0);
    for (count, &share) in counts.into_iter().zip(source.stationary()) {
        assert_close(count / 200_000.0, share, 0.005);
    }
}
