//! Standard output, and the console of the program. It knows the unfinished line, which a prompt would overwrite.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::error::ReadlineError;
use toy::{Cancel, Console};

use super::editing;
use crate::output::Output;

/// Of an unfinished line, no more than this many bytes are kept.
const LONGEST_PROMPT: usize = 1000;

pub struct Screen {
    output: Arc<Output>,
    unfinished: Mutex<String>,
    is_terminal: bool,
    cancel: Cancel,
}

impl Screen {
    pub fn new(is_terminal: bool, cancel: &Cancel) -> Arc<Self> {
        let (output, stop) = (Output::new(), cancel.clone());
        output.flush_in_background(move || stop.cancel());
        Arc::new(Self { output, unfinished: Mutex::default(), is_terminal, cancel: cancel.clone() })
    }

    fn unfinished(&self) -> MutexGuard<'_, String> {
        self.unfinished.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn line(&self, text: impl std::fmt::Display) -> io::Result<()> {
        let line_end = if self.unfinished().is_empty() { "" } else { "\n" };
        self.write(&format!("{line_end}{text}\n"))?;
        if self.is_terminal { self.output.flush() } else { Ok(()) }
    }

    /// Makes way for a prompt, or for a message on standard error.
    pub fn end_line(&self) -> io::Result<()> {
        if !self.unfinished().is_empty() {
            self.write("\n")?;
        }
        self.output.flush()
    }
}

impl Console for Screen {
    fn write(&self, text: &str) -> io::Result<()> {
        let mut unfinished = self.unfinished();
        match text.rsplit_once('\n') {
            Some((_, rest)) => rest.clone_into(&mut unfinished),
            None if unfinished.len() < LONGEST_PROMPT => unfinished.push_str(text),
            None => {}
        }
        self.output.write(text)
    }

    /// A plain read would not return on Ctrl-C, so a terminal is read through the line editor.
    fn read_line(&self) -> io::Result<String> {
        if !self.is_terminal {
            return self.output.read_line();
        }
        self.output.flush()?;
        let prompt = std::mem::take(&mut *self.unfinished());
        match rustyline::DefaultEditor::new().and_then(|mut editor| editing::read_line(&mut editor, &prompt)) {
            Ok(line) => Ok(line + "\n"),
            Err(ReadlineError::Eof) => Ok(String::new()),
            Err(error) => {
                if matches!(error, ReadlineError::Interrupted) {
                    self.cancel.cancel();
                }
                Err(io::Error::other(error))
            }
        }
    }

    fn write_out(&self) -> io::Result<()> {
        self.output.flush()
    }
}
