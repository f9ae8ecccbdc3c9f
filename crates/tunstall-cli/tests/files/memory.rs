//! Under a limit on memory, a command works or gives one line, and leaves no unfinished file.

use std::os::unix::process::ExitStatusExt;

use crate::sandbox::{Run, Sandbox, TUNSTALL, sample};
use crate::shell::{on_terminal, shell, wait_for_temporary_file};

/// A limit that nothing here reaches.
const AMPLE_MIB: u32 = 2000;

fn limited(dir: &Sandbox, mib: u32, arguments: &str) -> Run {
    shell(dir, &format!("ulimit -v {}; \"$T\" {arguments}", mib << 10))
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// The least limit, to within 2 MiB, under which the command loads.
fn floor(dir: &Sandbox) -> u32 {
    let loads = |&mib: &u32| limited(dir, mib, "--version").status == Some(0);
    (2..AMPLE_MIB).step_by(2).find(loads).unwrap()
}

#[test]
fn running_out_is_one_line_and_leaves_nothing() {
    let dir = Sandbox::with(&sample(3 << 20, 1));
    let rows: String = (0..200_000).map(|row| format!("s{row},1\n")).collect();
    dir.write("table", format!("symbol,count\n{rows}").as_bytes());
    dir.run("compress data -m fast -e 1 -o packed").ok();
    dir.run("build --pmf a=0.7,b=0.3 --bits 18 --summary --save code")
        .ok();
    let (names, mib) = (dir.names(), floor(&dir) + 4);
    for arguments in [
        "compress data -o out",
        "decompress packed -o out",
        "train data data -m small -o out",
        "bench data",
        "encode data --code code -o out",
        "decode data --code code --length 9 -o out",
        "build --source table --bits 18 -o out",
        "build --from data --order 2 --bits 5 -o out",
        "sweep --source table -o out",
    ] {
        limited(&dir, mib, arguments).fails(1, "memory");
        assert_eq!(dir.names(), names, "{arguments}");
    }
}

#[test]
fn a_fit_that_cannot_end_in_a_code_is_refused_before_it_begins() {
    let dir = Sandbox::with(&noise(1 << 20));
    for (mib, arguments) in [
        (100, "build --from data --order 8 --bits 8"),
        // Few states, but a million branches.
        (
            floor(&dir) + 24,
            "build --from data --order 2 --leaves 2000000",
        ),
        (AMPLE_MIB, "build --from data --order 3 --bits 8"),
        (AMPLE_MIB, "sweep --from data --order 3 --max-bits 8"),
    ] {
        limited(&dir, mib, arguments).fails(1, "states, whose code needs more than");
    }
    // Few states pass, though as many as the order allows would not.
    dir.write("data", &b"aab".repeat(100_000));
    limited(&dir, 100, "build --from data --order 8 --bits 8 --summary").ok();
}

#[test]
fn a_builder_that_runs_out_after_a_fit_offers_a_lower_order() {
    let dir = Sandbox::with(&sample(1000, 2));
    let build = "build --from data --order 1 --leaves 1000000000 --policy plain --summary";
    limited(&dir, 200, build).fails(1, "use a smaller size, or a lower --order");
}

#[test]
fn within_the_limit_nothing_changes() {
    let dir = Sandbox::with(&sample(1000, 2));
    for arguments in [
        "< data",
        "compress data -f",
        "compress data -o /dev/stderr 2>&1 -q | cat",
        "verify data data.tun",
        "compress data data -o out",
    ] {
        let free = shell(&dir, &format!("\"$T\" {arguments}"));
        let bound = limited(&dir, AMPLE_MIB, arguments);
        assert_eq!(
            (free.status, free.stdout, free.stderr),
            (bound.status, bound.stdout, bound.stderr)
        );
    }
    let line = format!("ulimit -v {}; \"$T\" compress missing", AMPLE_MIB << 10);
    assert!(on_terminal(&dir, &line).text().contains("\x1b[31m"));
}

#[test]
fn a_signal_under_a_limit_leaves_nothing() {
    let dir = Sandbox::with(b"");
    let line = format!(
        "ulimit -v {}; exec \"$0\" compress - -o out",
        AMPLE_MIB << 10
    );
    let mut child = (dir.program("sh").args(["-c", &line, TUNSTALL]))
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    wait_for_temporary_file(&dir);
    shell(&dir, &format!("kill -TERM {}", child.id())).ok();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(dir.names(), ["data"]);
}
