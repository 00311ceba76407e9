//! The one error type.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[cfg(feature = "compiler")]
use toy_frontend::render_at;
use toy_solvers::Limit;
use toy_vm::{Fault, FaultKind};

use crate::Program;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read.
    File,
    /// Source or assembly has errors.
    Compile,
    /// Bytecode is damaged, too new, or does not verify.
    Bytecode,
    /// The API was asked for something that makes no sense.
    Usage,
    /// A value does not fit the type that is wanted, in TOY or in Rust.
    Value,
    /// The program did something that has no meaning.
    Runtime,
    /// The console or a host function failed; `std::error::Error::source` has its error.
    Host,
    TimeLimit,
    StepLimit,
    MemoryLimit,
    /// One number or constraint would be too large.
    SizeLimit,
    Cancelled,
    /// A bug in toy, or a panic in the console.
    Internal,
}

/// An error or warning, with its place in the source where it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    place: Option<(String, u32, u32)>,
    plain: String,
    coloured: String,
}

impl Diagnostic {
    pub(crate) fn new(message: String, place: Option<(String, u32, u32)>, render: impl Fn(bool) -> String) -> Self {
        Self { message, place, plain: render(false), coloured: render(true) }
    }

    /// An error at a place in a file, whose text may not be at hand.
    pub(crate) fn at(file: &str, text: &str, place: toy_bytecode::Place, message: String) -> Self {
        let render = |colour| render_at(file, text, place, &message, colour);
        Self::new(message.clone(), (place.line > 0).then(|| (file.to_owned(), place.line, place.column)), render)
    }

    /// One line, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file's name, and the line and column counted from 1.
    pub fn place(&self) -> Option<(&str, u32, u32)> {
        self.place.as_ref().map(|(file, line, column)| (file.as_str(), *line, *column))
    }

    /// The whole report, with the source underlined.
    pub fn render(&self, colour: bool) -> &str {
        if colour { &self.coloured } else { &self.plain }
    }
}

#[cfg(not(feature = "compiler"))]
fn render_at(file: &str, _text: &str, place: toy_bytecode::Place, message: &str, _colour: bool) -> String {
    match place.line {
        0 => format!("error: {message}"),
        line => format!("error: {message}\n --> {file}:{line}:{}", place.column),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}

/// Every failure of this crate. After one, the program and its queries are as usable as before.
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    source: Option<Box<dyn std::error::Error + Send + Sync>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::of(kind, vec![Diagnostic::at("", "", Default::default(), message.into())])
    }

    pub(crate) fn unreadable(path: &std::path::Path, error: std::io::Error) -> Self {
        Self::new(ErrorKind::File, format!("cannot read `{}`: {error}", path.display()))
    }

    pub(crate) fn of(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Self {
        Self { kind, diagnostics, source: None }
    }

    pub(crate) fn from_fault(fault: Fault, program: &Program) -> Self {
        let (kind, source) = match fault.kind {
            FaultKind::Error => (ErrorKind::Runtime, None),
            FaultKind::Host(cause) => (ErrorKind::Host, Some(cause)),
            FaultKind::Limit(Limit::Time) => (ErrorKind::TimeLimit, None),
            FaultKind::Limit(Limit::Steps) => (ErrorKind::StepLimit, None),
            FaultKind::Limit(Limit::Memory) => (ErrorKind::MemoryLimit, None),
            FaultKind::Limit(Limit::Size) => (ErrorKind::SizeLimit, None),
            FaultKind::Limit(Limit::Cancelled) => (ErrorKind::Cancelled, None),
        };
        let Some(place) = fault.place else { return Self { source, ..Self::new(kind, fault.message) } };
        let file = &program.module().files[place.file as usize].name;
        #[cfg(feature = "compiler")]
        let text = program.source_text(place.file).unwrap_or_default();
        #[cfg(not(feature = "compiler"))]
        let text = String::new();
        Self { kind, diagnostics: vec![Diagnostic::at(file, &text, place, fault.message)], source }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// At least one. A failed compilation gives its warnings too.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// All the diagnostics, as the command shows them.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(colour)).collect::<Vec<_>>().join("\n\n")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// It is what `unwrap` and a failing `main` print, so it is the readable report too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}

/// Makes an error of a panic. What `work` changes must not be used again after one.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        Err(Error::new(ErrorKind::Internal, format!("internal error: {}", panic_message(&*payload))))
    })
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let literal = payload.downcast_ref::<&str>().copied();
    literal.or_else(|| payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message")
}
