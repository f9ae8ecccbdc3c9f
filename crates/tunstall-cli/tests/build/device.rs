//! The C header encodes and decodes as the command does, with either kind of tables.

use tunstall_codec::SavedCode;

use crate::compiler::{compile, run_sanitised};
use crate::sandbox::{Sandbox, sample};

const CHAIN: &str = ",a,b,c\na,0.8,0.1,0.1\nb,0.2,0.7,0.1\nc,0.3,0.3,0.4";
/// States with different symbols, one of them with a single one.
const SPARSE: &str = ",a,b,c,d\na,0.7,0.3,,\nb,,,1,\nc,0.5,,0.2,0.3\nd,0.9,,,0.1";
const SKEWED: &str = "symbol,count\na,2\nb,90\nc,0\nd,7\ne,1";
const SIZED: [(&str, u32, &str); 5] = [
    ("symbol,count\na,9\nb,1", 10, "tunstall"),
    (CHAIN, 8, "tunstall"),
    (SPARSE, 7, "tunstall"),
    (SPARSE, 5, "aivf"),
    (SKEWED, 9, "shifted"),
];

/// Seeded bytes that follow the saved code's source, and a byte that cannot come next.
fn draw(saved: &SavedCode, count: usize) -> (Vec<u8>, Option<u8>) {
    let (model, bytes) = (saved.code().unwrap().model(), saved.symbol_bytes().unwrap());
    let (mut rng, mut state, mut data) = (fastrand::Rng::with_seed(5), model.start(), Vec::new());
    for _ in 0..count {
        let (branches, mut left) = (model.branches(state), rng.f64());
        let found = branches.iter().find(|branch| {
            left -= branch.probability;
            left < 0.0
        });
        let branch = found.unwrap_or(&branches[0]);
        data.push(bytes[branch.symbol as usize]);
        state = branch.next;
    }
    let can_follow = |byte| {
        model
            .branches(state)
            .iter()
            .any(|b| bytes[b.symbol as usize] == byte)
    };
    let gap = bytes
        .iter()
        .copied()
        .chain([0xff])
        .find(|&byte| !can_follow(byte));
    (data, gap)
}

/// Runs `device.c` on a code, and returns the bytes of the tree's tables.
#[track_caller]
fn check(source: &[u8], flags: &str) -> (Sandbox, u64) {
    let sandbox = Sandbox::with(b"");
    sandbox.write("source", source);
    for output in [
        "--prefix small --tables tree -o small.h --save code",
        "--prefix fast -o fast.h",
    ] {
        sandbox.run(&format!("build {flags} {output}")).ok();
    }
    let (data, gap) = draw(&SavedCode::from_bytes(&sandbox.read("code")).unwrap(), 5001);
    sandbox.write("data", &data);
    sandbox.write("gap", gap.as_slice());
    sandbox.run("encode data --code code -o packed").ok();
    sandbox.write("device.c", include_bytes!("device.c"));
    let bytes = run_sanitised(&sandbox, "device.c").text().parse().unwrap();
    (sandbox, bytes)
}

#[test]
fn codes_without_states() {
    for flags in [
        "--pmf a=0.7,b=0.3 --bits 1",
        "--pmf a=0.7,b=0.3 --leaves 5",
        "--pmf a=1 --bits 3",
        "--pmf a=0.5,b=0,c=0.4,d=0.1 --bits 9",
        "--pmf a=0.6,b=0.3,c=0.1 --digits 3 --radix 3",
        "--from source --smoothing 1 --alphabet 256 --bits 13",
    ] {
        check(&sample(3000, 1), flags);
    }
}

#[test]
fn codes_with_states() {
    let positions = "position,symbol,p\n0,a,0.9\n0,b,0.1\n1,c,1\n2,a,0.2\n2,c,0.8";
    for (source, flags) in [
        (CHAIN, "--leaves 300 --start b"),
        (CHAIN, "--digits 1 --radix 10"),
        (SPARSE, "--leaves 50"),
        (positions, "--bits 5 --start 2"),
    ] {
        check(source.as_bytes(), &format!("--source source {flags}"));
    }
    let flags = "--from source --order 2 --smoothing 0.5 --bits 6 --policy plain";
    check(&sample(3000, 2), flags);
}

