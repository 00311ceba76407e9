//! Runs the `toy` command as a user would.

mod case;
mod cases;
mod command;
mod library;
mod mutations;
mod repl;
mod toy_command;
