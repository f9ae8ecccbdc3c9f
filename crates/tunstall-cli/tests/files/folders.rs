//! `-r`, in place and into a mirror.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use walkdir::WalkDir;

use crate::sandbox::{Sandbox, sample};

fn model() -> Sandbox {
    let sandbox = Sandbox::with(&sample(90_000, 0));
    sandbox.write("m/a.safetensors", &sample(100_000, 1));
    sandbox.write("m/config.json", b"{}");
    sandbox.write("m/sub/.b.safetensors", &sample(500, 2));
    fs::create_dir(sandbox.path("m/empty")).unwrap();
    sandbox
}

/// Every name below `folder`, with each file's bytes.
fn tree(sandbox: &Sandbox, folder: &str) -> Vec<(String, Option<Vec<u8>>)> {
    let root = sandbox.path(folder);
    let entries = WalkDir::new(&root).min_depth(1).sort_by_file_name();
    let describe = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(&root).unwrap();
        (name.display().to_string(), fs::read(entry.path()).ok())
    };
    entries.into_iter().flatten().map(describe).collect()
}

fn names(sandbox: &Sandbox, folder: &str) -> String {
    let names: Vec<_> = tree(sandbox, folder).into_iter().map(|it| it.0).collect();
    names.join(" ")
}

#[test]
fn a_mirror_comes_back_as_it_was() {
    let sandbox = model();
    sandbox.run("compress data -o m/old.tun").ok();
    fs::set_permissions(sandbox.path("m/sub"), PermissionsExt::from_mode(0o700)).unwrap();
    let packed = sandbox.run("compress -r m -o out/packed").ok().stderr;
    assert!(
        packed.starts_with("m -> out/packed: 4 files compressed, 0 copied: "),
        "{packed}"
    );
    assert_eq!(packed.lines().count(), 1);
    assert_eq!(sandbox.run("verify -r out").ok().text().lines().count(), 4);
    sandbox.run("decompress -r out/packed/ -o back").ok();
    assert_eq!(tree(&sandbox, "back"), tree(&sandbox, "m"));
    let mode = sandbox
        .path("back/sub")
        .metadata()
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o700);
}

#[test]
fn files_that_do_not_match_are_copied() {
    let sandbox = model();
    let total = sandbox
        .run("compress -r m -o p --only *.safetensors")
        .ok()
        .stderr;
    assert!(
        total.contains("2 files compressed, 1 copied: 100502 -> "),
        "{total}"
    );
    assert_eq!(
        names(&sandbox, "p"),
        "a.safetensors.tun config.json empty sub sub/.b.safetensors.tun"
    );
    assert_eq!(sandbox.run("decompress -qr p -o back").ok().stderr, "");
    assert_eq!(tree(&sandbox, "back"), tree(&sandbox, "m"));
    sandbox
        .run("decompress -r p -o part --only sub/*.safetensors --only x")
        .ok();
    assert_eq!(
        names(&sandbox, "part"),
        "a.safetensors.tun config.json empty sub sub/.b.safetensors"
    );
    let note = sandbox.run("compress -r m --only *.bin").ok().stderr;
    assert!(
        note.starts_with("note: no file in m matches --only"),
        "{note}"
    );
}

#[test]
fn in_place_each_output_is_beside_its_input() {
    let sandbox = model();
    let before = tree(&sandbox, "m");
    sandbox.run("compress -r m data").ok();
    let once = names(&sandbox, "m");
    assert!(once.starts_with("a.safetensors a.safetensors.tun config.json config.json.tun"));
    sandbox.run("compress -rf m -o ./m").ok();
    assert_eq!(names(&sandbox, "m"), once);
    sandbox.run("decompress -r m -o back").ok();
    assert_eq!(tree(&sandbox, "back"), before);

    // One file that fails does not stop the others.
    fs::remove_file(sandbox.path("m/config.json")).unwrap();
    let run = sandbox.run("decompress -r m");
    assert_eq!(
        (run.status, run.stderr.matches("already exists").count()),
        (Some(1), 2)
    );
    assert_eq!(sandbox.read("m/config.json"), b"{}");
    assert_eq!(
        sandbox.run("decompress -r m -o -").ok().stdout.len(),
        100_502
    );
}

#[test]
fn links_are_followed_but_not_loops_or_the_output() {
    let sandbox = model();
    for (target, link) in [
        ("../data", "m/blob"),
        ("..", "m/sub/loop"),
        ("..", "m/up"),
        ("sub", "m/twin"),
    ] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    sandbox.program("mkfifo").arg("m/pipe").status().unwrap();
    sandbox.write("m/.tunstall-cut", b"cut");
    for _ in 0..2 {
        sandbox.run("compress -rf m -o m/out").ok();
        assert_eq!(
            names(&sandbox, "m/out"),
            "a.safetensors.tun blob.tun config.json.tun empty sub sub/.b.safetensors.tun twin twin/.b.safetensors.tun"
        );
    }
    assert_eq!(
        sandbox.run("decompress m/out/blob.tun -o -").ok().stdout,
        sandbox.read("data")
    );
    let notes = sandbox.run("compress -r m").ok().stderr;
    assert!(notes.contains("m/twin is left out"), "{notes}");
    assert_eq!(sandbox.names(), ["data", "m"]);

    symlink("absent", sandbox.path("m/broken")).unwrap();
    let run = sandbox.run("compress -r m -o p");
    assert_eq!(run.status, Some(1));
    assert!(
        run.stderr.contains("cannot read m/broken: no such file"),
        "{}",
        run.stderr
    );
    assert!(sandbox.path("p/config.json.tun").exists());
}

#[test]
fn a_mirror_never_replaces_an_input() {
    let sandbox = model();
    sandbox.write("m/m/config.json", b"inner");
    let run = sandbox.run("compress -rf m -o . --only *.safetensors");
    assert!(
        run.stderr.contains("m/config.json is also an input"),
        "{}",
        run.stderr
    );
    assert_eq!(
        (run.status, sandbox.read("m/config.json")),
        (Some(1), b"{}".into())
    );
}

#[test]
fn misuse() {
    let sandbox = model();
    sandbox.run("compress m").fails(1, "with -r");
    sandbox
        .run("compress -r m -o data")
        .fails(1, "not a folder");
    sandbox
        .run("compress -r m data -o p")
        .fails(2, "several inputs");
    sandbox
        .run("compress m --only *.json")
        .fails(2, "--recursive");
    sandbox.run("compress -r m --only [").fails(2, "--only");
    sandbox
        .run("decompress -r m --range 0..1")
        .fails(2, "one file");
}

#[test]
fn r_before_a_range_still_means_the_range() {
    let sandbox = Sandbox::with(b"abracadabra");
    sandbox.run("compress data").ok();
    for flags in ["-r 4..7", "-r4..7", "-r=4..7", "-qfr 4..7", "-qr4..7"] {
        assert_eq!(
            sandbox
                .run(&format!("decompress {flags} data.tun"))
                .ok()
                .text(),
            "cad"
        );
    }
    assert_eq!(
        sandbox.run("decompress data.tun -r ..").ok().text(),
        "abracadabra"
    );
    sandbox
        .run("decompress data.tun -r 7..4")
        .fails(2, "ends before");
}
