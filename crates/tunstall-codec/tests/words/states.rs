//! Codes of several trees, and what damage does.

use super::{built, round_trip, sample};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use tunstall_codec::words::{Coder, Error};
use tunstall_core::{Analysis, Branch, Code, Indexing, Model, Size, Split};

/// Random trees over random states. Symbols `spacing` apart can be too large for a parsing table.
fn random_code(seed: u64, spacing: u32, indexing: Indexing) -> Code {
    let mut rng = StdRng::seed_from_u64(seed);
    let states = rng.random_range(2..6);
    let branches = |state: u32| {
        let count = rng.random_range(1..5);
        let branch = |at: u32| Branch {
            symbol: (state + 2 * at) * spacing,
            probability: 1.0 / f64::from(count),
            next: rng.random_range(0..states),
        };
        (0..count).map(branch).collect::<Vec<_>>()
    };
    let model = Model::new(1 << 32, states - 1, (0..states).map(branches)).unwrap();
    let children = |parent, state| {
        (0..)
            .zip(model.branches(state))
            .map(move |(branch, to)| (Split { parent, branch }, to.next))
    };
    let mut leaves: Vec<_> = (0..states).flat_map(|root| children(root, root)).collect();
    let mut splits = Vec::new();
    for node in states..states + 40 {
        let (split, state) = leaves.swap_remove(rng.random_range(0..leaves.len()));
        splits.push(split);
        leaves.extend(children(node, state));
    }
    let analysis = Analysis {
        expected_length: 1.0,
        entropy: 0.0,
    };
    Code::from_splits(model, splits, Size::Bits(8), indexing, analysis).unwrap()
}

const BOTH: [Indexing; 2] = [Indexing::Shared, Indexing::PerTree];

#[test]
fn both_indexings_give_the_codewords_of_the_listed_words() {
    for seed in 0..100 {
        let spacing = [1, 1 << 24][seed as usize % 2];
        for wanted in BOTH {
            let reference = random_code(seed, spacing, wanted);
            let (nodes, input) = (reference.nodes().unwrap(), sample(&reference, 300, seed));
            let (mut expected, mut tree, mut at) = (Vec::new(), reference.model().start(), 0);
            while at < input.len() {
                let word = nodes.first_word(tree, &input[at..]).unwrap();
                expected.push(word.index);
                (tree, at) = (word.next, at + word.symbols.len());
            }
            for own in BOTH {
                let coder = Coder::with_indexing(&random_code(seed, spacing, own), wanted).unwrap();
                assert_eq!(coder.parse(&input).unwrap(), expected, "seed {seed}");
                round_trip(&coder, &input);
            }
        }
    }
}

/// Two states that take turns. Their words are too long for a word table.
#[test]
fn deep_trees_decode_in_both_indexings() {
    let state = |next| {
        [0, 1].map(|symbol| Branch {
            symbol,
            probability: [0.999, 0.001][symbol as usize],
            next,
        })
    };
    let model = Model::new(2, 0, [state(1), state(0)]).unwrap();
    let splits = (0..6000)
        .map(|parent| Split { parent, branch: 0 })
        .collect();
    let analysis = Analysis {
        expected_length: 950.0,
        entropy: 0.01,
    };
    let code =
        Code::from_splits(model, splits, Size::Bits(12), Indexing::PerTree, analysis).unwrap();
    for (indexing, bits) in BOTH.into_iter().zip([13.0, 12.0]) {
        let coder = Coder::with_indexing(&code, indexing).unwrap();
        assert_eq!(coder.packing().bits_per_codeword(), bits);
        round_trip(&coder, &sample(&code, 50_000, 1));
    }
}

#[test]
fn input_must_stop_in_a_state_with_no_branches() {
    let only = Branch {
        symbol: 4,
        probability: 1.0,
        next: 1,
    };
    let model = Model::new(5, 0, [vec![only], vec![]]).unwrap();
    let analysis = Analysis {
        expected_length: 1.0,
        entropy: 0.0,
    };
    let code =
        Code::from_splits(model, vec![], Size::Bits(1), Indexing::PerTree, analysis).unwrap();
    let coder = Coder::new(&code).unwrap();
    round_trip(&coder, &[4u8]);
    assert_eq!(
        coder.encode(&[4u8, 4]),
        Err(Error::UnknownSymbol {
            symbol: 4,
            offset: 1
        })
    );
    assert_eq!(
        coder.decode::<u8>(&[0], 2),
        Err(Error::BadCodeword {
            codeword: 0,
            position: 1
        })
    );
}

#[test]
fn one_bad_codeword_changes_only_its_own_word() {
    for code in [
        built(&[5, 3, 1], Size::Bits(5)),
        random_code(1, 1, Indexing::Shared),
        random_code(2, 1, Indexing::Shared),
    ] {
        let coder = Coder::new(&code).unwrap();
        let words: Vec<Vec<u32>> = code.words().unwrap().map(|word| word.symbols).collect();
        let codewords = coder.parse(&sample(&code, 200, 5)).unwrap();
        let (bytes, width) = (
            coder.packing().pack(&codewords).unwrap(),
            coder.packing().bits_per_codeword() as usize,
        );
        let spell = |codewords: &[u64]| {
            codewords
                .iter()
                .flat_map(|&index| words[index as usize].clone())
                .collect::<Vec<_>>()
        };
        for bit in 0..codewords.len() * width {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 0x80 >> (bit % 8);
            let read = coder.packing().unpack(&damaged, codewords.len()).unwrap();
            let (position, codeword) = (bit / width, read[bit / width]);
            let expected = match words.get(codeword as usize) {
                Some(other) => Ok([
                    spell(&codewords[..position]),
                    other.clone(),
                    spell(&codewords[position + 1..]),
                ]
                .concat()),
                None => Err(Error::BadCodeword { codeword, position }),
            };
            assert_eq!(coder.expand(&read, usize::MAX), expected);
        }
    }
}
