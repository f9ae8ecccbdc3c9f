//! `--kind`, and decoding without a length.

use serde_json::json;

use crate::sandbox::Sandbox;
use crate::{assert_near, column, object};

#[test]
fn every_kind_parses_and_reads_back_its_codewords() {
    for (source, kind) in [
        ("--pmf 0.1,0.6,0.3", "aivf"),
        ("--pmf 0.1,0.6,0.3", "shifted"),
        ("--source data", "aivf"),
    ] {
        let build = format!("build {source} --kind {kind} --bits 3");
        let report = object(&format!("{build} --encode 1111211020012"));
        assert_eq!(report["kind"], kind);
        let codewords = report["encoded"].as_array().unwrap().iter();
        let codewords: String = codewords
            .map(|codeword| codeword.as_str().unwrap())
            .collect();
        let back = object(&format!("{build} --decode {codewords} --length 13"));
        assert_eq!(
            (&back["decoded"], &back["parse"]),
            (&report["input"], &report["parse"])
        );
    }
}

#[test]
fn a_picture_has_every_word_and_marks_those_at_inner_nodes() {
    for kind in ["aivf", "shifted"] {
        let build = format!("build --pmf 0.7,0.2,0.1 --bits 3 --kind {kind}");
        let (sandbox, words) = (
            Sandbox::with(b""),
            object(&build)["leaves"].as_u64().unwrap(),
        );
        let [dot, svg] =
            ["dot", "svg"].map(|format| sandbox.run(&format!("{build} --format {format}")).ok());
        assert_eq!(dot.text().matches(r"\nnext ").count() as u64, words);
        let inner = dot.text().matches("\"else\"").count();
        assert!(inner > 0 && svg.text().matches(">else<").count() == inner);
    }
}

#[test]
fn a_sweep_sets_the_kinds_side_by_side() {
    let sweep =
        object("sweep --pmf 0.7,0.2,0.1 --kind shifted,tunstall,aivf --min-bits 6 --max-bits 6");
    assert_eq!(
        column(&sweep["sizes"], "kind"),
        json!(["tunstall", "aivf", "shifted"])
    );
    for size in sweep["sizes"].as_array().unwrap() {
        let code = object(&format!(
            "build --pmf 0.7,0.2,0.1 --bits 6 --kind {}",
            size["kind"].as_str().unwrap()
        ));
        assert_near(&size["rate"], code["rate"].as_f64().unwrap());
    }
}

#[test]
fn what_a_kind_cannot_do_is_refused_with_the_fix() {
    let sandbox = crate::example_2();
    sandbox
        .run("build --source data --bits 3 --kind shifted")
        .fails(1, "use the kind aivf");
    sandbox
        .run("build --source data --bits 3 --kind aivf --trace")
        .fails(2, "--trace");
}

#[test]
fn random_bits_decode_without_a_length_and_encode_back() {
    let mut rng = fastrand::Rng::with_seed(4);
    let bits: Vec<u8> = (0..3000).map(|_| rng.u8(..)).collect();
    let sandbox = Sandbox::with(&bits);
    for source in ["a=0.8,b=0.2", "a=0.8,b=0.15,c=0.05 --kind aivf"] {
        sandbox
            .run(&format!(
                "build --pmf {source} --bits 8 --summary -f --save code"
            ))
            .ok();
        let shaped = sandbox.run("decode data --code code -o -").ok().stdout;
        let share =
            shaped.iter().filter(|&&byte| byte == b'a').count() as f64 / shaped.len() as f64;
        assert!((share - 0.8).abs() < 0.05, "{share}");
        assert_eq!(
            sandbox.pipe("encode - --code code", &shaped).ok().stdout,
            bits
        );
    }
}
