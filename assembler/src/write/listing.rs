//! What each symbol, type, file and constant of a module is called in its text.

use hashbrown::HashSet;
use toy_bytecode::{Constant, Module, Scope, SourceFile, SymbolId, TypeId, Value};

use crate::lex::Kind;
use crate::spelling::{self, Keyword};

/// A constant that is longer than this, in bytes of text, is mentioned by its name.
const LONGEST_LITERAL: usize = 48;

/// Stands for what a module that does not verify mentions but lacks.
pub(super) const MISSING: &str = "?";

/// Shows the parts of one module.
pub struct Listing<'a> {
    pub(super) module: &'a Module,
    symbols: Vec<String>,
    types: Vec<String>,
    constants: Vec<String>,
    pub(super) files: Vec<String>,
}

impl<'a> Listing<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut listing = Self {
            module,
            symbols: references(module.symbols.iter().map(|it| (it.scope, &*it.name)), spelling::symbol_name),
            types: references(module.types.iter().map(|it| (it.scope, &*it.name)), spelling::type_name),
            constants: Vec::new(),
            files: handles(&module.files),
        };
        let mut seen = HashSet::new();
        for (index, constant) in module.constants.iter().enumerate() {
            let literal = listing.constant(constant);
            // A literal means the first constant with its value, and `[]` means the constructor.
            let will_do = seen.insert(constant) && literal.len() <= LONGEST_LITERAL && literal != "[]";
            listing.constants.push(if will_do { literal } else { format!("${index}") });
        }
        listing
    }

    pub(super) fn symbol(&self, id: SymbolId) -> &str {
        self.symbols.get(id.0 as usize).map_or(MISSING, String::as_str)
    }

    pub(super) fn data_type(&self, id: TypeId) -> &str {
        self.types.get(id.0 as usize).map_or(MISSING, String::as_str)
    }

    pub(super) fn value(&self, value: Value) -> String {
        match value {
            Value::Register(register) => format!("r{}", register.0),
            Value::Integer(integer) => integer.to_string(),
            Value::Char(c) => spelling::quote(c.encode_utf8(&mut [0; 4]), '\''),
            Value::Atom(id) => self.symbol(id).into(),
            Value::Constant(id) => self.constants.get(id.0 as usize).map_or(MISSING, String::as_str).into(),
        }
    }

    pub(super) fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Number { negative, numerator, denominator } => {
                spelling::number(*negative, numerator, denominator)
            }
            Constant::Text(text) => spelling::quote(text, '"'),
            Constant::List(items) => {
                format!("[{}]", items.iter().map(|&item| self.value(item)).collect::<Vec<_>>().join(", "))
            }
            Constant::Term(head, arguments) => {
                let arguments: String = arguments.iter().flat_map(|&it| [" ".into(), self.value(it)]).collect();
                format!("({}{arguments})", self.symbol(*head))
            }
        }
    }
}

/// Spells each name, with its scope where a bare name would find another.
fn references<'a>(names: impl Iterator<Item = (Scope, &'a str)> + Clone, spell: fn(&str) -> String) -> Vec<String> {
    let declared: HashSet<_> = names.clone().collect();
    let reference = |(scope, name)| {
        let found = Scope::ALL.iter().find(|&&(_, scope)| declared.contains(&(scope, name)));
        if found.is_some_and(|it| it.1 == scope) {
            spell(name)
        } else {
            format!("{}::{}", scope.keyword(), spell(name))
        }
    };
    names.map(reference).collect()
}

/// A different word for each file: its stem where that will do. A stem has no dot, so it never meets `file.7`.
fn handles(files: &[SourceFile]) -> Vec<String> {
    let mut taken = HashSet::new();
    let handles = files.iter().enumerate().map(|(index, file)| {
        let stem = file.name.rsplit(['/', '\\']).next().and_then(|name| name.split('.').next());
        let stem = stem.map(|stem| stem.trim_matches(['<', '>']));
        match stem.filter(|&stem| spelling::reads_as(stem, Kind::Word) && taken.insert(stem)) {
            Some(stem) => stem.into(),
            None => format!("file.{index}"),
        }
    });
    handles.collect()
}
