//! Models in FlatZinc, the language that MiniZinc hands to its solvers.

use std::fmt::Write;
use std::path::Path;

use toy_frontend::flatzinc::{self, Output, Settings, Sort};
use toy_vm::{Node, Number, Term};

use crate::compiler::convert;
use crate::{Answer, Error, ErrorKind, Program, Query, Result};

/// A FlatZinc model. The answers of its query are its solutions; with an objective, each is better than the last.
#[derive(Clone, Debug)]
pub struct FlatZinc {
    query: Query,
    outputs: Vec<Output>,
    size: (usize, usize),
    may_repeat: bool,
}

impl FlatZinc {
    /// Reads a `.fzn`, to be searched as its annotations say.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, false, 0)
    }

    /// A free search ignores the annotations. The seed is for random choices.
    pub fn load_with(path: impl AsRef<Path>, free_search: bool, seed: u32) -> Result<Self> {
        let path = path.as_ref();
        let text = toy_frontend::decode_source(&std::fs::read(path).map_err(|error| Error::unreadable(path, error))?);
        let translation = flatzinc::translate(&path.display().to_string(), &text, Settings { free_search, seed })
            .map_err(|diagnostic| Error::of(ErrorKind::Compile, vec![convert(&diagnostic)]))?;
        drop(text);
        let refused = |reason: String| Error::new(ErrorKind::Compile, reason);
        let program = Program::from_module(translation.module).map_err(refused)?;
        let program = Program { warnings: translation.warnings.iter().map(convert).collect(), ..program };
        let query = program.own_goal().ok_or_else(|| refused("the model has no goal".into()))?;
        Ok(Self {
            query,
            outputs: translation.outputs,
            may_repeat: translation.may_repeat,
            size: (translation.variables, translation.constraints),
        })
    }

    pub(crate) fn into_program(self) -> Program {
        self.query.program
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    pub fn is_optimisation(&self) -> bool {
        self.query.task.kind == toy_bytecode::GoalKind::Evaluate
    }

    /// Whether two answers may be the same solution: which floats the integers leave is seen only once they are labeled.
    #[doc(hidden)]
    pub fn may_repeat(&self) -> bool {
        self.may_repeat
    }

    pub fn variable_count(&self) -> usize {
        self.size.0
    }

    /// As the solvers are given them.
    pub fn constraint_count(&self) -> usize {
        self.size.1
    }

    /// An answer of this model's query in FlatZinc's output format: a line for each output variable or array.
    pub fn solution(&self, answer: &Answer) -> String {
        let mut values = answer.data.bindings.iter().flat_map(|(_, term)| numbers(term));
        let mut text = String::new();
        for Output { name, sort, dimensions, length } in &self.outputs {
            text.extend([name, " = "]);
            if !dimensions.is_empty() {
                let ranges: String = dimensions.iter().map(|(low, high)| format!("{low}..{high}, ")).collect();
                text += &format!("array{}d({ranges}[", dimensions.len());
            }
            for (index, value) in values.by_ref().take(*length).enumerate() {
                text += if index == 0 { "" } else { ", " };
                write_number(&mut text, value, *sort);
            }
            text += if dimensions.is_empty() { ";\n" } else { "]);\n" };
        }
        text
    }

    /// The objective's value in an answer of this model's query, as FlatZinc writes it.
    pub fn objective(&self, answer: &Answer) -> Option<String> {
        let mut text = String::new();
        write_number(&mut text, numbers(answer.data.value.as_ref()?).next()?, Sort::Int);
        Some(text)
    }
}

fn numbers(term: &Term) -> impl Iterator<Item = &Number> {
    term.0.iter().filter_map(|node| if let Node::Number(number) = node { Some(number) } else { None })
}

fn write_number(text: &mut String, number: &Number, sort: Sort) {
    let whole = if let Number::Exact(value) = number { value.to_i64() } else { None };
    // Writing to a string cannot fail.
    let _ = match (sort, whole) {
        (Sort::Bool, _) => write!(text, "{}", whole == Some(1)),
        (Sort::Int, Some(whole)) => write!(text, "{whole}"),
        _ => write!(text, "{:?}", number.to_f64()),
    };
}
