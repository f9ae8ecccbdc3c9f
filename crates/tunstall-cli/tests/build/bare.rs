//! `tunstall encode` and `decode`.

use crate::sandbox::{Sandbox, sample};

/// The paper's Figure 1, saved as `code`, with the symbols a, b and c.
fn figure_1(data: &[u8]) -> Sandbox {
    let sandbox = Sandbox::with(data);
    let build = "build --pmf a=0.2,b=0.4,c=0.4 --bits 3 --save code";
    sandbox.run(build).ok();
    sandbox
}

#[test]
fn the_output_is_the_codewords_and_nothing_else() {
    let sandbox = figure_1(b"bcbaa");
    let run = sandbox.run("encode data --code code -o packed").ok();
    assert!(run.stderr.contains("--length 5"), "{}", run.stderr);
    assert_eq!(sandbox.read("packed"), [0x64, 0]);
    let decoded = sandbox.pipe("decode - --code code --length 5", &[0x64, 0]);
    assert_eq!((decoded.text(), &*decoded.stderr), ("bcbaa", ""));
    assert_eq!(sandbox.pipe("encode - --code code", b"").ok().text(), "");
    let nothing = sandbox.pipe("decode - --code code --length 0", b"");
    assert_eq!(nothing.ok().text(), "");
}

#[test]
fn long_input_comes_back_from_a_file_or_a_pipe() {
    let data = sample(150_001, 4);
    let sandbox = Sandbox::with(&data);
    for size in ["--order 1 --bits 7", "--digits 4 --radix 3"] {
        let build = format!("build --from data {size} --policy plain -f --save code");
        sandbox.run(&build).ok();
        sandbox.run("encode data --code code -f -o packed").ok();
        let piped = sandbox.pipe("encode - --code code", &data).ok();
        assert!(piped.stdout == sandbox.read("packed"), "{size}");
        let decoded = sandbox.run("decode packed --code code --length 150001 -o -");
        assert!(decoded.ok().stdout == data, "{size}");
    }
}

#[test]
fn bytes_after_the_last_symbol_get_a_note() {
    let run = figure_1(&[0x64, 0, 0xff]).run("decode data --code code --length 4 -o -");
    assert!(run.stderr.contains("offset 1 of 3"), "{}", run.stderr);
    assert_eq!(run.ok().text(), "bcba");
}

#[test]
fn a_fault_names_its_offset_and_leaves_no_file() {
    let sandbox = figure_1(&[&[b'a'; 70_000][..], b"z"].concat());
    sandbox.write("unused", &[0, 0, 0, 0xe0]);
    sandbox.write("ab", b"aab");
    sandbox.run("train data -o trained").ok();
    let build = "build --pmf a=0.5,b=0,c=0.5 --bits 2 --save gap";
    sandbox.run(build).ok();
    let before = sandbox.names();
    for (arguments, status, words) in [
        (
            "encode data --code code -o new",
            1,
            "122 ('z') at offset 70000",
        ),
        (
            "encode ab --code gap -o new",
            1,
            "offset 2 has probability 0",
        ),
        (
            "decode unused --code code --length 9 -o new",
            1,
            "7 at offset 3",
        ),
        (
            "decode ab --code gap --length 999 -o new",
            1,
            "offset 3, after 24 of",
        ),
        ("encode ab --code trained -o new", 1, "build --save"),
        ("encode ab --code code -o data", 1, "already exists"),
        ("encode ab --code code -f -o code", 1, "also an input"),
        ("encode ab --code code", 2, "-o"),
        ("encode - --code -", 2, "both be standard input"),
        ("encode ab --code code --column 2 -o new", 2, "--samples"),
    ] {
        sandbox.run(arguments).fails(status, words);
        assert_eq!(sandbox.names(), before, "{arguments}");
    }
}
