//! What the parser has to say when it runs no command.

use clap::error::{ContextKind, ErrorKind};

use crate::failure::{Failure, Outcome};
use crate::terminal;

/// Prints help or the version, or folds the parser's complaint into one line.
pub fn explain(error: &clap::Error) -> Outcome {
    match error.kind() {
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion => {
            terminal::print(error.render().ansi())
        }
        ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            let _ = error.print();
            Err(Failure::Reported(2))
        }
        // The parser would call the file in `tunstall -d FILE` a subcommand.
        ErrorKind::ArgumentConflict if error.get(ContextKind::InvalidSubcommand).is_some() => {
            Err(Failure::usage(
                "with no command first, tunstall reads standard input; redirect a file to it, or begin with a command, as in `tunstall decompress FILE`; see --help",
            ))
        }
        _ => {
            let text = error.to_string();
            let parts: Vec<String> = text
                .trim_start_matches("error: ")
                .split("\n\n")
                .filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"))
                .map(|part| part.lines().map(str::trim).collect::<Vec<_>>().join(" "))
                .collect();
            Err(Failure::usage(format!("{}; see --help", parts.join("; "))))
        }
    }
}
