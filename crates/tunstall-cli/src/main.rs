//! The `tunstall` command.

mod bare;
mod build;
mod completions;
mod failure;
mod files;
mod output;
#[cfg(unix)]
mod signals;
mod stderr;
#[cfg(target_os = "linux")]
mod supervisor;
mod sweep;
mod terminal;
mod usage;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  tunstall compress data.bin               write data.bin.tun
  tunstall decompress data.bin.tun -o out  and get it back
  tar -I tunstall -cf dir.tar.tun dir      as a filter; -d is the way back
  tunstall build --pmf 0.7,0.3 --bits 2    show a code's words and its rate
  tunstall help compress                   more about one command

Exit status: 0 for success, 1 for a failure, 2 for wrong usage.";

/// Build Tunstall codes, and compress with them.
#[derive(Parser)]
#[command(name = "tunstall", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    filter: files::filter::Args,
}

#[derive(Subcommand)]
enum Command {
    Compress(files::compress::Args),
    Decompress(files::decompress::Args),
    Verify(files::verify::Args),
    Info(files::info::Args),
    Train(files::train::Args),
    Bench(files::bench::Args),
    Build(build::Args),
    Sweep(sweep::Args),
    Encode(bare::encode::Args),
    Decode(bare::decode::Args),
    Completions(completions::Args),
}

fn run(cli: Cli) -> Outcome {
    #[cfg(target_os = "linux")]
    if let Some(outcome) = supervisor::delegate() {
        return outcome;
    }
    let Some(command) = cli.command else {
        return files::filter::run(&cli.filter);
    };
    match command {
        Command::Compress(args) => files::compress::run(&args),
        Command::Decompress(args) => files::decompress::run(&args),
        Command::Verify(args) => files::verify::run(&args),
        Command::Info(args) => files::info::run(&args),
        Command::Train(args) => files::train::run(&args),
        Command::Bench(args) => files::bench::run(&args),
        Command::Build(args) => build::run(&args),
        Command::Sweep(args) => sweep::run(&args),
        Command::Encode(args) => bare::encode::run(&args),
        Command::Decode(args) => bare::decode::run(&args),
        Command::Completions(args) => completions::run(&args, Cli::command()),
    }
}

fn parse() -> Result<Cli, clap::Error> {
    // Somebody who types the bare name wants help, and not a filter.
    let on_terminal = io::stdin().is_terminal() || io::stdout().is_terminal();
    let parser = Cli::command().arg_required_else_help(on_terminal);
    let arguments = files::range::spell_out(std::env::args_os().collect());
    Cli::from_arg_matches(&parser.try_get_matches_from(arguments)?)
}

fn main() -> ExitCode {
    let outcome = match parse() {
        Ok(cli) => run(cli),
        Err(error) => usage::explain(&error),
    };
    let outcome = outcome.and_then(|()| match terminal::has_printed() {
        true => output::confirm_printed(),
        false => Ok(()),
    });
    ExitCode::from(outcome.err().map_or(0, terminal::report))
}