#[test]
fn codes_with_words_at_inner_nodes() {
    for (source, flags) in [
        (SKEWED, "--kind shifted --digits 3 --radix 3"),
        // With fewer codewords than symbols, one symbol can end several words.
        (SKEWED, "--kind aivf --bits 1"),
        (CHAIN, "--kind aivf --digits 1 --radix 3 --start c"),
    ] {
        check(source.as_bytes(), &format!("--source source {flags}"));
    }
}

#[test]
fn sweep_knows_the_size_of_the_tree() {
    for (source, bits, kind) in SIZED {
        let flags = format!("--source source --kind {kind} --bits {bits}");
        let (sandbox, bytes) = check(source.as_bytes(), &flags);
        let sweep = format!(
            "sweep --source source --kind {kind} --min-bits {bits} --max-bits {bits} --format json"
        );
        assert_eq!(
            sandbox.run(&sweep).ok().json()["sizes"][0]["tree_bytes"],
            bytes
        );
    }
}

#[test]
#[ignore = "needs c++ and arm-none-eabi-gcc"]
fn other_compilers_take_the_header() {
    for (source, bits, kind) in SIZED {
        let (sandbox, _) = check(
            source.as_bytes(),
            &format!("--source source --kind {kind} --bits {bits}"),
        );
        sandbox.write("both.c", b"#include \"small.h\"\n#include \"fast.h\"\n");
        for compiler in ["c++", "arm-none-eabi-gcc"] {
            compile(&sandbox, compiler, "-ffreestanding -c both.c").ok();
        }
    }
}

#[test]
fn the_tree_of_long_words_fits_in_32_kib() {
    let sandbox = Sandbox::with(b"");
    let sweep = sandbox.run("sweep --counts 998,2 --min-bits 12 --max-bits 12 --format json");
    let bytes = sweep.ok().json()["sizes"][0]["tree_bytes"].as_u64();
    assert!(bytes.is_some_and(|bytes| bytes <= 32 << 10), "{bytes:?}");
    let build = "build --counts 9998,2 --bits 14 -o code.h";
    sandbox.run(build).fails(1, "--tables tree");
    sandbox.run(&format!("{build} --tables tree")).ok();
    assert!(sandbox.read("code.h").len() < 400_000);
}

#[test]
fn a_second_header_is_never_dropped_in_silence() {
    let sandbox = Sandbox::with(b"");
    sandbox.write("both.c", b"#include \"a.h\"\n#include \"b.h\"\n");
    for (first, second, compiles) in [
        ("0.7,0.3", "0.7,0.3", true),
        ("0.7,0.3", "0.3,0.7", false),
        ("0.7,0.3 --prefix rx", "0.7,0.3 --prefix RX", false),
        ("0.7,0.3", "0.3,0.7 --prefix my_tunstall", true),
    ] {
        for (file, flags) in [("a.h", first), ("b.h", second)] {
            sandbox
                .run(&format!("build --bits 3 -f -o {file} --pmf {flags}"))
                .ok();
        }
        let run = compile(&sandbox, "cc", "-fsyntax-only both.c");
        assert_eq!(run.status == Some(0), compiles, "{second}: {}", run.stderr);
        assert_eq!(run.stderr.contains("--prefix"), !compiles);
    }
}

#[test]
fn a_prefix_renames_everything_but_the_symbols() {
    let run =
        Sandbox::with(b"").run("build --pmf tunstall_a=0.7,b=0.3 --bits 3 --format c --prefix Rx");
    assert!(run.text().contains("#ifndef RX_CODE_H") && run.text().contains("size_t Rx_encode("));
    assert_eq!(run.text().to_lowercase().matches("tunstall_").count(), 1);
    assert!(run.text().contains("\"tunstall_a\""));
}
