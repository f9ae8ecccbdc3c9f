//! What an encoder says of its plans.

use super::arrays::numbers::Array;
use super::data::Kind;
use super::{SPAN, assert_same};
use std::io::Write;
use tunstall_codec::{Encoder, Mode, Options, compress};

/// The text of each explanation, once it is known that explaining changed no byte.
fn explained(original: &[u8], options: &Options) -> Vec<String> {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap().explaining();
    encoder.write_all(original).unwrap();
    encoder.flush().unwrap();
    let texts = encoder
        .take_explanations()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert!(encoder.take_explanations().is_empty());
    assert_same(
        &encoder.finish().unwrap(),
        &compress(original, options).unwrap(),
        "explained",
    );
    texts
}

/// The number before the first `word` in `text`.
fn number_before(text: &str, word: &str) -> f64 {
    let before = text.split_once(word).unwrap().0;
    before.split_whitespace().last().unwrap().parse().unwrap()
}

#[test]
fn a_span_names_its_layout_codes_and_runners_up_with_true_sizes() {
    let original = Array::Weights(2).generate(600_000, 1);
    for &mode in Mode::ALL {
        let options = Options::new().mode(mode);
        let [text] = &explained(&original, &options)[..] else {
            panic!("one span should have one explanation");
        };
        for part in [
            "bytes 0..600000",
            "2-byte numbers, rotation",
            "plane 0: stored",
            "code 1: ",
            "runners-up: ",
        ] {
            assert!(text.contains(part), "no {part:?} in\n{text}");
        }
        let (predicted, written) = (
            number_before(text, "bytes predicted"),
            number_before(text, "written"),
        );
        let file = compress(&original, &options).unwrap().len() as f64;
        assert!(
            (file - 64.0..=file).contains(&written),
            "{file} bytes, but\n{text}"
        );
        assert!((predicted / written - 1.0).abs() < 0.02, "{text}");
    }
}

#[test]
fn a_later_span_uses_the_code_of_an_earlier_one() {
    let original = Kind::Geometric(16, 40).generate(SPAN / 8, 2).repeat(9);
    let texts = explained(&original, &Options::new());
    assert_eq!(texts.len(), 2);
    assert!(
        texts[1].starts_with("bytes 8388608..9437184"),
        "{}",
        texts[1]
    );
    assert!(texts[1].contains("an earlier span"), "{}", texts[1]);
}

#[test]
fn records_are_explained_too() {
    let skewed = Kind::Geometric(16, 40).generate(5000, 3);
    for (original, part) in [
        (&skewed[..], "plane: wide"),
        (&skewed[..3], "plane: stored"),
        (&[], "of 0 bytes"),
    ] {
        let texts = explained(original, &Options::new());
        assert!(texts.len() == 1 && texts[0].contains(part), "{texts:?}");
    }
}
