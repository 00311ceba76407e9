//! What a top level asks about a program.

use std::path::Path;

use toy_bytecode::{FileRole, Scope};
use toy_frontend::Source;

use crate::compiler::convert;
use crate::{Error, ErrorKind, Program, Result};

impl Program {
    /// The type of an expression, as source text.
    pub fn type_of(&self, expression: &str) -> Result<String> {
        toy_frontend::type_of(self.module(), expression).map_err(compile_error)
    }

    /// The order in which a function looks at its arguments, drawn for people to read. It needs the program's source.
    pub fn definitional_tree(&self, function: &str) -> Result<String> {
        let files = || (0..).zip(&self.module().files).filter(|(_, file)| file.role == FileRole::Program);
        if let Some((_, file)) = files().find(|&(index, _)| self.source_text(index).is_none()) {
            let reason = format!("a definitional tree needs the source, but `{}` has changed or is gone", file.name);
            return Err(Error::new(ErrorKind::File, reason));
        }
        let source = match (files().next(), self.text.as_deref()) {
            (Some((_, file)), Some(text)) => Source::Text { name: &file.name, text },
            (Some((_, file)), None) => Source::File(Path::new(&file.name)),
            (None, _) => return Err(Error::new(ErrorKind::File, "a definitional tree needs source, not assembly")),
        };
        toy_frontend::definitional_tree(source, function).map_err(compile_error)
    }

    /// The functions and constructors that a goal can name, the library's included, in order.
    pub fn names(&self) -> Vec<String> {
        let own = self.module().symbols.iter().filter(|symbol| symbol.scope == Scope::Program);
        let mut names = toy_frontend::library_names();
        names.extend(own.map(|symbol| symbol.name.clone()));
        names.sort_unstable();
        names.dedup();
        names
    }
}

fn compile_error(diagnostics: Vec<toy_frontend::Diagnostic>) -> Error {
    Error::of(ErrorKind::Compile, diagnostics.iter().map(convert).collect())
}
