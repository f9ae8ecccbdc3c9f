//! A close that fails, or an input that is cut or rewritten while it is read, is never a success.

use crate::sandbox::{Run, Sandbox, sample};
use crate::shell::shell;

/// A directory with an input for each command, and `meddler.c` built as a library.
fn prepared() -> Sandbox {
    let dir = Sandbox::with(&sample(70_000, 1));
    dir.write("meddler.c", include_bytes!("meddler.c"));
    dir.write("source", b"symbol,count\na,70\nb,30\nc,10\nd,10\n");
    shell(&dir, "cc -shared -fPIC meddler.c -o meddler.so").ok();
    // Half of two joined files is a sound file.
    shell(&dir, "\"$T\" compress -q data data -o - > packed").ok();
    dir.run("build --from data --bits 8 --save code").ok();
    dir.run("encode data --code code -o words").ok();
    dir
}

fn meddled(dir: &Sandbox, settings: &str, arguments: &str) -> Run {
    let line = format!("{settings} LD_PRELOAD=./meddler.so \"$T\" {arguments}");
    shell(dir, &line)
}

#[test]
fn a_failed_close_leaves_no_output() {
    let dir = prepared();
    dir.write("old", b"precious");
    let names = dir.names();
    for arguments in [
        "compress data -o",
        "decompress packed -o",
        "decompress packed --range 1..9 -o",
        "decompress packed --salvage -o",
        "train data -o",
        "encode data --code code -o",
        "decode words --code code --length 70000 -o",
        "build --pmf 0.7,0.3 --bits 2 -o",
        "build --pmf a=0.7,b=0.3 --bits 2 --save",
        "sweep --pmf 0.7,0.3 --max-bits 2 -o",
    ] {
        for output in ["new", "old -f"] {
            meddled(&dir, "MEDDLE=close", &format!("{arguments} {output}")).fails(1, "no space");
            assert_eq!(dir.names(), names, "{arguments}");
            assert_eq!(dir.read("old"), b"precious");
        }
    }
}

#[test]
fn a_failed_close_of_standard_output_is_a_failure() {
    let dir = prepared();
    for arguments in [
        "< data",
        "decompress packed -o -",
        "build --pmf 0.7,0.3 --bits 2",
        "info packed",
        "verify packed",
        "completions bash",
        "--version",
    ] {
        meddled(&dir, "MEDDLE=close", &format!("{arguments} > out"))
            .fails(1, "cannot write standard output: no space");
    }
}

#[test]
fn an_input_that_is_cut_or_rewritten_while_it_is_read_is_a_failure() {
    let dir = prepared();
    dir.write("victim", b"");
    let names = dir.names();
    for (original, arguments) in [
        ("data", "compress victim"),
        ("data", "compress - -o out < victim"),
        ("data", "train victim -o out"),
        ("data", "bench victim"),
        ("data", "build --from victim --bits 8 -o out"),
        ("source", "sweep --source victim -o out"),
        ("code", "compress data --code victim"),
        ("packed", "decompress victim -o out"),
        ("packed", "decompress victim --range 1.. -o out"),
        ("packed", "decompress victim --salvage -o out"),
        ("packed", "verify victim"),
        ("packed", "info victim"),
        ("words", "decode victim --code code --length 9 -o out"),
        ("data", "encode victim --code code -o out"),
    ] {
        for (action, words) in [
            ("cut", "it was cut from"),
            ("rewrite", "it changed while it was read"),
        ] {
            dir.write("victim", &dir.read(original));
            meddled(&dir, &format!("MEDDLE={action} VICTIM=victim"), arguments).fails(1, words);
            assert_eq!(dir.names(), names, "{arguments}");
        }
    }
}

#[test]
fn an_input_that_only_grows_gives_a_sound_file_and_a_note() {
    let dir = prepared();
    for arguments in ["compress data -fo out", "compress - -fo out < data"] {
        let run = meddled(&dir, "MEDDLE=grow VICTIM=data", arguments).ok();
        assert_eq!(run.stderr.matches("grew from").count(), 1, "{}", run.stderr);
        assert_eq!(dir.run("decompress out -o -").ok().stdout, dir.read("data"));
    }
}

#[test]
fn a_pipe_gets_no_sound_file_from_an_input_that_was_cut() {
    let dir = prepared();
    let run = meddled(&dir, "MEDDLE=cut VICTIM=data", "compress data -o -").fails(1, "was cut");
    assert_eq!(dir.pipe("verify -", &run.stdout).status, Some(1));
}

#[test]
fn a_file_that_misstates_its_size_has_not_changed() {
    let dir = Sandbox::with(b"");
    let packed = dir.run("compress /proc/version -o -").ok().stdout;
    let original = std::fs::read("/proc/version").unwrap();
    assert_eq!(dir.pipe("-d", &packed).ok().stdout, original);
}
