//! The `toy` command.

mod arguments;
mod files;
mod output;
mod report;
mod run;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;
use report::Status;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(arguments) => run::run(&arguments),
        Command::Compile { source, output } => files::compile(&source, output),
        Command::Check { file } => files::check(&file),
        Command::Asm { file, output } => files::assemble(&file, output),
        Command::Disasm { file, output } => files::disassemble(&file, output),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()) as u8)
}

type Outcome<T = Status> = Result<T, report::Failure>;
