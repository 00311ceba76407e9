//! `toy debug`: full screen on a terminal, and otherwise a command a line.

mod command;
mod lines;
mod panes;
mod screen;
mod session;
mod terminal;

use std::io::{self, IsTerminal};

use crate::arguments::{Solving, Source};
use crate::{Outcome, text, trace};

pub fn debug(source: &Source, solving: &Solving) -> Outcome {
    let options = solving.options()?;
    let query = trace::as_written(source)?;
    if io::stdin().is_terminal() && io::stdout().is_terminal() && !text::is_dumb_terminal() {
        screen::run(&query, options, &source.file)
    } else {
        lines::run(&query, options)
    }
}
