//! What goes to standard error, and the exit status.

use std::error::Error as _;
use std::io::{self, IsTerminal, Write};

use toy::{Diagnostic, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    NoAnswer = 1,
    BadInput = 2,
    RuntimeError = 3,
    Limit = 4,
    Interrupted = 130,
}

#[derive(Debug)]
pub enum Failure {
    Toy(toy::Error),
    Usage(String),
    /// Standard output cannot be written.
    Output(io::Error),
}

impl From<toy::Error> for Failure {
    fn from(error: toy::Error) -> Self {
        Self::Toy(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    pub fn report(&self) -> Status {
        let cause = match self {
            Self::Toy(error) => error.source().and_then(|source| source.downcast_ref::<io::Error>()),
            Self::Output(error) => Some(error),
            Self::Usage(_) => None,
        };
        // Whoever closed the pipe has all that they wanted.
        if cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
            return Status::Done;
        }
        let (text, status) = match self {
            Self::Toy(error) if error.kind() == ErrorKind::Cancelled => ("interrupted".into(), Status::Interrupted),
            Self::Toy(error) => (error.render(wants_colour()), status_of(error.kind())),
            Self::Usage(message) => (format!("error: {message}"), Status::BadInput),
            Self::Output(error) => (format!("error: cannot write to standard output: {error}"), Status::RuntimeError),
        };
        note(&text);
        status
    }
}

fn status_of(kind: ErrorKind) -> Status {
    match kind {
        ErrorKind::File | ErrorKind::Compile | ErrorKind::Bytecode | ErrorKind::Usage => Status::BadInput,
        ErrorKind::TimeLimit | ErrorKind::StepLimit | ErrorKind::MemoryLimit | ErrorKind::SizeLimit => Status::Limit,
        _ => Status::RuntimeError,
    }
}

pub fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|value| value != "dumb")
}

/// Unlike `eprintln!`, it does not panic when standard error is closed.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warnings(warnings: &[Diagnostic]) {
    for warning in warnings {
        note(&format!("{}\n", warning.render(wants_colour())));
    }
}

pub fn statistics(statistics: &toy::Statistics, elapsed: std::time::Duration) {
    let counts = [
        ("answers", statistics.answers),
        ("steps", statistics.steps),
        ("choices", statistics.choices),
        ("failures", statistics.failures),
        ("propagations", statistics.propagations),
        ("pivots", statistics.pivots),
        ("bridges", statistics.bridges),
        ("projections", statistics.projections),
        ("collections", statistics.collections),
    ];
    for (name, count) in counts {
        note(&format!("{name:<13}{count}"));
    }
    note(&format!("{:<13}{:.1} MB", "peak memory", statistics.peak_memory as f64 / f64::from(1 << 20)));
    note(&format!("{:<13}{:.3} s", "time", elapsed.as_secs_f64()));
}
