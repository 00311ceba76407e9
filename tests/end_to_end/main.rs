//! Runs the `toy` command as a user would.

mod case;
mod cases;
mod command;
mod library;
#[cfg(target_os = "linux")]
mod memory;
mod mutations;
mod reading;
mod repl;
#[cfg(unix)]
mod signals;
mod toy_command;
mod workspace;
mod writing;
