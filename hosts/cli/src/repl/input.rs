//! Lines from a terminal, with editing and history, or from a pipe, with neither prompts nor echo.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};
use toy::Program;

use super::completion::Completion;
use super::editing;
use crate::report::Failure;
use crate::{Outcome, input};

const QUESTION: &str = "more? (y/n/a) [y] ";
const HISTORY_LINES: usize = 1000;

pub struct Input {
    editor: Option<Editor<Completion, DefaultHistory>>,
    /// Lines that were read and are still to be done: the rest of a paste, or a goal typed in place of a reply.
    waiting: VecDeque<String>,
    /// A script cannot see that an answer was the last, so it may reply to a question that was never put.
    ignores_replies: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Next,
    All,
    Stop,
}

enum Typed {
    Line(String),
    Interrupt,
    End,
}

impl Reply {
    fn read(text: &str) -> Option<Self> {
        match text.trim() {
            "" | "y" | "yes" | ";" => Some(Self::Next),
            "a" | "all" => Some(Self::All),
            "n" | "no" | "." => Some(Self::Stop),
            _ => None,
        }
    }
}

impl Input {
    pub fn new() -> Self {
        let editor = io::stdin().is_terminal().then(editor).and_then(Result::ok);
        if editor.is_some() {
            editing::guard_terminal();
        }
        Self { editor, waiting: VecDeque::new(), ignores_replies: false }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn complete_names_of(&mut self, program: &Program) {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(Completion { names: program.names() }));
        }
    }

    /// `None` at the end of input.
    pub fn next_line(&mut self, prompt: &str) -> Outcome<Option<String>> {
        loop {
            match self.read(prompt)? {
                Typed::Line(line) if self.ignores_replies && Reply::read(&line).is_some() => {}
                Typed::Line(line) => {
                    self.ignores_replies = false;
                    self.remember(&line);
                    return Ok(Some(line));
                }
                Typed::Interrupt => {}
                Typed::End => return Ok(None),
            }
        }
    }

    /// Any line but a reply stops the goal, and is the next input.
    pub fn ask_for_more(&mut self) -> Outcome<Reply> {
        let Typed::Line(line) = self.read(QUESTION)? else { return Ok(Reply::Stop) };
        Ok(Reply::read(&line).unwrap_or_else(|| {
            self.waiting.push_front(line);
            Reply::Stop
        }))
    }

    pub fn ignore_spare_replies(&mut self) {
        self.ignores_replies = true;
    }

    fn read(&mut self, prompt: &str) -> Outcome<Typed> {
        if let Some(line) = self.waiting.pop_front() {
            return Ok(Typed::Line(line));
        }
        let unreadable = |error: &dyn std::error::Error| Failure::Usage(format!("cannot read the input: {error}"));
        let Some(editor) = &mut self.editor else {
            let line = input::command().map_err(|error| unreadable(&error))?;
            return Ok(if line.is_empty() { Typed::End } else { Typed::Line(line) });
        };
        match editing::read_line(editor, prompt) {
            Ok(text) => {
                self.waiting.extend(text.lines().map(String::from));
                Ok(Typed::Line(self.waiting.pop_front().unwrap_or_default()))
            }
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(error) => Err(unreadable(&error)),
        }
    }

    /// History is a convenience, so a file that cannot be written is no error.
    fn remember(&mut self, line: &str) {
        if let Some(editor) = &mut self.editor
            && let (Ok(true), Some(file)) = (editor.add_history_entry(line), history_file())
        {
            let _ = editor.append_history(&file);
        }
    }
}

fn editor() -> rustyline::Result<Editor<Completion, DefaultHistory>> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LINES)?.build();
    let mut editor = Editor::with_config(config)?;
    if let Some(file) = history_file() {
        let _ = editor.load_history(&file);
    }
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    match std::env::var_os("TOY_HISTORY") {
        Some(file) => (!file.is_empty()).then(|| file.into()),
        None => Some(std::env::home_dir()?.join(".toy_history")),
    }
}
