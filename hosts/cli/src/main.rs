//! The `toy` command.

mod arguments;
mod debug;
mod files;
mod fzn;
mod input;
mod jobs;
mod output;
mod progress;
mod repl;
mod report;
mod run;
mod signals;
mod stopping;
mod text;
mod trace;
mod tree;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use report::Status;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command.unwrap_or_else(|| Command::Repl(Parser::parse_from(["repl"]))) {
        Command::Run(arguments) => run::run(&arguments),
        Command::Jobs { source, workers } => jobs::run(&source, workers),
        Command::Debug { source, solving } => debug::debug(&source, &solving),
        Command::Compile { source, output } => files::compile(&source, output),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Fzn(arguments) => fzn::run(&arguments),
        Command::Check { file } => files::check(&file),
        Command::Asm { file, output } => files::assemble(&file, output),
        Command::Disasm { file, output } => files::disassemble(&file, output),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()) as u8)
}

type Outcome<T = Status> = Result<T, report::Failure>;
