//! `--base`, for files, chains and folders of shards.

use std::fs;

use serde_json::json;

use crate::sandbox::Sandbox;

const TENSOR: usize = 100_000;

/// Noise, of which a few bytes change with each `step`.
fn tensor(seed: u8, step: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let mut bytes: Vec<u8> = (0..TENSOR).map(|_| rng.u8(..)).collect();
    for _ in 0..step * 1000 {
        let at = rng.usize(..TENSOR / 2) * 2;
        bytes[at] = bytes[at].wrapping_add(1);
    }
    bytes
}

/// A safetensors file with a tensor for each letter.
fn model(names: &str, step: usize) -> Vec<u8> {
    let entry = |(at, name): (usize, char)| {
        let offsets = [at * TENSOR, (at + 1) * TENSOR];
        (
            name.into(),
            json!({"dtype": "BF16", "shape": [TENSOR / 2], "data_offsets": offsets}),
        )
    };
    let header: serde_json::Map<_, _> = names.chars().enumerate().map(entry).collect();
    let header = serde_json::to_vec(&header).unwrap();
    let tensors = names.bytes().flat_map(|name| tensor(name, step)).collect();
    [(header.len() as u64).to_le_bytes().into(), header, tensors].concat()
}

/// The files `0`, `1` and `2`, with `1.tun` stored against `0`.
fn steps() -> Sandbox {
    let sandbox = Sandbox::with(b"");
    (0..3).for_each(|step| sandbox.write(&step.to_string(), &model("abc", step)));
    sandbox.run("compress 1 --base 0").ok();
    sandbox
}

#[test]
fn every_command_takes_a_base() {
    let (sandbox, original) = (steps(), model("abc", 1));
    assert!(sandbox.read("1.tun").len() < TENSOR / 5);
    sandbox.run("compress 0").ok();
    for base in ["0", "0.tun"] {
        let read = |flags| {
            sandbox
                .run(&format!("decompress 1.tun --base {base} {flags}"))
                .ok()
                .stdout
        };
        assert_eq!(read("-o -"), original);
        assert_eq!(read("-o - --salvage"), original);
        assert_eq!(read("-r 150000..150064"), original[150_000..150_064]);
        sandbox.run(&format!("verify 1.tun --base {base}")).ok();
        sandbox.run(&format!("info 1.tun --base {base}")).ok();
    }
    let packed = sandbox.pipe("--base 0.tun", &original).ok().stdout;
    assert_eq!(packed, sandbox.read("1.tun"));
    assert_eq!(sandbox.pipe("-d --base 0", &packed).ok().stdout, original);
    let piped = sandbox.pipe("decompress 1.tun 1.tun -o - --base -", &sandbox.read("0"));
    assert_eq!(piped.ok().stdout, original.repeat(2));
}

#[test]
fn a_chain_is_given_from_the_newest() {
    let sandbox = steps();
    sandbox
        .run("compress 2 --base 1.tun")
        .fails(1, "another --base");
    sandbox.run("compress 2 --base 1.tun --base 0").ok();
    for bases in ["--base 1", "--base 1.tun --base 0", "--base 1 --base 1.tun"] {
        let run = sandbox.run(&format!("decompress 2.tun -o - {bases}"));
        assert_eq!(run.ok().stdout, model("abc", 2));
    }
    sandbox
        .run("verify 2.tun --base 1.tun")
        .fails(1, "another --base");
}

#[test]
fn info_tells_which_base_is_needed() {
    let sandbox = steps();
    let info = sandbox.run("info --json 1.tun").ok().json();
    assert_eq!(
        (&info["needs_base"], &info["base"]["bytes"]),
        (&json!(true), &json!(model("abc", 0).len()))
    );
    let fingerprint = info["base"]["fingerprint"].as_str().unwrap();
    assert!(sandbox.run("info 1.tun").ok().text().contains(fingerprint));
    sandbox.run("info 1.tun --base 2").fails(1, fingerprint);
    sandbox.run("compress 0").ok();
    assert_eq!(
        sandbox.run("info --json 0.tun --base 2").ok().json()["base"],
        json!(null)
    );
}

#[test]
fn a_bad_base_is_named_and_leaves_no_output() {
    let (sandbox, mut damaged) = (steps(), model("abc", 0));
    sandbox.write("cut", &damaged[..TENSOR]);
    damaged[TENSOR + 10_000] ^= 1;
    sandbox.write("damaged", &damaged);
    sandbox.run("compress 0").ok();
    sandbox.write("cut.tun", &sandbox.read("0.tun")[..TENSOR]);
    fs::create_dir(sandbox.path("empty")).unwrap();
    for (flags, cause) in [
        ("-q", "give that base to read it (--base OLD)"),
        ("--base absent", "cannot read the base absent: no such file"),
        ("--base 2", "wrong base"),
        ("--base cut", "cut short"),
        ("--base 0 --base cut.tun", "the base cut.tun: damaged"),
        ("--base damaged", "the base is damaged"),
    ] {
        sandbox
            .run(&format!("decompress 1.tun -o out {flags}"))
            .fails(1, cause);
        assert!(!sandbox.path("out").exists());
    }
    let run = sandbox.run("decompress 1.tun -o out --base damaged --salvage");
    assert!(
        run.status == Some(1) && run.stderr.contains("1.tun or its base is damaged"),
        "{}",
        run.stderr
    );
    assert_eq!(
        sandbox.read("out")[..TENSOR / 2],
        model("abc", 1)[..TENSOR / 2]
    );
    sandbox
        .run("compress 2 --base empty")
        .fails(1, "no file or model for 2");
    sandbox
        .run("compress - --base -")
        .fails(2, "standard input");
    sandbox.run("train 0 -o code -m fast").ok();
    sandbox
        .run("compress 2 --base 0 --code code")
        .fails(2, "--code or --base");
}

