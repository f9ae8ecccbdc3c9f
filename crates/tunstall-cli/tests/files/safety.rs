//! The command loses nothing. These tests need Linux's devices, signals and `script`.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::sandbox::{Run, Sandbox, TUNSTALL, sample};
use crate::shell::{on_terminal, shell, wait_for_temporary_file};

#[test]
fn nothing_is_overwritten_without_force_or_after_a_failure() {
    let dir = Sandbox::with(b"new");
    dir.write("out", b"old");
    for command in ["compress", "train"] {
        dir.run(&format!("{command} data -o out")).fails(1, "-f");
    }
    dir.run("decompress -f data -o out").fails(1, "data");
    assert_eq!(dir.read("out"), b"old");
    dir.run("compress -f data -o out").ok();
    assert_eq!(dir.run("decompress out -o -").ok().stdout, b"new");

    symlink("nowhere", dir.path("dangling")).unwrap();
    dir.run("compress data -o dangling").fails(1, "exists");
    assert_eq!(dir.names(), ["dangling", "data", "out"]);
}

#[test]
fn force_writes_through_links_even_to_a_missing_file() {
    let dir = Sandbox::with(b"abc");
    shell(&dir, "mkdir sub; ln -s sub/second first; ln -s target sub/second; ln -s loop loop; ln -s no/where astray").ok();
    for _missing_and_then_present in 0..2 {
        dir.run("compress -f data -o first").ok();
        assert_eq!(dir.run("decompress sub/target -o -").ok().stdout, b"abc");
    }
    dir.run("compress -f data -o loop")
        .fails(1, "symbolic links");
    dir.run("compress -f data -o astray")
        .fails(1, "no such file");
    for link in ["first", "sub/second", "loop", "astray"] {
        assert!(dir.path(link).is_symlink(), "{link}");
    }
}

#[test]
fn no_input_is_overwritten_even_with_force() {
    let dir = Sandbox::with(b"precious");
    symlink("data", dir.path("soft")).unwrap();
    fs::hard_link(dir.path("data"), dir.path("hard")).unwrap();
    dir.run("train data -o code").ok();
    dir.write("data.tun", b"also precious");
    for arguments in [
        "compress -f data -o ./data",
        "compress -f data -o soft",
        "compress -f soft -o hard",
        "compress -f - -o data < data",
        "compress -f data -o - >> data",
        "compress -f data --code code -o code",
        "compress -qf data data.tun",
        "train -f data -o data",
    ] {
        shell(&dir, &format!("\"$T\" {arguments}")).fails(1, "also an input");
    }
    assert_eq!(dir.read("data"), b"precious");
    assert_eq!(dir.read("data.tun"), b"also precious");
}

#[test]
fn an_output_that_appears_meanwhile_is_kept() {
    let dir = Sandbox::with(b"");
    let child = dir.command("compress - -o out").spawn().unwrap();
    wait_for_temporary_file(&dir);
    dir.write("out", b"somebody else's");
    Run::from(child.wait_with_output().unwrap()).fails(1, "exists");
    assert_eq!(dir.read("out"), b"somebody else's");
    assert_eq!(dir.names(), ["data", "out"]);
}

#[test]
fn a_write_that_fails_leaves_nothing() {
    let dir = Sandbox::with(&sample(900_000, 1));
    shell(&dir, "ulimit -f 16; \"$T\" compress data").fails(1, "too large");
    shell(&dir, "\"$T\" compress data -o - > /dev/full").fails(1, "no space");
    assert_eq!(dir.names(), ["data"]);
    dir.run("compress data").ok();
    for option in ["", "--range ..", "--salvage"] {
        shell(
            &dir,
            &format!("ulimit -f 16; \"$T\" decompress data.tun -o out {option}"),
        )
        .fails(1, "cannot write out");
        assert_eq!(dir.names(), ["data", "data.tun"]);
    }
    // Zeros become a hole, which meets the limit only in the last flush.
    let dir = Sandbox::with(&vec![0; 900_000]);
    dir.run("compress data").ok();
    shell(
        &dir,
        "ulimit -f 16; \"$T\" decompress data.tun -o out --salvage",
    )
    .fails(1, "cannot write out");
}

