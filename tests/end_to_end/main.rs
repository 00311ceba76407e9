//! Runs the `toy` command as a user would.

mod case;
mod cases;
mod command;
mod mutations;
mod toy_command;