#[test]
fn no_file_is_stored_against_itself() {
    for base in ["ck/0", "same", "ck"] {
        let sandbox = Sandbox::with(b"");
        (0..2).for_each(|step| sandbox.write(&format!("ck/{step}"), &model("abc", step)));
        fs::hard_link(sandbox.path("ck/0"), sandbox.path("same")).unwrap();
        let notes = sandbox
            .run(&format!("compress -r ck --base {base}"))
            .ok()
            .stderr;
        assert!(notes.contains("0 is its own base"), "{notes}");
        sandbox.run("verify ck/0.tun").ok();
        sandbox.run("verify ck/1.tun --base ck/0.tun").ok();
    }
}

#[test]
fn no_output_replaces_a_base() {
    let sandbox = steps();
    fs::hard_link(sandbox.path("0"), sandbox.path("same")).unwrap();
    sandbox.write("old/m.safetensors", &model("abc", 0));
    sandbox.write("new/m.safetensors.tun", &sandbox.read("1.tun"));
    for command in [
        "compress 1 -f --base 0 -o same",
        "compress 2 -f --base 1.tun --base 0 -o 0",
        "decompress 1.tun -f --base 0 -o ./0",
        "decompress 1.tun -f --base 0 -o 0 --range 0..9",
        "compress 2 --base old -o old/2.safetensors.tun",
        "decompress -qrf new --base old -o old",
    ] {
        sandbox.run(command).fails(1, "is also an input");
    }
    assert_eq!(
        [sandbox.read("same"), sandbox.read("old/m.safetensors")],
        [0, 0].map(|_| model("abc", 0))
    );
}

#[test]
fn tensors_are_found_in_any_shard_of_a_folder() {
    let sandbox = Sandbox::with(b"");
    let files = [
        ("0/model-00001-of-00002.safetensors", model("ab", 0)),
        ("0/model-00002-of-00002.safetensors", model("cd", 0)),
        ("0/vae/other.safetensors", model("e", 0)),
        ("0/state.bin", tensor(9, 0)),
        ("1/model-00001-of-00003.safetensors", model("da", 1)),
        ("1/model-00002-of-00003.safetensors", model("c", 1)),
        ("1/model-00003-of-00003.safetensors", model("b", 1)),
        ("1/vae/renamed.safetensors", model("e", 1)),
        ("1/state.bin", tensor(9, 1)),
        ("1/new/config.json", b"{}".into()),
        ("2/model.safetensors", model("bdca", 2)),
    ];
    files
        .iter()
        .for_each(|(name, bytes)| sandbox.write(name, bytes));
    sandbox.run("compress -r 1 -o 1p --base 0").ok();
    sandbox.run("compress -r 2 -o 2p --base 1p --base 0").ok();

    // Neither compressing the base nor another model beside it changes which files count.
    sandbox.write("0/adapter.safetensors", &model("a", 5));
    sandbox.write("0/._model.safetensors", b"");
    sandbox.run("compress -r 0 -o 0p").ok();
    sandbox.run("decompress -r 1p -o back/1 --base 0p").ok();
    sandbox
        .run("decompress -r 2p -o back/2 --base 1p --base 0p")
        .ok();
    for (name, bytes) in &files[4..] {
        assert_eq!(&sandbox.read(&format!("back/{name}")), bytes);
        let packed = sandbox.read(&(name.replacen('/', "p/", 1) + ".tun"));
        assert!(
            packed.len() < 50 + bytes.len() / 10,
            "{name}: {}",
            packed.len()
        );
    }
    sandbox.write("1/model.safetensors.index.json", b"");
    sandbox
        .run("verify 2p/model.safetensors.tun --base 1/model.safetensors.index.json")
        .ok();
    sandbox.run("verify -r 1p --base 0").ok();
}

#[test]
fn the_index_of_a_variant_stands_for_its_own_shards() {
    let sandbox = Sandbox::with(b"");
    sandbox.write("old/model.safetensors", &model("xy", 0));
    sandbox.write("old/model.fp16-00001-of-00002.safetensors", &model("a", 0));
    sandbox.write("old/model.fp16-00002-of-00002.safetensors", &model("b", 0));
    sandbox.write("old/model.safetensors.index.fp16.json", b"");
    sandbox.write("new", &model("ab", 1));
    sandbox
        .run("compress new --base old/model.safetensors.index.fp16.json")
        .ok();
    assert!(sandbox.read("new.tun").len() < TENSOR / 5);
}
