//! C compilers. The tests need `cc`; those that need others are run by `.ci/run`.

use crate::sandbox::{Run, Sandbox};

const STRICT: &str = "-pedantic -Wall -Wextra -Wconversion -Wshadow -Werror";

/// Compiles with every warning as an error.
#[track_caller]
pub fn compile(sandbox: &Sandbox, compiler: &str, arguments: &str) -> Run {
    let standard = if compiler == "c++" {
        "-x c++ -std=c++11"
    } else {
        "-std=c99"
    };
    let arguments = format!("{standard} {STRICT} {arguments}");
    let output = sandbox
        .program(compiler)
        .args(arguments.split_whitespace())
        .output();
    Run::from(output.unwrap_or_else(|error| panic!("this test needs {compiler}: {error}")))
}

/// Builds `file` under the sanitisers, and runs it.
#[track_caller]
pub fn run_sanitised(sandbox: &Sandbox, file: &str) -> Run {
    let flags = format!("-fsanitize=address,undefined -fno-sanitize-recover=all {file} -o program");
    // Older sanitisers crash at random where Linux scatters a program's addresses widely.
    let fixed = if cfg!(target_os = "linux") {
        "-no-pie"
    } else {
        ""
    };
    compile(sandbox, "cc", &format!("{fixed} {flags}")).ok();
    let mut program = sandbox.program(sandbox.path("program").to_str().unwrap());
    // Nothing under test allocates, and the search for leaks fails in some containers.
    program.env("ASAN_OPTIONS", "detect_leaks=0");
    Run::from(program.output().unwrap()).ok()
}
