//! The line editor takes over the terminal while it reads, so a signal that ends the session must give it back.

use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::history::DefaultHistory;
use rustyline::{Editor, Helper};

use crate::signals;

static IS_EDITING: AtomicBool = AtomicBool::new(false);

pub fn guard_terminal() {
    signals::restore_terminal_on_termination(&IS_EDITING);
}

/// The machine has written out its files before anyone waits for a line, so the process may end at once.
pub fn read_line<H: Helper>(editor: &mut Editor<H, DefaultHistory>, prompt: &str) -> rustyline::Result<String> {
    IS_EDITING.store(true, Ordering::SeqCst);
    let line = editor.readline(prompt);
    IS_EDITING.store(false, Ordering::SeqCst);
    line
}