/// Starts compressing a pipe to `out`, after `env` has set how signals are handled.
fn start_with(dir: &Sandbox, handling: &str) -> Child {
    let mut command = dir.program("env");
    command.args([handling, TUNSTALL, "compress", "-", "-o", "out"]);
    command.spawn().unwrap()
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let data = sample(300_000, 2);
    for signal in ["HUP", "INT", "QUIT", "TERM"] {
        let dir = Sandbox::with(b"");
        let mut child = start_with(&dir, &format!("--ignore-signal={signal}"));
        wait_for_temporary_file(&dir);
        shell(&dir, &format!("kill -{signal} {}", child.id())).ok();
        child.stdin.take().unwrap().write_all(&data).unwrap();
        Run::from(child.wait_with_output().unwrap()).ok();
        assert!(dir.run("decompress out -o -").ok().stdout == data);
    }
}

#[test]
fn a_signal_leaves_nothing() {
    for signal in [1, 2, 15] {
        let dir = Sandbox::with(b"");
        let mut child = start_with(&dir, "--default-signal");
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&sample(300_000, 2)).unwrap();
        wait_for_temporary_file(&dir);
        shell(&dir, &format!("kill -{signal} {}", child.id())).ok();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert_eq!(dir.names(), ["data"]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let dir = Sandbox::with(&sample(2_000_000, 3));
    dir.run("compress data").ok();
    for arguments in [
        "compress data -o -",
        "decompress data.tun -o -",
        "decompress data.tun --range 1..",
    ] {
        let mut child = dir.command(arguments).spawn().unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        assert_eq!(Run::from(child.wait_with_output().unwrap()).ok().stderr, "");
    }
}

#[test]
fn special_files_are_written_in_place() {
    let dir = Sandbox::with(b"abc");
    let packed = dir.run("compress data -o -").ok().stdout;
    shell(
        &dir,
        "mkfifo fifo; cat fifo > copy & \"$T\" compress data -o fifo && wait",
    )
    .ok();
    assert!(
        fs::metadata(dir.path("fifo"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert_eq!(dir.read("copy"), packed);
    dir.run("compress data -o /dev/null").ok();
    shell(&dir, "\"$T\" compress data -o /dev/stdout > redirected").ok();
    assert_eq!(dir.read("redirected"), packed);
    dir.run("compress -f data -o .").fails(1, "directory");
    dir.run("compress . -o out").fails(1, "directory");
}

#[test]
fn a_terminal_gets_text_but_no_binary_unasked() {
    let dir = Sandbox::with(b"plain text\0\x1b");
    dir.run("compress data").ok();
    for arguments in [
        "compress data -o -",
        "decompress data.tun -o -",
        "decompress -",
    ] {
        let run = on_terminal(&dir, &format!("\"$T\" {arguments}"));
        assert!(
            run.status == Some(1) && run.text().contains("is a terminal"),
            "{}",
            run.text()
        );
    }
    assert_eq!(
        on_terminal(&dir, "\"$T\" decompress data.tun --range ..10")
            .ok()
            .text(),
        "plain text"
    );
    assert_eq!(
        on_terminal(&dir, "\"$T\" decompress data.tun -f -o -")
            .ok()
            .stdout,
        dir.read("data")
    );
}

#[test]
fn a_terminal_gets_colour_and_progress_unless_told_otherwise() {
    let dir = Sandbox::with(b"abc");
    assert!(
        on_terminal(&dir, "\"$T\" compress missing")
            .text()
            .contains("\x1b[31m")
    );
    assert!(
        on_terminal(&dir, "NO_COLOR=1 \"$T\" compress missing")
            .text()
            .starts_with("error: ")
    );
    // The first `head` outlasts the pipe's buffer, so the command is running before the pause.
    let slow = "(head -c 300000 /dev/zero; sleep 1; head -c 300000 /dev/zero) | \"$T\" compress - -f -o out";
    assert!(on_terminal(&dir, slow).ok().text().contains("iB/s"));
    assert_eq!(on_terminal(&dir, &format!("{slow} -q")).ok().text(), "");
}
