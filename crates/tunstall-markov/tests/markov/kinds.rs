//! AIVF and shifted codes, against the recurrence, known figures, and parsing.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use tunstall_core::{Analysis, Root};
use tunstall_markov::CodeKind::{Aivf, Shifted, Tunstall};
use tunstall_markov::{Code, Error, MarkovSource, Size, Source, build};

use crate::recurrence::optimum;

fn memoryless(weights: impl IntoIterator<Item = f64>) -> MarkovSource {
    let weights: Vec<f64> = weights.into_iter().collect();
    Source::from_weights(&weights).unwrap().into()
}

/// Four sources, and how many percent above the entropy a shifted code of 8 bits is known to get.
fn skewed() -> [(MarkovSource, f64); 4] {
    [
        (memoryless([0.7, 0.2, 0.1]), 2.0),
        (memoryless([0.9, 0.05, 0.03, 0.015, 0.005]), 9.0),
        (memoryless((0..8).map(|i| 0.45f64.powi(i))), 0.6),
        (memoryless((1..=64).map(|i| f64::from(i).powf(-1.5))), 5.5),
    ]
}

/// Four levels that seldom move, and almost never by more than one.
fn levels() -> MarkovSource {
    let (step, jump) = (0.02, 4e-5);
    let row = |from: i32| {
        let mut row = [0, 1, 2, 3].map(|to| if (to - from).abs() == 1 { step } else { jump });
        row[from as usize] += 1.0 - row.iter().sum::<f64>();
        row
    };
    MarkovSource::from_matrix(&[0, 1, 2, 3].map(row)).unwrap()
}

fn random(rng: &mut StdRng, is_chain: bool) -> MarkovSource {
    let (symbols, skew) = (
        rng.random_range(2..if is_chain { 5 } else { 12 }),
        rng.random_range(0..6),
    );
    let mut row = || {
        let weights: Vec<f64> = (0..symbols)
            .map(|_| rng.random::<f64>().powi(skew) + 1e-3)
            .collect();
        let sum: f64 = weights.iter().sum();
        weights
            .iter()
            .map(|weight| weight / sum)
            .collect::<Vec<_>>()
    };
    match is_chain {
        true => {
            MarkovSource::from_matrix(&(0..symbols).map(|_| row()).collect::<Vec<_>>()).unwrap()
        }
        false => memoryless(row()),
    }
}

#[test]
fn the_worked_example_gets_the_best_pair_of_trees() {
    let source = memoryless([0.6, 0.3, 0.1]);
    let code = build(&source, Aivf, Size::Leaves(7)).unwrap();
    assert_eq!((code.trees(), code.leaves()), (2, 14));
    assert!((code.expected_length() - 2.104790).abs() < 1e-6);
    assert!((code.expected_length() - optimum(&source, 7, 1e-10)).abs() < 1e-9);
}

#[test]
fn the_published_pair_of_trees_has_its_words_and_its_length() {
    let model = memoryless([0.6, 0.3, 0.1]).model().clone();
    let roots = [0, 1].map(|skipped| Root { state: 0, skipped });
    let children = [3, 2, 3, 1, 0, 3, 0, 1, 0, 0, 0, 3, 0, 0, 0, 1, 0, 0, 0];
    let analysis = Analysis {
        expected_length: 2.079585,
        entropy: 1.3,
    };
    let code =
        Code::from_children(Aivf, model, &roots, &children, Size::Leaves(7), analysis).unwrap();
    let spell = |symbols: Vec<u32>| {
        symbols
            .iter()
            .map(|&s| ["a", "b", "c"][s as usize])
            .collect()
    };
    let words: Vec<String> = code
        .words()
        .unwrap()
        .map(|word| spell(word.symbols))
        .collect();
    assert_eq!(
        words.join(" "),
        "aaa aa ab ac ba b c baaa baa bab bac bb bc c"
    );
    assert!((length_from_words(&code) - 2.079585).abs() < 1e-6);
}

#[test]
fn aivf_codes_are_within_a_hundredth_of_the_optimum() {
    let rng = &mut StdRng::seed_from_u64(23);
    let mut cases: Vec<_> = skewed()
        .into_iter()
        .map(|(source, _)| (source, 256))
        .collect();
    cases.extend([16, 64, 256].map(|leaves| (levels(), leaves)));
    cases.extend((0..20).map(|case| (random(rng, case % 2 == 1), rng.random_range(2..130))));
    for (source, leaves) in cases {
        let code = build(&source, Aivf, Size::Leaves(leaves)).unwrap();
        let loss = optimum(&source, leaves as usize, 1e-5) / code.expected_length() - 1.0;
        assert!(
            (-1e-9..0.01).contains(&loss),
            "{loss} at {leaves}: {:?}",
            source.model()
        );
    }
}

#[test]
fn shifted_codes_are_as_near_to_the_entropy_as_is_known() {
    for (source, percent) in skewed() {
        let code = build(&source, Shifted, Size::Bits(8)).unwrap();
        let above = 100.0 * code.redundancy() / code.entropy();
        assert!(above < percent + 0.5, "{above}% for {percent}%");
        assert_eq!((code.trees(), code.leaves()), (1, 256));
    }
}

