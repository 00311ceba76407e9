//! Translates FlatZinc to a module.
//!
//! The model becomes constants, which a short routine hands to `primPost`. `parser` reads one item at a time and gives
//! it to the `model`; `builtins` says what each constraint means, `search` reads the annotations of the solve item, and
//! `routine` writes the code.

mod builtins;
mod computed_bounds;
mod expression;
mod floats;
mod lexer;
mod model;
mod parser;
mod pool;
mod routine;
mod search;

use toy_bytecode::{FileRole, Module};

use crate::Diagnostic;
use crate::problem::Problem;
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Ignore the search annotations.
    pub free_search: bool,
    pub seed: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    Float,
}

/// A variable or array to print. An answer's bindings hold the values of all of them, in order.
#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    pub sort: Sort,
    /// The index sets of an array; none for a single variable.
    pub dimensions: Vec<(i64, i64)>,
    pub length: usize,
}

/// The goal of an optimisation evaluates to the objective, and each answer is better than the one before.
pub struct Translation {
    pub module: Module,
    pub outputs: Vec<Output>,
    /// Whether two answers may print the same.
    pub may_repeat: bool,
    pub variables: usize,
    pub constraints: usize,
    pub warnings: Vec<Diagnostic>,
}

type Outcome<T = ()> = Result<T, Box<Problem>>;

fn error<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Problem::error(span, message)))
}

/// Stops at the first error.
pub fn translate(name: &str, text: &str, settings: Settings) -> Result<Translation, Box<Diagnostic>> {
    let mut sources = Sources::default();
    let read = match text.len() < u32::MAX as usize - 1 {
        true => parser::read(sources.add(name, FileRole::Program, text)),
        false => error(Span::NOWHERE, "the file is too large: the limit is 4 GB"),
    };
    let translation = read.and_then(|(model, solve)| routine::write(model, &solve, settings, &sources));
    translation.map_err(|problem| Box::new(Diagnostic::new(*problem, &sources)))
}
