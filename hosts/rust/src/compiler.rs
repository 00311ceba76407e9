//! Turns source and assembly into programs.

use std::io::Read;
use std::path::Path;

use toy_bytecode::{FileRole, Place};
use toy_frontend::{Compiled, Source};

use crate::error::guarded;
use crate::{Diagnostic, Error, ErrorKind, Program, Query, Result};

/// For what `Program::compile` and `Program::load` do not offer: a goal compiled in, or no optimisation.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    unoptimised: bool,
    goal: Goal,
}

#[derive(Clone, Debug, Default)]
enum Goal {
    /// The one already in the file, or else `main` if there is one.
    #[default]
    Own,
    Solve(String),
    Evaluate(String),
}

impl Compiler {
    pub fn new() -> Self {
        Self::default()
    }

    /// On by default. It changes no answer, and no answer's place.
    pub fn optimise(self, on: bool) -> Self {
        Self { unoptimised: !on, ..self }
    }

    /// Compiles these conditions in as the program's own goal.
    pub fn goal(self, conditions: &str) -> Self {
        Self { goal: Goal::Solve(conditions.into()), ..self }
    }

    /// Compiles the evaluation of this expression in as the program's own goal.
    pub fn expression(self, expression: &str) -> Self {
        Self { goal: Goal::Evaluate(expression.into()), ..self }
    }

    /// Compiles TOY source. Messages call it `name`.
    pub fn text(&self, name: &str, source: &str) -> Result<Program> {
        let text = toy_frontend::decode_source(source.as_bytes());
        let compiled = || toy_frontend::compile(Source::Text { name, text: &text }, self.query(), &self.options());
        Ok(Program { text: Some(text.as_str().into()), ..self.finish(compiled)? })
    }

    /// Reads a `.tbc`, a `.tasm`, a `.fzn`, or any other file as TOY source.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Program> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let unreadable = |error| Error::unreadable(path, error);
        let is = |extension: &str| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension));
        let program = if is("tasm") {
            assemble(&name, &toy_frontend::decode_source(&std::fs::read(path).map_err(unreadable)?))?
        } else if is("fzn") {
            crate::FlatZinc::load(path)?.into_program()
        } else if is("tbc") || begins_like_bytecode(path).map_err(unreadable)? {
            Program::read_bytecode(path)?
        } else {
            return self.finish(|| toy_frontend::compile(Source::File(path), self.query(), &self.options()));
        };
        match self.goal {
            Goal::Own => Ok(Program { compiler: self.clone(), ..program }),
            _ => self.extend(&program),
        }
    }

    fn extend(&self, program: &Program) -> Result<Program> {
        let extended = self.finish(|| toy_frontend::compile_query(program.module(), self.query(), &self.options()))?;
        Ok(Program { text: program.text.clone(), functions: program.functions.clone(), ..extended })
    }

    fn query(&self) -> toy_frontend::Query<'_> {
        match &self.goal {
            Goal::Own => toy_frontend::Query::Main,
            Goal::Solve(text) => toy_frontend::Query::Goal(text),
            Goal::Evaluate(text) => toy_frontend::Query::Eval(text),
        }
    }

    fn options(&self) -> toy_frontend::Options {
        toy_frontend::Options { optimise: !self.unoptimised }
    }

    fn finish(&self, compile: impl FnOnce() -> Compiled) -> Result<Program> {
        let compiled = guarded(|| Ok(compile()))?;
        let diagnostics: Vec<Diagnostic> = compiled.diagnostics.iter().map(convert).collect();
        let Some(module) = compiled.module else { return Err(Error::of(ErrorKind::Compile, diagnostics)) };
        let program = Program::from_module(module).map_err(|reason| Error::new(ErrorKind::Compile, reason))?;
        Ok(Program { warnings: diagnostics.into(), compiler: self.clone(), ..program })
    }
}

impl Program {
    /// Compiles TOY source.
    pub fn compile(source: &str) -> Result<Self> {
        Compiler::new().text("program", source)
    }

    /// The contents of a `.tasm`.
    pub fn to_assembly(&self) -> String {
        toy_assembler::disassemble(self.module())
    }

    /// The text that was compiled, if it can still be had.
    pub(crate) fn source_text(&self, file: u32) -> Option<String> {
        let file = self.module().files.get(file as usize)?;
        let is_it = |text: &String| toy_bytecode::checksum(text.as_bytes()) == file.checksum;
        let on_disk = || {
            let is_plain_file = std::fs::metadata(&file.name).is_ok_and(|it| it.is_file() && it.len() < 1 << 28);
            Some(toy_frontend::decode_source(&std::fs::read(is_plain_file.then_some(&file.name)?).ok()?))
        };
        match file.role {
            FileRole::Goal => self.module().goal.as_ref().map(|goal| goal.text.clone()),
            FileRole::Library => toy_frontend::library_source(&file.name).map(str::to_owned).filter(is_it),
            FileRole::Program => {
                self.text.as_deref().map(str::to_owned).filter(is_it).or_else(|| on_disk().filter(is_it))
            }
        }
    }

    /// Compiles conditions to solve, such as `append Xs Ys == [1, 2]`.
    pub fn goal(&self, conditions: &str) -> Result<Query> {
        self.query(self.compiler.clone().goal(conditions))
    }

    /// Compiles an expression to evaluate, or an action to perform.
    pub fn expression(&self, expression: &str) -> Result<Query> {
        self.query(self.compiler.clone().expression(expression))
    }

    fn query(&self, compiler: Compiler) -> Result<Query> {
        compiler.extend(self)?.own_goal().ok_or_else(|| Error::new(ErrorKind::Usage, "the goal is empty"))
    }
}

pub(crate) fn convert(diagnostic: &toy_frontend::Diagnostic) -> Diagnostic {
    let place = (diagnostic.line > 0).then(|| (diagnostic.file.clone(), diagnostic.line, diagnostic.column));
    Diagnostic::new(diagnostic.message.clone(), place, |colour| diagnostic.render(colour))
}

/// A pipe is not looked into, since it can be read only once.
fn begins_like_bytecode(path: &Path) -> std::io::Result<bool> {
    let mut start = Vec::new();
    if std::fs::metadata(path)?.is_file() {
        std::fs::File::open(path)?.take(4).read_to_end(&mut start)?;
    }
    Ok(start == toy_bytecode::MAGIC[..4])
}

fn assemble(name: &str, text: &str) -> Result<Program> {
    const MOST_ERRORS: usize = 50;
    let module = toy_assembler::assemble(text).map_err(|errors| {
        let diagnostics = errors.into_iter().take(MOST_ERRORS).map(|error| {
            let place = Place { file: 0, line: error.line, column: error.column, length: error.length };
            Diagnostic::at(name, text, place, error.message)
        });
        Error::of(ErrorKind::Compile, diagnostics.collect())
    })?;
    Program::from_module(module).map_err(|reason| Error::new(ErrorKind::Compile, reason))
}