/// The long-run length, by stepping the distribution of trees through every word.
fn length_from_words(code: &Code) -> f64 {
    let nodes = code.nodes().unwrap();
    let trees = match code.kind() {
        Shifted => code.model().branches(0).len() as u32,
        _ => code.trees(),
    };
    let of_tree = |tree| {
        (0..code.codewords())
            .filter_map(|index| nodes.word(tree, index))
            .collect()
    };
    let words: Vec<Vec<_>> = (0..trees).map(of_tree).collect();
    let (mut shares, mut length) = (vec![0.0; words.len()], 0.0);
    shares[code.start_tree() as usize] = 1.0;
    for _ in 0..1000 {
        let before = shares.clone();
        shares.iter_mut().for_each(|share| *share /= 2.0);
        length = 0.0;
        for word in words.iter().flatten() {
            let share = before[word.tree as usize] * word.probability;
            shares[word.next as usize] += share / 2.0;
            length += share * word.symbols.len() as f64;
        }
    }
    length
}

#[test]
fn the_words_give_the_stated_length_and_never_a_shorter_one_than_tunstall() {
    let rng = &mut StdRng::seed_from_u64(24);
    let mut sources: Vec<_> = (0..8).map(|case| random(rng, case % 4 == 3)).collect();
    let steps = [&[0.5, 0.3, 0.2][..], &[1.0], &[0.0, 0.9, 0.1]];
    sources.extend([
        memoryless([1.0]),
        memoryless([0.1, 0.0, 0.6, 0.3]),
        memoryless([1.0; 16]),
        memoryless([1.0, 1e-200, 1e-300]),
        MarkovSource::periodic(&steps)
            .unwrap()
            .starting_in(2)
            .unwrap(),
        MarkovSource::finite_horizon(&steps).unwrap(),
    ]);
    for source in sources {
        let size = Size::Leaves(rng.random_range(16..40));
        let floor = build(&source, Tunstall, size).unwrap().expected_length();
        for &kind in &[Aivf, Shifted][..if source.states() == 1 { 2 } else { 1 }] {
            let code = build(&source, kind, size).unwrap();
            let (stated, found) = (code.expected_length(), length_from_words(&code));
            assert!(
                (stated - found).abs() < 1e-7,
                "{kind}: {stated} for {found}"
            );
            assert!(code.kind() == kind && stated >= floor - 1e-9);
            let nodes = code.nodes().unwrap();
            for word in code.words().unwrap() {
                let again = nodes.word(word.tree, word.index).unwrap();
                assert_eq!((again.symbols, again.next), (word.symbols, word.next));
            }
        }
    }
}

#[test]
fn a_shifted_code_takes_any_alphabet_that_fits_its_codewords() {
    let source = memoryless((1..=3000).map(|i| f64::from(i).powf(-1.5)));
    let [shifted, tunstall] =
        [Shifted, Tunstall].map(|kind| build(&source, kind, Size::Bits(12)).unwrap());
    assert!(shifted.rate() < 0.6 * tunstall.rate());
    let refusal = build(&source, Shifted, Size::Bits(11))
        .unwrap_err()
        .to_string();
    assert!(refusal.contains("12 bits"), "{refusal}");
    let refusal = build(&levels(), Shifted, Size::Bits(8));
    assert_eq!(refusal, Err(Error::ShiftedWithStates { states: 4 }));
}

#[test]
fn counts_of_children_that_are_no_trees_are_refused() {
    let model = memoryless([0.6, 0.3, 0.1]).model().clone();
    let analysis = Analysis {
        expected_length: 1.0,
        entropy: 1.0,
    };
    for (kind, skips, children, rule) in [
        (Aivf, &[0][..], &[3, 0, 0][..], "descendants"),
        (Aivf, &[0], &[3, 0, 0, 0, 0], "descendants"),
        (Aivf, &[0], &[0], "a root has none"),
        (Aivf, &[0], &[4, 0, 0, 0, 0], "too many"),
        (Aivf, &[0], &[1, 0], "lead to a tree"),
        (Aivf, &[1], &[2, 0, 0], "start state"),
        (Aivf, &[0, 3], &[], "skip fewer"),
        (Aivf, &[0, 0], &[], "rising"),
        (Shifted, &[0], &[2, 0, 0], "every symbol"),
        (Shifted, &[1], &[3, 0, 0, 0], "too many"),
        (Tunstall, &[0], &[3, 0, 0, 0], "splits"),
    ] {
        let roots: Vec<_> = skips
            .iter()
            .map(|&skipped| Root { state: 0, skipped })
            .collect();
        let code = Code::from_children(
            kind,
            model.clone(),
            &roots,
            children,
            Size::Bits(4),
            analysis,
        );
        assert!(code.unwrap_err().to_string().contains(rule), "{rule}");
    }
}
