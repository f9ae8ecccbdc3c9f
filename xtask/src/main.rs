//! The project's chores: `cargo xtask`.

mod bench;
mod cargo;
mod fit;
mod snapshots;

use std::env;
use std::process::ExitCode;

const USAGE: &str = "\
Usage:
  cargo xtask bench                  check that the builders scale linearly (a minute and a half)
  cargo xtask bench NAME [ARGS...]   run one benchmark: scaling, markov, codec, access, checkpoint,
                                     writer or hunt
  cargo xtask fit                    measure the cost model's constants, and print old beside new
  cargo xtask fit --write            also replace them in the codec's source
  cargo xtask snapshots              check the example trees against their snapshots
  cargo xtask snapshots --review     show each changed snapshot, and ask whether to keep it
  cargo xtask snapshots --accept     keep every changed snapshot";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into())
        .collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match arguments[..] {
        ["bench"] => return bench::check_linearity(),
        ["bench", name, ref rest @ ..] if bench::exists(name) => bench::run(name, rest),
        ["fit"] => fit::run(false),
        ["fit", "--write"] => fit::run(true),
        ["snapshots"] => snapshots::check(),
        ["snapshots", "--review"] => snapshots::update(snapshots::ask),
        ["snapshots", "--accept"] => snapshots::update(|_| Ok(true)),
        [.., "help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
