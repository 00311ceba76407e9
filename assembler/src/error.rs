//! What is wrong with a text, and where.

use std::fmt;

use nom::Offset;

/// Lines and columns count from 1, and columns and lengths count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AsmError {
    pub line: u32,
    pub column: u32,
    pub length: u32,
    pub message: String,
}

impl fmt::Display for AsmError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.line, self.column, self.message)
    }
}

impl std::error::Error for AsmError {}

/// An error whose place is still a slice of the text.
pub(crate) struct Fault<'a> {
    at: &'a str,
    message: String,
}

pub(crate) type Parsed<'a, T> = Result<T, Fault<'a>>;

impl<'a> Fault<'a> {
    pub fn new(at: &'a str, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

/// Puts the faults in the order of the text, and finds all their places in one pass over it.
pub(crate) fn locate(text: &str, mut faults: Vec<Fault>) -> Vec<AsmError> {
    faults.sort_by_key(|fault| text.offset(fault.at));
    let (mut line, mut column, mut done) = (1, 1, 0);
    let located = faults.into_iter().map(|Fault { at, message }| {
        let start = text.offset(at);
        for index in done..start {
            match &text.as_bytes()[index..] {
                [b'\r', b'\n', ..] => {}
                [b'\r' | b'\n', ..] => (line, column) = (line + 1, 1),
                _ => column += u32::from(text.is_char_boundary(index)),
            }
        }
        done = start;
        AsmError { line, column, length: at.chars().count().max(1) as u32, message }
    });
    located.collect()
}
