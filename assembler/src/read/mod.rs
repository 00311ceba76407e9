//! Text to module. All names are declared before anything is read in full, so the order of the text is free.

mod code;
mod cursor;
mod declarations;
mod names;
mod notes;
mod types;
mod values;
mod verdict;

use hashbrown::HashMap;
use toy_bytecode::{Constant, ConstantId, FORMAT_VERSION, Module, Scope};

use self::cursor::Cursor;
use self::declarations::Pending;
use self::names::Names;
use self::verdict::Origins;
use crate::error::{AsmError, Fault, Parsed, locate};
use crate::lex::{Kind, Statements};

/// The module that the text describes, which has passed the verifier; else the errors, in the order of the text.
pub fn assemble(text: &str) -> Result<Module, Vec<AsmError>> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let statements = Statements::of(text);
    let mut statements = statements.iter().map(Cursor::new);
    let first = statements.next();
    let start = first.map_or(&text[..0], |first| first.here());
    let version = check_version(first, start).map_err(|fault| locate(text, vec![fault]))?;

    let mut reader = Reader::new(start);
    let pending = reader.declare_all(statements);
    // Constants first: those that are declared are numbered before those that only the code mentions.
    let (constants, others): (Vec<_>, _) = pending.into_iter().partition(|it| matches!(it, Pending::Constant(_)));
    for declaration in constants.into_iter().chain(others) {
        reader.define(declaration);
    }
    let Reader { mut module, origins, mut faults, .. } = reader;
    module.records.sort_by_key(|record| record.constructor);
    if module.format_version() > version {
        faults.push(Fault::new(start, format!("this module needs `tasm {}`", module.format_version())));
    }
    let verdict = if faults.is_empty() { origins.verify(module) } else { Err(faults) };
    verdict.map_err(|faults| locate(text, faults))
}

fn check_version<'a>(first: Option<Cursor<'a>>, start: &'a str) -> Parsed<'a, u32> {
    let Some(mut line) = first.filter(|line| line.here() == "tasm") else {
        return Err(Fault::new(start, "assembly begins with its format version: `tasm 1`"));
    };
    line.eat("tasm");
    let at = line.here();
    match line.unsigned("the format version")? {
        0 => Err(Fault::new(at, "there is no format version 0")),
        version @ 1..=FORMAT_VERSION => line.finish().map(|()| version),
        newer => Err(Fault::new(at, toy_bytecode::FormatError::Newer(newer).to_string())),
    }
}

struct Reader<'a> {
    module: Module,
    symbols: Names<'a>,
    types: Names<'a>,
    files: HashMap<&'a str, u32>,
    constant_names: HashMap<&'a str, ConstantId>,
    /// The first constant with each value, which is what a literal means.
    literals: HashMap<Constant, ConstantId>,
    origins: Origins<'a>,
    faults: Vec<Fault<'a>>,
}

impl<'a> Reader<'a> {
    fn new(start: &'a str) -> Self {
        let module = Module::default();
        Self {
            symbols: Names::predeclared(module.symbols.iter().map(|symbol| symbol.name.clone())),
            types: Names::predeclared(module.types.iter().map(|declaration| declaration.name.clone())),
            files: HashMap::new(),
            constant_names: HashMap::new(),
            literals: HashMap::new(),
            origins: Origins::new(start, module.symbols.len()),
            faults: Vec::new(),
            module,
        }
    }

    /// Keeps the fault, if it is one, so that reading can go on with the next statement.
    fn note<T>(&mut self, outcome: Parsed<'a, T>) -> Option<T> {
        outcome.map_err(|fault| self.faults.push(fault)).ok()
    }

    /// Sorts the statements into declarations, each function with the lines of its body.
    fn declare_all(&mut self, statements: impl Iterator<Item = Cursor<'a>>) -> Vec<Pending<'a>> {
        let mut pending = Vec::new();
        // After a fault that leaves no function to hold them, lines of code are passed over in silence.
        let (mut in_function, mut lost) = (false, false);
        for mut line in statements {
            let is_code = line.kind() != Some(Kind::Word) || line.second_is(":");
            let scope = if is_code { None } else { line.keyword::<Scope>() };
            if scope.is_some() || (!is_code && declarations::KEYWORDS.contains(&line.here())) {
                let before = pending.len();
                let outcome = self.declare(scope, line, &mut pending);
                lost = self.note(outcome).is_none();
                in_function = matches!(pending[before..], [Pending::Function { .. }]);
            } else if let (true, Some(Pending::Function { body, .. })) = (in_function, pending.last_mut()) {
                body.push(line);
            } else if !std::mem::replace(&mut lost, true) {
                self.faults.push(line.expected(&declarations::any_keyword()));
            }
        }
        pending
    }
}
